"""Mark one student's work against the instructor's copy of the tests.

``nbgrader autograde`` gives up on a notebook whose kernel dies, and fails a test that prints a
warning. Here a test fails only if it raises or passes a limit, and takes no other test with it.
"""

import re
from collections import deque
from dataclasses import dataclass

from bitband.book.assignments.kernel import (
    START_SECONDS,
    KernelLostError,
    Limits,
    fresh_kernel,
)
from bitband.book.assignments.source import Assignment
from bitband.book.assignments.submissions import Cell, Submission


@dataclass(frozen=True)
class Marks:
    """The points for each test. There are none if there was no notebook to mark."""

    points: dict[str, float]
    file: str
    notes: list[str]

    @property
    def score(self) -> float:
        return sum(self.points.values())


def mark(assignment: Assignment, submission: Submission, limits: Limits) -> Marks:
    """Mark each notebook that attempts `assignment`, and return the best."""
    notes = [f"{file} {reason}" for file, reason in submission.unreadable.items()]
    asked = re.compile(rf"\b({'|'.join(assignment.functions)})\b")
    attempts = []
    for file, cells in submission.notebooks.items():
        if any(asked.search(cell.source) for cell in cells):
            attempts.append(_run(assignment, file, cells, limits))
        else:
            notes.append(f"{file} is not {assignment.name}")
    if not attempts:
        return Marks({}, "", notes or ["nothing was handed in"])
    best = max(attempts, key=lambda marks: marks.score)
    if len(attempts) > 1:
        notes.append(f"best of {len(attempts)} notebooks")
    return Marks(best.points, best.file, best.notes + notes)


def _run(assignment: Assignment, file: str, cells: list[Cell], limits: Limits) -> Marks:
    tests, worth = assignment.tests, assignment.points
    waiting = deque(_with_true_tests(cells, tests))
    points: dict[str, float] = dict.fromkeys(tests, 0)
    notes = []
    survived: list[Cell] = []
    while waiting:
        with fresh_kernel() as kernel:
            for code in assignment.setup:
                if error := kernel.run(code, Limits(seconds=START_SECONDS)):
                    raise ValueError(f"the set-up of {assignment.name} raised {error}")
            # A new kernel needs the student's definitions again.
            waiting.extendleft(reversed(survived))
            survived = []
            while waiting:
                cell = waiting.popleft()
                try:
                    error = kernel.run(cell.source, limits)
                except KernelLostError as lost:
                    notes.append(f"{cell.name} {lost}")
                    break
                if cell.name in tests:
                    points[cell.name] = 0 if error else worth[cell.name]
                else:
                    survived.append(cell)
                    if error:
                        notes.append(f"{cell.name} raised {error}")
    return Marks(points, file, list(dict.fromkeys(notes)))


def _with_true_tests(cells: list[Cell], tests: dict[str, str]) -> list[Cell]:
    """Restore each test where the student last has it, or at the end if they deleted it."""
    last = {cell.name: i for i, cell in enumerate(cells)}
    merged = []
    for i, cell in enumerate(cells):
        if cell.name not in tests:
            merged.append(Cell(cell.source, cell.name or f"code cell {i + 1}"))
        elif last[cell.name] == i:
            merged.append(Cell(tests[cell.name], cell.name))
    return merged + [Cell(code, name) for name, code in tests.items() if name not in last]
