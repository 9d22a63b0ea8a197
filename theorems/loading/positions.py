"""Finds where keys and strings stand in a TOML text, since tomllib keeps no positions."""

import re
import tomllib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice
from typing import Any

from boundcheck.theorems.errors import Place
from boundcheck.theorems.loading import escapes

# A string that is never closed runs to the end of its line or file, so that one pass is enough.
_SKIPPED = re.compile(
    "|".join(
        (
            r"#.*",
            r'"""(?:\\[\s\S]?|[^\\"]|"(?!""))*+"{0,5}',
            r"'''(?:[^']|'(?!''))*+'{0,5}",
            r'"(?:\\.?|[^\\"\n])*+"?',
            r"'[^'\n]*+'?",
        )
    )
)
_CLOSED = re.compile(r""""(?:\\.|[^\\"])*+"|'[^']*+'""")
# What one character of a value looks like in the file, after any line continuations.
_CHARACTER = re.compile(r"(?:\\[ \t]*\n\s*)*(\\u.{4}|\\U.{8}|\\x..|\\.|[\s\S])")


@dataclass(frozen=True)
class Layout:
    text: str
    file: str

    @cached_property
    def bare(self) -> str:
        """The text with its comments and strings blanked, except for keys in quotes."""

        def blank(found: re.Match[str]) -> str:
            is_key = re.match(r"[ \t]*=", self.text[found.end() : found.end() + 80])
            return f" {found[0][1:-1]} " if is_key and len(found[0]) > 1 else re.sub(".", " ", found[0])

        return _SKIPPED.sub(blank, self.text)

    def backslashes(self, find: Callable[[str], Iterator[int]]) -> Iterator[list[int]]:
        """For each string that has any, the offsets in the text of those that `find` picks."""
        for found in _SKIPPED.finditer(self.text):
            if offsets := [found.start() + at for at in find(found[0])]:
                yield offsets

    @cached_property
    def _stand_in(self) -> str:
        return next(letter for letter in map(chr, count(0xF0000)) if letter not in self.text)

    @cached_property
    def _shielded(self) -> str:
        """The text with a stand-in for the backslash of each LaTeX command, so that TOML leaves it alone."""
        letters = list(self.text)
        for offsets in self.backslashes(escapes.commands):
            for offset in offsets:
                letters[offset] = self._stand_in
        return "".join(letters)

    def decoded(self) -> dict[str, Any]:
        return self._restored(tomllib.loads(self._shielded))

    def _restored(self, value: Any) -> Any:
        match value:
            case dict():
                return {self._restored(key): self._restored(item) for key, item in value.items()}
            case list():
                return list(map(self._restored, value))
        return value.replace(self._stand_in, "\\") if isinstance(value, str) else value

    def unclosed(self) -> int | None:
        """The opening quote of the first one-line string that reaches the end of its line."""
        strings = (found for found in _SKIPPED.finditer(self.text) if found[0][0] != "#")
        return next((found.start() for found in strings if not _CLOSED.match(found[0])), None)

    @cached_property
    def _strings(self) -> dict[str, list[int]]:
        starts: dict[str, list[int]] = {}
        for found in _SKIPPED.finditer(self._shielded):
            if found[0][0] != "#":
                value = self._restored(tomllib.loads(f"value = {found[0]}")["value"])
                starts.setdefault(value, []).append(found.start())
        return starts

    def place(self, offset: int) -> Place:
        return Place(
            self.file, self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)
        )

    def key(self, key: str, after: int) -> int:
        found = re.compile(rf"(?<![\w-]){re.escape(key)}[ \t]*[=\].]").search(self.bare, after)
        return found.start() if found else after

    def string(self, value: str, after: int) -> int:
        """The opening quote of the next string that has this value."""
        starts = self._strings[value]
        return starts[min(bisect_left(starts, after), len(starts) - 1)]

    def character(self, quote: int, position: int) -> int:
        """The offset of a character in the value of the string that opens at `quote`."""
        opening = self.text[quote] * 3
        offset = quote + 1
        if self.text.startswith(opening, quote):
            offset = quote + 3 + self.text.startswith("\n", quote + 3)
        if opening[0] == "'":
            return offset + position
        return next(islice(_CHARACTER.finditer(self._shielded, offset), position, None)).start(1)
