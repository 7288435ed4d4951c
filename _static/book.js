// Search fetches each hit's page to quote from it, which a browser forbids under file://.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// Whatever scrolls sideways must be reachable by keyboard.
async function markScrollers() {
  await window.MathJax?.startup?.promise;
  for (const box of document.querySelectorAll("article :is(div.math, mjx-container[display], .output, pre)")) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
  }
}
addEventListener("load", markScrollers);
addEventListener("resize", markScrollers);
addEventListener("toggle", markScrollers, true); // a solution or a folded cell has opened
