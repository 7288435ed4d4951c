// Python has drawn every setting of the sliders; this only picks the one to show.
document.querySelectorAll("[data-explorer]").forEach(async (root) => {
  const packed = atob(root.dataset.explorer.split(",")[1]);
  delete root.dataset.explorer; // so that the next explorer's copy of this script passes it by
  const bytes = new Blob([Uint8Array.from(packed, (c) => c.charCodeAt(0))]).stream();
  const data = await new Response(bytes.pipeThrough(new DecompressionStream("deflate"))).json();
  root.innerHTML = data.html;
  const sliders = root.querySelectorAll("input");
  const slots = root.querySelectorAll("[data-slot]");
  const draw = () => {
    let state = 0;
    sliders.forEach((slider, i) => {
      const text = data.texts[i][slider.value];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
      state = state * data.texts[i].length + Number(slider.value);
    });
    slots.forEach((slot, i) => {
      slot.innerHTML = data.states[state][i].map((part) => data.parts[part]).join("");
    });
  };
  root.addEventListener("input", draw);
  // Arrow keys belong to the slider, not to a page or slide that would turn.
  root.addEventListener("keydown", (event) => {
    if (/^(Arrow|Home|End)/.test(event.key)) event.stopPropagation();
  });
  draw();
});
