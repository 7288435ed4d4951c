"""What a reader does besides running a chapter: uploads, edits, saves, and comes back."""

import json

import edfio
import numpy as np
import pytest
import soundfile
from coursework import ROOT
from lite_driver import NOTEBOOK
from playwright.sync_api import expect
from printed import printed

import bitband as bb

pytestmark = pytest.mark.browser

FS = 256


def recordings(folder):
    """Write a file of each kind, as other programs save them, and return each one's `fs`."""
    x = bb.powerlaw_noise(2, 240 * FS, rng=0)
    x *= 0.9 / abs(x).max()
    signal = edfio.EdfSignal(100 * x, FS, label="Cz", physical_dimension="uV")
    edfio.Edf([signal]).write(folder / "night one.edf")
    soundfile.write(
        folder / "Aufnahme-ü.wav", bb.powerlaw_noise(1, 80_000, rng=1) / 9, 8000, "PCM_24"
    )
    # Over a megabyte, which goes up in pieces, and not in UTF-8.
    rows = "".join(f"{n / FS:.8f},{100 * value:.5f}\r\n" for n, value in enumerate(x))
    (folder / "export.csv").write_bytes(f"Time (s),Cz (µV)\r\n{rows}".encode("cp1252"))
    np.save(folder / "array.npy", x)
    return {"night one.edf": None, "Aufnahme-ü.wav": None, "export.csv": None, "array.npy": FS}


def test_uploaded_recordings_give_the_answers_that_they_give_here(visit, tmp_path):
    rates = recordings(tmp_path)
    visit.open("chapters/12-your-recording.ipynb")
    with visit.page.expect_file_chooser() as chooser:
        visit.page.get_by_title("Upload Files").first.click()
    chooser.value.set_files([tmp_path / name for name in rates])
    for name in rates:
        visit.page.wait_for_function(
            """([path, size]) => {
              jupyterapp.serviceManager.contents.get(path).then(f => window.seen = f, () => {});
              return window.seen?.path === path && seen.size === size;
            }""",
            arg=[f"chapters/{name}", (tmp_path / name).stat().st_size],
            polling=250,
            timeout=60_000,
        )

    cells = visit.cells()
    index = next(i for i, cell in enumerate(cells) if cell["source"].startswith("recording = "))
    # The exercises are about the book's own recordings, and the test of the chapter runs them.
    end = next(i for i, cell in enumerate(cells) if "exercise" in cell["metadata"].get("tags", []))
    for name, fs in rates.items():
        for later in range(end, len(cells)):
            if cells[later]["cell_type"] == "code":
                visit.type_into(later, "")
        visit.type_into(index, f"recording = {name!r}\nfs = {fs}")
        cells = visit.run_all()
        texts = [" ".join(" ".join(printed(cell)).split()) for cell in cells]
        errors = [c for c in cells for o in c.get("outputs", []) if o["output_type"] == "error"]
        assert not errors, "\n".join([name, *printed(errors[0])])
        here = " ".join(bb.analyze(tmp_path / name, fs=fs).answer.split())
        answered = [i for i, text in enumerate(texts) if here in text]
        assert answered, f"for {name}, no cell prints: {here}"
        end = answered[0] + 1  # to save time, only the first file goes through the whole text
    assert visit.problems == []  # so nothing was sent, to this host or any other


def test_edits_and_explorers_come_back_and_can_be_downloaded_or_dropped(visit):
    page, path = visit.page, "chapters/index.ipynb"
    page.set_viewport_size({"width": 1280, "height": 4000})
    visit.open(path)
    original = visit.cells()[0]["source"]
    visit.type_into(0, "# My notes")
    visit.run_all()
    page.evaluate(f"{NOTEBOOK}.context.save()")

    visit.show(path)
    assert visit.cells()[0]["source"] == "# My notes"
    explorer = page.locator(".bb-explorer").first
    before = explorer.locator(".bb-readout").inner_text(timeout=60_000)
    explorer.get_by_role("slider").first.press("ArrowRight")
    expect(explorer.locator(".bb-readout")).not_to_have_text(before, use_inner_text=True)

    page.get_by_role("menuitem", name="File", exact=True).click()
    with page.expect_download() as download:
        page.locator(".lm-Menu").get_by_text("Download", exact=True).click()
    assert download.value.suggested_filename.endswith("index.ipynb")
    copy = json.loads(download.value.path().read_bytes())
    assert "".join(copy["cells"][0]["source"]) == "# My notes"

    page.locator(".jp-DirListing-item", has_text="index.ipynb").click(button="right")
    page.locator(".lm-Menu").get_by_text("Delete", exact=True).click()
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(page.locator(".jp-Notebook")).to_have_count(0, timeout=60_000)
    visit.show(path)
    assert visit.cells()[0]["source"] == original


def test_a_link_opens_its_own_file_alone_which_survives_a_reload(visit):
    page, tabs = visit.page, "[...jupyterapp.shell.widgets('main')].map(tab => tab.title.label)"
    for link, name in ((".bb-run", "03-cutoff.ipynb"), (".bb-links details a", "README.md")):
        page.goto(f"{visit.address}/chapters/03-cutoff.html")
        page.click(".bb-links summary")
        page.click(link)
        visit.wait_for_file()
        page.wait_for_function(  # until the layout is stored
            """name => {
              const id = new URLSearchParams(location.search).get("workspace") ?? "default";
              jupyterapp.serviceManager.workspaces.fetch(id).then(w => window.seen = w.data);
              return JSON.stringify(window.seen?.["layout-restorer:data"] ?? "").includes(name);
            }""",
            arg=name,
            polling=250,
        )
        assert page.evaluate(tabs) == [name]
    page.reload()
    visit.wait_for_file()
    assert page.evaluate(tabs) == ["README.md"]


def test_a_citation_leads_to_its_reference(visit):
    visit.show("chapters/14-one-bit.ipynb")
    visit.page.get_by_role("link", name="Candy (1985)").click()
    entries = visit.page.locator(".jp-MarkdownViewer li")
    expected = (ROOT / "chapters/references.bib").read_text(encoding="utf-8").count("@")
    expect(entries).to_have_count(expected, timeout=60_000)
    expect(entries.filter(has_text="double integration")).to_contain_text("33(3):249–258, 1985.")
