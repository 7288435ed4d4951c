"""Find the sampling rate that a file states, and the unit of its time column."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bitband.readers._text import cells
from bitband.readers._text.layout import Layout, split_rows

_VALUE = (
    r"\s*(?:[(\[_](?P<before>[\w/]+)[)\]]?)?[\s\"]*[:=,;|\s][\s\"]*"
    r"(?P<number>\d+(?:[.,]\d+)*(?:e[+-]?\d+)?)[\s\",;]*(?P<after>[a-zµμ/]*)"
)
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\b(?:fs|srate|sfreq|abtastrate))" + _VALUE,
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:interval|period)|\b(?:x?increment|delta_x|dt))" + _VALUE,
    re.IGNORECASE,
)
_HERTZ = re.compile(r"([kmg]?)(hz|sa?/s|sps|samples/s)", re.IGNORECASE)
_SECONDS = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|millis|milliseconds?": 1e-3,
    r"[uµμ]s|[uµμ]secs?|micros|microseconds?": 1e-6,
    r"ns|nsecs?|nanoseconds?": 1e-9,
    r"min|minutes?": 60.0,
    r"h|hours?": 3600.0,
}


def stated_rate(lines: Sequence[str], layout: Layout) -> float | None:
    """The rate in Hz given above the samples, or beside the first of them."""
    beside = 20 if layout.kinds[0] in ("empty", "text") else 0
    top = lines[: layout.start + beside]
    for line in top:
        if match := _RATE.search(line):
            unit = _HERTZ.fullmatch(match["before"] or match["after"])
            prefix = unit[1] if unit else ""
            scale = {"k": 1e3, "m": 1e6, "g": 1e9}.get(prefix.lower(), 1.0)
            if (rate := _value(match, layout) * (1e-3 if prefix == "m" else scale)) > 0:
                return rate
        if match := _INTERVAL.search(line):
            seconds = _in_seconds(match["before"] or match["after"]) or 1.0
            if (interval := _value(match, layout) * seconds) > 0:
                return _tidy(1 / interval)
    # Oscilloscopes name "Increment" in the header, and give its value on the line below.
    rows = [
        [cell.strip().lower() for cell in row] for row in split_rows(lines[:50], layout.delimiter)
    ]
    for row, below in pairwise(rows[: layout.start + 1]):
        if "increment" in row[: len(below)]:
            interval = cells.parse_number(below[row.index("increment")], layout.decimal)
            if interval > 0:
                return _tidy(1 / interval)
    return None


def _value(match: re.Match[str], layout: Layout) -> float:
    number = match["number"]
    if layout.delimiter == "," and not re.fullmatch(r"\d{1,3}(,000)+", number):
        number = number.split(",")[0]
    return cells.parse_number(number, layout.decimal)


def _tidy(rate: float) -> float:
    return float(f"{rate:.12g}")


def _in_seconds(unit: str) -> float | None:
    return next((s for names, s in _SECONDS.items() if re.fullmatch(names, unit.lower())), None)


def time_unit(name: str, unit: str | None, values: NDArray[np.float64]) -> float | None:
    """Seconds in one unit of a time column, if its label or its size shows that."""
    last_word = re.split(r"[\W_]+|(?i:^time(?:stamp)?)", name)[-1]
    if seconds := _in_seconds(unit or last_word):
        return seconds
    # Counted from 1970, the years 2000 to 2100 have a different size in each unit.
    middle = np.nanmedian(values)
    return next((s for s in (1.0, 1e-3, 1e-6, 1e-9) if 9.4e8 < middle * s < 4.1e9), None)
