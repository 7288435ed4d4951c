"""WAV, FLAC and their relatives, through soundfile."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import soundfile

from bitband.readers._names import distinct_names
from bitband.readers._recording import (
    Block,
    Channel,
    Recording,
    RecordingError,
    check_channel_count,
    check_claim,
    frames_per_block,
)

_DEPTHS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
# libsndfile corrects a wrong size quietly, and mentions it only in its log.
_WRONG_SIZE = re.compile(r"^data : (\d+) \(should be (\d+)\)", re.MULTILINE)
# What a program leaves in the header when it writes to a pipe and cannot go back.
_UNKNOWN_SIZES = (0x7FFFF000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)


def read_audio(path: Path) -> Recording:
    """Open a sound file. Its unit, FS, is full scale: integer samples run from -1 to 1."""
    with _opened(path) as file:
        check_channel_count(file.channels)
        bits = _DEPTHS.get(file.subtype)
        warnings = _check_size(file)
        # libsndfile shifts integers up to fill the type that is asked for.
        width = None if bits is None else 16 if bits <= 16 else 32
        shift = 0 if bits is None or width is None else width - bits
        gain = 1.0 if bits is None else 2.0 ** (1 - bits)
        channels = tuple(
            Channel(name, "FS", float(file.samplerate), file.frames, gain, stored_bits=bits)
            for name in distinct_names([""] * file.channels)
        )

    def blocks(indices: Sequence[int]) -> Iterator[Block]:
        dtype = "float64" if width is None else f"int{width}"
        with _opened(path) as file:
            while len(frames := file.read(frames_per_block(len(channels)), dtype, always_2d=True)):
                if shift:
                    frames >>= shift
                yield Block([frames[:, i] for i in indices])

    return Recording(channels, blocks, warnings=tuple(warnings))


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    # Python opens the file, so that a missing permission is reported as such.
    with path.open("rb") as stream:
        try:
            with soundfile.SoundFile(stream.fileno(), closefd=False) as file:
                yield file
        except soundfile.LibsndfileError as error:
            cause = error.error_string.rstrip(".")
            raise RecordingError(f"it is not a readable WAV or FLAC file: {cause}") from error


def _check_size(file: soundfile.SoundFile) -> list[str]:
    if file.format == "FLAC" and file.frames:
        try:
            file.seek(file.frames - 1)
        except soundfile.LibsndfileError as error:
            raise RecordingError(
                f"the header claims {file.frames:,} samples, but the file ends before that"
            ) from error
    rf64 = re.search(r"Data size : (\d+)(?s:.*?)Block Align +: (\d+)", file.extra_info)
    if file.format == "RF64" and rf64:
        return check_claim(int(rf64[1]) // max(int(rf64[2]), 1), file.frames, "samples")
    wrong = _WRONG_SIZE.search(file.extra_info)
    if wrong is None or int(wrong[1]) in _UNKNOWN_SIZES:
        return []
    return check_claim(int(wrong[1]), int(wrong[2]), "bytes")
