"""Measure the sampling interval, and find the gaps, from time stamps or a counter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bitband.readers._recording import gap_length

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Clock:
    """What time stamps show, in their own unit.

    `uncertainty` is the interval's relative error; `gaps` maps a row to the time lost before it.
    """

    interval: float
    uncertainty: float
    gaps: dict[int, float]
    start: float

    @property
    def may_be_days(self) -> bool:
        """Whether the stamps could be a spreadsheet's dates from 1990 to 2050, counted in days."""
        return 32874 <= self.start <= 54789

    def rate(self, seconds: float) -> float:
        """The roundest rate in Hz that the stamps allow, if their unit is `seconds` long."""
        rate = 1 / (self.interval * seconds)
        for digits in range(3, 10):
            rounded = float(f"{rate:.{digits}g}")
            if abs(rounded / rate - 1) <= self.uncertainty:
                return rounded
        return rate


def read_clock(stamps: Floats, *, time_of_day: bool = False) -> Clock | None:
    """Fit a steady clock to stamps that may be rounded or come in bursts; None if none fits."""
    rows = np.flatnonzero(np.isfinite(stamps))
    if rows.size < 2:
        return None
    times = stamps[rows]
    if time_of_day and times.max() < 86400:
        # Spreadsheets show minutes and seconds only, which start again each hour.
        times = np.unwrap(times, period=86400 if times.max() >= 3600 else 3600)
    times = times - times[0]
    if np.sum(np.diff(times) < 0) > 9 * np.sum(np.diff(times) > 0):
        times = -times  # Newest first: a spectrum is the same backwards.
    steps = np.diff(times) / np.diff(rows)
    if not np.any(steps > 0):
        return None
    jumps = _steady_jumps(steps)
    if jumps is None:
        jumps = _bursty_jumps(times, rows, steps)

    # One slope for all the unbroken runs, each about its own mean.
    run = np.concatenate([[0], np.cumsum(jumps)])
    x, y = (v - (np.bincount(run, v) / np.bincount(run))[run] for v in (rows.astype(float), times))
    if not x @ y > 0:
        return None
    interval = float(x @ y / (x @ x))
    uncertainty = float(np.std(y - interval * x) / (interval * np.ptp(x)))
    if uncertainty > 0.03:
        return None
    gaps = {int(rows[i + 1]): gap_length(steps[i] - interval) for i in np.flatnonzero(jumps)}
    return Clock(interval, max(uncertainty, 1e-9), gaps, float(stamps[rows[0]]))


def _steady_jumps(steps: Floats) -> NDArray[np.bool_] | None:
    """Where a clock that stamps each sample skips; None if these stamps are not of that kind."""
    usual = np.median(steps)
    late = steps > 1.5 * usual
    catches_up = np.mean((steps >= 0) & (steps < 0.5 * usual)) > max(late.mean() / 4, 0)
    mostly_waiting = late.sum() >= 8 and steps[late].sum() > steps.sum() / 2 and late.mean() > 1e-3
    if usual <= 0 or (catches_up and late.any()) or mostly_waiting or late.mean() > 0.05:
        return None
    return late | (steps < 0)


def _bursty_jumps(times: Floats, rows: NDArray[np.intp], steps: Floats) -> NDArray[np.bool_]:
    """Where stamps that record arrival fall behind for good, not just until the next burst."""
    interval = float(np.median([part.mean() for part in np.array_split(steps, min(9, len(steps)))]))
    pause = float(np.median(steps[steps >= min(interval, steps.max())]))
    delay = times - interval * rows
    window = int(max(256, 4 * pause / interval)) if interval > 0 else 256
    jumps: NDArray[np.bool_] = steps < -4 * pause
    for i in np.flatnonzero(steps > 2 * pause):
        before, after = delay[max(i + 1 - window, 0) : i + 1], delay[i + 1 : i + 1 + window]
        lost = after.min() - before.min()
        jumps[i] = lost > max(2 * pause, steps[i] / 2)
    return jumps


def counter_gaps(counter: Floats) -> dict[int, float]:
    """Samples lost before each row at which a counter skips. It may wrap round, as bytes do."""
    steps = np.diff(counter)
    usual = np.median(steps[np.isfinite(steps)]) if np.isfinite(steps).any() else 0
    if usual <= 0 or np.mean(steps == usual) < 0.9:
        return {}
    wraps = (counter[:-1] == np.nanmax(counter)) & (counter[1:] == np.nanmin(counter))
    skips = np.flatnonzero((steps != usual) & (steps != 0) & np.isfinite(steps) & ~wraps)
    return {int(i) + 1: gap_length(steps[i] / usual - 1) for i in skips}
