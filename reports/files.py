"""Writes files into a folder, all or none, and tells boundcheck's own files from other people's."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

_HEAD = 300  # bytes, within which a file says that boundcheck wrote it


class InTheWayError(ValueError):
    """Writing would destroy something that boundcheck did not write."""


def make_room(folder: Path, marks: Mapping[str, bytes]) -> None:
    """Make a writable folder in which each named file is absent, is empty, or bears its mark."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InTheWayError(f"{folder} is not a folder")
    for name, mark in marks.items():
        if not _replaceable(folder / name, mark):
            cause = "was not written by boundcheck: move it, or choose another folder"
            raise InTheWayError(f"{folder / name} {cause}")
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def _replaceable(path: Path, mark: bytes) -> bool:
    if not os.path.lexists(path):
        return True
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD)
    return mark in head or not head


def replace_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Nothing is renamed until everything is on the disk, so a full disk leaves the old files whole."""
    with tempfile.TemporaryDirectory(dir=folder, prefix=".boundcheck-") as staging:
        for position, content in enumerate(files.values()):
            Path(staging, str(position)).write_bytes(content)
        for position, name in enumerate(files):
            os.replace(Path(staging, str(position)), folder / name)
