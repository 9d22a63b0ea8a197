"""Has the verifier confirm that a spec's assumptions can be met: anything follows from a contradiction."""

import random
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import tee

from boundcheck.checks.examples.candidates import drawn, from_program, standing_still
from boundcheck.checks.examples.equations import equations_of, with_equations_solved, without
from boundcheck.checks.examples.variants import thresholds, variant
from boundcheck.checks.parameters.exact_values import draw_parameters
from boundcheck.checks.proof.finding.parameters import is_algebraic, solve_parameters
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.result import Met, Witness
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import confirm
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Logic, conjuncts, free_names

_SEVERAL = 3  # horizons
_ORDER = (0, 1, 4, 2, -3, -1)  # the places, among the horizons of the random runs, of those that are tried
_FAR = (32, 128, 512, 2048)  # horizons that are tried if no parameters can be drawn at the least


@dataclass(frozen=True)
class _Found:
    """How an instance at one horizon meets the assumptions."""

    is_rounded: bool = False  # the verifier confirmed all but some polynomial equations
    stands_still: bool = False


def meet_assumptions(spec: Spec, seed: int, draws: int = 24) -> Met:
    """An instance must also meet the premise of some line of the claim. `draws` is for each horizon."""
    with suppress(SpecError):
        if premises := _premises(spec):
            met = _meet(variant(spec, [line.text for line in spec.claims], assume=premises), seed, draws)
            if met.is_enough:
                return met
    return _meet(spec, seed, draws)


def _premises(spec: Spec) -> list[str]:
    """What it takes for the first line of the claim to say something, if every line has a premise."""
    lines = [line.expr for line in spec.claims]
    premises = [one.args[0] for one in lines if isinstance(one, Logic) and one.op == "implies"]
    parts = conjuncts(premises[0]) if len(premises) == len(lines) else ()
    return [text(part) for part in parts if not (spec.is_parametric(part) and "k" in free_names(part))]


def _meet(stated: Spec, seed: int, draws: int) -> Met:
    plan = plan_for(with_equations_solved(stated), "default")
    first, *later = _horizons(plan, seed)
    wanted = min(_SEVERAL, 1 + len(later))

    at_first = _draw(plan, first, seed, draws)
    if at_first != _Found() and _is_contradictory(stated):
        return Met(contradictory=True)
    found = {first: at_first or _construct(stated, plan, first, seed, by_program=True)}

    def search(horizon: int) -> None:
        """The program is dear, so it is given up after one miss."""
        by_program = all(found.values())
        found[horizon] = _draw(plan, horizon, seed, draws) or _construct(
            stated, plan, horizon, seed, by_program
        )

    def count() -> int:
        return sum(map(bool, found.values()))

    # Roots of roots soon stall z3, so with irrational parameters the shortest horizons come first.
    for horizon in sorted(later) if (one := found[first]) and one.is_rounded else later:
        if count() < wanted:
            search(horizon)
    is_enough = count() == wanted
    # An assumption such as `k >= 30 implies ...` may be the one that cannot be met.
    late = max(thresholds(stated, [line.expr for line in stated.assumptions]), default=0)
    if late > max(found):
        search(late)

    met = {horizon: one for horizon, one in sorted(found.items()) if one}
    return Met(
        exactly=tuple(horizon for horizon, one in met.items() if not one.is_rounded),
        nearly=tuple(horizon for horizon, one in met.items() if one.is_rounded),
        missed=tuple(sorted(found.keys() - met.keys())),
        is_enough=is_enough,
        stands_still=any(one.stands_still for one in met.values()),
    )


def _horizons(plan: Plan, seed: int) -> list[int]:
    """Those of the random runs; or later ones, if an assumption such as N >= 100 * L needs them."""
    spec, ladder = plan.spec, sorted(set(plan.horizons))
    if any("N" in free_names(line.expr) for line in spec.assumptions):
        starts = [ladder[0], ladder[-1], *(far for far in _FAR if far > ladder[-1] and spec.allows(far))]
        possible = (n for n in starts if draw_parameters(spec, n, random.Random(seed)) is not None)
        if (least := next(possible, ladder[0])) > ladder[0]:
            ladder = [n for n in range(least, least + 5) if spec.allows(n)]
    return list(dict.fromkeys(ladder[place] for place in _ORDER if -len(ladder) <= place < len(ladder)))


def _draw(plan: Plan, horizon: int, seed: int, draws: int) -> _Found | None:
    """A draw meets an equation only up to rounding. That counts if the equation is polynomial."""
    spec, equations = plan.spec, equations_of(plan.spec)
    candidates, again = tee(drawn(plan, horizon, seed, draws))
    if _confirms(spec, candidates):
        return _Found()
    if not equations or not is_algebraic(spec, horizon, equations) or solve_parameters(spec, horizon) is None:
        return None
    return _Found(is_rounded=True) if _confirms(without(spec, equations), again) else None


def _construct(stated: Spec, plan: Plan, horizon: int, seed: int, by_program: bool) -> _Found | None:
    """From the worst-case program, or else the instance that stands still."""
    spec = plan.spec
    params = draw_parameters(spec, horizon, random.Random(seed), unit=True)
    fixed = {} if params is not None else solve_parameters(spec, horizon)
    if fixed is None:
        return None
    if by_program and _confirms(spec, from_program(spec, horizon, seed, fixed)):
        return _Found()
    still = [standing_still(spec, horizon, params or fixed)]
    has_vectors = not all(map(stated.is_parametric, stated.expressions()))
    if _confirms(spec, still):
        return _Found(stands_still=has_vectors)
    # z3 has solved the equations among the parameters exactly, but its roots are irrational.
    equations = [one for one in equations_of(spec) if spec.is_parametric(one)]
    is_solved = fixed and equations and is_algebraic(spec, horizon, equations)
    if is_solved and _confirms(without(spec, equations), still):
        return _Found(is_rounded=True, stands_still=has_vectors)
    return None


def _confirms(spec: Spec, candidates: Iterable[Witness]) -> bool:
    """An instance on which the verifier cannot decide is no instance: it has not checked what follows."""
    with suppress(UnsupportedError, SpecError):
        for data in candidates:
            with suppress(RejectedError, OverflowError):
                confirm(spec, data)
                return True
    return False


def _is_contradictory(spec: Spec) -> bool:
    with suppress(SpecError):
        return prove(variant(spec, ["1 <= 0"], with_proof=True)).accepted
    return False
