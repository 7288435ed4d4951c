"""A downloaded notebook in a real JupyterLab, on loopback."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

import bitband as bb

pytestmark = pytest.mark.browser


@pytest.fixture
def lab(tmp_path):
    """The address of the front page's notebook, alone in an empty folder."""
    (tmp_path / "work").mkdir()
    shutil.copy(Path(__file__).parents[2] / "chapters/index.ipynb", tmp_path / "work")
    token = secrets.token_hex()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR")
    env = os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path / "work", env=env) as server:
        try:
            for _ in range(600):
                time.sleep(0.1)
                info = next(tmp_path.glob("*/jpserver-*.json"), None)
                if info and info.stat().st_size:
                    break
            assert info, "JupyterLab did not start"
            time.sleep(1)
            yield f"{json.loads(info.read_text())['url']}lab/tree/index.ipynb?token={token}"
        finally:
            server.terminate()


def test_a_still_shows_until_the_notebook_runs_and_then_the_slider_is_live(watch, lab):
    page, problems = watch(height=2600)
    page.goto(lab)
    expect(page.locator(".jp-OutputArea img[alt*='noise floor']")).to_be_visible(timeout=90_000)
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext?.session?.kernel?.status === 'idle'",
        timeout=90_000,
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

    readout = page.locator(".jupyter-widgets .bb-readout").first
    for bits in (7, 8):
        hz = bb.cutoff(bits, alpha=2, s0=1, fs=2000, full_scale=100)
        expect(readout).to_contain_text(f"{hz:.1f} Hz", timeout=90_000)
        page.locator(".noUi-handle").first.press("ArrowRight")
    assert [problem for problem in problems if problem.startswith("outside")] == []
