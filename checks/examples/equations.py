"""The equations among a spec's assumptions, which random draws seldom meet."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

from boundcheck.checks.examples.variants import variant
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.spec import Line, Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Compare, Element, Expr, Logic, Name, children, conjuncts, name_of


def equations_of(spec: Spec) -> list[Expr]:
    """Each for all of its k."""
    return [replace(line, expr=part).closed for line in spec.assumptions for part in _equations(line)]


def _equations(line: Line) -> list[Compare]:
    return [part for part in conjuncts(line.expr) if isinstance(part, Compare) and part.op == "=="]


def without(spec: Spec, equations: Collection[Expr]) -> Spec:
    def rest(line: Line) -> Line:
        parts = [part for part in conjuncts(line.expr) if replace(line, expr=part).closed not in equations]
        return replace(line, expr=Logic("and", tuple(parts)))

    return replace(spec, ranges=tuple(map(rest, spec.ranges)), conditions=tuple(map(rest, spec.conditions)))


def with_equations_solved(spec: Spec) -> Spec:
    """An assumption `z[k+1] == ...` also defines z, where it can. It stays, for the verifier to check."""
    lines: dict[str, list[str]] = {"defined": [], "method": [], "points": []}
    solved, claims = spec, [line.text for line in spec.claims]
    for equation in (part for line in spec.assumptions for part in _equations(line)):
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
                    break
    return solved
