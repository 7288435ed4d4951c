"""Fit the power law that most of a spectrum follows, whatever else the spectrum holds.

Least squares lets every peak and roll-off pull on the line. Here each candidate curve earns a
vote from the octaves that lie on it, and nothing from those that lie far off, however far.
"""

import math

import numpy as np

from bitband._checks import Array
from bitband.analysis._results import SlopeFit
from bitband.spectra import log_bins

GOOD_COVERAGE = 0.6

_PER_OCTAVE = 6
_MIN_POINTS = 5
_ALPHAS = np.arange(-2, 5.01, 0.125)
# A real spectrum may stray this far from its power law, in nepers, besides Welch's own scatter.
_SLACK = 0.08
# The share of the votes by which a plateau must beat the plain power law.
_PLATEAU_MARGIN = 0.04


def fit_slope(
    f: Array, psd: Array, window: tuple[float, float], segments: int, *, trim: bool
) -> SlopeFit | None:
    """Fit a Welch spectrum averaged over `segments`, within `window` Hz.

    With `trim`, the range reported leaves out the ends of the window that do not follow the
    curve. Returns None if the window holds too few frequencies.
    """
    per_octave = max(_PER_OCTAVE, 16 / max(math.log2(window[1] / max(window[0], f[1])), 0.1))
    centres, density = log_bins(f, psd, round(per_octave))
    inside = (centres >= window[0]) & (centres <= window[1])
    if inside.sum() < _MIN_POINTS:
        return None
    widths = np.gradient(centres)[inside]
    centres, y = centres[inside], np.log(density[inside])
    x = np.log(centres / centres[0])
    octaves = widths / centres / (widths / centres).sum()
    # Neighbouring Hann bins are correlated, so two of them count as little more than one.
    scatter = np.sqrt(_SLACK**2 + 2.1 / (segments * (1 + widths / f[1])))

    plain, bent = (_best(x, y, scatter, octaves, with_plateau=flag) for flag in (False, True))
    votes = [octaves @ _vote((y - _curve(p, x)) / scatter) for p in (plain, bent)]
    corner = (bent[0] - bent[2]) / bent[1] if bent[1] > 0 else -math.inf
    # A plateau from the first octave on leaves too little of the power law to measure.
    has_plateau = votes[1] > votes[0] + _PLATEAU_MARGIN and corner > math.log(2)
    level, alpha, floor = best = bent if has_plateau else plain

    residual = y - _curve(best, x)
    follows = np.abs(residual) < np.maximum(3 * scatter, 0.35)
    first, last = (
        np.flatnonzero(follows)[[0, -1]] if trim and follows.sum() > 1 else (0, x.size - 1)
    )
    kept = slice(first, last + 1)
    coverage = float(octaves @ follows)
    return SlopeFit(
        alpha=float(alpha),
        s0=math.exp(level + alpha * math.log(centres[0])),
        plateau=math.exp(floor) if has_plateau else None,
        low=float(centres[first] if first else max(window[0], f[2])),
        high=float(centres[last] if last < x.size - 1 else window[1]),
        error_db=10
        / math.log(10)
        * math.sqrt(np.average(residual[kept] ** 2, None, octaves[kept])),
        coverage=min(coverage, 1.0),
        good=coverage >= GOOD_COVERAGE,
    )


def _curve(parameters: Array, x: Array) -> Array:
    """The log density for (log level at x = 0, alpha, log plateau)."""
    level, alpha, floor = parameters
    curve: Array = np.logaddexp(level - alpha * x, floor)
    return curve


def _vote(z: Array) -> Array:
    """From 1 on the curve down to 0 well off it; `z` is the distance in standard deviations."""
    return np.exp(-np.minimum(z * z / 6, 30))


def _best(x: Array, y: Array, scatter: Array, octaves: Array, *, with_plateau: bool) -> Array:
    """Search a coarse grid of curves, then polish the winner by reweighted least squares."""
    if with_plateau:
        corners = np.linspace(math.log(2), x[-1] + 0.5, 12)
        alphas, corners = (v.ravel() for v in np.meshgrid(_ALPHAS[_ALPHAS >= 0.5], corners))
        floors = -alphas * corners
    else:
        alphas, floors = _ALPHAS, np.full(_ALPHAS.size, -np.inf)
    offsets = y - np.logaddexp(-alphas[:, None] * x, floors[:, None])
    # Each shape's level is the middle of the tightest third of its offsets.
    ordered, third = np.sort(offsets), max(x.size // 3, 2)
    tightest = np.argmin(ordered[:, third:] - ordered[:, :-third], axis=1)
    levels = ordered[np.arange(alphas.size), tightest + third // 2]
    winner = np.argmax(_vote((offsets - levels[:, None]) / scatter) @ octaves)

    parameters = np.array([levels[winner], alphas[winner], levels[winner] + floors[winner]])
    for _ in range(12):
        curve = _curve(parameters, x)
        share = np.exp(parameters[0] - parameters[1] * x - curve)
        weight = np.sqrt(octaves * _vote((y - curve) / scatter)) / scatter
        jacobian = np.stack([share, -x * share, 1 - share], axis=1)
        change = np.linalg.lstsq(jacobian * weight[:, None], (y - curve) * weight, rcond=1e-6)[0]
        parameters += np.clip(change, -0.5, 0.5)
        if np.abs(change).max() < 1e-3:
            break
    return parameters
