"""The command line. It declares the options, and imports a command's code only when that command is run."""

import io
import math
import os
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from boundcheck.checks.result import EFFORTS
from boundcheck.commands import BAD_INPUT, FAILED, PASSED, InputError, say, tell, warn
from boundcheck.theorems.errors import SpecError, suggestion

_ABOUT = "Prove, test and refute convergence theorems, and check that code is the method they are about."
_STATUS = "Exit status: 0 if all passed, 1 if some did not, 2 for bad input."
# Each command's module, function and summary.
_COMMANDS = {
    "check": ("check", "check", "Check specs and write the report."),
    "worst-case": ("worst_case", "worst_case", "Solve for the worst case at one horizon."),
    "replay": ("replay", "replay", "Verify a saved counterexample in exact arithmetic."),
    "list": ("listing", "list_catalogue", "List the catalogue: id, expected verdict and title."),
    "show": ("specs", "show", "Print a spec's statement and proof."),
    "new": ("specs", "new", "Write NAME.thm.toml, a commented spec to start from."),
    "experiment": ("experiment", "experiment", "Reproduce the experiments of the catalogue's sources."),
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\nSee `{self.prog} --help`.")


def _whole(least: int) -> Callable[[str], int]:
    def read(written: str) -> int:
        if not (written.isdecimal() and len(written) < 100 and int(written) >= least):
            raise ArgumentTypeError(f"`{written}` is not a whole number, {least} or more")
        return int(written)

    return read


def _seconds(written: str) -> float:
    try:
        seconds = float(written)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise ArgumentTypeError(f"`{written}` is not a positive number of seconds")
    return seconds


def _name(written: str) -> str:
    if not written:  # as from an unset shell variable; Path would make it the current folder
        raise ArgumentTypeError("the path is empty")
    return written


def _path(written: str) -> Path:
    return Path(_name(written))


def _parser(command: str) -> _Parser:
    parser = _Parser(f"boundcheck {command}", description=_COMMANDS[command][2], allow_abbrev=False)
    add = parser.add_argument
    if command in ("worst-case", "show"):
        add("name", type=_name, metavar="SPEC", help="a catalogue id or a spec file")
    match command:
        case "check":
            add(
                "names",
                nargs="*",
                type=_name,
                metavar="ID|FILE|FOLDER",
                help="the catalogue, if none is given",
            )
            add("--out", type=_path, default="boundcheck-report", metavar="DIR", help="default: %(default)s")
            add("--seed", type=_whole(0), default=0, metavar="N", help="equal seeds give equal results")
            add("--jobs", type=_whole(1), metavar="N", help="worker processes; default: one a core, up to 4")
            add("--effort", choices=EFFORTS, default="default", help="how hard to look for a counterexample")
            add(
                "--implementation",
                metavar="FILE.py:NAME|MODULE:NAME",
                help="run your own code, and compare each step with the spec's method",
            )
        case "worst-case":
            add(
                "--set",
                dest="settings",
                action="append",
                default=[],
                metavar="NAME=VALUE",
                help="the horizon N, and each parameter: N=10, h=1/3, alpha=0.5,0.25",
            )
        case "replay":
            add("path", type=_path, metavar="WITNESS.json", help="a file from a report's witnesses/ folder")
        case "show":
            add("--latex", action="store_true", help="a LaTeX document, with the checked proof")
        case "new":
            add("name", metavar="NAME", help="the new spec's id")
        case "experiment":
            add("names", nargs="*", metavar="NAME", help="all, if none is given")
            add(
                "--out",
                type=_path,
                default="boundcheck-experiments",
                metavar="DIR",
                help="default: %(default)s",
            )
            add("--small", action="store_true", help="small sizes, for a quick look")
    if command in ("check", "worst-case"):
        add("--timeout", type=_seconds, metavar="SECONDS", help="for one spec; default: 120, thorough 1200")
        add("--json", action="store_true", help="print one JSON object, and nothing else, on standard output")
    return parser


def _overview() -> str:
    commands = "\n".join(f"  {name:<12}{summary}" for name, (_, _, summary) in _COMMANDS.items())
    usage = "usage: boundcheck COMMAND [--help] ...\n       boundcheck --version"
    return "\n\n".join((usage, _ABOUT, commands, _STATUS))


def run(arguments: Sequence[str]) -> int:
    """Carry out a command line, and return its exit status."""
    try:
        return _dispatch(arguments)
    except (InputError, SpecError) as error:
        tell(f"error: {error}")
        return BAD_INPUT


def _dispatch(arguments: Sequence[str]) -> int:
    match arguments:
        case []:
            tell(_overview())
            return BAD_INPUT
        case ["-h" | "--help" | "help", *_]:
            say(_overview())
            return PASSED
        case ["--version", *_]:
            say(f"boundcheck {import_module('boundcheck').__version__}")
            return PASSED
    command, *rest = arguments
    if command.startswith("-"):
        raise InputError(f"`{command}` is no command: options go after the command\nSee `boundcheck --help`.")
    if command not in _COMMANDS:
        raise InputError(f"no command `{command}`{suggestion(command, _COMMANDS)}\nSee `boundcheck --help`.")
    parser = _parser(command)
    # The intermixed parser allows options between the specs, but loses the `--` that ends the options.
    options: Namespace = parser.parse_args(rest) if "--" in rest else parser.parse_intermixed_args(rest)
    if command in ("worst-case", "show"):
        warn(import_module("boundcheck.theorems.loading.lookup").load(options.name).warnings)
    module, function, _ = _COMMANDS[command]
    return getattr(import_module(f"boundcheck.commands.{module}"), function)(**vars(options))


def main() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        tell("interrupted")
        status = 128 + signal.SIGINT
    except OSError as error:
        # Python would flush, and fail, again at exit. A closed pipe is no news: `boundcheck list | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            tell(f"error: {error}")
        status = FAILED
    sys.exit(status)
