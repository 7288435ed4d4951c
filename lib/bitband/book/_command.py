"""The command line that the slides and the PDF share."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path


class BuildError(Exception):
    """The book cannot be built. The message says why, and what to do."""


def run(name: str, build: Callable[[Path], Path], argv: Sequence[str] | None = None) -> int:
    """Call `build` on the folder named in `argv`, print what it made, and return an exit status."""
    parser = argparse.ArgumentParser(
        prog=f"python -m bitband.book.{name}", description=(build.__doc__ or "").split("\n")[0]
    )
    parser.add_argument(
        "book", nargs="?", default=".", type=Path, help="the book's folder (default: this one)"
    )
    book = parser.parse_args(argv).book.resolve()
    try:
        if not (book / "_config.yml").is_file():
            raise BuildError(f"{book} has no _config.yml: name the folder that holds the book")
        print(build(book))
    except (BuildError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0
