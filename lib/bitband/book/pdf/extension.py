"""The Sphinx extension that sets up the LaTeX builder. It leaves the site alone."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.transforms.post_transforms import SphinxPostTransform

from bitband.book.pdf.outputs import Listings, Outputs
from bitband.book.pdf.parts import Parts
from bitband.book.pdf.tables import Tables

STYLE = Path(__file__).with_name("bitband.sty")

# FreeSerif and DejaVu have the Greek, the superscripts and the arrows that the cells print.
FONTS = r"""
\setmainfont{FreeSerif}[Extension=.otf, UprightFont=*, ItalicFont=*Italic,
  BoldFont=*Bold, BoldItalicFont=*BoldItalic]
\setsansfont{FreeSans}[Extension=.otf, UprightFont=*, ItalicFont=*Oblique,
  BoldFont=*Bold, BoldItalicFont=*BoldOblique, Scale=0.92]
\setmonofont{DejaVu Sans Mono}[Scale=0.8, AutoFakeSlant, HyphenChar=None]
"""

ELEMENTS = {
    "pointsize": "11pt",
    "extraclassoptions": "oneside,openany",
    "fontenc": r"\usepackage{mathptmx}\usepackage[no-math]{fontspec}",
    "fontpkg": FONTS,
    "fncychap": "",
    "preamble": rf"\usepackage{{{STYLE.stem}}}",
    "figure_align": "H",  # the prose says "below" and "above", and never gives a figure's number
    "makeindex": "",  # it would list only the library's names, which have an appendix
    "printindex": "",
}


def _configure(_app: Sphinx, config: Config) -> None:
    config.latex_elements = ELEMENTS | config.latex_elements
    config.latex_additional_files = [*config.latex_additional_files, str(STYLE)]


class Quotes(SphinxPostTransform):
    """Give block quotes their own class, as Sphinx also uses `quote` for lists of parameters."""

    default_priority = 600
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        for quote in list(self.document.findall(nodes.block_quote)):
            quote.replace_self(nodes.container("", *quote.children, classes=["bb-quote"]))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _configure)
    for transform in (Outputs, Listings, Tables, Quotes, Parts):
        app.add_post_transform(transform)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
