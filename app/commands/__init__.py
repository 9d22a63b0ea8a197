"""What each command does. `cli` declares the options and imports one of these when it is run."""

import sys
from collections.abc import Iterable

from boundcheck.reports.escape import printable

PASSED, FAILED, BAD_INPUT = 0, 1, 2


class InputError(Exception):
    """A command was given something that it cannot use."""


def say(text: str) -> None:
    print(printable(text))


def tell(text: str) -> None:
    """On standard error, which keeps standard output for the answer."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")
