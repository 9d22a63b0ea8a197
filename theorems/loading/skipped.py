"""Finds files that look like specs, and that no search takes because of their names."""

import re
from pathlib import Path

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading import source

_NEAR_SUFFIX = re.compile(r"\.thm$|[\W_]thm[\W_]+(toml|tml|tmol)|\.toml\.thm", re.IGNORECASE)
_BACKUP = re.compile(r"(~|#|\.(bak|orig|rej|swp|pyc))$|:Zone\.Identifier$")
_OF_TEXT = re.compile(r"\.(toml|tml|txt)$|\.thm\.", re.IGNORECASE)
_CLAIM_OR_TABLE = re.compile(r"""(?m)^[ \t]*(?:(claim)[ \t]*=[ \t]*["'\[]|\[+[\w.-]+\]+[ \t]*$)""")


def skip_warning(path: Path) -> str:
    """A warning if a file that is not named `*.thm.toml` has a spec's text, or nearly its name."""
    name = path.name
    if name.startswith(".") or _BACKUP.search(name):
        return ""
    if not (_NEAR_SUFFIX.search(name) or (_OF_TEXT.search(name) and _has_a_claim(path))):
        return ""
    return f"{path}: this looks like a spec and was skipped: a spec's name ends in `.thm.toml`, in lower case"


def _has_a_claim(path: Path) -> bool:
    """At the top level: a table of another program's file may have a key of that name."""
    try:
        first = _CLAIM_OR_TABLE.search(source.cleaned(source.read(path)))
    except SpecError:
        return False
    return bool(first and first[1])
