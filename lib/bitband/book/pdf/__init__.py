"""The book as one PDF: `python -m bitband.book.pdf [BOOK_DIR]`."""

import shutil
import subprocess
import sys
from pathlib import Path

from bitband.book._command import BuildError
from bitband.book.pdf import tex

__all__ = ["build", "write_latex"]


def build(book: Path) -> Path:
    """Typeset the book as one PDF, in _build/pdf.

    A warning from Sphinx, a missing glyph, a broken reference or anything that runs off the page
    raises `BuildError`, and leaves no PDF there.
    """
    tex.require()
    out = book / "_build" / "pdf"
    # An incremental build can hide warnings, and an old PDF could pass for a new one.
    shutil.rmtree(out, ignore_errors=True)
    pdf = tex.typeset(write_latex(book, out))
    return pdf.replace(out / pdf.name)


def write_latex(book: Path, out: Path) -> Path:
    """Write the book's LaTeX source under `out`, and return the main file. This needs no TeX."""
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["--builder", "latex", "--path-output", str(out), "-W", "-n", "--keep-going", "-q"]
    sphinx = subprocess.run(
        [*jupyter_book, "build", str(book), *options],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if sphinx.returncode:
        # Jupyter Book follows Sphinx's messages with a traceback of its own, which adds nothing.
        messages = sphinx.stderr.partition("Traceback (most recent call last)")[0].strip()
        raise BuildError(f"Sphinx could not write the book as LaTeX:\n{messages or sphinx.stderr}")
    [source] = (out / "_build" / "latex").glob("*.tex")
    return source
