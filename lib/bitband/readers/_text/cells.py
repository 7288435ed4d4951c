"""Read one cell of a table: a number, a time, a missing value or text."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

_MISSING = frozenset(
    {"", "-", "--", "?", ".", "na", "n/a", "nan", "-nan", "null", "none", "inf", "-inf", "+inf"}
    | {"#n/a", "#nv", "#num!", "#value!", "#div/0!", "–", "—"}
)
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
# For each decimal mark, a number with the other mark between its thousands.
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?")
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_CLOCK = re.compile(
    r"(?:[\w./ ,-]{6,30}[ T_])?(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+)?)\s*([AP]M)?"
    r"\s*(?:Z|UTC|GMT|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{4}/\d\d?/\d\d?")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def _tidy(cell: str) -> str:
    """Undo what word processors and spreadsheets do to a number."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip().lstrip("'=").strip('"')
    if cell.endswith((")", "-")) and (negative := _ACCOUNTING.fullmatch(cell)):
        cell = "-" + (negative[1] or negative[2])
    return re.sub(r"[ '’]", "", cell) if _SPACED.fullmatch(cell) else cell


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return cell.strip().lower() in _MISSING


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    cell = _tidy(cell)
    return any(pattern.fullmatch(cell) for pattern in (_PLAIN, *_GROUPED.values()))


def is_time(cell: str) -> bool:
    """Whether a cell is a date, a time of day, or both."""
    cell = cell.strip().strip("'[]")
    return bool(_CLOCK.fullmatch(cell) or _DATE.fullmatch(cell))


def decimal_mark(columns: Iterable[Sequence[str]]) -> str:
    """The decimal mark of a table, by the vote of the cells that only one mark can explain."""
    votes = {".": 0.0, ",": 0.0}
    for column in columns:
        numbers = [_tidy(cell) for cell in column if is_number(cell)]
        has_bare = any("." not in cell and "," not in cell for cell in numbers)
        for cell in numbers:
            for mark, other in (".,", ",."):
                if mark not in cell:
                    continue
                if not _GROUPED[other].fullmatch(cell):
                    votes[mark] += 1
                elif other not in cell:
                    # "1,234" reads both ways. Three fixed decimals would show in every cell,
                    # so beside a bare "987" it is a thousand. Any clear cell outvotes this.
                    votes[other if has_bare else mark] += 1e-9
    return "," if votes[","] > votes["."] else "."


def parse_number(cell: str, mark: str) -> float:
    """The value of a cell, or NaN."""
    cell = _tidy(cell)
    if _GROUPED[mark].fullmatch(cell):
        cell = cell.replace("," if mark == "." else ".", "")
    return float(cell.replace(",", ".")) if _PLAIN.fullmatch(cell) else math.nan


def parse_numbers(cells: Sequence[str], mark: str) -> NDArray[np.float64]:
    """The values of a column, with NaN where it has none."""
    joined = "\n".join(cells)
    # The quick way is right unless a point could separate thousands.
    if "_" not in joined and (mark == "." or "." not in joined):
        plain = cells if mark == "." else joined.replace(",", ".").split("\n")
        try:
            return np.array([float(cell or "nan") for cell in plain])
        except ValueError:
            pass
    return np.array([parse_number(cell, mark) for cell in cells])


def parse_time(cell: str) -> float:
    """Seconds since 1970 for an ISO date, else since midnight; NaN if the cell is neither.

    Other dates are ignored, as 01/02 is ambiguous and a rate needs only the clock.
    """
    cell = cell.strip().strip("'[]")
    if _ISO_DATE.match(cell):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            pass
        else:
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    match = _CLOCK.fullmatch(cell)
    if match is None:
        return math.nan
    hours = int(match[1] or 0)
    if match[4]:
        hours = hours % 12 + (12 if match[4].upper() == "PM" else 0)
    return 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))
