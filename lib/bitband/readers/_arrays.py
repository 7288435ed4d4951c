"""Arrays in memory and in ``.npy`` files."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bitband.readers._names import distinct_names
from bitband.readers._recording import (
    Block,
    Channel,
    Recording,
    RecordingError,
    check_channel_count,
    require_rate,
    spans,
)


def from_array(samples: Any, fs: float | None) -> Recording:
    """Wrap an array. Masked samples count as missing."""
    if isinstance(samples, np.ma.MaskedArray):
        samples = np.where(np.ma.getmaskarray(samples), np.nan, samples.data)
    try:
        array = np.asarray(samples)
    except ValueError as error:
        raise RecordingError("its rows differ in length; give a rectangular array") from error
    return _recording(lambda: array, fs)


def read_npy(path: Path, fs: float | None) -> Recording:
    """Open a ``.npy`` file, without ever unpickling it."""

    def load() -> NDArray[Any]:
        try:
            with np.errstate(over="ignore"):
                mapped: NDArray[Any] = np.lib.format.open_memmap(path, mode="r")
        except (ValueError, OverflowError, SyntaxError, TokenError) as error:
            cause = str(error).splitlines()[0]
            if "mmap" in cause or "too big" in cause or isinstance(error, OverflowError):
                cause = "its header claims more samples than the file holds"
            raise RecordingError(f"it is not a readable .npy file: {cause}") from error
        return mapped

    return _recording(load, fs)


def _recording(load: Callable[[], NDArray[Any]], fs: float | None) -> Recording:
    rows = _by_channel(load())
    n_channels, n_samples = rows.shape
    check_channel_count(n_channels)
    rate = require_rate(fs, "an array does not carry one")
    # 64-bit integers are what Python's own become; no converter made them.
    bits = 8 * rows.itemsize if rows.dtype.kind in "iu" and rows.itemsize < 8 else None
    channels = tuple(
        Channel(name, None, float(rate), n_samples, stored_bits=bits)
        for name in distinct_names([""] * n_channels)
    )

    def blocks(indices: Sequence[int]) -> Iterator[Block]:
        for start, stop, _ in spans(n_samples, n_channels, {}):
            # Mapping a file anew for each block lets go of the pages already read.
            block = _by_channel(load())[:, start:stop]
            yield Block([block[i] for i in indices])

    return Recording(channels, blocks)


def _by_channel(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.kind not in "iuf":
        raise RecordingError(f"samples must be real numbers, not of type {array.dtype}")
    if array.ndim not in (1, 2):
        raise RecordingError(f"samples must have one or two dimensions, not shape {array.shape}")
    if array.size == 0:
        raise RecordingError("the array is empty")
    rows = np.atleast_2d(array)
    return rows.T if rows.shape[0] > rows.shape[1] else rows
