"""A spec's prose, read without its mathematics, which takes ten times as long to parse."""

import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from boundcheck.checks.result import Result
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading import source
from boundcheck.theorems.loading.loader import id_of
from boundcheck.theorems.loading.table import Table

_KEYS = ("title", "source", "expect", "erratum", "repair")


@dataclass(frozen=True)
class Header:
    """Whatever is missing or malformed is empty."""

    id: str
    path: str
    text: str
    title: str = ""
    source: str = ""
    expect: str = ""
    erratum: str = ""
    repair: str = ""

    @property
    def file(self) -> Path | None:
        return Path(os.path.realpath(self.path)) if self.path else None


@lru_cache(maxsize=1024)
def _header(spec_id: str, path: str, text: str) -> Header:
    try:
        data = Table.parse(text, path).data
    except SpecError:
        data = {}
    return Header(spec_id, path, text, **{key: data[key] for key in _KEYS if isinstance(data.get(key), str)})


def of_result(result: Result) -> Header:
    return _header(result.id, result.path, result.spec)


def of_file(path: Path) -> Header:
    try:
        text = source.read(path)
    except SpecError:
        text = ""
    return _header(id_of(path), str(path), text)
