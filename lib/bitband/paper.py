"""Published figures and protocols, to set beside our own measurements. Nothing here is ours.

Kalcher and Dubcek, *A Scaling Law for Bandwidth Under Quantization*, arXiv:2602.23252.
"""

from types import MappingProxyType as _frozen

__all__ = ["FACTORS", "MIN_BITS", "NOISE_SLOPES", "PROTOCOL", "RATIOS"]

FACTORS = _frozen({1.0: 4.00, 1.5: 2.52, 2.0: 2.00, 2.5: 1.74})
"""The gain per bit, by α (Table I)."""

MIN_BITS = _frozen({1.0: 4, 1.5: 5, 2.0: 7, 2.5: 10})
"""N_min, by α (Table I). For α = 3 the paper finds no white error up to 12 bits."""

NOISE_SLOPES = _frozen({4: -1.16, 5: -0.95, 6: -0.32, 7: -0.02, 8: 0.00})
"""The error's slope for α = 2, by depth (Table II)."""

PROTOCOL = _frozen(
    {1.5: (200_000, range(5, 7)), 2.0: (20_000, range(7, 13)), 2.5: (20_000, range(7, 13))}
)
"""The validation's sample rate in Hz and its depths, by α."""

RATIOS = _frozen({1.5: (2.55, 0.05), 2.0: (1.99, 0.03), 2.5: (1.74, 0.03)})
"""The validation's measured gain per bit and its spread, by α."""
