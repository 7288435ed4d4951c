"""Read a table's rows into columns of numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from bitband.readers._text import cells
from bitband.readers._text.layout import Layout, is_comment, split_rows

_CELLS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Table:
    """The columns that were asked for, by position, and what was odd in the rows."""

    columns: dict[int, NDArray[np.float64]]
    warnings: tuple[str, ...]


def read_table(
    lines: Iterable[str], layout: Layout, signals: Sequence[int], others: Sequence[int]
) -> Table:
    """Read the `signals` columns, and the `others` (time and index), from the rows of samples."""
    width = len(layout.kinds)
    parts: dict[int, list[NDArray[np.float64]]] = {i: [] for i in (*signals, *others)}
    rows = split_rows(
        (line for line in lines if line.strip(" ") and not is_comment(line)), layout.delimiter
    )
    events = overlong = 0
    last: list[str] = []
    while batch := list(islice(rows, max(_CELLS_AT_ONCE // width, 1))):
        overlong += sum(
            len(row) > width and any(map(cells.is_number, row[width:])) for row in batch
        )
        texts = list(zip(*((row + [""] * width)[:width] for row in batch), strict=True))
        values = {i: _parse(texts[i], layout, i) for i in parts}
        keep = np.ones(len(batch), dtype=bool)
        for at in np.flatnonzero(np.all([np.isnan(values[i]) for i in signals], axis=0)):
            if _is_event(batch[at], values, at, signals, others):
                keep[at] = False
                events += 1
            elif others and not "".join(batch[at]).strip():
                # Without a time or an index, an empty row may be a sample that is missing.
                keep[at] = False
        for i, column in values.items():
            parts[i].append(column[keep])
        last = batch[-1] if keep[-1] else []

    columns = {i: np.concatenate(parts.pop(i)) for i in list(parts)}
    warnings = []
    if events:
        warnings.append(f"rows that hold an event or a note, not samples, are ignored: {events:,}")
    if overlong:
        warnings.append(f"numbers beyond the last column are ignored, in {overlong:,} of the rows")
    is_cut = 0 < len(last) <= max((i for i in signals if layout.kinds[i] != "empty"), default=0)
    # A spreadsheet's total has a word where the time or the index belongs.
    is_total = bool(last and last[0].strip()[:1].isalpha() and 0 in others)
    if is_cut or (is_total and np.isnan(columns[0][-1])):
        warnings.append(f"the last row is {'cut off' if is_cut else 'no sample'}, and is left out")
        columns = {i: column[:-1] for i, column in columns.items()}
    filled = np.zeros(len(columns[signals[0]]), dtype=bool)
    for i in signals:
        filled |= ~np.isnan(columns[i])
    # Spreadsheets leave empty rows below a table.
    end = len(filled) - int(np.argmax(filled[::-1])) if filled.size else 0
    return Table({i: column[:end] for i, column in columns.items()}, tuple(warnings))


def _parse(texts: Sequence[str], layout: Layout, column: int) -> NDArray[np.float64]:
    if layout.kinds[column] == "time":
        return np.array([cells.parse_time(text) for text in texts])
    return cells.parse_numbers(texts, layout.decimal)


def _is_event(
    row: list[str],
    values: dict[int, NDArray[np.float64]],
    at: np.intp,
    signals: Sequence[int],
    others: Sequence[int],
) -> bool:
    """Whether a row without samples is there to say something else, not to mark them missing."""
    said = [i for i, cell in enumerate(row) if not cells.is_missing(cell)]
    timed = [i for i in others if not np.isnan(values[i][at])]
    # A word in place of each sample, such as "overload", takes up that sample's time.
    if said and (timed or not others) and all(i in said for i in signals):
        return False
    return any(i not in timed for i in said)
