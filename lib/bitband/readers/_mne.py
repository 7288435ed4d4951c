"""BrainVision, FIF, EEGLAB and ``mne.io.Raw`` objects, through MNE."""

import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne
from mne.io.constants import FIFF

from bitband.readers._names import is_trigger
from bitband.readers._recording import (
    Block,
    Channel,
    Recording,
    RecordingError,
    Skipped,
    check_channel_count,
    spans,
)

_FORMATS = {
    ".vhdr": "BrainVision",
    ".fif": "FIF",
    ".gz": "FIF",
    ".set": "EEGLAB",
    ".gdf": "GDF",
    ".cnt": "CNT",
}
_DEPTHS = {"short": 16, "int": 32}
_UNITS = {FIFF.FIFF_UNIT_V: "V", FIFF.FIFF_UNIT_T: "T", FIFF.FIFF_UNIT_T_M: "T/m"}
_IN_MICROVOLTS = {"eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs"}
_JOIN = re.compile(r"boundary|^new segment|^edge", re.IGNORECASE)


def read_with_mne(path: Path) -> Recording:
    """Open a file in one of MNE's formats, leaving its samples on disk where MNE can."""
    kind = _FORMATS[path.suffix.lower()]
    with _explained(f"it is not a readable {kind} file"):
        raw = _read_raw(path)
        # A header that overstates the length fails here, not at the end of a long pass.
        raw.get_data(start=max(raw.n_times - 1, 0))
    bits = _DEPTHS.get(raw.orig_format) if kind in ("BrainVision", "FIF") else None
    return from_raw(raw, bits)


def from_raw(raw: Any, stored_bits: int | None = None) -> Recording:
    """Wrap a Raw object, without changing it. Spans annotated as bad count as missing."""
    check_channel_count(len(raw.ch_names))
    fs, n_samples = float(raw.info["sfreq"]), int(raw.n_times)
    channels, picks, skipped = [], [], []
    for i, (name, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        if kind == "stim" or is_trigger(name):
            skipped.append(Skipped(name, "trigger channel"))
            continue
        unit, gain = _UNITS.get(raw.info["chs"][i]["unit"]), 1.0
        if unit == "V" and kind in _IN_MICROVOLTS:
            unit, gain = "uV", 1e6
        channels.append(Channel(name, unit, fs, n_samples, gain, stored_bits=stored_bits))
        picks.append(i)
    gaps = {
        round((note["onset"] - raw.first_time) * fs): math.nan
        for note in raw.annotations
        if _JOIN.search(note["description"])
    }

    def blocks(indices: Sequence[int]) -> Iterator[Block]:
        for start, stop, gap in spans(n_samples, len(raw.ch_names), gaps):
            with _explained("its samples cannot be read"):
                data = raw.get_data([picks[i] for i in indices], start, stop, "NaN")
            yield Block(list(data), gap)

    return Recording(tuple(channels), blocks, tuple(skipped))


def _read_raw(path: Path) -> Any:
    if path.suffix.islower():
        return mne.io.read_raw(path)
    # MNE insists on a lower-case extension, so it is shown the folder through links.
    with tempfile.TemporaryDirectory() as folder:
        alias = Path(folder, path.stem + path.suffix.lower())
        alias.symlink_to(path.resolve())
        for neighbour in path.resolve().parent.iterdir():
            if neighbour.name != alias.name:
                Path(folder, neighbour.name).symlink_to(neighbour)
        return mne.io.read_raw(alias, preload=True)


@contextmanager
def _explained(problem: str) -> Iterator[None]:
    """Keep MNE quiet, and turn whatever it raises on a broken file into one line."""
    try:
        with mne.use_log_level("error"):
            yield
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise RecordingError(f"{problem}: {cause}") from error
