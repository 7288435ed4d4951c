"""The Monte-Carlo protocols that the chapters, the scorecard and the tests share."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bitband import _checks as check
from bitband._checks import Array, Seed
from bitband.quantizers import Dither, Limits, quantize, step_size
from bitband.signals import gaussian_noise, powerlaw_noise
from bitband.spectra import (
    EEG_BANDS,
    Crossing,
    band_power,
    estimate_floor,
    find_cutoff,
    psd,
    whiteness_slope,
)
from bitband.theory import noise_floor

__all__ = [
    "Gain",
    "Spectra",
    "Sweep",
    "band_ratios",
    "bits_needed",
    "cutoff_sweep",
    "error_slopes",
    "measure",
    "peaked_trials",
    "powerlaw_trials",
    "progress",
]

T = TypeVar("T")
Floor = Literal["theoretical", "estimated", "measured"]


def progress(items: Iterable[T]) -> Iterator[T]:
    """Iterate, with a progress bar once half a second has passed. ``TQDM_DISABLE=1`` hides it."""
    if os.environ.get("TQDM_DISABLE"):  # tqdm's own notebook bar ignores this variable
        return iter(items)
    from tqdm.auto import tqdm

    return iter(tqdm(items, delay=0.5, leave=False))


def powerlaw_trials(alpha: float, *, n: int = 100_000, count: int = 20, rng: Seed) -> Array:
    """Return `count` independent records of 1/f^α noise, one to a row.

    The defaults are the paper's.

    Examples
    --------
    >>> powerlaw_trials(2, n=1000, rng=0).shape
    (20, 1000)
    """
    rng, count = check.generator(rng), check.whole("count", count, 1)
    return np.array([powerlaw_noise(alpha, n, rng=rng) for _ in progress(range(count))])


def peaked_trials(
    centre: float,
    height: float,
    width: float,
    *,
    fs: float,
    alpha: float = 2,
    n: int = 100_000,
    count: int = 20,
    rng: Seed,
) -> Array:
    """Return records of 1/f^α noise (S₀ = 1) with a Gaussian peak added to the density.

    The peak stands at `centre` Hz, is `height` times the background there, and has a standard
    deviation of `width` Hz.
    """
    check.positive(centre=centre, width=width)
    rng, count = check.generator(rng), check.whole("count", count, 1)

    def density(f: Array) -> Array:
        bell: Array = np.exp(-0.5 * ((f - centre) / width) ** 2)
        return f**-alpha + height * float(centre**-alpha) * bell

    return np.array([gaussian_noise(density, n, fs, rng=rng) for _ in progress(range(count))])


def error_slopes(trials: Array, bits: Sequence[int]) -> Array:
    """Return the whiteness test's slope for each trial (rows) and depth (columns).

    Examples
    --------
    >>> slopes = error_slopes(powerlaw_trials(2, count=2, rng=0), [4, 9])
    >>> abs(slopes.mean(axis=0)) < 0.1
    array([False,  True])
    """
    return np.array([[whiteness_slope(quantize(x, b) - x) for b in bits] for x in progress(trials)])


@dataclass(frozen=True)
class Spectra:
    """Welch densities of a set of trials, at frequencies `f`; see `measure`.

    `signal` is indexed by trial and frequency, `step` by trial and depth, and `error` and
    `quantized` by trial, depth and frequency.
    """

    bits: tuple[int, ...]
    fs: float
    f: Array
    step: Array
    signal: Array
    error: Array
    quantized: Array

    def floors(self, kind: Floor) -> Array:
        """Return a floor for each trial, depth and frequency.

        ``"theoretical"`` is Δ²/(6 fs), ``"estimated"`` is `estimate_floor` of the quantized
        signal, and ``"measured"`` is the error's own density.
        """
        if kind == "measured":
            return self.error
        if kind == "theoretical":
            levels = [[noise_floor(step, self.fs) for step in row] for row in self.step]
        elif kind == "estimated":
            levels = [[estimate_floor(self.f, q) for q in row] for row in self.quantized]
        else:
            raise ValueError(f"floor is 'theoretical', 'estimated' or 'measured', not {kind!r}")
        return np.broadcast_to(np.array(levels)[..., None], self.error.shape)

    def sweep(self, floor: Floor) -> "Sweep":
        """Find where each trial's clean density crosses one of the `floors` at each depth."""
        pairs = zip(self.signal, self.floors(floor), strict=True)
        return Sweep(self.bits, [[find_cutoff(self.f, s, n) for n in row] for s, row in pairs])


def measure(
    trials: Array,
    bits: Sequence[int],
    fs: float,
    *,
    nperseg: int = 8192,
    headroom: float = 1,
    dither: Dither | None = None,
    rng: Seed | None = None,
) -> Spectra:
    """Quantize each trial at each depth, and measure the signal, the error and the output.

    The converter spans `headroom` times each trial's own range, about the same middle.
    `dither` and `rng` are as for `quantize`.

    Examples
    --------
    >>> spectra = measure(powerlaw_trials(2, count=4, rng=0), [5, 6], fs=2000)
    >>> print(f"{spectra.sweep('theoretical').gains[0].mean:.0f}")
    2
    """
    check.positive(headroom=headroom)
    rng = None if rng is None else check.generator(rng)
    rows = []
    for x in progress(trials):
        margin = (headroom - 1) * np.ptp(x) / 2
        limits = (x.min() - margin, x.max() + margin)
        outputs = np.array([quantize(x, b, limits=limits, dither=dither, rng=rng) for b in bits])
        f, densities = psd(np.vstack([x, outputs - x, outputs]), fs, nperseg=nperseg)
        steps = [step_size(x, b, limits=limits) for b in bits]
        rows.append((steps, densities[0], *np.split(densities[1:], 2)))
    return Spectra(tuple(bits), fs, f, *map(np.array, zip(*rows, strict=True)))


@dataclass(frozen=True)
class Gain:
    """f_c(bits + 1) / f_c(bits): its mean and deviation over the `count` trials that have both."""

    bits: int
    mean: float
    sd: float
    count: int

    def __str__(self) -> str:
        return f"{self.mean:.2f} ± {self.sd:.2f}"


@dataclass(frozen=True)
class Sweep:
    """Cutoffs for each trial (rows) at each of the consecutive depths `bits` (columns)."""

    bits: tuple[int, ...]
    crossings: Sequence[Sequence[Crossing]]

    @cached_property
    def hz(self) -> Array:
        """The cutoffs in Hz, with NaN where one is out of range."""
        return np.array([[c.hz or np.nan for c in row] for row in self.crossings])

    @cached_property
    def ratios(self) -> Array:
        """Each cutoff over the one before it, with NaN unless both are in range."""
        if (np.diff(self.bits) != 1).any():
            raise ValueError(f"a ratio per bit needs consecutive depths, not {self.bits}")
        return self.hz[:, 1:] / self.hz[:, :-1]

    @cached_property
    def gains(self) -> list[Gain]:
        """The gains per bit that were measurable in at least half of the trials, and at least two."""
        kept = [column[~np.isnan(column)] for column in self.ratios.T]
        return [
            Gain(bits, float(r.mean()), float(r.std(ddof=1)), r.size)
            for bits, r in zip(self.bits, kept, strict=False)
            if r.size >= max(2, len(self.hz) / 2)
        ]

    @cached_property
    def median_hz(self) -> Array:
        """The median cutoff at each depth, with NaN where the median trial is out of range."""
        high = np.array([[c.status == "above Nyquist" for c in row] for row in self.crossings])
        ranked = np.sort(np.where(high, np.inf, np.nan_to_num(self.hz, nan=-np.inf)), axis=0)
        middle = ranked[len(ranked) // 2]
        return np.where(np.isfinite(middle), middle, np.nan)


def cutoff_sweep(trials: Array, bits: Sequence[int], fs: float, *, octaves: float = 1) -> Sweep:
    """Run the paper's own test: each clean density against Δ²/(6 fs). Nothing is quantized.

    `octaves` is as for `find_cutoff`.
    """
    crossings = []
    for x in progress(trials):
        f, density = psd(x, fs, nperseg=8192)
        floors = [noise_floor(step_size(x, b), fs) for b in bits]
        crossings.append([find_cutoff(f, density, floor, octaves=octaves) for floor in floors])
    return Sweep(tuple(bits), crossings)


def band_ratios(
    channels: ArrayLike,
    bits: int,
    fs: float,
    *,
    limits: Limits | None = None,
    bands: Mapping[str, tuple[float, float]] = EEG_BANDS,
    seconds: float = 4,
) -> Array:
    """Return band power after quantizing over band power before, by channel and band.

    Each channel (row) is quantized over its own range, unless `limits` gives one for all.
    Welch segments last `seconds`.
    """
    x = np.atleast_2d(check.samples(channels, "channels"))
    if (np.ptp(x, axis=1) == 0).any():
        raise ValueError("a channel is constant, so it has no band power: leave it out")
    quantized = [quantize(row, bits, limits=limits) for row in x]
    f, densities = psd([x, np.array(quantized)], fs, nperseg=round(seconds * fs))
    before, after = np.stack([band_power(f, densities, band) for band in bands.values()], axis=-1)
    ratios: Array = after / before
    return ratios


def bits_needed(ratios: Mapping[int, Array], tolerance: float = 0.1) -> Array:
    """Return, by channel, the least depth from which no band's power changes by over `tolerance`.

    `ratios` maps each depth tried to its `band_ratios`. NaN means that none was enough.

    Examples
    --------
    >>> bits_needed({4: np.array([[1.0, 1.6]]), 5: np.array([[1.0, 1.05]])})
    array([5.])
    """
    depths = sorted(ratios, reverse=True)
    passed = [(abs(ratios[b] - 1) <= tolerance).all(axis=-1) for b in depths]
    unbroken = np.logical_and.accumulate(passed).sum(axis=0)
    needed: Array = np.array([np.nan, *depths])[unbroken]
    return needed
