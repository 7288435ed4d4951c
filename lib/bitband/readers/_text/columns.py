"""Tell signals from the columns beside them: time, index, markers and a device's extras."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bitband.readers._names import distinct_names, is_trigger
from bitband.readers._text.layout import Layout

Role = Literal["signal", "time", "index", "marker", "auxiliary", "text"]

_WITH_UNIT = re.compile(r"(.*?)\s*[(\[（]\s*([^()\[\]]{1,12}?)\s*[)\]）]")
_SUFFIX_UNIT = re.compile(r".+[_ /]([munµμ]?V)")
_TIME = re.compile(
    r"((elapsed|unix|epoch|lsl|rel(ative)?|abs(olute)?|system|device|local|utc|sample) ?)?"
    r"(t|times?|time ?stamps?|ts|date ?(time)?|zeit(stempel)?|temps|tiempo|tempo|tijd|elapsed)"
    r"( ?(in )?([mnuµμ]?s(ec)?|(milli|micro|nano)?seconds?|min|utc|unix|formatted|\d+ ?hz))?"
    r"|(milli|micro)?sec(ond)?s?|millis|micros|ms"
)
_INDEX = re.compile(
    r"(sample|row|packet|package|frame) ?(index|idx|number|num|no|nr|id|count(er)?|#)"
    r"|index|idx|counter|sequence|seq|row|epoch|#|unnamed: 0"
)
_MARKER = re.compile(r"labels?|class|elements|comments?|notes?|condition|trial|stage")


@dataclass(frozen=True)
class Column:
    """A column's name, its unit if it has one, and what it is for."""

    name: str
    unit: str | None
    role: Role
    is_named: bool


def describe_columns(layout: Layout, preamble: Sequence[str]) -> list[Column]:
    """Give each column the role that its label, its type or the device's layout implies."""
    labels, units = list(layout.labels), list(layout.units)
    for i, label in enumerate(labels):
        if match := _WITH_UNIT.fullmatch(label):
            # Brackets may hold something else, as in "Digital Channel 0 (D11)".
            if re.fullmatch(r"[^\d\s]{1,8}\d?|\w*seconds", match[2]) and match[2] != "Formatted":
                labels[i], units[i] = match[1] or label, match[2]
        elif match := _SUFFIX_UNIT.fullmatch(label):
            units[i] = match[1]
    roles = [_role(*column) for column in zip(labels, units, layout.kinds, strict=True)]
    _apply_openbci("\n".join(preamble), labels, units, roles)
    _apply_muse(labels, units, roles)
    for i, label in enumerate(labels):
        # An oscilloscope's settings, which head columns that hold nothing.
        if label.lower() in ("start", "increment") and layout.kinds[i] == "empty":
            roles[i], units[i] = "auxiliary", ""
    return [
        Column(name, unit or None, role, bool(label))
        for name, label, unit, role in zip(
            distinct_names(labels), labels, units, roles, strict=True
        )
    ]


def _role(label: str, unit: str, kind: str) -> Role:
    words = " ".join(re.sub(r"[_/.-]", " ", label.lower()).split())
    in_seconds = re.fullmatch(r"[mnuµμ]?s|(?i:\w*sec(ond)?s?)", unit)
    # A capital T with a unit such as °C is a temperature.
    named_time = _TIME.fullmatch(words) and not (words == "t" and unit and not in_seconds)
    if kind == "time" or named_time or (in_seconds and words == "x"):
        return "time"
    if _INDEX.fullmatch(words) or unit.lower() == "sequence":
        return "index"
    if is_trigger(label) or _MARKER.fullmatch(words):
        return "marker"
    return "text" if kind == "text" else "signal"


def _apply_openbci(preamble: str, labels: list[str], units: list[str], roles: list[Role]) -> None:
    """The OpenBCI GUI writes an index, the stated number of EEG channels, then extras."""
    if "OpenBCI" not in preamble:
        return
    stated = re.search(r"Number of channels\s*=\s*(\d+)", preamble)
    # Early versions state no number, and end with three accelerometer axes and the time.
    extras = roles.index("time") - 3 if "time" in roles else len(roles) - 3
    count = int(stated[1]) if stated else extras - 1
    unlabelled = not any(labels)
    for i in range(len(roles)):
        if i == 0:
            roles[i], labels[i] = "index", labels[i] or "Sample Index"
        elif i <= count:
            units[i], labels[i] = "uV", labels[i] or f"EXG Channel {i - 1}"
        elif roles[i] == "signal":
            is_stamp = unlabelled and i == len(roles) - 1 and roles[i - 1] == "time"
            roles[i] = "time" if is_stamp else "auxiliary"


def _apply_muse(labels: list[str], units: list[str], roles: list[Role]) -> None:
    """Mind Monitor puts band powers and slow sensors, repeated, beside the raw EEG."""
    if not {"RAW_TP9", "RAW_AF7"} <= {label.upper() for label in labels}:
        return
    for i, label in enumerate(labels):
        if label.upper().startswith("RAW_"):
            units[i] = "uV"
        elif roles[i] == "signal":
            roles[i] = "auxiliary"


def role_from_values(values: NDArray[np.float64], may_be_time: bool) -> Role:
    """Recognise an index or a time axis that its label, if it has one, does not give away."""
    steps = np.diff(values[np.isfinite(values)])
    if steps.size < 8:
        return "signal"
    if np.mean(steps == 1) > 0.9 and np.all(steps == np.round(steps)):
        return "index"
    if may_be_time and steps.min() >= 0 and steps.max() > 0:
        # A clock never runs backwards, and most parts of the record take equally long.
        paces = np.array([part.mean() for part in np.array_split(steps, 8)])
        if np.mean(np.abs(paces - np.median(paces)) < 0.1 * np.median(paces)) > 0.5:
            return "time"
    return "signal"
