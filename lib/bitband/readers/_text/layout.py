"""Work out a table's separator, header and column types from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from bitband.readers._recording import MAX_CHANNELS, RecordingError, check_channel_count
from bitband.readers._text import cells

Kind = Literal["number", "time", "text", "empty"]

COMMENT_MARKS = ("#", "%", "//")
# On a tie the earlier one wins: a comma or a space can also stand inside a cell.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[munµμk]?(V|A|s|g|Pa|T)|(milli|micro)?(volts?|seconds?|secs?)|sequence|counts?"
    r"|°?C|Hz|%|-|",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """How to read a table. `start` counts the lines above its first row of samples."""

    delimiter: str
    decimal: str
    start: int
    kinds: tuple[Kind, ...]
    labels: tuple[str, ...]
    units: tuple[str, ...]


def split_rows(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    """Yield the cells of each line. A stray quote spoils its own line and no other."""
    for line in lines:
        if delimiter == " ":
            line = line.replace("\t", " ").strip()
        if '"' not in line:  # the usual case, which needs no parser
            yield line.split(None if delimiter == " " else delimiter) if line else []
            continue
        try:
            yield next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise RecordingError(f"it is not a table of samples: {error}") from error


def is_comment(line: str) -> bool:
    """Whether a line starts with a comment mark, other than that of a spreadsheet's ``#N/A``."""
    return line.lstrip().startswith(COMMENT_MARKS) and not re.match(r"\s*#[A-Z/0]+[!A]", line)


def detect_layout(lines: Sequence[str]) -> Layout:
    """Find the layout. The last of `lines` show what a row of samples looks like."""
    filled = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    body = filled[len(filled) // 2 :][-200:]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score(body[-40:], candidate))
    layout = _layout(lines, body, delimiter)
    if delimiter == "," and _is_one_column_with_decimal_commas(body, layout):
        return _layout(lines, body, ";")
    return layout


def _score(body: Sequence[str], delimiter: str) -> tuple[float, bool]:
    """The share of cells that a delimiter makes readable, and whether it splits anything."""
    rows = list(split_rows(body, delimiter))
    found = [cell for row in rows for cell in row[:64] if not cells.is_missing(cell)]
    readable = sum(cells.is_number(cell) or cells.is_time(cell) for cell in found)
    return readable / max(len(found), 1), sum(len(row) > 1 for row in rows) > len(rows) / 2


def _is_one_column_with_decimal_commas(body: Sequence[str], layout: Layout) -> bool:
    """``3,05`` is one number: no column of integers is written with a leading zero."""
    return (
        not any(layout.labels[1:])
        and all(re.fullmatch(r"\s*[+-]?\d+(,\d+([eE][+-]?\d+)?)?\s*", line) for line in body)
        and any(re.search(r",0\d", line) for line in body)
    )


def _layout(lines: Sequence[str], body: Sequence[str], delimiter: str) -> Layout:
    sample = [_trimmed(row) for row in split_rows(body, delimiter)]
    if (widest := max(map(len, sample), default=0)) > MAX_CHANNELS:
        raise RecordingError(
            f"it has {widest:,} columns, and the limit is {MAX_CHANNELS:,}; "
            "each row must hold one sample of each channel"
        )
    columns = list(zip_longest(*sample, fillvalue=""))
    kinds = [_kind(column) for column in columns]
    if "number" not in kinds or len(sample) < 2:
        raise RecordingError("it holds no table of numbers")
    # Columns that most rows fill are the ones that tell a row of samples from a title.
    usual = {
        i: kinds[i]
        for i, column in enumerate(columns)
        if kinds[i] in ("number", "time") and sum(map(bool, column)) > len(column) / 2
    }
    rows = [_trimmed(row) for row in split_rows(lines, delimiter)]
    start = _first_samples(lines, rows, usual)
    width = Counter(map(len, sample)).most_common(1)[0][0]
    units: list[str]
    if _counts_columns(rows[start], rows[start + 1 : start + 4]):
        labels, units, start = rows[start], [], start + 1
    else:
        labels, units = _header(lines[:start], delimiter, width)
    if delimiter == " " and kinds[:2] == ["time", "time"] and len(labels) == width - 1:
        labels.insert(0, "date")  # the space in a date-time has split one column in two
    # A channel may be empty in all of these rows, and start later.
    n = max(len(labels), len(units), *map(len, split_rows(body, delimiter)))
    check_channel_count(n)
    return Layout(
        delimiter,
        cells.decimal_mark(c for c, kind in zip(columns, kinds, strict=True) if kind == "number"),
        start,
        kinds=tuple(kinds[i] if i < len(kinds) else "empty" for i in range(n)),
        labels=tuple(labels + [""] * (n - len(labels))),
        units=tuple(units + [""] * (n - len(units))),
    )


def _trimmed(row: list[str]) -> list[str]:
    row = [cell.strip() for cell in row]
    while row and not row[-1]:
        row.pop()
    return row


def _kind(column: Sequence[str]) -> Kind:
    found: Counter[Kind] = Counter(
        "number" if cells.is_number(cell) else "time" if cells.is_time(cell) else "text"
        for cell in column
        if not cells.is_missing(cell)
    )
    return found.most_common(1)[0][0] if found else "empty"


def _first_samples(lines: Sequence[str], rows: Sequence[list[str]], usual: dict[int, Kind]) -> int:
    """The first row that looks like samples, and is not followed by a header."""

    def readable(at: int) -> float:
        """The share of a row's cells that are what their columns usually hold."""
        row = rows[at]
        present = [i for i in usual if i < len(row) and row[i]]
        if not row or is_comment(lines[at]) or 2 * len(present) < len(usual):
            return 0
        tests = {"number": cells.is_number, "time": cells.is_time}
        good = [cells.is_missing(row[i]) or tests[usual[i]](row[i]) for i in present]
        return sum(good) / len(good) if good else 1

    def is_header(at: int) -> bool:
        named = [cell for cell in rows[at] if re.search(r"[^\W\d]", cell)]
        return len(named) >= max(len(usual) - 1, 1) and readable(at) == 0

    for at in range(len(rows)):
        # Under a header, one spoilt cell does not make a row into a second header.
        under_header = at > 0 and len(rows[at - 1]) >= len(usual) and is_header(at - 1)
        if readable(at) == 1 or (under_header and readable(at) > 0.5):
            # A title can be a date or a row of settings, so a header just below overrules it.
            below = [i for i in range(at + 1, min(at + 5, len(rows))) if len(rows[i]) >= len(usual)]
            if (under_header and len(usual) == 1) or not any(map(is_header, below)):
                return at
    raise RecordingError("it holds no table of numbers")


def _counts_columns(row: list[str], below: Sequence[list[str]]) -> bool:
    """Whether a row is ``0,1,2``, the header of a data frame whose columns have no names."""
    labels = row[1:] if row[0] == "" else row
    counting = any(labels == [str(i + first) for i in range(len(labels))] for first in (0, 1))
    return counting and len(labels) > 1 and any(not c.isdigit() for r in below for c in r)


def _header(above: Sequence[str], delimiter: str, width: int) -> tuple[list[str], list[str]]:
    """The labels and units, from the lines nearest above the samples that are wide enough."""
    found: list[list[str]] = []
    for line in reversed(above):
        row = _header_cells(line, delimiter, width)
        if not any(re.search(r"\w", cell) for cell in row):
            continue
        if (cells.is_time(row[0]) or cells.is_number(row[0])) and row.count("") > len(row) / 2:
            continue  # an event, logged before the first sample
        if is_comment(line):
            # numpy.savetxt puts its header in a comment; a remark seldom has the right width.
            if len(row) != width or re.search(r"[:=]", line) or (width == 1 and " " in row[0]):
                continue
        elif 2 * len(row) <= width or _is_setting(row):
            break
        found.append(row)
        if len(found) == 2:
            break
    if len(found) == 2 and all(_UNIT.fullmatch(cell) for cell in found[0][:width]):
        return found[1], [cell.strip("()[]-") for cell in found[0]]
    return (found[0] if found else []), []


def _is_setting(row: list[str]) -> bool:
    """Whether a line is ``Gain = 24`` or ``Gain,24``, and so names no columns."""
    is_pair = len(row) == 2 and cells.is_number(row[1]) and row[1] not in ("0", "1")
    return is_pair or re.match(r"[^(\[]*(=|:\s)", row[0]) is not None


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = line.strip(" ").lstrip("#%/") if is_comment(line) else line
    row = _trimmed(next(split_rows([line], delimiter)))
    if delimiter == " " and len(row) > width:
        # Spaces separate the columns, and also stand inside labels such as "Time (s)".
        for pattern in (r"\s{2,}|\t", r"\s+(?![(\[\s])", r"\s+(?![(\[\d\s])"):
            if len(parts := re.split(pattern, line.strip())) == width:
                return parts
        return []
    return row
