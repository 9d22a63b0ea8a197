"""The guided search: climbs from random instances towards one that breaks the claim."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any

from boundcheck.checks import trend
from boundcheck.checks.result import GUIDED, PROGRAM, RANDOM, Findings, Sample, Search
from boundcheck.checks.search.counterexample.refuting import refute
from boundcheck.checks.search.implementation.mismatches import run_on_witness
from boundcheck.checks.search.instances.instance import DIMENSIONS
from boundcheck.checks.search.instances.recipes import CHOICE, SIZE, Draw, Recipe, digits
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.populations.search import Sign, breed
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.checks.search.trial.claims import TIE
from boundcheck.checks.search.trial.tally import Tally
from boundcheck.theorems.spec import Spec

_STEPS = {"quick": 500, "default": 2_200, "thorough": 30_000}  # an instance costs its horizon and a few more
_ROUND = 2_200
_BRIEFER = 8  # times, is the climb for a claim that is proved
_DRAWING = 0.45  # the share of a round that draws starts
_STAGES = ((8, 0.8), (2, 1.0))  # how many climbs go on, and until what share of the round
_SUSPECTS = 4
_CARRIED = 40  # instances at each horizon on the way to a far one
_GROWTH = 1.5
_FURTHEST = 500
_GAIN = 1e-4  # in the score, for which a run is made longer still
_AIM = 4.0  # the worst ratio at the far horizon, since instances fall short of the worst case
_CARRIED_FROM = 24  # the horizon from which populations search, if the shorter ones are known exactly


def guided_search(
    spec: Spec,
    *,
    seed: int = 0,
    effort: str = "default",
    earlier: Mapping[str, Findings],
    implementation: Callable[..., Any] | None = None,
    proved: bool = False,
) -> Findings:
    """Also runs the implementation on the witness that an earlier search found.

    Once the claim is `proved`, all that is left to find is how tight it is.
    """
    if witness := next((findings.witness for findings in earlier.values() if findings.witness), None):
        note = "an earlier search found a witness"
        return Findings(
            [Search(GUIDED, False, note=note)], mismatch=run_on_witness(spec, witness, implementation)
        )
    reach = _exact_reach(earlier)
    skipped = Findings([Search(GUIDED, False, note="the worst-case program is exact for this spec")])
    if reach is not None and (proved or reach == spec.greatest_horizon):
        return skipped
    plan = plan_for(spec, effort)
    if not all(plan.candidates.values()):
        return Findings([Search(GUIDED, False, note="no family of functions meets the assumptions")])

    found = []
    worst = earlier[PROGRAM].samples if PROGRAM in earlier else []  # random runs are too ragged for a trend
    for search in _searches(plan, seed, effort, reach, worst, proved):
        found.append(search)
        if search.witness:
            break
    if reach is not None and not any(one.runs for one in found):
        return skipped
    # The random runs see more kinds of instance, so they know better whether a ratio has a meaning.
    merged = _merged(found, meaningful=RANDOM not in earlier or bool(earlier[RANDOM].samples))
    return replace(merged, caveat="") if any(one.caveat for one in earlier.values()) else merged


def _exact_reach(earlier: Mapping[str, Findings]) -> int | None:
    searches = [search for findings in earlier.values() for search in findings.searches]
    return max((search.horizon or 0 for search in searches if search.exact), default=None)


def _searches(
    plan: Plan, seed: int, effort: str, reach: int | None, worst: list[Sample], proved: bool
) -> Iterator[Findings]:
    """The cheapest first. Up to `reach`, the worst ratios are known exactly."""
    if reach is None:
        yield _climbed(plan, seed, _STEPS[effort], proved)
    if proved or not (plan.spec.has_horizon and plan.spec.functions and plan.spec.method):
        return
    is_rising = trend.is_escaping(worst)
    is_calm = reach is not None and not trend.highest_crest(worst)
    sign = Sign.RISING if is_rising else Sign.CALM if is_calm else Sign.UNKNOWN
    yield breed(plan, seed, effort, first=min(reach or 0, _CARRIED_FROM), sign=sign)
    # A bound with the wrong rate and a generous constant fails only past the horizons searched so far.
    if is_rising and (trend.crossing(worst) or 0) <= _FURTHEST:
        far = min(
            trend.crossing(worst, _AIM) or _FURTHEST, _FURTHEST, plan.spec.greatest_horizon or _FURTHEST
        )
        if far > worst[-1].horizon:
            climb = _Climb(plan, random.Random(seed))
            climb.outwards(far)
            yield climb.findings()


def _climbed(plan: Plan, seed: int, steps: int, proved: bool) -> Findings:
    climb = _Climb(plan, random.Random(seed))
    starts: list[Callable[[], Recipe]] = [climb.plain_start]
    if proved:
        steps //= _BRIEFER
    elif any(candidate.traps for families in plan.candidates.values() for candidate in families):
        # A trap may show at once, or only when the bound has become small.
        starts += [partial(climb.trapped_start, horizon) for horizon in (0, -1, -1)]
    best = []
    for _ in range(math.ceil(steps / _ROUND)):
        for start in starts:
            best += climb.round(min(_ROUND, steps) + (4 if proved else 20) * min(plan.horizons), start)
    for outcome in [] if proved else best:
        climb.prolong(outcome)
    return climb.findings()


def _merged(found: list[Findings], *, meaningful: bool) -> Findings:
    """Only the last can have a witness."""
    runs = sum(one.runs for one in found)
    horizons = [search.horizon for one in found for search in one.searches if search.horizon is not None]
    samples = sorted((sample for one in found for sample in one.samples), key=attrgetter("horizon", "ratio"))
    return replace(
        found[-1],
        searches=[Search(GUIDED, True, max(horizons, default=None), f"{runs} instances met the assumptions")],
        runs=runs,
        samples=list({sample.horizon: sample for sample in samples}.values()) if meaningful else [],
        doubt=next((one.doubt for one in found if one.doubt), ""),
        caveat=next((one.caveat for one in found if one.caveat), ""),
    )


class _Climb:
    def __init__(self, plan: Plan, rng: random.Random) -> None:
        self.plan, self.rng = plan, rng
        self.tally = Tally(GUIDED)
        self.suspects: list[Outcome] = []
        self.runs = self.spent = 0

    def run(self, recipe: Recipe, plan: Plan | None = None) -> Outcome | None:
        found = attempt(plan or self.plan, recipe)
        if not isinstance(found, Outcome):
            self.spent += 3 + min(self.plan.horizons)
            return None
        self.runs += 1
        self.spent += 3 + found.trial.horizon
        if found.broken:
            self.suspects.append(found)
        return found

    def findings(self) -> Findings:
        evidence = refute(self.suspects)
        return Findings(
            [Search(GUIDED, True, self.tally.horizon)],
            self.runs,
            self.tally.samples(refuted=evidence.witness is not None),
            evidence.witness,
            evidence.violations,
            doubt=evidence.doubt,
        )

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
            starts = sorted(starts, key=attrgetter("score"), reverse=True)[:count]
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

    def prolong(self, outcome: Outcome) -> None:
        """Run one instance for twice as long, again and again, while that brings it nearer to failing."""
        horizon, score = self.plan.horizons[-1], -math.inf
        last = min(_FURTHEST, self.plan.spec.greatest_horizon or _FURTHEST)
        if horizon >= last:
            return
        while not self.suspects:
            found = self.run(outcome.recipe, replace(self.plan, horizons=(horizon,)))
            if not found or found.score < score + _GAIN:
                return
            self.tally.add(found)
            if horizon == last:
                return
            score, horizon = found.score, min(2 * horizon, last)

    def climb(self, best: Outcome, until: float) -> Outcome:
        """A move that helps is made again. One that changes nothing is kept, to cross plateaus."""
        before: Outcome | None = None
        while self.going(until):
            moves: dict[str, float] = _further(before.draws, best.draws) if before else {}
            found = self.run(best.recipe.changed(moves or self.moves(best.draws)))
            before = best if found and found.score > best.score + TIE else None
            if found and found.score >= best.score:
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
