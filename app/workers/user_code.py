"""Loads a user's optimiser from `FILE.py:NAME` or `MODULE:NAME`."""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from boundcheck.theorems.errors import suggestion


class ImplementationError(ValueError):
    """The reference names no callable."""


def load_implementation(reference: str) -> Callable[..., Any]:
    where, _, name = reference.rpartition(":")
    if not where or not name or where.endswith(":"):
        raise ImplementationError(
            f"an implementation is FILE.py:NAME or MODULE:NAME, and `{reference}` is not"
        )
    is_file = where.endswith(".py") or os.sep in where
    if is_file and not os.path.isfile(where):
        raise ImplementationError(f"{where}: no such file")
    for folder in (Path.cwd(), *[Path(where).resolve().parent] * is_file):
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
    try:
        found: Any = _import_file(Path(where).resolve()) if is_file else import_module(where)
    except (Exception, SystemExit) as error:
        raise ImplementationError(f"cannot import {where}: {type(error).__name__}: {error}") from None
    for part in name.split("."):
        if not hasattr(found, part):
            known = [attribute for attribute in dir(found) if not attribute.startswith("_")]
            raise ImplementationError(f"{where} has no `{name}`{suggestion(part, known)}")
        found = getattr(found, part)
    if not callable(found):
        raise ImplementationError(f"`{name}` in {where} is not a function: it is {type(found).__name__}")
    return found


def _import_file(path: Path) -> ModuleType:
    """Runs the file afresh, so that what one spec did to its state cannot affect the next."""
    spec = spec_from_file_location(f"_boundcheck_implementation_{path.stem}", path)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    module = sys.modules[spec.name] = module_from_spec(spec)  # dataclasses look their module up
    spec.loader.exec_module(module)
    return module
