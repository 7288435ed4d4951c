"""The spectrum and slope of the error, over trials and depths."""

from collections.abc import Sequence

import numpy as np

from bitband import _checks as check
from bitband._checks import Array
from bitband.experiments.trials import progress
from bitband.quantizers import quantize
from bitband.spectra import log_bins, psd, whiteness_slope
from bitband.whiteness import WHITE_SLOPE, error_slope, log_line


def error_spectra(trials: Array, bits: Sequence[int], fs: float) -> tuple[Array, Array]:
    """Return ``(f, densities)`` of the undithered error, indexed by trial, depth and frequency."""
    spectra = [psd([quantize(x, b) - x for b in bits], fs) for x in progress(trials)]
    return spectra[0][0], np.array([densities for _, densities in spectra])


def slopes(f: Array, densities: Array, band: tuple[float, float] | None = None) -> Array:
    """Return the log-log slope of each density over `band` Hz: by default, the whiteness test's.

    Examples
    --------
    >>> from bitband.experiments import powerlaw_trials
    >>> f, densities = error_spectra(powerlaw_trials(2, count=2, rng=0), [4, 9], fs=2000)
    >>> abs(slopes(f, densities).mean(axis=0)) < 0.1
    array([False,  True])
    """

    def slope(density: Array) -> float:
        return log_line(f, density, band)[0] if band else error_slope(f, density, 2 * f[-1])

    return np.apply_along_axis(slope, -1, densities)


def simulate_min_bits(trials: Array, *, lowest: int = 4) -> int:
    """Return N_min by quantizing: the least depth, from `lowest`, whose mean slope is white.

    The search relies on the slope rising steadily to zero with depth.
    """

    def white(bits: int) -> bool:
        slope = np.mean([whiteness_slope(quantize(x, bits) - x) for x in progress(trials)])
        return bool(abs(slope) < WHITE_SLOPE)

    # Any start gives the same answer. One near a stride of 0.2 gives it soonest.
    x = check.record(trials[0], at_least=2, name="a trial")
    moves = np.sqrt(np.mean(np.diff(x) ** 2))
    bits = max(lowest, int(np.log2(0.4 * np.ptp(x) / moves))) if moves else lowest
    if white(bits):
        return next((b + 1 for b in range(bits - 1, lowest - 1, -1) if not white(b)), lowest)
    for deeper in range(bits + 1, 33):
        if white(deeper):
            return deeper
    raise ValueError("the error is not white at any practical depth: is the signal periodic?")


def worst_miss_db(f: Array, measured: Array, predicted: Array) -> float:
    """Return measured over predicted density, in dB, in the half-octave bin where they differ most.

    Both are first averaged over trials (rows).
    """
    _, binned = log_bins(f, np.array([measured.mean(axis=0), predicted.mean(axis=0)]), 2)
    miss = 10 * np.log10(binned[0] / binned[1])
    return float(miss[abs(miss).argmax()])
