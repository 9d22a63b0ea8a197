"""`boundcheck list`."""

import tomllib

from boundcheck.commands import PASSED, say
from boundcheck.reports.escape import one_line
from boundcheck.theorems.loading.lookup import catalogue


def list_catalogue() -> int:
    """Reads only the TOML, since parsing the mathematics of every spec would take ten times as long."""
    entries = {name: tomllib.loads(path.read_text("utf-8")) for name, path in catalogue().items()}
    width = max(map(len, entries))
    for name, entry in entries.items():
        say(f"{name:<{width}}  {entry.get('expect', ''):<8} {one_line(entry.get('title', ''))}")
    return PASSED
