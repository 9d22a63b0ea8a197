"""Everything that the page says of each theorem, and the links between them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from boundcheck.checks.result import Result
from boundcheck.reports.header import Header, of_result
from boundcheck.reports.picture import Picture, picture
from boundcheck.reports.plot import Breach, Plot, breach, tightness_plot
from boundcheck.reports.repairs import falsity, named, neighbours
from boundcheck.reports.tables import results_table, samples_table, violations_table
from boundcheck.reports.witness import Described, describe
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec


@dataclass(frozen=True)
class Link:
    name: str
    anchor: str | None  # None if the page has no card for it


@dataclass(frozen=True)
class Repaired:
    """A statement that names the card's spec as its repair."""

    link: Link
    header: Header
    state: str  # completes "It repairs X, which is …"
    unchecked: Spec | None  # if it has no card, so that this card shows it


@dataclass(frozen=True)
class Card:
    anchor: str
    folder: str  # empty unless another spec has the same id
    header: Header
    row: dict[Any, Any]  # of the results table
    result: Result
    spec: Spec | None
    repair: Link | None
    repairs: list[Repaired]
    cites: list[Link]
    plot: Plot | None
    breach: Breach | None
    violations: list[dict[Any, Any]]
    witness: Described | None
    picture: Picture | None
    witness_file: str | None

    @property
    def tone(self) -> str:
        if not self.result.passed:
            return "failed"
        return {"proved": "proved", "tested": "tested", "refuted": "false"}.get(self.result.verdict, "other")


def cards_of(results: Sequence[Result], witness_files: Sequence[str | None]) -> list[Card]:
    """In the order of the results."""
    page = _Page(results)
    results = [_without_absolute_path(result, page.folders[n]) for n, result in enumerate(results)]
    rows = results_table(results).to_dict("records")
    cards = []
    for n, (result, file) in enumerate(zip(results, witness_files, strict=True)):
        header = page.headers[n]
        spec = _spec(header)
        witness = describe(result.witness) if result.witness else None
        broken = breach(result.witness, spec.has_horizon) if result.witness and spec else None
        cards.append(
            Card(
                anchor=page.anchors[n],
                folder=page.folders[n],
                header=header,
                row=rows[n],
                result=result,
                spec=spec,
                repair=page.link(header.repair, header) if header.repair else None,
                repairs=page.repaired[n],
                cites=[page.link(name, header) for name in result.proof.cited] if result.proof else [],
                plot=tightness_plot(samples_table([result]), broken) if spec and spec.has_horizon else None,
                breach=broken,
                violations=violations_table([result]).to_dict("records") if result.violations else [],
                witness=witness,
                picture=picture(witness.model) if witness and witness.model else None,
                witness_file=file,
            )
        )
    return cards


class _Page:
    """What a card needs to know of the others. Each list has a member for each result."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.headers = [of_result(result) for result in results]
        self.folders = [_folder(header, self.headers) for header in self.headers]
        self._taken: set[str] = set()
        self.anchors = [self._anchor("spec", result.id) for result in results]
        self.repaired: list[list[Repaired]] = [[] for _ in results]
        for n, (false, result) in enumerate(zip(self.headers, results, strict=True)):
            if (repair := self._repair(false)) is not None and repair != n:
                self.repaired[repair].append(Repaired(self._link_to(n), false, _state(false, result), None))
        for false in neighbours(self.headers):
            if (repair := self._repair(false)) is not None and (spec := _spec(false)):
                link = Link(false.id, self._anchor("repaired", false.id))
                self.repaired[repair].append(Repaired(link, false, falsity(false), spec))

    def link(self, name: str, by: Header) -> Link:
        position = named(name, by, self.headers)
        return Link(name, None) if position is None else self._link_to(position)

    def _link_to(self, position: int) -> Link:
        return Link(self.folders[position] + self.headers[position].id, self.anchors[position])

    def _repair(self, false: Header) -> int | None:
        return named(false.repair, false, self.headers) if false.repair else None

    def _anchor(self, prefix: str, spec_id: str) -> str:
        anchor = f"{prefix}-" + "".join(c if c.isascii() and c.isalnum() else "-" for c in spec_id)
        while anchor in self._taken:
            anchor += "_"
        self._taken.add(anchor)
        return anchor


def _state(false: Header, result: Result) -> str:
    """A statement that was checked is called false only if it was refuted."""
    if not result.witness or result.verdict == "error":
        return f"not refuted in this run ({result.verdict})"
    return falsity(false) if false.erratum else "refuted"


def _folder(header: Header, among: Sequence[Header]) -> str:
    """Tells it from its namesakes: the path from here, or if it lies elsewhere, the least that will do."""

    def parent(one: Header) -> Path:
        return Path(os.path.abspath(one.path)).parent

    others = [parent(one) for one in among if one.id == header.id and one.path and one is not header]
    if not (header.path and others):
        return ""
    own, here = parent(header), Path.cwd()
    if own.is_relative_to(here) and here.parent != here:
        return f"{own.relative_to(here).as_posix()}/"
    parts = own.parts[1:]
    apart = (n for n in range(1, len(parts)) if all(other.parts[-n:] != parts[-n:] for other in others))
    return "/".join(("…", *parts[-next(apart, 0) :], ""))


def _without_absolute_path(result: Result, folder: str) -> Result:
    """Errors and warnings name the file, and a report is made to be passed on."""
    if not os.path.isabs(result.path):
        return result
    short = folder + Path(result.path).name
    warnings = [warning.replace(result.path, short) for warning in result.warnings]
    return replace(result, message=result.message.replace(result.path, short), warnings=warnings)


def _spec(header: Header) -> Spec | None:
    try:
        return load_text(header.text, header.id)
    except SpecError:
        return None
