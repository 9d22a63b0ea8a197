"""Finds spec files: by id in the catalogue, by path, or in a folder."""

import os
from collections.abc import Iterator
from pathlib import Path

from boundcheck.theorems.errors import Place, SpecError, suggestion
from boundcheck.theorems.loading.loader import SUFFIX, id_of, load_file
from boundcheck.theorems.loading.skipped import skip_warning
from boundcheck.theorems.spec import Spec

CATALOGUE = Path(__file__).resolve().parents[1] / "catalogue"  # the checkout's own, if this file is a link


def in_folder(folder: Path) -> list[Path]:
    """The specs under `folder`."""
    found = (path for path in _files(folder) if path.name.endswith(SUFFIX))
    return sorted(found, key=lambda path: (path.parent, id_of(path)))


def skipped_in(folder: Path) -> dict[Path, str]:
    """The other files under `folder` that look like specs, each with its warning."""
    others = sorted(path for path in _files(folder) if not path.name.endswith(SUFFIX))
    return {path: warning for path in others if (warning := skip_warning(path))}


def _files(folder: Path) -> Iterator[Path]:
    """Leaves out what is hidden, virtual environments and an install's links."""
    for root, folders, files in os.walk(folder):
        folders[:] = [
            name
            for name in folders
            if not name.startswith((".", "__editable__")) and not Path(root, name, "pyvenv.cfg").exists()
        ]
        yield from (Path(root, name) for name in files if name[0] != ".")


def catalogue() -> dict[str, Path]:
    return {id_of(path): path for path in in_folder(CATALOGUE)}


def locate(id_or_path: str | os.PathLike[str], beside: str | None = None) -> Path:
    """A file, or else an id: first in the folder of the file `beside` (or here), then in the catalogue."""
    name = os.fspath(id_or_path)
    folder = Path(beside).parent if beside else Path()
    for path in (folder / name, folder / (name + SUFFIX)):
        if os.path.isfile(path):
            return path
    known = catalogue()
    if name in known:
        return known[name]
    if os.path.isdir(folder / name):
        raise SpecError(Place(name), "this is a folder, and one spec is needed")
    raise SpecError(Place(name), f"no such file, and no such id in the catalogue{suggestion(name, known)}")


def load(id_or_path: str | os.PathLike[str]) -> Spec:
    """Read a spec from a file, or from the catalogue by its id. Raises SpecError."""
    return load_file(locate(id_or_path))
