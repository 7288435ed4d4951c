"""The Monte-Carlo protocols that the chapters, the scorecard and the tests share."""

from bitband.experiments.bands import band_ratios, bits_needed, exponents
from bitband.experiments.cutoffs import Gain, Spectra, Sweep, cutoff_sweep, law_error, measure
from bitband.experiments.errors import error_spectra, simulate_min_bits, slopes, worst_miss_db
from bitband.experiments.trials import peaked_trials, powerlaw_trials, progress

__all__ = [
    "Gain",
    "Spectra",
    "Sweep",
    "band_ratios",
    "bits_needed",
    "cutoff_sweep",
    "error_spectra",
    "exponents",
    "law_error",
    "measure",
    "peaked_trials",
    "powerlaw_trials",
    "progress",
    "simulate_min_bits",
    "slopes",
    "worst_miss_db",
]
