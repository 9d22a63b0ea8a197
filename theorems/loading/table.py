"""The TOML of a spec, with a place for every key and string."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError, Place, SpecError, suggestion
from boundcheck.theorems.loading import escapes
from boundcheck.theorems.loading.positions import Layout
from boundcheck.theorems.loading.source import cleaned
from boundcheck.theorems.loading.unknown import foreign
from boundcheck.theorems.syntax.notation import BACKSLASH

_SYNONYMS = {
    **dict.fromkeys(("assumption", "hypothesis", "hypotheses", "given"), "assume"),
    **dict.fromkeys(("algorithm", "update", "iteration"), "method"),
    **dict.fromkeys(("conclusion", "statement", "bound", "goal"), "claim"),
    **dict.fromkeys(("parameter", "constant"), "params"),
    "n": "horizon",
}


@dataclass(frozen=True)
class Text:
    """A string of the file, whose opening quote is at offset `quote`."""

    value: str
    layout: Layout = field(repr=False)
    quote: int

    @property
    def place(self) -> Place:
        return self.place_of(0)

    def place_of(self, at: int) -> Place:
        return self.layout.place(self.layout.character(self.quote, min(at, len(self.value))))

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn a fault within this string into an error at its place in the file."""
        try:
            yield
        except LineError as error:
            raise SpecError(self.place_of(error.at), error.cause_in(self.value)) from None


@dataclass(frozen=True)
class Table:
    """A TOML table that starts at `offset`."""

    data: dict[str, Any]
    layout: Layout
    offset: int = 0

    @staticmethod
    def parse(text: str, file: str) -> "Table":
        if len(text) > limits.FILE_BYTES:
            raise SpecError(Place(file), f"a spec file is at most {limits.FILE_BYTES:,} bytes")
        layout = Layout(cleaned(text), file)
        # tomllib recurses on brackets, and takes quadratic time on a key with many dots.
        if deep := re.search(rf"(?m)^(?:[^.\n]*+\.){{{limits.NESTING}}}", layout.bare):
            raise SpecError(layout.place(deep.start()), "the TOML is nested too deeply, or lacks quotes")
        try:
            return Table(layout.decoded(), layout)
        except RecursionError:
            raise SpecError(Place(file), "the TOML is nested too deeply") from None
        except ValueError as error:
            raise _invalid(layout, str(error)) from None

    def escape_warnings(self) -> Iterator[tuple[Place, str]]:
        """One for each string in which an escape runs into a word."""
        for find, outcome in (
            (escapes.commands, "is kept as it is written, though other programs read a TOML escape in it"),
            (escapes.doubtful, "is read as a tab and other letters, since TOML takes `\\t` for an escape"),
        ):
            for at, *_ in self.layout.backslashes(find):
                word = re.split("[^A-Za-z]", self.layout.text[at + 1 : at + limits.LETTERS])[0]
                yield self.layout.place(at), f"`\\{word}` {outcome}: put text with LaTeX in 'single quotes'"

    def error(self, key: str, cause: str) -> SpecError:
        return SpecError(self.place(key), cause)

    def place(self, key: str) -> Place:
        return self.layout.place(self.layout.key(key, self.offset))

    def allow(self, *keys: str, elsewhere: tuple[str, ...] = (), where: str = "") -> None:
        for key in self.data:
            if key not in keys:
                fix = f": it belongs {where}" if key in elsewhere else suggestion(key, keys)
                fix = fix or suggestion(_synonym(key), keys, cutoff=1)
                fix = fix or (f": {foreign(key)}" if foreign(key) else "")
                raise self.error(key, f"unknown key `{key}`{fix or '; the keys are ' + ', '.join(keys)}")

    def string(self, key: str) -> str | None:
        value = self.data.get(key)
        if value is not None and not isinstance(value, str):
            raise self.error(key, f"`{key}` must be a string in quotes")
        return value

    def table(self, key: str) -> "Table | None":
        if key not in self.data:
            return None
        if not isinstance(self.data[key], dict):
            raise self.error(key, f"`{key}` must be a table, with keys of its own")
        return Table(self.data[key], self.layout, self.layout.key(key, self.offset))

    def items(self, key: str) -> "list[Text | Table]":
        """The strings and tables listed under `key`; a single one stands for a list of one."""
        value = self.data.get(key, [])
        offset = self.layout.key(key, self.offset)
        found: list[Text | Table] = []
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                found.append(Table(item, self.layout, offset))
            elif isinstance(item, str):
                quote = self.layout.string(item, offset)
                found.append(Text(item, self.layout, quote))
                offset = quote + 1
            else:
                raise self.error(key, f"`{key}` must be a string in quotes, or a list of them")
        return found

    def strings(self, key: str) -> list[Text]:
        items = self.items(key)
        texts = [item for item in items if isinstance(item, Text)]
        if len(texts) < len(items):
            raise self.error(key, f"`{key}` must be a string in quotes, or a list of them")
        return texts


def _synonym(key: str) -> str:
    return _SYNONYMS.get(key.lower()) or _SYNONYMS.get(key.lower().removesuffix("s"), "")


def _invalid(layout: Layout, message: str) -> SpecError:
    lines = layout.text.split("\n")
    found = re.fullmatch(r"(?s)(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", message)
    cause = found[1] if found else message
    number, column = (
        (int(found[2]), int(found[3])) if found and found[2] else (len(lines), len(lines[-1]) + 1)
    )
    line = lines[number - 1]
    unclosed = layout.unclosed()
    opened = layout.place(unclosed) if unclosed is not None else None
    # tomllib looks for a closing 'single quote' far past the end of the line.
    if opened and (opened.line, opened.column) < (number, column):
        start = lines[opened.line - 1][opened.column - 1 :]
        if not re.search('[“”‘’«»„]|\\\\[A-Za-z"]', start):
            fix = 'close the quote, or put a text of several lines in """three quotes"""'
            return SpecError(opened, f"not valid TOML: a line break inside {start[0]}...{start[0]}: {fix}")
    if re.search("[“”‘’«»„]", line):
        cause += ': replace the typographic quotes by plain ones, "'
    elif "\\" in line:
        cause += f": {BACKSLASH}, or put a title or a note in 'single quotes'"
    elif re.match(r"\s*\w+\s*=\s*[^\s\"'\[]", line):
        cause += ": put the value in quotes"
    elif re.match(r"\s*\w+\s*:", line):
        cause += ': a line reads `key = "value"`, with no colon'
    elif cause.startswith("Cannot overwrite"):
        cause += ': a key appears once; list several lines as ["...", "..."]'
    elif cause.startswith("Unclosed array"):
        cause += ": is a comma or a `]` missing before this?"
    elif line.startswith("```"):
        cause += ": remove the Markdown fence"
    return SpecError(Place(layout.file, number, column), f"not valid TOML: {cause}")
