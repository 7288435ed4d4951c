"""Find each student's notebooks in a folder of whatever was handed in. Nothing here writes."""

import json
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any

MAX_BYTES = 100 * 2**20


@dataclass(frozen=True)
class Cell:
    """A code cell, with the name that nbgrader gave it, which is empty if it has none."""

    source: str
    name: str


@dataclass(frozen=True)
class Submission:
    """One student's notebooks, and the reason why each other file is not one, by file name."""

    notebooks: dict[str, list[Cell]]
    unreadable: dict[str, str]


def students(folder: Path) -> dict[str, list[Path]]:
    """Map each student to their files: a subfolder's contents, or a file that bears their name."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder of submissions")
    found: dict[str, list[Path]] = {}
    for entry in sorted(folder.iterdir()):
        if _is_litter(PurePath(entry.name)):
            continue
        if entry.is_dir():
            inside = [f for f in sorted(entry.rglob("*")) if not _is_litter(f.relative_to(entry))]
            found.setdefault(entry.name, []).extend(f for f in inside if f.is_file())
        else:
            # Browsers save a notebook as NAME.ipynb.json or NAME.ipynb.txt.
            found.setdefault(entry.stem.removesuffix(".ipynb"), []).append(entry)
    if not found:
        raise ValueError(f"{folder} holds no submissions")
    return found


def read(files: list[Path], folder: Path) -> Submission:
    """Read `files`, and those inside any zip archive, judging each by content and not by name."""
    notebooks, unreadable = {}, {}
    for file in files:
        label = file.relative_to(folder).as_posix()
        try:
            for inner, stream in _streams(file):
                try:
                    notebooks[label + inner] = _code_cells(stream)
                except ValueError as error:
                    unreadable[label + inner] = str(error)
        except Exception as error:  # a damaged archive raises errors of half a dozen kinds
            unreadable[label] = f"cannot be read ({error})"
    return Submission(notebooks, unreadable)


def _is_litter(path: PurePath) -> bool:
    return any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in path.parts)


def _streams(file: Path) -> Iterator[tuple[str, IO[bytes]]]:
    if file.suffix.lower() != ".zip":
        with file.open("rb") as plain:
            yield "", plain
        return
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if not member.is_dir() and not _is_litter(PurePath(member.filename)):
                with archive.open(member) as stream:
                    yield f"/{member.filename}", stream


def _code_cells(stream: IO[bytes]) -> list[Cell]:
    content = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise ValueError(f"is larger than {MAX_BYTES // 2**20} MB")
    # Not nbformat, which refuses a notebook for faults in outputs that grading never looks at.
    try:
        return [
            Cell("".join(c["source"]), _name(c))
            for c in json.loads(content)["cells"]
            if c["cell_type"] == "code"
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ValueError("is not a notebook, or is damaged") from None


def _name(cell: dict[str, Any]) -> str:
    return str(cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", ""))
