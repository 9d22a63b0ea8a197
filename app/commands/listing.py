"""`boundcheck list`."""

from boundcheck.commands import PASSED, say
from boundcheck.reports.contents import arranged
from boundcheck.reports.escape import one_line
from boundcheck.reports.header import of_file
from boundcheck.theorems.loading.lookup import catalogue


def list_catalogue() -> int:
    """A line for each spec. Every other line starts with `#`, so that a script can pass over it."""
    headers = [of_file(path) for path in catalogue().values()]
    width = max(len(header.id) for header in headers)
    for count, group in enumerate(arranged(headers)):
        say("#\n" * bool(count) + one_line(f"# {': '.join(filter(None, (group.topic, group.work)))}"))
        number = None
        for entry in group.entries:
            header = headers[entry.position]
            if entry.number and entry.number != number:
                say(f"## {entry.number}")
            number = entry.number
            say(f"{header.id:<{width}}  {header.expect:<8} {one_line(header.title)}")
            if entry.elsewhere:
                say(one_line(f"# (that one is from {header.source})"))
    return PASSED
