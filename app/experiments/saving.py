"""Writes the experiments' files, each whole or not at all, and replaces none that is someone else's."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

MARK = "written by boundcheck experiment"  # stands near the start of every file


def prepare(folder: Path, names: Iterable[str]) -> None:
    if os.path.lexists(folder) and not folder.is_dir():
        raise ValueError(f"{folder} is not a folder")
    for name in names:
        if not _replaceable(folder / name):
            raise ValueError(
                f"{folder / name} was not written by boundcheck: move it, or choose another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def write(folder: Path, files: Mapping[str, bytes]) -> None:
    prepare(folder, files)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".boundcheck-") as staging:
        for name, content in files.items():
            Path(staging, name).write_bytes(content)
        for name in files:
            os.replace(Path(staging, name), folder / name)


def _replaceable(path: Path) -> bool:
    if not os.path.lexists(path):
        return True
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return MARK.encode() in file.read(200)
