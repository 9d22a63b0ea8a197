"""The guided search: climbs from random instances towards one that breaks the claim."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from boundcheck.checks.result import GUIDED, PROGRAM, RANDOM, Findings, Search
from boundcheck.checks.search.counterexample.refuting import refute
from boundcheck.checks.search.implementation.mismatches import run_on_witness
from boundcheck.checks.search.instances.instance import DIMENSIONS
from boundcheck.checks.search.instances.recipes import CHOICE, SIZE, Draw, Recipe, digits
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.trend import crossing
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.checks.search.trial.claims import TIE
from boundcheck.checks.search.trial.tally import Tally
from boundcheck.theorems.spec import Spec

_STEPS = {"quick": 500, "default": 2_200, "thorough": 30_000}  # an instance costs its horizon and a few more
_ROUND = 2_200
_DRAWING = 0.45  # the share of a round that draws starts
_STAGES = ((8, 0.8), (2, 1.0))  # how many climbs go on, and until what share of the round
_SUSPECTS = 4
_CARRIED = 40  # instances at each horizon on the way to a far one
_GROWTH = 1.5


def guided_search(
    spec: Spec,
    *,
    seed: int = 0,
    effort: str = "default",
    earlier: Mapping[str, Findings],
    implementation: Callable[..., Any] | None = None,
    proved: bool = False,
) -> Findings:
    """Also runs the implementation on the witness that an earlier search found."""
    if witness := next((findings.witness for findings in earlier.values() if findings.witness), None):
        note = "an earlier search found a witness"
        return Findings(
            [Search(GUIDED, False, note=note)], mismatch=run_on_witness(spec, witness, implementation)
        )
    exact = any(search.exact for findings in earlier.values() for search in findings.searches)
    far = _far_horizon(spec, earlier)
    if exact and not far:
        return Findings([Search(GUIDED, False, note="the worst-case program is exact for this spec")])
    plan = plan_for(spec, effort)
    if not all(plan.candidates.values()):
        return Findings([Search(GUIDED, False, note="no family of functions meets the assumptions")])

    climb = _Climb(plan, random.Random(seed))
    starts: list[Callable[[], Recipe]] = [climb.plain_start]
    if any(candidate.traps for families in plan.candidates.values() for candidate in families):
        # A trap may show at once, or only when the bound has become small.
        starts += [partial(climb.trapped_start, horizon) for horizon in (0, -1, -1)]
    for _ in range(0 if exact else math.ceil(_STEPS[effort] / _ROUND)):
        for start in starts:
            climb.round(min(_ROUND, _STEPS[effort]) + 20 * min(plan.horizons), start)
    if far and not climb.suspects:
        climb.outwards(far)
        plan = climb.plan
    # The random runs see more kinds of instance, so they know better whether a ratio has a meaning.
    meaningful = RANDOM not in earlier or bool(earlier[RANDOM].samples)
    evidence = refute(plan, climb.suspects)
    return Findings(
        [Search(GUIDED, True, climb.tally.horizon, f"{climb.runs} instances met the assumptions")],
        climb.runs,
        climb.tally.samples(refuted=evidence.witness is not None) if meaningful else [],
        evidence.witness,
        evidence.violations,
        doubt=evidence.doubt,
    )


def _far_horizon(spec: Spec, earlier: Mapping[str, Findings]) -> int | None:
    """A bound with the wrong rate and a generous constant fails only past the horizons searched so far."""
    samples = earlier[PROGRAM].samples if PROGRAM in earlier else []  # random runs are too ragged for a trend
    if far := crossing(samples):
        far = min(far, spec.greatest_horizon or far)
        return far if far > samples[-1].horizon else None
    return None


class _Climb:
    def __init__(self, plan: Plan, rng: random.Random) -> None:
        self.plan, self.rng = plan, rng
        self.tally = Tally(GUIDED)
        self.suspects: list[Outcome] = []
        self.runs = self.spent = 0

    def run(self, recipe: Recipe) -> Outcome | None:
        found = attempt(self.plan, recipe)
        if not isinstance(found, Outcome):
            self.spent += 3 + min(self.plan.horizons)
            return None
        self.runs += 1
        self.spent += 3 + found.trial.horizon
        if found.broken:
            self.suspects.append(found)
        return found

    def going(self, until: float) -> bool:
        return self.spent < until and len(self.suspects) < _SUSPECTS

    def plain_start(self) -> Recipe:
        """Short runs in the plane, on the plainer families: they are cheap, and their constants are exact."""
        rng, plan = self.rng, self.plan
        fixed = {
            "horizon": rng.choice((0, rng.randrange(len(plan.horizons)) * 3 // 4)),
            "dimension": DIMENSIONS.index(rng.choice((1, 2, 2, 2, 2, 3))),
            "slack": 0,
        }
        for name, families in plan.candidates.items():
            fixed[f"{name} family"] = min(rng.randrange(len(families)), rng.randrange(len(families)))
        return Recipe(rng.getrandbits(60), fixed)

    def trapped_start(self, horizon: int) -> Recipe:
        """On a line, near a plateau or a local minimum. Convex instances would outscore these at first."""
        fixed = {"horizon": horizon, "dimension": 0, "slack": 0}
        for name, families in self.plan.candidates.items():
            if traps := [n for n, candidate in enumerate(families) if candidate.traps]:
                fixed |= {f"{name} family": self.rng.choice(traps), f"{name} period": 0}
        return Recipe(self.rng.getrandbits(60), fixed)

    def round(self, steps: int, start: Callable[[], Recipe]) -> list[Outcome]:
        """Draw starts, climb a little from the best of them, then further from the best of those."""
        begin, starts = self.spent, []
        while self.going(begin + _DRAWING * steps):
            if found := self.run(start()):
                starts.append(found)
        for count, share in _STAGES:
            starts = sorted(starts, key=_score, reverse=True)[:count]
            each = (begin + share * steps - self.spent) / max(len(starts), 1)
            starts = [self.climb(one, self.spent + each) for one in starts]
            for outcome in starts:
                self.tally.add(outcome)
        return starts

    def outwards(self, far: int) -> None:
        """Climb where runs are cheap, then carry the best instances to longer and longer horizons."""
        horizon = self.plan.horizons[-1] // 2
        horizon = min(max(horizon, min(self.plan.horizons), 2), far)
        self.plan = replace(self.plan, horizons=(horizon,))
        best = self.round(400 * (3 + horizon), self.plain_start)
        while horizon < far and not self.suspects:
            horizon = min(round(horizon * _GROWTH), far)
            self.plan = replace(self.plan, horizons=(horizon,))
            carried = filter(None, (self.run(outcome.recipe) for outcome in best))
            best = [self.climb(outcome, self.spent + _CARRIED * horizon) for outcome in carried]
            for outcome in best:
                self.tally.add(outcome)

    def climb(self, best: Outcome, until: float) -> Outcome:
        """A move that helps is made again. One that changes nothing is kept, to cross plateaus."""
        before: Outcome | None = None
        while self.going(until):
            moves: dict[str, float] = _further(before.draws, best.draws) if before else {}
            found = self.run(best.recipe.changed(moves or self.moves(best.draws)))
            before = best if found and _score(found) > _score(best) + TIE else None
            if found and _score(found) >= _score(best):
                best = found
        return best

    def moves(self, draws: Mapping[str, Draw]) -> dict[str, float]:
        rng, keys = self.rng, list(draws)
        weights = [0.4 if draws[key].kind == CHOICE else 1.0 for key in keys]
        stride = rng.choice((0.1, 0.4, 0.4, 1.2))
        moves: dict[str, float] = {}
        for key in rng.choices(keys, weights, k=rng.choice((2, 3, 5))):
            kind, value, options = draws[key]
            if kind == CHOICE:
                moves[key] = rng.randrange(len(options))
            elif kind == SIZE:
                moves[key] = _size(value * math.exp(rng.gauss(0, stride)))
            else:
                moves[key] = round(value + rng.gauss(0, stride), 2)
        return moves


def _size(value: float) -> float:
    return digits(min(max(value, 1e-9), 1e9), 3)


def _further(before: Mapping[str, Draw], after: Mapping[str, Draw]) -> dict[str, float]:
    moved = [(key, before[key].value, draw) for key, draw in after.items() if before.get(key, draw) != draw]
    return {
        key: _size(draw.value * (draw.value / old) ** 1.5)
        if draw.kind == SIZE
        else round(2 * draw.value - old, 2)
        for key, old, draw in moved
        if draw.kind != CHOICE
    }


def _score(outcome: Outcome) -> float:
    """Of the part nearest to failing. Exact ties are left out: they are mostly trivial, and have no slope."""
    if outcome.broken:
        return outcome.broken.score
    return max((reading.score for reading in outcome.readings if reading.score < -1e-6), default=-1.0)
