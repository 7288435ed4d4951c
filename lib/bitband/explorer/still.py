"""Draw a view with Matplotlib, for print and for pages that run no scripts."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from bitband.explorer.model import Legend, View
from bitband.plots import STYLE, WIDTH

LINES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.3},
    "dashed": {"linestyle": "--"},
    "dots": {"linestyle": "none", "marker": "o"},
}


def still(view: View, legend: Legend, settings: str) -> bytes:
    """Return a PNG of `view`, with the sliders' `settings` and the readout written under it."""
    count = len(view.panels)
    rows = (count + 1) // 2
    file = io.BytesIO()
    # A dollar sign in a label is text here, as it is on the page.
    with mpl.rc_context(STYLE | {"text.parse_math": False}):
        figure = Figure(figsize=(WIDTH, 1.4 + 2.3 * rows + 0.17 * len(view.readout)))
        for i, panel in enumerate(view.panels):
            spans_row = i == count - 1 and count % 2
            ax = figure.add_subplot(rows, 2, (i + 1, i + 2 if spans_row else i + 1))
            for curve in panel.curves:
                color, style = legend[curve.label]
                ax.plot(*panel.points(curve), color=color, **LINES[style])
            for name, axis in (("x", panel.x), ("y", panel.y)):
                ax.set(**{f"{name}scale": "log" if axis.log else "linear"})
                getattr(ax, f"set_{name}ticks")(list(axis.marks), list(axis.marks.values()))
                ax.set(**{f"{name}label": axis.label, f"{name}lim": (axis.low, axis.high)})
            ax.minorticks_off()
        keys = [Line2D([], [], color=color, **LINES[style]) for color, style in legend.values()]
        figure.legend(
            keys, list(legend), loc="outside upper center", ncols=2 if len(keys) == 4 else 3
        )
        figure.supxlabel("\n".join([settings, *view.readout]), fontsize=10)
        figure.savefig(file, format="png", dpi=150)
    small = io.BytesIO()  # a palette makes the picture a third of the size
    Image.open(file).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(small, "png")
    return small.getvalue()
