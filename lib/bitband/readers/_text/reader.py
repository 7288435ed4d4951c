"""Put a text file's layout, columns and clock together into a recording."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from bitband.readers._recording import (
    Block,
    Channel,
    Progress,
    Recording,
    RecordingError,
    Skipped,
    require_rate,
    spans,
)
from bitband.readers._text.clock import Clock, counter_gaps, read_clock
from bitband.readers._text.columns import Column, describe_columns, role_from_values
from bitband.readers._text.encoding import WINDOWS, detect_encoding, read_lines
from bitband.readers._text.layout import Layout, detect_layout
from bitband.readers._text.rate import stated_rate, time_unit
from bitband.readers._text.table import Table, read_table

MAX_TEXT_BYTES = 2**31
_MOST_SETTINGS = 32
_LINES_TO_INSPECT = 1000
_CHARACTERS_TO_INSPECT = 2**21


def read_text(path: Path, fs: float | None, progress: Progress | None) -> Recording:
    """Read a table with a row for each sample and a column for each channel."""
    if (size := path.stat().st_size) > MAX_TEXT_BYTES:
        raise RecordingError(f"it has {size:,} bytes; the limit for text is {MAX_TEXT_BYTES:,}")
    encoding = detect_encoding(path)
    with closing(read_lines(path, encoding, progress)) as lines:
        top = _top(lines)
        layout = detect_layout(top)
        columns = describe_columns(layout, top[: layout.start])
        signals = _having(columns, "signal")
        if not signals:
            raise RecordingError("it holds no signal: every column is a time, an index or a marker")
        others = _having(columns, "time") + _having(columns, "index")
        table = read_table(chain(top[layout.start :], lines), layout, signals, others)

    columns = _settle_roles(columns, table)
    rate, gaps, warnings = _timing(columns, table, layout, fs, stated_rate(top, layout))
    warnings += table.warnings
    if encoding == WINDOWS and not all(label.isascii() for label in layout.labels):
        warnings.append("the file is not in Unicode; its names are read as Windows-1252")
    # A separator at the end of each row makes a column with no name and no values. An
    # oscilloscope's settings, written beside its samples, make one with a few.
    signals = [
        i
        for i in _having(columns, "signal")
        if columns[i].is_named
        or layout.kinds[i] == "number"
        or np.isfinite(table.columns[i]).sum() > _MOST_SETTINGS
    ]
    data = [table.columns[i] for i in signals]
    n_samples = len(data[0]) if data else 0

    def blocks(indices: Sequence[int]) -> Iterator[Block]:
        for start, stop, gap in spans(n_samples, len(data), gaps):
            yield Block([data[i][start:stop] for i in indices], gap)

    return Recording(
        tuple(Channel(columns[i].name, columns[i].unit, rate, n_samples) for i in signals),
        blocks,
        tuple(Skipped(c.name, f"{c.role} column") for c in columns if c.role != "signal"),
        tuple(warnings),
    )


def _top(lines: Iterator[str]) -> list[str]:
    top, size = [], 0
    for line in islice(lines, _LINES_TO_INSPECT):
        top.append(line)
        if (size := size + len(line)) > _CHARACTERS_TO_INSPECT:
            break
    return top


def _having(columns: Sequence[Column], role: str) -> list[int]:
    return [i for i, column in enumerate(columns) if column.role == role]


def _settle_roles(columns: list[Column], table: Table) -> list[Column]:
    """Let the values decide where the label did not."""
    settled = list(columns)
    filled = [i for i in _having(columns, "signal") if not np.isnan(table.columns[i]).all()]
    for i in filled:
        if len(filled) > 1:
            may_be_time = not columns[i].is_named or (i == 0 and not _having(columns, "time"))
            settled[i] = replace(columns[i], role=role_from_values(table.columns[i], may_be_time))
    return settled


def _timing(
    columns: Sequence[Column], table: Table, layout: Layout, fs: float | None, stated: float | None
) -> tuple[float, dict[int, float], list[str]]:
    """The rate in Hz, the seconds lost before each row that follows a gap, and any warnings."""
    clock, seconds, problem = _best_clock(columns, table, layout)
    warnings = []
    rate = fs or stated
    if (
        rate is None
        and clock
        and seconds is None
        and clock.interval < 0.999
        and not clock.may_be_days
    ):
        # A bare "time" with fractional steps is in seconds by convention. Steps of 1 or more
        # are as often milliseconds or sample numbers, so for those the rate is asked for.
        seconds = 1.0
        warnings.append(
            f"the time column has no unit and is read as seconds, which gives "
            f"{clock.rate(seconds):g} Hz; if that is wrong, give --fs"
        )
    measured = clock.rate(seconds) if clock and seconds else None
    rate = require_rate(rate or measured, problem)
    for other, origin in ((stated, "the file states"), (measured, "the time stamps give")):
        if other and not math.isclose(other, rate, rel_tol=0.02):
            warnings.append(f"{origin} a rate of {other:g} Hz, but {rate:g} Hz is used")

    lost = {row: time / clock.interval for row, time in clock.gaps.items()} if clock else {}
    for i in _having(columns, "index"):
        lost = counter_gaps(table.columns[i]) | lost
    return float(rate), {row: samples / rate for row, samples in lost.items()}, warnings


def _best_clock(
    columns: Sequence[Column], table: Table, layout: Layout
) -> tuple[Clock | None, float | None, str]:
    """The most exact time column's clock, its unit in seconds, and why either is unknown."""
    found = []
    problem = "the file has no time column and states no rate"
    for i in _having(columns, "time"):
        is_clock = layout.kinds[i] == "time"
        if clock := read_clock(table.columns[i], time_of_day=is_clock):
            column = columns[i]
            seconds = 1.0 if is_clock else time_unit(column.name, column.unit, table.columns[i])
            found.append((clock, seconds))
        else:
            fault = "are not plain numbers or clock times" if layout.kinds[i] == "text" else None
            problem = f"the times in column {columns[i].name!r} {fault or 'do not advance evenly'}"
    if not found:
        return None, None, problem
    clock, seconds = min(found, key=lambda pair: (pair[1] is None, pair[0].uncertainty))
    return clock, seconds, f"the time column steps by {clock.interval:g}, in no stated unit"
