"""Closed forms: the white floor, the cutoff and the scaling laws."""

import math

from bitband import _checks as check

__all__ = [
    "bits_for_bandwidth",
    "cutoff",
    "gain_below_threshold",
    "gain_per_bit",
    "noise_floor",
    "sqnr_db",
]


def noise_floor(step: float, fs: float) -> float:
    """Return Δ²/(6 fs), the one-sided density of a white quantization error, in units²/Hz.

    Examples
    --------
    >>> noise_floor(step=3, fs=100)
    0.015
    """
    check.positive(step=step, fs=fs)
    return float(step) ** 2 / (6 * float(fs))


def sqnr_db(bits: int) -> float:
    """Return 6.02 N + 1.76, the signal-to-error ratio of a full-scale sine, in dB.

    Examples
    --------
    >>> round(sqnr_db(16), 1)
    98.1
    """
    return 10 * math.log10(1.5 * 4 ** check.depth(bits))


def gain_per_bit(alpha: float, *, order: int = 0) -> float:
    """Return 2^(2/α), the factor by which one more bit multiplies the cutoff.

    The law holds while the error is white and the cutoff is below Nyquist. With noise shaping
    of `order` L it becomes 2^(2/(α + 2L)), for cutoffs well below Nyquist.

    Examples
    --------
    >>> gain_per_bit(2)
    2.0
    """
    check.falling(alpha)
    return _exp2(2 / (alpha + 2 * check.whole("order", order, 0)))


def gain_below_threshold(alpha: float) -> float:
    """Return 2^(2/(α - 1)), the gain per bit well below N_min, where the error is coloured.

    Above α = 3 a signal is locally a straight line, and the gain is 2^(3/α) instead.

    Examples
    --------
    >>> gain_below_threshold(2)
    4.0
    """
    if not alpha > 1:
        raise ValueError(f"the second law needs a self-similar signal: alpha above 1, not {alpha}")
    return _exp2(2 / (alpha - 1) if alpha <= 3 else 3 / alpha)


def cutoff(bits: float, *, alpha: float, s0: float, fs: float, full_scale: float) -> float:
    """Return the frequency, in Hz, at which S₀ f^-α meets the white floor.

    The value is not clamped: one above ``fs / 2`` says that the signal clears the floor over the
    whole sampled band.

    Parameters
    ----------
    bits
        The depth N, at least 1. An effective number of bits may be fractional.
    alpha
        The exponent, above 0.
    s0
        The signal's one-sided density at 1 Hz, in units²/Hz.
    fs
        Sample rate in Hz.
    full_scale
        The converter's range R, from lowest to highest input, in the signal's units.

    Examples
    --------
    >>> round(cutoff(6, alpha=2, s0=1, fs=600, full_scale=60), 6)
    64.0
    """
    check.falling(alpha)
    check.positive(s0=s0, full_scale=full_scale)
    if not 1 <= bits <= check.MAX_BITS:
        raise ValueError(f"bits must be from 1 to {check.MAX_BITS}, not {bits}")
    floor = noise_floor(full_scale / 2 ** float(bits), fs)
    return _exp2(math.log2(s0 / floor) / alpha)


def bits_for_bandwidth(
    bandwidth: float, *, alpha: float, s0: float, fs: float, full_scale: float
) -> int:
    """Return the least depth whose `cutoff` reaches `bandwidth` Hz.

    The other arguments are those of `cutoff`. The answer assumes a white error.

    Examples
    --------
    >>> bits_for_bandwidth(100, alpha=2, s0=1, fs=600, full_scale=60)
    7
    """
    check.falling(alpha)
    check.positive(bandwidth=bandwidth, s0=s0, fs=fs, full_scale=full_scale)
    if bandwidth > fs / 2:
        raise ValueError(f"{bandwidth} Hz is above Nyquist ({fs / 2} Hz): raise fs, not the depth")
    bits = (alpha * math.log2(bandwidth) + math.log2(noise_floor(full_scale, fs) / s0)) / 2
    return max(1, math.ceil(round(bits, 9)))  # rounding error must not cost a whole bit


def _exp2(exponent: float) -> float:
    # As alpha nears 0 the crossing recedes beyond any float.
    return math.exp2(exponent) if exponent < 1024 else math.inf
