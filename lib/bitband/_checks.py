"""Argument checks, kept here so that the mathematics reads like its equations."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Seed = int | np.random.Generator

MAX_BITS = 48  # past this, float64 rounding is no longer small beside the step


def samples(x: ArrayLike, name: str = "x") -> Array:
    """Return `x` as finite float64 values, of any shape."""
    values = np.asarray(x)
    if values.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, not {values.dtype}")
    if values.size == 0:
        raise ValueError(f"{name} is empty: pass at least one sample")
    if np.ma.is_masked(x) or not np.isfinite(values).all():
        raise ValueError(f"{name} has NaN, infinite or masked values: cut them out or fill them")
    return values.astype(np.float64, copy=False)


def record(x: ArrayLike, at_least: int = 1, name: str = "x") -> Array:
    """Return `x` as one channel of at least `at_least` finite samples."""
    values = samples(x, name)
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}: pass one channel at a time")
    if values.size < at_least:
        raise ValueError(f"{name} is too short: {values.size} samples, {at_least} needed")
    return values


def positive(**values: float) -> None:
    """Require each keyword's value to be a finite number above zero."""
    for name, value in values.items():
        if not (isinstance(value, Real) and 0 < value < math.inf):
            raise ValueError(f"{name} must be a finite number above 0, not {value}")


def falling(alpha: float) -> None:
    """Require a falling spectrum: a flat or rising one never sinks below a flat floor."""
    if not (isinstance(alpha, Real) and 0 < alpha < math.inf):
        raise ValueError(
            f"alpha must be above 0, not {alpha}: only a falling spectrum has a cutoff. "
            "For a log-log slope of -2, pass alpha=2"
        )


def whole(name: str, value: float, low: int, high: float = math.inf) -> int:
    """Return `value` as an int from `low` to `high`."""
    if not (isinstance(value, Real) and float(value).is_integer() and low <= float(value) <= high):
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {span}, not {value}")
    return int(value)


def depth(bits: float) -> int:
    """Return a converter's bit depth as an int."""
    return whole("bits", bits, 1, MAX_BITS)


def generator(rng: Seed | None) -> np.random.Generator:
    """Return a generator, refusing to fall back on unrepeatable entropy."""
    if rng is None:
        raise ValueError("rng is needed: pass a seed, such as rng=0, or a numpy Generator")
    return np.random.default_rng(rng)
