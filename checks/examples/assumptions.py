"""Has the verifier confirm that a spec's assumptions can be met: anything follows from a contradiction."""

import random
from collections.abc import Iterable
from contextlib import suppress
from enum import IntEnum

from boundcheck.checks.examples.candidates import drawn, from_program, standing_still
from boundcheck.checks.examples.equations import equations_of, with_equations_solved, without
from boundcheck.checks.examples.variants import thresholds, variant
from boundcheck.checks.parameters.exact_values import draw_parameters
from boundcheck.checks.proof.finding.parameters import is_algebraic, solve_parameters
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.result import Met, Witness
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.witness.model import RejectedError, TooCloseError
from boundcheck.checks.witness.verify import confirm
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Logic, conjuncts, free_names

_SEVERAL = 3  # horizons
_ORDER = (0, 1, 4, 2, -3, -1)  # the places, among the horizons of the random runs, of those that are tried
_MISSES = 2  # horizons with no instance, after which the program is no longer solved
_FAR = (32, 128, 512, 2048)  # horizons that are tried if no parameters can be drawn at the least


class _Found(IntEnum):
    NOTHING, STILL, NEARLY, EXACTLY = range(4)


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
    solved = with_equations_solved(stated)
    plan = plan_for(solved, "default")
    found: dict[int, _Found] = {}

    def search(horizon: int) -> None:
        misses = list(found.values()).count(_Found.NOTHING)
        found[horizon] = found.get(horizon) or _construct(stated, plan, horizon, seed, misses < _MISSES)

    tried = _horizons(plan, seed)
    for horizon in tried:
        found[horizon] = _draw(plan, horizon, seed, draws)
        if found[horizon] < _Found.EXACTLY and len(found) == 1 and _is_contradictory(stated):
            return Met(contradictory=True)
        search(horizon)
        if len(found) == 1 and found[horizon] == _Found.NEARLY:
            tried.sort()  # roots of roots soon stall z3
        if is_enough := sum(map(bool, found.values())) == min(_SEVERAL, len(tried)):
            break
    # An assumption such as `k >= 30 implies ...` may be the one that cannot be met.
    for horizon in thresholds(stated, [line.expr for line in stated.assumptions])[-1:]:
        if horizon > max(found):
            found[horizon] = _draw(plan, horizon, seed, draws)
            search(horizon)

    def where(*kinds: _Found) -> tuple[int, ...]:
        return tuple(sorted(horizon for horizon, kind in found.items() if kind in kinds))

    return Met(
        exactly=where(_Found.EXACTLY, _Found.STILL),
        nearly=where(_Found.NEARLY),
        missed=where(_Found.NOTHING),
        is_enough=is_enough,
        stands_still=bool(where(_Found.STILL)),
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


def _draw(plan: Plan, horizon: int, seed: int, draws: int) -> _Found:
    """A draw meets an equation only up to rounding. That counts if the equation is polynomial."""
    spec, equations = plan.spec, equations_of(plan.spec)
    found = _confirmed(spec, drawn(plan, horizon, seed, draws))
    if found or not equations or not is_algebraic(spec, horizon, equations):
        return found
    if solve_parameters(spec, horizon) is None:
        return _Found.NOTHING
    return min(_Found.NEARLY, _confirmed(without(spec, equations), drawn(plan, horizon, seed, draws)))


def _construct(stated: Spec, plan: Plan, horizon: int, seed: int, by_program: bool) -> _Found:
    """From the worst-case program, or else the instance that stands still."""
    spec, best = plan.spec, _Found.EXACTLY
    params = draw_parameters(spec, horizon, random.Random(seed), unit=True)
    fixed = {} if params is not None else solve_parameters(spec, horizon)
    if fixed is None:
        return _Found.NOTHING
    if by_program and _confirmed(spec, from_program(spec, horizon, seed, fixed)) == best:
        return best
    still = [standing_still(spec, horizon, params or fixed)]
    has_vectors = not all(map(stated.is_parametric, stated.expressions()))
    if _confirmed(spec, still) == best:
        return _Found.STILL if has_vectors else best
    # z3 has solved the equations among the parameters exactly, but its roots are irrational.
    equations = [one for one in equations_of(spec) if spec.is_parametric(one)]
    if fixed and equations and is_algebraic(spec, horizon, equations):
        return _Found.NEARLY if _confirmed(without(spec, equations), still) == best else _Found.NOTHING
    return _Found.NOTHING


def _confirmed(spec: Spec, candidates: Iterable[Witness]) -> _Found:
    """`NEARLY` if two irrational sides are too close for the verifier to order."""
    found = _Found.NOTHING
    with suppress(UnsupportedError, SpecError):
        for data in candidates:
            try:
                confirm(spec, data)
            except TooCloseError:
                found = _Found.NEARLY
            except (RejectedError, OverflowError):
                continue
            else:
                return _Found.EXACTLY
    return found


def _is_contradictory(spec: Spec) -> bool:
    with suppress(SpecError):
        return prove(variant(spec, ["1 <= 0"], with_proof=True)).accepted
    return False
