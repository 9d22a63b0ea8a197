"""Writes a report into a folder, whole or not at all, and touches no file that boundcheck did not write."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path

from boundcheck.checks.result import Result
from boundcheck.reports.document import Report, as_json, dumps
from boundcheck.reports.files import InTheWayError, make_room, replace_all

# What the first bytes of each file hold when boundcheck wrote it.
_MARKS = {
    "results.json": b'"generator": "boundcheck"',
    "results.csv": b"id,verdict,expect,passed,runs,tightness,",
    "violations.csv": b"theorem,instance,N,left,right,excess",
    "report.md": b"<!-- written by boundcheck -->",
    "report.html": b'<meta name="generator" content="boundcheck">',
}
_WITNESSES = "witnesses"


class OutputError(Exception):
    """The report cannot be written where it was asked for."""


def prepare(folder: Path) -> None:
    """Make the folder. Raises OutputError if a report could not be written there, or would destroy a file."""
    try:
        if os.path.lexists(folder / _WITNESSES):
            make_room(folder / _WITNESSES, {})
        make_room(folder, _MARKS)
    except InTheWayError as error:
        raise OutputError(f"cannot write the report: {error}") from None
    except OSError as error:
        raise OutputError(f"cannot write the report to {folder}: {error.strerror}") from None


def write(report: Report, folder: Path) -> list[str | None]:
    """Write every output, and return each result's witness file, relative to `folder`."""
    prepare(folder)
    earlier = _earlier_witnesses(folder)
    names = _witness_files(report.results, folder, earlier)
    try:
        files = _contents(report, names)
    except Exception as error:  # the caller still holds the results, and can print them
        raise OutputError(f"boundcheck failed to draw the report: {type(error).__name__}: {error}") from error
    try:
        (folder / _WITNESSES).mkdir(exist_ok=True)
        replace_all(folder, {name: text.encode("utf-8", "replace") for name, text in files.items()})
        for name in earlier - set(files):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write the report to {folder}: {error.strerror}") from None
    return names


def _contents(report: Report, names: Sequence[str | None]) -> dict[str, str]:
    from boundcheck.reports.html import as_html
    from boundcheck.reports.markdown import as_markdown
    from boundcheck.reports.tables import as_csv, results_table, violations_table

    files = {name: dumps(r.witness) for r, name in zip(report.results, names, strict=True) if name}
    return files | {
        "results.csv": as_csv(results_table(report.results)),
        "violations.csv": as_csv(violations_table(report.results)),
        "report.md": as_markdown(report, names),
        "report.html": as_html(report, names),
        "results.json": as_json(report, names),
    }


def _holds(path: Path, witness: object) -> bool:
    try:
        return path.is_file() and not path.is_symlink() and path.read_bytes() == dumps(witness).encode()
    except OSError:
        return False


def _earlier_witnesses(folder: Path) -> set[str]:
    """The witness files that the last report lists, less any that were edited since."""
    try:
        entries = json.loads((folder / "results.json").read_bytes())["results"]
        listed = {str(entry["witness_file"]): entry["witness"] for entry in entries}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
    own = re.compile(rf"{_WITNESSES}/[\w.-]+\.json")
    return {
        name for name, witness in listed.items() if own.fullmatch(name) and _holds(folder / name, witness)
    }


def _witness_files(results: Sequence[Result], folder: Path, earlier: set[str]) -> list[str | None]:
    """A file for each witness that no other witness, and no file of the user's, has."""
    taken: set[str] = set()

    def free(name: str, result: Result) -> bool:
        path = folder / name
        ours = name in earlier or not os.path.lexists(path) or _holds(path, result.witness)
        return ours and name.casefold() not in taken

    def choose(result: Result) -> str:
        stem = re.sub(r"^\.|[^\w.-]", "_", result.id)[:60] or "spec"
        name, copy = f"{_WITNESSES}/{stem}.json", 1
        while not free(name, result):
            copy += 1
            name = f"{_WITNESSES}/{stem}-{copy}.json"
        taken.add(name.casefold())
        return name

    return [choose(result) if result.witness else None for result in results]
