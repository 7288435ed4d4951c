"""Every published page, on a desktop and on a phone: its mathematics, links and accessibility."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from axe_playwright_python.sync_playwright import Axe
from pages import PAGES, load, serve

pytestmark = pytest.mark.browser

EXPLORED = [name for name in PAGES if re.search(r"/(\d|[a-z]-|index)", name)]

PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  const notProse = "pre, code, script, style, mjx-container, .sig";
  article.querySelectorAll(notProse).forEach(e => e.remove());
  return article.textContent;
}"""
SLIDE = """(slider) => {
  const root = slider.closest(".bb-explorer"), start = slider.value, pictures = new Set();
  const move = (value) => {
    slider.value = value;
    slider.dispatchEvent(new Event("input", {bubbles: true}));
  };
  for (let value = 0; value <= slider.max; value++) {
    move(value);
    pictures.add(root.querySelector(".bb-panels").innerHTML);
  }
  move(start);
  return pictures.size;
}"""
# axe's time grows with the number of elements, and nearly all are glyphs or repeated code tokens.
SIMPLIFY = """() => {
  const boxes = [...document.querySelectorAll("mjx-math")].map(m => [m, m.getBoundingClientRect()]);
  for (const [maths, box] of boxes) {
    maths.replaceChildren();
    Object.assign(maths.style, {width: `${box.width}px`, height: `${box.height}px`});
  }
  document.querySelectorAll("mjx-assistive-mml").forEach(e => e.replaceChildren("maths"));
  const seen = new Set();
  for (const token of document.querySelectorAll("pre span[class]")) {
    if (seen.has(token.className)) token.replaceWith(token.textContent);
    seen.add(token.className);
  }
  document.querySelector("article").normalize();
}"""


@pytest.fixture(scope="module")
def served(published):
    with serve(published) as address:
        yield address


def serious_findings(page):
    page.evaluate(SIMPLIFY)
    options = {"preload": False, "resultTypes": ["violations"]}  # axe's own fetches would fail
    found = Axe().run(page, context="article", options=options).response["violations"]
    return [
        (finding["id"], node["html"][:120], node["failureSummary"][:200])
        for finding in found
        if finding["impact"] in ("serious", "critical")
        for node in finding["nodes"][:3]
    ]


@pytest.mark.parametrize("name", PAGES)
def test_on_a_desktop_from_a_file(watch, published, name):
    page, problems = watch()
    load(page, published.as_uri(), name)

    assert page.locator("mjx-merror, [mathcolor=red], .math:not(:has(mjx-container))").count() == 0
    assert (
        re.findall(r".{0,20}(?:[$`]|\\[a-z(\[]|\*\*|\]\(|\| ---|:::).{0,20}", page.evaluate(PROSE))
        == []
    )
    for alt in page.locator("article img").evaluate_all("images => images.map(i => i.alt)"):
        assert len(alt.split()) > 5 and ".png" not in alt
    for link in set(page.locator("a[href]").evaluate_all("links => links.map(a => a.href)")):
        url = urlsplit(link)
        if url.scheme == "file":
            target = Path(url2pathname(url.path))
            assert target.is_file() and target.is_relative_to(published), link
            assert not url.fragment or f'id="{url.fragment}"' in target.read_text("utf-8"), link
    for slider in page.locator(".bb-explorer input").all():
        assert slider.evaluate(SLIDE) > 1, slider.locator("..").inner_text()
    assert (page.locator(".bb-explorer input").count() > 0) == (name in EXPLORED)
    assert serious_findings(page) == []
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_on_a_phone_in_the_dark_from_a_sub_path(watch, served, name):
    page, problems = watch(width=390, height=800, dark=True)
    load(page, served, name)
    assert page.get_attribute("html", "data-theme") == "dark"
    assert page.locator(".math:not(:has(mjx-container))").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert (
        page.evaluate("(a => a.scrollWidth - a.clientWidth)(document.querySelector('article'))")
        <= 1
    )
    assert serious_findings(page) == []
    assert problems == []


def test_the_audit_notices_faint_code_and_an_equation_out_of_the_keyboards_reach(watch, published):
    page, _ = watch(width=390)
    load(page, published.as_uri(), "chapters/index")
    page.add_style_tag(content="pre span.kn { color: #ddd !important } div.math { width: 60px }")
    found = {finding[0] for finding in serious_findings(page)}
    assert found == {"color-contrast", "scrollable-region-focusable"}
