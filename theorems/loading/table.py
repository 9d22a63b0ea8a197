"""The TOML of a spec, with a place for every key and string."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError, Place, SpecError, suggestion
from boundcheck.theorems.loading.positions import Layout
from boundcheck.theorems.loading.source import cleaned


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
            raise SpecError(self.place_of(error.at), error.cause) from None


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
            return Table(tomllib.loads(layout.text), layout)
        except RecursionError:
            raise SpecError(Place(file), "the TOML is nested too deeply") from None
        except ValueError as error:
            raise _invalid(layout, str(error)) from None

    def error(self, key: str, cause: str) -> SpecError:
        return SpecError(self.place(key), cause)

    def place(self, key: str) -> Place:
        return self.layout.place(self.layout.key(key, self.offset))

    def allow(self, *keys: str, elsewhere: tuple[str, ...] = (), where: str = "") -> None:
        for key in self.data:
            if key not in keys:
                fix = f": it belongs {where}" if key in elsewhere else suggestion(key, keys)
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
            raise self.error(key, f"`{key}` must be a table")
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


def _invalid(layout: Layout, message: str) -> SpecError:
    lines = layout.text.split("\n")
    found = re.fullmatch(r"(?s)(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", message)
    cause = found[1] if found else message
    number, column = (
        (int(found[2]), int(found[3])) if found and found[2] else (len(lines), len(lines[-1]) + 1)
    )
    line = lines[number - 1]
    if re.search("[“”‘’«»„]", line):
        cause += ': replace the typographic quotes by plain ones, "'
    elif "\\" in line:
        cause += ": a backslash needs 'single quotes', and mathematics is not written in LaTeX"
    elif re.match(r"\s*\w+\s*=\s*[^\s\"'\[]", line):
        cause += ": put the value in quotes"
    elif cause.startswith("Cannot overwrite"):
        cause += ': a key appears once; list several lines as ["...", "..."]'
    elif cause.startswith("Unclosed array"):
        cause += ": is a comma or a `]` missing before this?"
    elif line.startswith("```"):
        cause += ": remove the Markdown fence"
    return SpecError(Place(layout.file, number, column), f"not valid TOML: {cause}")
