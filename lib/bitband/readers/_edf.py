"""EDF and BDF, with or without the plus, through edfio."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import edfio

from bitband.readers._edf_header import EdfHeader, read_header
from bitband.readers._names import distinct_names, is_trigger
from bitband.readers._recording import (
    Block,
    Channel,
    Recording,
    RecordingError,
    Skipped,
    gap_length,
    spans,
)

_Signal = edfio.EdfSignal | edfio.BdfSignal
_ONSET = re.compile(rb"([+-]\d+(?:\.\d*)?)[\x14\x15]")


def read_edf(path: Path) -> Recording:
    """Open an EDF or BDF file. Each signal keeps its own rate and its stored integers."""
    header = read_header(path)
    signals = _decode(header, b"")
    channels, positions = [], []
    skipped = []
    for i, name in enumerate(distinct_names(_text(signal.label) for signal in signals)):
        if is_trigger(_text(signals[i].label)):
            skipped.append(Skipped(name, "trigger channel"))
        elif signals[i].samples_per_data_record == 0:
            skipped.append(Skipped(name, "no samples"))
        else:
            channels.append(_channel(name, signals[i], header))
            positions.append(i)
    skipped += [Skipped(name, "annotation channel") for name in header.annotations]
    gaps = _gaps(path, header, max((c.fs for c in channels), default=1.0))

    def blocks(indices: Sequence[int]) -> Iterator[Block]:
        # edfio maps a whole EDF file and loads a whole BDF file. Handing it a few records at
        # a time, as a small file of their own, keeps the memory flat.
        with path.open("rb") as file:
            file.seek(len(header.raw))
            record_samples = header.record_bytes // (3 if header.is_bdf else 2)
            for start, stop, gap in spans(header.n_records, record_samples, gaps):
                decoded = _decode(header, file.read((stop - start) * header.record_bytes))
                yield Block([decoded[positions[i]].digital for i in indices], gap)

    return Recording(tuple(channels), blocks, tuple(skipped), header.warnings)


def _decode(header: EdfHeader, records: bytes) -> Sequence[_Signal]:
    file = header.for_records(len(records) // header.record_bytes) + records
    if header.is_bdf:
        return edfio.read_bdf(file, header_encoding="latin-1").signals
    return edfio.read_edf(file, header_encoding="latin-1").signals


def _text(field: str) -> str:
    """The standard says ASCII; files hold Latin-1, and some hold UTF-8."""
    try:
        return field.encode("latin-1").decode("utf-8").strip()
    except UnicodeDecodeError:
        return field.strip()


def _channel(name: str, signal: _Signal, header: EdfHeader) -> Channel:
    low, high = signal.digital_range
    channel = Channel(
        name,
        unit=None,
        fs=signal.sampling_frequency,
        n_samples=signal.samples_per_data_record * header.n_records,
        stored_bits=24 if header.is_bdf else 16,
    )
    try:
        gain = (signal.physical_max - signal.physical_min) / (high - low)
    except (ValueError, ZeroDivisionError):
        gain = math.nan
    if low != high:
        channel = replace(
            channel,
            stored_bits=min(abs(high - low).bit_length(), 24 if header.is_bdf else 16),
            declared=(min(low, high), max(low, high)),
        )
    if not 1e-100 < abs(gain) < 1e100:
        # The number of bits does not depend on the scale, so the channel is still of use.
        warning = "its header gives no calibration (minimum equals maximum); values are in counts"
        return replace(channel, unit="counts", warnings=(warning,))
    unit = _text(signal.physical_dimension) or None
    return replace(channel, unit=unit, gain=gain, offset=signal.physical_min - gain * low)


def _gaps(path: Path, header: EdfHeader, fs: float) -> dict[int, float]:
    """Seconds missing before each record of an EDF+D file that does not follow on."""
    if not header.is_discontinuous:
        return {}
    if not header.annotations:
        raise RecordingError("it is marked as having gaps (EDF+D), but has no time stamps")
    stamps = next(iter(header.annotations.values()))
    gaps = {}
    expected = math.nan
    with path.open("rb", buffering=0) as file:
        for record in range(header.n_records):
            file.seek(len(header.raw) + record * header.record_bytes + stamps.start)
            match = _ONSET.match(file.read(min(stamps.stop - stamps.start, 64)))
            onset = float(match[1]) if match else math.nan
            # Written this way round, a record without a stamp also counts as a break.
            if not abs(onset - expected) < 0.5 / fs:
                gaps[record] = gap_length(onset - expected)
            expected = onset + header.record_seconds
    return gaps
