"""``bitband analyze``: its table, JSON, report and refusals."""

import dataclasses
import json
import os
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

import bitband as bb
from bitband.cli import main


@pytest.fixture
def edf(write_edf, eeg):
    return write_edf({"Cz..": eeg, "<b>&x</b>": eeg[::-1] / 2, "Flat": 0 * eeg, "Status": eeg})


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(["analyze", *map(str, words)])
        return status, *capsys.readouterr()

    return run


def test_the_table_leads_with_the_answer(run, edf):
    result = bb.analyze(edf)
    assert run(edf) == (0, f"{result}\n", "")
    lines = str(result).splitlines()
    assert lines[0] == (
        f"{result.bits_needed} bits keep every band of both channels within 10%, "
        "if the gain spans each channel's range."
    )
    c = result["cz"]
    assert lines[4].split() == ["Cz..", *(str(x.bits_needed) for x in (c, *c.bands))]
    assert lines[-2:] == ["- Flat: flat: its value does not change", "- Status: trigger channel"]


def test_json_has_the_documented_shape(run, edf):
    data = json.loads(run(edf, "--json")[1])
    assert data == bb.analyze(edf).to_dict()
    assert (data["schema"], data["source"], data["warnings"]) == (1, edf.name, [])
    c = data["channels"][0]
    assert (c["unit"], c["fs"], c["n_samples"], c["stored_bits"]) == ("uV", 250, 15_000, 16)
    assert c["stored_step"] == pytest.approx(1500 / 65535)
    manual = (Path(__file__).parents[2] / "docs/analyze.md").read_text(encoding="utf-8")
    for part in (data, c, c["fit"], c["bands"][0], c["by_bits"][0], data["skipped"][0]):
        assert [key for key in part if f"`{key}`" not in manual] == []


def test_options_reach_the_analysis(run, edf):
    words = (
        "--channel CZ --band 8:13 --band 30:45 --tolerance 5% --range -400:400 --fit 2:30 --json"
    )
    options = {"tolerance": 0.05, "full_scale": 800, "fit": (2, 30), "bands": [(8, 13), (30, 45)]}
    data = json.loads(run(edf, *words.split())[1])
    assert data == bb.analyze(edf, channels=["Cz.."], **options).to_dict()
    assert [band["name"] for band in data["channels"][0]["bands"]] == ["8-13", "30-45"]
    assert data["answer"].endswith("of Cz.. within 5%, if the converter spans 800 uV.")


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("--channel Oz", 1, "no channel 'Oz'; it has Cz.., "),
        ("--channel Status", 1, "not a signal: trigger channel"),
        ("--channel Flat", 1, "flat"),
        ("--band 13:8", 1, "from 13 to 8"),
        ("--band 8-13", 2, "LO:HI"),
        ("--fit nan:3", 1, "fit range"),
        ("--tolerance 10", 1, "0.1 is 10%"),
        ("--range -5", 1, "above 0"),
        ("--fs 0", 1, "positive"),
        ("--fs fast", 2, "not a number"),
        ("--report missing/out.html", 1, "does not exist"),
    ],
)
def test_mistakes_get_one_line(run, edf, words, status, cause):
    code, out, err = run(edf, *words.split())
    assert (code, out, err.count("\n")) == (status, "", 1)
    assert cause in err


def test_files_that_are_not_there(run, tmp_path):
    assert run(tmp_path / "no\nne.edf")[2].endswith(
        "ne.edf: cannot read it: No such file or directory\n"
    )
    assert "folder" in run(tmp_path)[2]


def test_results_are_frozen(eeg):
    result = bb.analyze(eeg, fs=250)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result["ch1"].alpha = 0
    with pytest.raises(ValueError, match="read-only"):
        result["ch1"].psd[0] = 0


def test_names_cannot_steer_the_terminal(run, edf):
    edf.write_bytes(edf.read_bytes().replace(b"Cz..  ", b"\x1b[2J\x07X"))
    for words in ([], ["--json"], ["--channel", "none"]):
        shown = "".join(run(edf, *words)[1:])
        assert "[2J" in shown
        assert not {"\x1b", "\x07"} & set(shown)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text.append(data)


def test_the_report_is_self_contained_and_anonymous(run, edf, tmp_path):
    before = edf.read_bytes()
    assert run(edf, "--report", tmp_path / "out.html")[0] == 0
    page = Page(tmp_path / "out.html")
    assert bb.analyze(edf).answer in page.text
    assert "<b>&x</b>" in page.text
    sources = [a.get("src") or a["href"] for _, a in page.tags if {"src", "href"} & set(a)]
    assert [source[:26] for source in sources] == ["data:image/png;base64,iVBO"] * 2
    for detail in ("Jane", "MRN4711"):
        assert detail not in "".join(page.text)
    assert edf.read_bytes() == before


def test_the_report_never_replaces_a_recording(run, edf, tmp_path):
    before = edf.read_bytes()
    (tmp_path / "soft.html").symlink_to(edf)
    os.link(edf, tmp_path / "hard.html")
    for name in (edf.name, "soft.html", "hard.html"):
        assert "would overwrite the recording" in run(edf, "--report", tmp_path / name)[2]
        with pytest.raises(ValueError, match="would overwrite"):
            bb.analyze(edf).write_report(tmp_path / name)
    assert "must end in .html" in run(tmp_path / "other.edf", "--report", edf)[2]
    assert edf.read_bytes() == before


def test_a_full_disk_leaves_the_old_report(run, edf, tmp_path, monkeypatch):
    report = tmp_path / "out.html"
    report.write_text("old")

    def fill_up(path, text, **_):
        path.write_bytes(text[:99].encode())
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", fill_up)
    assert run(edf, "--report", report) == (1, "", f"bitband: {report}: No space left on device\n")
    assert report.read_text() == "old"
    assert set(tmp_path.iterdir()) == {edf, report}


def test_long_work_shows_progress_on_stderr_only(edf, monkeypatch):
    # tqdm reads this variable as it is imported, hence a process of its own.
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    script = (
        "from bitband.analysis import _progress; from bitband.cli import main; "
        "_progress.QUIET_SECONDS = 0; main()"
    )
    command = [sys.executable, "-c", script, "analyze", edf, "--json"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert json.loads(done.stdout)["schema"] == 1
    assert b"measuring 100%" in done.stderr


def test_the_process_imports_little_and_survives_an_ascii_console(edf):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bitband", "analyze", edf],
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "edfio" in imported
    assert not imported & {"mne", "matplotlib", "soundfile", "scipy.signal.windows"}
    assert "bits keep every band" in done.stdout
