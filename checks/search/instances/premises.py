"""Puts a parameter at the edge of a premise: a false claim `A implies B` may fail only just inside A."""

from collections.abc import Iterator
from dataclasses import replace

from boundcheck.checks.parameters.conditions import Condition, conditions_of
from boundcheck.checks.parameters.fitting import Fitter
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import NEGATED, Compare, Expr, Logic, conjuncts


def premise_fitters(spec: Spec, conditions: list[Condition]) -> Iterator[Fitter]:
    """For each premise that limits a parameter, one that heeds it as well as the assumptions."""
    for line in spec.claims:
        for premise in _premises(line.expr):
            as_assumed = replace(spec, ranges=(), assumed=(), conditions=(replace(line, expr=premise),))
            if placing := [condition for condition in conditions_of(as_assumed) if condition.direct]:
                yield Fitter(spec, [*conditions, *placing])


def _premises(claim: Expr) -> Iterator[Expr]:
    """What must hold for some part of the claim to be at stake. `A or B` fails only where A does."""
    for part in conjuncts(claim):
        match part:
            case Logic("implies", (premise, conclusion)):
                yield premise
                yield from (Logic("and", (premise, inner)) for inner in _premises(conclusion))
            case Logic("or", sides):
                compared = [side for side in sides if isinstance(side, Compare) and not side.vector]
                yield from (replace(side, op=NEGATED[side.op]) for side in compared)
