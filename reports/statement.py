"""A spec as sentences of words and formulas, for the terminal, HTML and LaTeX to set in their own way."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.spec import Definition, Line, Spec, Use
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Binary,
    Compare,
    Element,
    Expr,
    Logic,
    Name,
    Property,
    free_names,
    integer,
)

Phrase = list[str | Expr]
Section = tuple[str, list[Phrase]]  # a label, and what stands beside it


class _Defines(Compare):
    """Typeset like any equation, but a spec writes it with a single `=`."""


@lru_cache(maxsize=4096)
def parsed(written: str) -> str | Expr:
    """A formula if `written` is in the spec language, else the text itself."""
    try:
        return parse(written)
    except LineError:
        return written


def instance_of(claim: str) -> Phrase:
    """The part of a claim that a witness breaks, as the verifier writes it: `a[k] <= b, at k = 2`."""
    part, *indices = claim.split(", at ")
    return [parsed(part), *(word for at in indices for word in (", at ", parsed(at.replace("=", "=="))))]


def plain(phrase: Phrase) -> str:
    """The phrase in the notation of a spec."""
    return "".join(part if isinstance(part, str) else _plain(part) for part in phrase)


def _plain(expr: Expr) -> str:
    if isinstance(expr, _Defines):
        return f"{text(expr.left)} = {text(expr.right)}"
    if links := chain(expr):
        return text(links[0].left, 7) + "".join(f" {link.op} {text(link.right, 7)}" for link in links)
    return text(expr)


def chain(expr: Expr) -> list[Compare]:
    """The links of `a < b <= c`, which parses as a conjunction; nothing for any other expression."""
    parts = expr.args if isinstance(expr, Logic) and expr.op == "and" else (expr,)
    links = [part for part in parts if isinstance(part, Compare)]
    joined = all(first.right == second.left for first, second in pairwise(links))
    return links if joined and len(links) == len(parts) else []


def statement(spec: Spec) -> list[Section]:
    sections = [
        ("For all", list(_quantified(spec))),
        ("Define", [_definition(line) for line in spec.explicit]),
        ("Assume", list(_assumed(spec))),
        ("Method" if spec.has_horizon else "Let", [_definition(line) for line in spec.method]),
        ("Then", [_line(line) for line in spec.claims]),
    ]
    return [(label, phrases) for label, phrases in sections if phrases]


def outline(spec: Spec) -> list[Section]:
    """What the author gave under `[proof]`."""
    if not (proof := spec.proof):
        return []
    sections: list[Section] = [
        ("Let", [_definition(line) for line in proof.definitions]),
        ("Invariant", [[_written(line)] for line in proof.invariants]),
        ("From", [[Compare("==", Name("k"), integer(proof.start))]] if proof.start else []),
        ("Steps", [[_written(step.line)] for step in proof.steps]),
        ("Uses", [_use(use) for use in proof.uses]),
        ("Without", [[name] for name in sorted(proof.without)]),
    ]
    return [(label, phrases) for label, phrases in sections if phrases]


def _quantified(spec: Spec) -> Iterator[Phrase]:
    yield from map(_line, spec.ranges)
    ranged = frozenset().union(*(free_names(line.expr) for line in spec.ranges))
    for words, vector in (("real ", False), ("points ", True)):
        terms: list[Phrase] = [
            [Element(name, Name("k")) if free.indexed else Name(name)]
            for name, free in spec.free.items()
            if free.vector == vector and (vector or name not in ranged)
        ]
        if terms:
            yield [words, *_listed(terms)]
    if spec.has_horizon:
        yield [_horizon(spec)]


def _horizon(spec: Spec) -> Expr:
    least, horizon = integer(spec.least_horizon), Name("N")
    if spec.greatest_horizon is None:
        return Compare(">=", horizon, least)
    if spec.greatest_horizon == spec.least_horizon:
        return Compare("==", horizon, least)
    return Logic(
        "and", (Compare("<=", least, horizon), Compare("<=", horizon, integer(spec.greatest_horizon)))
    )


def _assumed(spec: Spec) -> Iterator[Phrase]:
    classes: dict[Expr, list[Phrase]] = {}
    for prop in spec.properties:
        classes.setdefault(prop.subject, []).append(_class(prop))
    of_sets = {name: classes.pop(Name(name), []) for name in spec.sets}
    for function, phrases in classes.items():
        yield [*["each "] * isinstance(function, Element), function, " is ", *_listed(phrases)]
    for name, phrases in of_sets.items():
        yield [Name(name), " is ", *_listed([["closed"], ["convex"], *phrases])]
    if spec.objective:
        objective: Expr = Name(spec.objective[0])
        for name in spec.objective[1:]:
            objective = Binary("+", objective, Name(name))
        over: Phrase = [" over ", Name("Q")] if "Q" in spec.sets else []
        yield [Name("x_star"), " minimises ", objective, *over, ", with value ", Name("f_star")]
    yield from map(_line, spec.conditions)


def _class(prop: Property) -> Phrase:
    kind = CLASSES[prop.name]
    args = dict(zip(kind.args, prop.args, strict=True))
    parts = re.split(r"\{(\w+)\}", kind.words)
    return [args[part] if position % 2 else part for position, part in enumerate(parts) if part]


def _listed(phrases: list[Phrase]) -> Iterable[str | Expr]:
    for position, phrase in enumerate(phrases):
        if position:
            yield " and " if position == len(phrases) - 1 else ", "
        yield from phrase


def _written(line: Line) -> str | Expr:
    """As the author wrote it: the typed form has its `define` lines written out."""
    return parsed(line.text)


def _line(line: Line) -> Phrase:
    if not line.has_k:
        return [_written(line)]
    last = Binary("-", Name("N"), integer(line.back)) if line.back else Name("N")
    span = Logic("and", (Compare("<=", integer(line.first), Name("k")), Compare("<=", Name("k"), last)))
    return [_written(line), " for ", span]


def _definition(line: Definition) -> Phrase:
    return [_Defines("==", line.left, line.right)]


def _use(use: Use) -> Phrase:
    values: list[Phrase] = [[_Defines("==", Name(name), value)] for name, value in use.values.items()]
    return [use.spec or use.rule, *[" with "] * bool(values), *_listed(values)]
