"""Writes the experiments' files, each whole or not at all, and replaces none that is someone else's."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from boundcheck.reports.files import make_room, replace_all

MARK = "written by boundcheck experiment"  # stands near the start of every file


def prepare(folder: Path, names: Iterable[str]) -> None:
    make_room(folder, dict.fromkeys(names, MARK.encode()))


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    prepare(folder, files)
    replace_all(folder, files)
