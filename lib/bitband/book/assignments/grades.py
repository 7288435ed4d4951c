"""Grade a folder of submissions into a CSV file."""

import csv
from pathlib import Path

from tqdm import tqdm

from bitband.book.assignments import submissions
from bitband.book.assignments.kernel import KernelLostError, Limits
from bitband.book.assignments.marking import Marks, mark
from bitband.book.assignments.source import Assignment


def grade(assignment: Assignment, folder: Path, out: Path, limits: Limits) -> dict[str, Marks]:
    """Write a row to `out` for each student in `folder`, and return their marks."""
    students, worth = submissions.students(folder), assignment.points
    if out.resolve().is_relative_to(folder.resolve()):
        raise ValueError(f"{out} is among the submissions: write the grades somewhere else")
    if out.exists():
        raise ValueError(f"{out} exists, and may hold your corrections: move it, or name another")

    results = {}
    # Excel reads accented names properly only after the byte-order mark of utf-8-sig.
    with out.open("x", newline="", encoding="utf-8-sig", errors="backslashreplace") as stream:
        table = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
        table.writerow(["student", "score", "out_of", *worth, "file", "notes"])
        for student, files in tqdm(students.items(), unit="student", disable=None):
            try:
                marks = mark(assignment, submissions.read(files, folder), limits)
            except KernelLostError as lost:  # before any code of the student's had run
                marks = Marks({}, "", [f"grade this one again: starting up {lost}"])
            results[student] = marks
            table.writerow(
                [
                    _as_text(student),
                    marks.score if marks.points else "",
                    sum(worth.values()),
                    *(marks.points.get(test, "") for test in worth),
                    _as_text(marks.file),
                    _as_text("; ".join(marks.notes)),
                ]
            )
            stream.flush()  # an interrupted run keeps the rows so far
    return results


def _as_text(field: str) -> str:
    """Stop a spreadsheet from running a name of the student's choosing as a formula."""
    risky = field[:1].isspace() or field.startswith(("=", "+", "-", "@"))
    return f"'{field}" if risky else field
