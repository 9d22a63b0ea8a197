"""Puts a parameter at the edge of a premise: a false claim `A implies B` may fail only just inside A."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from boundcheck.checks.parameters.conditions import Condition, conditions_of
from boundcheck.checks.parameters.fitting import Adjustable, Fitter
from boundcheck.checks.parameters.ranges import Place, Rounding
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import NEGATED, Compare, Expr, Logic, conjuncts

PREMISE = "<premise>"  # the `end` of its place is a position in `Fitters.options`


class Fitters(Fitter):
    """Fits the parameters to the assumptions, and to one premise too if the instance asks for that."""

    def __init__(self, spec: Spec, conditions: list[Condition]) -> None:
        super().__init__(spec, conditions)
        self.options: list[Fitter] = [self]
        for line in spec.claims:
            for premise in _premises(line.expr):
                as_assumed = replace(spec, ranges=(), assumed=(), conditions=(replace(line, expr=premise),))
                if placing := [condition for condition in conditions_of(as_assumed) if condition.direct]:
                    self.options.append(Fitter(spec, [*conditions, *placing]))

    def fit(
        self,
        run: Adjustable,
        places: Callable[[str, int | None], Place],
        scales: Mapping[str, float],
        rounding: Rounding | None = None,
    ) -> list[Condition]:
        chosen = self.options[places(PREMISE, None).end if self.options[1:] else 0]
        if chosen is self:
            return super().fit(run, places, scales, rounding)
        return [failed for failed in chosen.fit(run, places, scales, rounding) if failed in self.conditions]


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
