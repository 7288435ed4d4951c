"""The results of an analysis. Their field names are the keys of the JSON."""

import os
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Literal

from bitband._checks import Array
from bitband.analysis import _wording
from bitband.analysis._output import check_report_path, write_whole
from bitband.analysis._progress import progress_bar
from bitband.analysis._selection import matching
from bitband.readers import Skipped

SCHEMA = 1
_NOT_IN_JSON = {"json": False}


@dataclass(frozen=True)
class SlopeFit:
    """The curve ``s0 * f ** -alpha + plateau`` that most of a spectrum follows.

    Attributes
    ----------
    alpha : float
        The exponent, positive for a falling spectrum.
    s0 : float
        The power law's density at 1 Hz, in units²/Hz.
    plateau : float or None
        The level of white noise under the power law, in units²/Hz, if the spectrum shows any.
    low, high : float
        The fit range in Hz.
    error_db : float
        Root-mean-square distance of the spectrum from the curve over that range, peaks included.
    coverage : float
        The share of the octaves searched in which the spectrum follows the curve, from 0 to 1.
    good : bool
        Whether the spectrum can be called a power law; if not, the channel has a warning.
    """

    alpha: float
    s0: float
    plateau: float | None
    low: float
    high: float
    error_db: float
    coverage: float
    good: bool

    def density(self, f: Array) -> Array:
        """Return the fitted density, in units²/Hz, at frequencies `f` above 0 Hz."""
        return self.s0 * f**-self.alpha + (self.plateau or 0.0)


@dataclass(frozen=True)
class BandResult:
    """The bits that the band `name`, from `low` to `high` Hz, needs.

    `bits_needed` is None if the band cannot be measured, or needs more than 32 bits.
    """

    name: str
    low: float
    high: float
    bits_needed: int | None


@dataclass(frozen=True)
class DepthResult:
    """What a converter of `bits` bits would do.

    Attributes
    ----------
    bits : int
        The depth.
    cutoff_hz : float or None
        Where the signal's density first sinks below the error's, if that can be measured.
    cutoff_status : {"measured", "above Nyquist", "below resolution"}
        Why `cutoff_hz` is None, if it is.
    white : bool
        Whether the error passes the book's whiteness test.
    """

    bits: int
    cutoff_hz: float | None
    cutoff_status: Literal["measured", "above Nyquist", "below resolution"]
    white: bool


@dataclass(frozen=True)
class ChannelResult:
    """The analysis of one channel.

    Attributes
    ----------
    name : str
        The channel's name, unique in the recording.
    unit : str or None
        The unit of its values, if the source gives one.
    fs : float
        Sampling rate in Hz.
    n_samples : int
        Samples analysed: padding, missing samples and scraps between gaps do not count.
    range : float
        The span of the converter that is assumed, in units.
    signal_range : float
        The span from the lowest sample to the highest, in units.
    stored_bits : int or None
        The depth that the source has; None for floating point and text.
    stored_step : float or None
        The step between the values that it holds, in units, if they show one.
    alpha : float or None
        The exponent of `fit`.
    fit : SlopeFit or None
        The power law; None if too few frequencies lie in the fit range.
    bits_needed : int or None
        The least depth from which no band's power changes by more than the tolerance.
    bands : tuple of BandResult
        The same, band by band.
    by_bits : tuple of DepthResult
        Each depth from 1 bit to 16, or to `bits_needed` if that is more.
    warnings : tuple of str
        Reasons for care.
    f, psd : ndarray
        The measured one-sided spectrum, in Hz and units²/Hz. Read-only, and not in the JSON.
    error_psd : ndarray or None
        The error's density at `bits_needed`, on the same frequencies. Not in the JSON.
    """

    name: str
    unit: str | None
    fs: float
    n_samples: int
    range: float
    signal_range: float
    stored_bits: int | None
    stored_step: float | None
    alpha: float | None
    fit: SlopeFit | None
    bits_needed: int | None
    bands: tuple[BandResult, ...]
    by_bits: tuple[DepthResult, ...] = field(repr=False)
    warnings: tuple[str, ...]
    f: Array = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    psd: Array = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    error_psd: Array | None = field(repr=False, compare=False, metadata=_NOT_IN_JSON)


@dataclass(frozen=True, repr=False)
class Analysis:
    """What `analyze` returns. ``print(result)`` gives the table; ``result["Cz"]`` one channel.

    Attributes
    ----------
    source : str or None
        The file's name, without its folder; None for an array or a Raw object.
    tolerance : float
        The change allowed in a band's power, as a fraction.
    full_scale : float or None
        The converter's span in units, if one was given for all channels.
    warnings : tuple of str
        Reasons for care that concern the whole recording.
    channels : tuple of ChannelResult
        The channels analysed, in the source's order.
    skipped : tuple of Skipped
        The others, each with the reason.
    """

    source: str | None
    tolerance: float
    full_scale: float | None
    warnings: tuple[str, ...]
    channels: tuple[ChannelResult, ...]
    skipped: tuple[Skipped, ...]
    _inputs: tuple[Path, ...] = field(default=(), compare=False, metadata=_NOT_IN_JSON)

    @property
    def bits_needed(self) -> int | None:
        """The depth that serves every channel that has an answer; None if none has."""
        return max((c.bits_needed for c in self.channels if c.bits_needed), default=None)

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        return _wording.answer(self)

    def __getitem__(self, name: str) -> ChannelResult:
        """Return a channel by name. Case and trailing dots count only if they must."""
        found = matching(name, [channel.name for channel in self.channels])
        if len(found) != 1:
            raise KeyError(f"{name!r} names {len(found)} of the channels analysed, not one")
        return self.channels[found[0]]

    def __repr__(self) -> str:
        return f"<Analysis: {self.answer}>"

    def __str__(self) -> str:
        from bitband.analysis._table import render

        return render(self)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``bitband analyze --json`` prints, as plain dictionaries and lists."""
        head = {"schema": SCHEMA, "answer": self.answer, "bits_needed": self.bits_needed}
        return {**head, **_plain(self)}

    def write_report(self, path: str | os.PathLike[str], *, progress: bool = False) -> None:
        """Write one self-contained HTML page with plots, whole or not at all.

        With `progress`, long work shows its progress on standard error.

        Raises
        ------
        ValueError
            If `path` does not end in ``.html`` or ``.htm``, or is the recording itself.
        OSError
            If it cannot be written. A file already there is then left as it was.
        """
        from bitband.analysis._report import render

        target = check_report_path(path, self._inputs)
        with progress_bar(enabled=progress) as advance:
            write_whole(target, render(self, advance))


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        shown = (f.name for f in fields(value) if f.metadata.get("json", True))
        return {name: _plain(getattr(value, name)) for name in shown}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
