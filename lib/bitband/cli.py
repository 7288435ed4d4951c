"""The ``bitband`` command.

Each subcommand has a function that declares it, and sets ``run`` to the function that does it.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with `argv` (by default the process's) and return its exit status.

    The status is 0 on success, 1 if the input is refused, and 2 if the command line is wrong.
    """
    parser = _Parser(prog="bitband", description="Tools of the book Bits and Bandwidth.")
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    _declare_analyze(commands)
    _declare_init(commands)
    try:
        args = parser.parse_args(_with_signs_attached(sys.argv[1:] if argv is None else argv))
        if args.version:
            from importlib.metadata import version

            _say(f"bitband {version('bitband')}")
        elif "run" in args:
            args.run(args)
        else:
            parser.print_help(sys.stderr)
            return 2
    except SystemExit as stop:  # argparse's way to end after --help or a mistake
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        return _fail(str(error))
    return 0


def _declare_analyze(commands: Any) -> None:
    parser = commands.add_parser(
        "analyze",
        help="find how many bits a recording needs",
        description="Find the fewest bits that keep the power in every band of a recording.",
        epilog="example: bitband analyze night.edf --channel Cz --band 30:80 --tolerance 5%",
    )
    parser.set_defaults(run=_analyze)
    add = parser.add_argument
    add("file", metavar="FILE", help="EDF, BDF, WAV, FLAC, .vhdr, .fif, .set, .npy, CSV or text")
    add("--channel", action="append", metavar="NAME", help="only this channel; may be repeated")
    add(
        "--band",
        action="append",
        type=_pair,
        metavar="LO:HI",
        help="a band to preserve, in Hz; may be repeated "
        "(default: the EEG bands at rates of 100 to 5000 Hz, else octaves)",
    )
    add(
        "--tolerance",
        type=_fraction,
        default=0.1,
        help="change allowed in a band's power, as 0.05 or 5%% (default: 10%%)",
    )
    add(
        "--range",
        type=lambda text: _pair(text) if ":" in text else _number(text),
        metavar="SPAN|LO:HI",
        help="the converter's range, in the channels' units (default: each channel's own)",
    )
    add("--fit", type=_pair, metavar="LO:HI", help="where to fit the exponent alpha, in Hz")
    add("--fs", type=_number, metavar="HZ", help="the sampling rate, if the file does not show it")
    add("--json", action="store_true", help="print JSON instead of the table")
    add("--report", metavar="FILE.html", help="also write a self-contained page with plots")


def _analyze(args: argparse.Namespace) -> None:
    from bitband.analysis import analyze
    from bitband.analysis._output import check_report_path

    if args.report is not None:  # before the long work, not after it
        check_report_path(args.report, [Path(args.file).expanduser()])
    result = analyze(
        args.file,
        fs=args.fs,
        channels=args.channel,
        bands=args.band,
        tolerance=args.tolerance,
        full_scale=args.range,
        fit=args.fit,
        progress=True,
    )
    if args.report is not None:
        result.write_report(args.report, progress=True)
    _say(json.dumps(result.to_dict(), allow_nan=False) if args.json else str(result))


def _declare_init(commands: Any) -> None:
    parser = commands.add_parser(
        "init",
        help="write a working copy of the book",
        description="Write the book's notebooks, data and configuration into a folder. "
        "A file that is already there is never changed.",
    )
    parser.set_defaults(run=_init)
    parser.add_argument("folder", metavar="DIR", help="where to write; made if need be")
    parser.add_argument("--student", action="store_true", help="leave out the worked solutions")


def _init(args: argparse.Namespace) -> None:
    from bitband.book.init import init

    _say(str(init(args.folder, student=args.student)))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _fail(f"{message} (see {self.prog} --help)")
        self.exit(2)


def _with_signs_attached(argv: Sequence[str]) -> list[str]:
    """Join ``--range -500:500``, whose value argparse would take for an option."""
    joined: list[str] = []
    for word in argv:
        if joined and re.fullmatch(r"--\w+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def _fraction(text: str) -> float:
    return _number(text[:-1]) / 100 if text.endswith("%") else _number(text)


def _pair(text: str) -> tuple[float, float]:
    low, colon, high = text.partition(":")
    if not (low and colon and high):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form LO:HI, such as 30:80")
    return _number(low), _number(high)


def _say(text: str) -> None:
    """Print, even to a console or a pipe whose encoding lacks some of the characters."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)


def _fail(message: str) -> int:
    one_line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in message)
    print(f"bitband: {one_line}", file=sys.stderr)
    return 1
