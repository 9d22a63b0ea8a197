"""The equations among a spec's assumptions, which random draws seldom meet."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from boundcheck.checks.examples.variants import variant
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.spec import Line, Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Compare,
    Element,
    Expr,
    Logic,
    Name,
    children,
    conjuncts,
    integer,
    name_of,
)


def equations_of(spec: Spec) -> list[Expr]:
    """Each for all of its k."""
    return [replace(line, expr=part).closed for line in spec.assumptions for part in _equations(line)]


def _equations(line: Line) -> list[Compare]:
    return [part for part in conjuncts(line.expr) if isinstance(part, Compare) and part.op == "=="]


def without(spec: Spec, equations: Collection[Expr]) -> Spec:
    """All that is left of those equations is that their sides are defined."""

    def rest(line: Line) -> Line:
        dropped = [part for part in _equations(line) if replace(line, expr=part).closed in equations]
        parts = [part for part in conjuncts(line.expr) if part not in dropped]
        return replace(line, expr=Logic("and", (*parts, *map(_has_sides, dropped))))

    return replace(spec, ranges=tuple(map(rest, spec.ranges)), conditions=tuple(map(rest, spec.conditions)))


def _has_sides(equation: Compare) -> Compare:
    both = Call("dot", children(equation)) if equation.vector else Binary("+", *children(equation))
    return Compare("<=", Binary("*", integer(0), both), integer(0))


def with_equations_solved(spec: Spec) -> Spec:
    """An assumption `z[k+1] == ...` becomes the definition of z, where it can."""
    lines: dict[str, list[str]] = {"defined": [], "method": [], "points": []}
    solved, claims = spec, [line.text for line in spec.claims]
    definitions: list[Expr] = []
    for line, equation in ((one, part) for one in spec.assumptions for part in _equations(one)):
        for left, right in permutations(children(equation)):
            if isinstance(left, Name | Element) and name_of(left) in spec.free.keys() - lines["defined"]:
                name, is_step = name_of(left), text(left).endswith("[k+1]")
                more = {
                    "defined": [*lines["defined"], name],
                    "method": [*lines["method"], f"{text(left)} = {text(right)}"],
                    "points": lines["points"] + [f"{name}[0]"] * is_step,
                }
                with suppress(SpecError):
                    solved, lines = variant(spec, claims, with_proof=False, **more), more
                    definitions.append(replace(line, expr=equation).closed)
                    break
    return without(solved, definitions)
