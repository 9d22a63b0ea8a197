"""Errors in a spec, each with its place and its cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Place:
    """A position in a file; line and column count from 1, and are 0 where none applies."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file


class SpecError(ValueError):
    """A spec cannot be found or is malformed. The message names the file, the place and the cause."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(place, cause)
        self.place = place
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class LineError(Exception):
    """A fault at an offset within one line of mathematics; the loader adds the file."""

    def __init__(self, cause: str, at: int) -> None:
        super().__init__(cause)
        self.cause = cause
        self.at = at

    def cause_in(self, line: str) -> str:
        """The cause, which a subclass may make more exact once it sees the line as written."""
        return self.cause


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A "did you mean" to append to a message, or nothing."""
    names = sorted(known)
    close = [name for name in names if name.lower() == word.lower()]
    close = close or get_close_matches(word, names, n=1, cutoff=cutoff)
    return f"; did you mean `{close[0]}`?" if close else ""
