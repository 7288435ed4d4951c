"""The commands behind ``make assignments`` and ``make grade``."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from bitband.book.assignments.grades import grade
from bitband.book.assignments.kernel import Limits
from bitband.book.assignments.source import load


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bitband.book.assignments")
    parser.add_argument("--course", type=Path, default="course", help="the folder with source/")
    commands = parser.add_subparsers(required=True)

    releasing = commands.add_parser("release", help="write the student version of each assignment")
    releasing.add_argument("folder", type=Path)
    releasing.set_defaults(run=_release)

    grading = commands.add_parser("grade", help="run the students' code, and write their marks")
    grading.add_argument("assignment", help="such as week1")
    grading.add_argument("submissions", type=Path, help="one file or subfolder for each student")
    grading.add_argument("csv", type=Path, help="the file to write")
    grading.add_argument("--seconds", type=positive, default=Limits.seconds, help="for one cell")
    grading.add_argument("--megabytes", type=positive, default=Limits.megabytes, help="of memory")
    grading.set_defaults(run=_grade)

    args = parser.parse_args(argv)
    try:
        args.run(args)
    except (OSError, ValueError) as error:
        print(f"assignments: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def positive(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"{text} is not above 0")
    return float(text)


def _release(args: argparse.Namespace) -> None:
    from bitband.book.assignments.release import release  # nbgrader takes seconds to load

    for assignment in load(args.course).values():
        print(release(assignment, args.folder.expanduser()))


def _grade(args: argparse.Namespace) -> None:
    assignments = load(args.course)
    if args.assignment not in assignments:
        raise ValueError(f"no assignment is named {args.assignment!r}: try {list(assignments)}")
    results = grade(
        assignments[args.assignment],
        args.submissions.expanduser(),
        args.csv.expanduser(),
        Limits(args.seconds, args.megabytes),
    )
    marked = sum(bool(marks.points) for marks in results.values())
    noted = sum(bool(marks.notes) for marks in results.values())
    print(f"{args.csv}: {marked} of {len(results)} students marked, {noted} with notes to read")


if __name__ == "__main__":
    sys.exit(main())
