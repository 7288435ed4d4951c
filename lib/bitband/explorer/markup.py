"""Draw a view as HTML: SVG for the curves, real text for the rest, so that it fits any screen."""

import base64
import json
import zlib
from collections.abc import Sequence
from html import escape
from importlib.resources import files

import numpy as np

from bitband.explorer.model import Curve, Legend, Panel, Slider, View

GRID = 1000  # curves are stored as whole numbers on a square of this side


def _asset(name: str) -> str:
    return files("bitband.explorer").joinpath(name).read_text(encoding="utf-8")


def _path(panel: Panel, curve: Curve, legend: Legend) -> str:
    x, y = panel.points(curve)
    xy = GRID * np.column_stack([panel.x.fraction(x), 1 - panel.y.fraction(y)])
    shown = ~np.isnan(xy).any(axis=1)
    corners = np.clip(xy[shown], -99 * GRID, 100 * GRID).round().astype(int)
    color, style = legend[curve.label]
    # Short relative moves compress well. A dot is a round-capped line of almost no length.
    moves = np.diff(corners, axis=0, prepend=0).tolist()
    joined = (np.diff(np.flatnonzero(shown), prepend=-2) == 1) & (style != "dots")
    end = "h.01" if style == "dots" else ""
    d = "".join(f"{'ml'[j]}{a} {b}{end}" for j, (a, b) in zip(joined.tolist(), moves, strict=True))
    return f'<path class="bb-{style}" stroke="{color}" d="{d}"/>'


def slots(view: View, legend: Legend) -> list[list[str]]:
    """Return the markup that changes with the sliders: each panel's curves, then the readout."""
    curves = [[_path(panel, curve, legend) for curve in panel.curves] for panel in view.panels]
    return [*curves, [f"<span>{escape(line)}</span> " for line in view.readout]]


def _panel(panel: Panel, curves: str) -> str:
    grid, ticks = "", ""
    for value, text in panel.x.marks.items():
        at = float(panel.x.fraction(value))
        grid += f"M{GRID * at:.0f} 0v{GRID}"
        ticks += f'<span class="bb-xtick" style="left:{at:.2%}">{escape(text)}</span>'
    for value, text in panel.y.marks.items():
        at = 1 - float(panel.y.fraction(value))
        grid += f"M0 {GRID * at:.0f}h{GRID}"
        ticks += f'<span class="bb-ytick" style="top:{at:.2%}">{escape(text)}</span>'
    return (
        f'<div class="bb-panel"><div class="bb-ylabel">{escape(panel.y.label)}</div>'
        f'<div class="bb-plot"><svg viewBox="0 0 {GRID} {GRID}" preserveAspectRatio="none">'
        f'<path class="bb-grid" d="{grid}"/><g data-slot>{curves}</g></svg>{ticks}</div>'
        f'<div class="bb-xlabel">{escape(panel.x.label)}</div></div>'
    )


def picture(view: View, legend: Legend, alt: str) -> str:
    """Return one view, complete with its style, legend and readout."""
    *curves, readout = map("".join, slots(view, legend))
    keys = "".join(
        f'<span><svg viewBox="0 0 24 10"><path class="bb-{style}" stroke="{color}" '
        f'd="{"M12 5h.01" if style == "dots" else "M0 5h24"}"/></svg>{escape(label)}</span>'
        for label, (color, style) in legend.items()
    )
    return (
        f'<style>{_asset("explorer.css")}</style><div class="bb-view">'
        f'<div class="bb-legend">{keys}</div>'
        f'<div class="bb-panels" role="img" aria-label="{escape(alt)}">'
        f"{''.join(map(_panel, view.panels, curves))}</div>"
        f'<div class="bb-readout" aria-live="polite" data-slot>{readout}</div></div>'
    )


def standalone(
    sliders: Sequence[Slider],
    start: Sequence[int],
    views: Sequence[View],
    legend: Legend,
    alt: str,
    still: bytes,
) -> str:
    """Return an explorer that needs no kernel. Where scripts cannot run, `still` shows instead."""
    parts: dict[str, int] = {}  # a curve that several views share is stored once
    states = [
        [[parts.setdefault(part, len(parts)) for part in slot] for slot in slots(view, legend)]
        for view in views
    ]
    controls = "".join(
        f'<label><span>{escape(slider.label)}</span><input type="range" min="0" '
        f'max="{len(slider.values) - 1}" value="{index}"><b aria-hidden="true"></b></label>'
        for slider, index in zip(sliders, start, strict=True)
    )
    data = {
        "html": f'{picture(views[0], legend, alt)}<div class="bb-controls">{controls}</div>',
        "texts": [slider.texts for slider in sliders],
        "parts": list(parts),
        "states": states,
    }
    packed = base64.b64encode(zlib.compress(json.dumps(data).encode(), 9)).decode()
    return (
        f'<div class="bb-explorer" data-explorer="base64,{packed}"><img alt="{escape(alt)}" '
        f'style="max-width:100%" src="data:image/png;base64,{base64.b64encode(still).decode()}">'
        f"</div><script>{_asset('explorer.js')}</script>"
    )
