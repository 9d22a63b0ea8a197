"""The order in which specs are shown: by source and number, each false statement just before its repair."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from boundcheck.reports.citations import Number, cited
from boundcheck.reports.header import Header
from boundcheck.reports.repairs import named
from boundcheck.theorems.loading.lookup import CATALOGUE


@dataclass(frozen=True)
class Entry:
    position: int  # among the specs that were given
    number: Number | None  # in the group's work
    elsewhere: bool  # it has another source, and stands here to be beside its repair
    follows: bool  # it belongs with the entry before it


@dataclass(frozen=True)
class Group:
    topic: str  # of a folder of the catalogue; empty for any other spec
    work: str
    entries: list[Entry]


def arranged(headers: Sequence[Header]) -> list[Group]:
    """The catalogue's topics come first, and specs with no source last. Ties keep the order given."""
    titles = tomllib.loads((CATALOGUE / "topics.toml").read_text("utf-8"))
    topics: dict[Path | None, str] = {CATALOGUE / folder: title for folder, title in titles.items()}
    by_work: dict[tuple[str, str], list[tuple[Number | None, list[int]]]] = {}
    for family in _families(headers):
        citations = [cited(headers[position].source) for position in reversed(family)]
        work = next((citation.work for citation in citations if citation.work), "")
        number = next((one.number for one in citations if one.number and one.work == work), None)
        file = headers[family[-1]].file
        by_work.setdefault((topics.get(file and file.parent, ""), work), []).append((number, family))

    groups = []
    for (topic, work), families in by_work.items():
        families.sort(key=lambda one: _place(*one))
        entries = [
            _entry(position, headers[position], work, number, follows=position != family[0])
            for number, family in families
            for position in family
        ]
        groups.append(Group(topic, work, entries))
    order = [*titles.values(), ""]
    # Within a topic, its main source is the one with most statements.
    return sorted(groups, key=lambda g: (order.index(g.topic), not g.work, -len(g.entries) if g.topic else 0))


def _place(number: Number | None, family: list[int]) -> tuple[object, ...]:
    """Unnumbered statements come first. Under one number, a repaired statement precedes its companions."""
    return (number.order, len(family) == 1) if number else ()


def _entry(position: int, header: Header, work: str, number: Number | None, follows: bool) -> Entry:
    own = cited(header.source)
    elsewhere = own.work not in ("", work)
    return Entry(position, number if elsewhere else own.number or number, elsewhere, follows)


def _families(headers: Sequence[Header]) -> list[list[int]]:
    """Each spec, after those that it repairs. A repair may have a repair of its own."""
    families: dict[int, list[tuple[int, int]]] = {}
    for position in range(len(headers)):
        chain = [position]
        while (last := headers[chain[-1]]).repair:
            repair = named(last.repair, last, headers)
            if repair is None or repair in chain:
                break
            chain.append(repair)
        families.setdefault(chain[-1], []).append((-len(chain), position))
    return [[position for _, position in sorted(families[root])] for root in sorted(families)]
