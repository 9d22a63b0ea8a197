"""Writes docs/errata.md from the catalogue and the witnesses in this folder.

python docs/errata/write.py

A spec with no witness here, or with one that no longer refutes it, first gets the smallest that ten seeds
find.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import boundcheck
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.model import RejectedError
from boundcheck.reports.document import dumps
from boundcheck.reports.witness import witness_lines
from boundcheck.theorems.loading.lookup import catalogue
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text

FOLDER = Path(__file__).parent
OPENING = """\
# Errata

These statements from the catalogue's sources fail as printed, or on the one reading that the entry names.
Most are small slips in sound work, and each has a repair that keeps its point. We read texts converted from
PDF, so a slip may lie in the conversion, and a later version may have corrected it.

Each entry gives the smallest witness that the search found on ten seeds. Verify one with
`boundcheck replay docs/errata/ID.json`, and read a full statement with `boundcheck show ID`.
"""


def errata() -> list[Spec]:
    return [spec for spec in map(boundcheck.load, catalogue()) if spec.erratum]


def stored(spec: Spec) -> Witness | None:
    """The saved witness, with the spec's present text, if it refutes that."""
    try:
        witness = json.loads((FOLDER / f"{spec.id}.json").read_text(encoding="utf-8")) | {"spec": spec.text}
        boundcheck.replay(witness)
    except (FileNotFoundError, RejectedError):
        return None
    return witness


def smallest(spec: Spec) -> Witness:
    def size(witness: Witness) -> tuple[object, ...]:
        length = len("".join(witness_lines(witness)))
        return witness["model"] != "explicit", witness["N"], witness["dimension"], length

    return min(filter(None, (boundcheck.check(spec, seed=seed).witness for seed in range(10))), key=size)


def _escaped(prose: str) -> str:
    return prose.replace("*", r"\*")


def _entry(spec: Spec) -> Iterator[str]:
    witness = stored(spec)
    assert witness and spec.repair, spec.id
    repair = boundcheck.load(spec.repair)
    yield f"## {spec.id}"
    yield f"{spec.title}. Source: {spec.source}."
    yield _escaped(spec.erratum)
    yield "\n".join(("```text", *witness_lines(witness), "```"))
    yield f"The repair is `{repair.id}`, which is {repair.expect}. {_escaped(repair.differs)}"
    shown = {line.text for line in spec.claims + spec.assumptions}
    lines = [f"claim   {line.text}" for line in repair.claims if line.text not in shown]
    lines += [f"assume  {line.text}" for line in repair.assumptions if line.text not in shown]
    lines += [f"assume  {text(one)}" for one in repair.properties if one not in spec.properties]
    steps = {(one.left, one.right) for one in spec.method + spec.explicit}
    lines += [
        f"with    {text(one.left)} = {text(one.right)}"
        for one in repair.explicit + repair.method
        if (one.left, one.right) not in steps
    ]
    if lines:
        yield "\n".join(("```text", *lines, "```"))


def page() -> str:
    return OPENING + "".join(f"\n{part}\n" for spec in errata() for part in _entry(spec))


def main() -> None:
    for spec in errata():
        (FOLDER / f"{spec.id}.json").write_text(dumps(stored(spec) or smallest(spec)), encoding="utf-8")
    FOLDER.with_suffix(".md").write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    main()
