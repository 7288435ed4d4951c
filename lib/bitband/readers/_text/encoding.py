"""Turn a file's bytes into lines."""

import codecs
import io
import re
from collections.abc import Generator
from pathlib import Path

from bitband.readers._recording import Progress, RecordingError

MAX_LINE_CHARACTERS = 2**20
WINDOWS = "cp1252"

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def detect_encoding(path: Path) -> str:
    """The encoding of a text file; a binary file is refused."""
    with path.open("rb") as file:
        start = file.read(2**18)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise RecordingError("it is a workbook or an archive, not text; unpack it or save as CSV")
    encoding = _guess(start)
    text = start.decode(encoding, errors="replace").rstrip("\0")
    if not text or len(_CONTROL.findall(text)) > len(text) / 100:
        raise RecordingError("it is neither text nor in a format that its name or contents show")
    return encoding


def _guess(start: bytes) -> str:
    for marks, encoding in _MARKS:
        if start.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return WINDOWS
    return "utf-8"


def read_lines(path: Path, encoding: str, progress: Progress | None) -> Generator[str, None, None]:
    """Yield each line without its ending, or the filler that loggers leave at a file's end."""
    size, count = path.stat().st_size, 0
    with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, errors="replace") as file:
        while line := file.readline(MAX_LINE_CHARACTERS + 1):
            if len(line) > MAX_LINE_CHARACTERS:
                raise RecordingError(
                    f"a line is longer than the limit, {MAX_LINE_CHARACTERS:,} characters; "
                    "each row must hold one sample of each channel"
                )
            if progress and (count := count + 1) % 4096 == 0:
                progress("reading", raw.tell() / size)
            yield line.strip("\n\0\x1a\ufeff")
