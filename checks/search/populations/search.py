"""Breeds populations up a ladder of horizons, for as long as their ratios do not fall away."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from itertools import cycle, islice
from operator import itemgetter

import numpy as np

from boundcheck.checks import trend
from boundcheck.checks.result import GUIDED, Findings, Sample, Search, Violation, Witness
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.populations import witnesses
from boundcheck.checks.search.populations.breeding import SIZE, Breed
from boundcheck.checks.search.populations.functions import Losses, Ridges, Shape, Splines
from boundcheck.checks.search.populations.genes import Array, Genes
from boundcheck.checks.search.populations.population import UNMET, Population, Rules, has_points
from boundcheck.checks.search.populations.witnesses import AMPLE, BROKEN, Members
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Element, free_names, walk

_SHORT = (1, 2, 3, 6, 12, 24, 48)  # each is searched afresh; longer horizons double, and carry on from these
_REHEARSED = 12  # the least horizon that is searched for the sake of longer ones
_LATE = 768  # the horizon up to which a ratio that is level is followed
_CYCLES = {24: 0.3, 48: 0.45, 96: 0.25}  # the horizons at which cycles are bred, with their parts of the work
_CYCLE_ROUNDS = 12  # if the worst ratio is known to rise
_CYCLING = 0.2  # the part of a population that must cycle for breeding to stop
_OVERHEAD = 20  # what a generation costs besides its run, in steps of the method
_HOPELESS = 4  # generations in which no member meets the assumptions
_LONG_GENERATIONS = 10
_TELLING = 6  # the least horizon at which a search can be thought to have missed something
_RESTARTS, _AGREEING = 12, 4  # at most, and unless so many populations have reached the same ratio

# Changes in the logarithm of the best ratio.
_RISING, _STEEP = 0.01, 0.1  # from one horizon to the next
_FALLEN = 2.0  # from its peak
_NEAR, _AGREED = 2.0, 0.002  # from 1, or from the best of another population

# Falls in the logarithm of the movement of a run, from one stretch to the next.
_FADING, _DEAD = 0.5, 4.0


class Sign(Enum):
    """What the worst ratios at short horizons say of the longer ones."""

    CALM = auto()  # they are exact, and level off or fall: a brief search on a line will do
    UNKNOWN = auto()
    RISING = auto()  # they are heading past 1


@dataclass(frozen=True, kw_only=True)
class Effort:
    """Work is in steps of the method, each made by a whole population."""

    short: int  # work for each shape, over the short horizons
    long: int  # work for all shapes, over the longer ones
    horizon: int


EFFORTS = {
    "quick": Effort(short=1_000, long=8_000, horizon=400),
    "default": Effort(short=7_000, long=50_000, horizon=3_200),
    "thorough": Effort(short=70_000, long=500_000, horizon=12_800),
}


def _shapes(rules: Rules) -> list[Shape]:
    """The first is on a line."""
    affine = [Shape(Ridges, 1), Shape(Ridges, 2)]
    quadratic = [Shape(Splines, 1), Shape(Splines, 2, 2), Shape(Splines, 2, 3)]
    if all(rules.plan.spec.functions.values()):
        return [Shape(Losses, 1), Shape(Losses, 2)]
    if rules.asks("smoothness") or rules.asks("dominance"):
        return quadratic
    return affine if rules.asks("slope") or rules.asks("sharpness") else [*affine, *quadratic[::2]]


def _has_memory(spec: Spec) -> bool:
    """Whether a step depends on more than the last point, as it does with momentum."""
    rules = [one.rule for one in spec.sequences.values() if one.vector and one.shift and one.rule]
    points = {
        node
        for line in spec.method
        for node in walk(line.right)
        if isinstance(node, Element) and node.name == "x" and "k" in free_names(node)
    }
    return has_points(spec) and (len(rules) > 1 or len(points) > 1)


@dataclass
class _Line:
    """The generations of one population. `ratios` has the logarithm of its best ratio at each horizon."""

    shape: Shape
    breed: Breed
    ratios: dict[int, float] = field(default_factory=dict)
    ended: bool = False


class _Ladder:
    """Takes every line to one horizon before any goes to the next, so that a witness is short.

    `found` is only ever set to a witness that the verifier accepted, and ends the search. `best` holds the
    members that came nearest without breaking the claim, and `horizon` the longest run that counted.
    """

    def __init__(self, plan: Plan, seed: int, effort: Effort) -> None:
        self.rules, self.effort, self.rng = Rules(plan), effort, np.random.default_rng(abs(seed))
        greatest = plan.spec.greatest_horizon
        self.least, self.greatest = plan.horizons[0], math.inf if greatest is None else greatest
        self.lines: list[_Line] = []
        self.found: tuple[Witness, Violation] | None = None
        self.best: tuple[float, Members] | None = None
        self.horizon: int | None = None
        self.work = self.runs = 0

    def run(self, first: int, sign: Sign) -> None:
        shapes, work, glance = _shapes(self.rules), self.effort.short, sign is Sign.CALM
        self.lines = [_Line(shape, Breed(self.rng)) for shape in shapes[: 1 if glance else None]]
        horizons = self._horizons(first)
        short = [n for n in horizons if n <= _SHORT[-1]]
        generations = work // (5 if glance else 1) // max(sum(n + _OVERHEAD for n in short), 1)
        for horizon in short:
            for line in self._going():
                line.breed.renew(0.8)
                self._judge(line, horizon)
                self._climb(line, horizon, generations)
        if not glance:
            self._look_again()
        if horizons[len(short) :] and shapes[0].family is Splines and _has_memory(self.rules.plan.spec):
            for _ in range(_CYCLE_ROUNDS if sign is Sign.RISING else 1):
                if self.found or sum(map(self._seek_cycle, (*shapes[:2], shapes[1]))):
                    break
        # Losses that repeat gain on a bound only late, so short horizons breed them out.
        is_online = shapes[0].family is Losses and not glance
        eager = self.lines[0] if is_online or sign is Sign.RISING else None
        until = self.work + self.effort.long
        for horizon in horizons[len(short) :]:
            for rank, line in enumerate(self._going()):
                is_eager = line is eager and horizon <= _LATE
                self._carry(line, horizon, until if is_eager or not rank else 0, eager=is_eager)

    def _horizons(self, first: int) -> list[int]:
        ladder = {self.least, *_SHORT, *(_SHORT[-1] << n for n in range(1, 10))}
        ladder |= {self.rules.plan.spec.greatest_horizon or self.least}
        first = max(first, _REHEARSED if self.least > 2 * _REHEARSED else self.least)
        return sorted(n for n in ladder if first <= n <= min(self.greatest, self.effort.horizon))

    def _going(self) -> Iterator[_Line]:
        """The most promising first."""
        for line in sorted(self.lines, key=lambda line: -line.breed.best):
            if not (self.found or line.ended):
                yield line

    def _look_again(self) -> None:
        """Breeds afresh where a ratio came near, until several populations agree that it goes no higher."""
        reached = [
            (ratio, horizon, line.shape)
            for line in self._going()
            for horizon, ratio in line.ratios.items()
            if horizon >= max(self.least, min(_TELLING, self.greatest))
        ]
        top, horizon, _ = max(reached, key=itemgetter(0), default=(-math.inf, 0, None))
        rivals = [(ratio, shape) for ratio, n, shape in reached if n == horizon and ratio > top - _NEAR]
        ratios = [ratio for ratio, _ in rivals]
        for _, shape in islice(cycle(rivals), _RESTARTS if -_NEAR < top < -_AGREED else 0):
            if self.found or sum(ratio > max(ratios) - _AGREED for ratio in ratios) >= _AGREEING:
                return
            line = _Line(shape, Breed(self.rng))
            self._judge(line, horizon)
            self._climb(line, horizon, self.effort.short // (horizon + _OVERHEAD))
            ratios.append(line.breed.best)

    def _seek_cycle(self, shape: Shape) -> bool:
        """Adds a line that is bred to keep moving, and says whether it still does so much later.

        Bred for its ratio, a run would only put off its decay.
        """
        breed = Breed(self.rng)
        for horizon, part in _CYCLES.items():
            measure = partial(self._persistence, shape, horizon)
            breed.judge(measure)
            for _ in range(int(part * self.effort.short) // (horizon + _OVERHEAD)):
                if (breed.fitness == 0).mean() > _CYCLING or breed.best < UNMET:
                    break
                breed.generation(measure)
            if horizon > min(_CYCLES) and breed.best < -_DEAD:
                break
        if breed.best <= -_FADING:
            return False
        self.lines.append(_Line(shape, breed))
        later = self._persistence(shape, 3 * max(_CYCLES), Genes(breed.table, breed.rows))
        return bool(later.max() > -_FADING)

    def _carry(self, line: _Line, horizon: int, until: float, *, eager: bool) -> None:
        """One run shows whether the ratio lasts. If it rises, or if `eager`, it is bred within `until`."""
        ratios = list(line.ratios.values())
        line.breed.renew(0.7 if eager else 0.3)
        self._judge(line, horizon)
        was_steep = len(ratios) > 1 and ratios[-1] > ratios[-2] + _STEEP
        rises = was_steep or (bool(ratios) and line.breed.best > ratios[-1] + _RISING)
        wanted = _LONG_GENERATIONS * (2 if eager else rises or horizon == self.least)
        self._climb(line, horizon, min(wanted, int((until - self.work) / 2 / horizon)))
        peak = max(ratio for n, ratio in line.ratios.items() if 2 * n >= _SHORT[-1])
        is_level = horizon >= _LATE and bool(ratios) and line.breed.best < ratios[-1] + _STEEP
        line.ended |= horizon >= self.least and (is_level or line.breed.best <= max(peak - _FALLEN, UNMET))

    def _judge(self, line: _Line, horizon: int) -> None:
        line.breed.judge(partial(self._fitness, line.shape, horizon))

    def _climb(self, line: _Line, horizon: int, generations: int) -> None:
        breed, is_claimed = line.breed, horizon >= self.least
        for done in range(generations):
            if breed.best > (AMPLE if done < generations / 2 else BROKEN) or (
                done >= _HOPELESS and breed.best < UNMET
            ):
                break
            breed.generation(partial(self._fitness, line.shape, horizon))
        line.ratios[horizon] = breed.best
        if is_claimed and breed.best > UNMET:
            members = Members(self.rules, line.shape, Genes(breed.fittest(SIZE // 4), breed.rows), horizon)
            self.horizon = max(self.horizon or 0, horizon)
            if breed.best > BROKEN:
                self.found = witnesses.witness(members)
                line.ended = True  # if there is no witness, it has been bred to exploit rounding
            elif self.best is None or breed.best > self.best[0]:
                self.best = breed.best, members

    def _fitness(self, shape: Shape, horizon: int, genes: Genes) -> Array:
        fitness = Population(self.rules, shape, genes, horizon).fitness()
        self.work += horizon + _OVERHEAD
        self.runs += int((fitness > UNMET).sum()) * (horizon >= self.least)
        return fitness

    def _persistence(self, shape: Shape, horizon: int, genes: Genes) -> Array:
        return Population(self.rules, shape, genes, horizon).persistence()

    def caveat(self) -> str:
        """Of a line that was still rising steeply at the end of the ladder."""
        for line in self._going():
            ratios = [Sample(GUIDED, n, 0, 0, math.exp(min(ratio, 0))) for n, ratio in line.ratios.items()]
            if ratios and ratios[-1].horizon > _SHORT[-1] and (words := trend.caveat(ratios, self.greatest)):
                return words
        return ""


def breed(plan: Plan, seed: int, effort: str, *, first: int = 0, sign: Sign = Sign.UNKNOWN) -> Findings:
    """Searches the horizons from `first` on.

    No run counts if the spec has a class or an oracle that populations do not know.
    """
    ladder, caveat = _Ladder(plan, seed, EFFORTS[effort]), ""
    with suppress(UnsupportedError, ArithmeticError):
        ladder.run(first, sign)
        caveat = ladder.caveat()
    findings = Findings([Search(GUIDED, ladder.runs > 0, ladder.horizon)], ladder.runs)
    if ladder.found:
        return replace(findings, witness=ladder.found[0], violations=[ladder.found[1]])
    sample = witnesses.sample(ladder.best[1]) if ladder.best else None
    return replace(findings, samples=[sample] if sample else [], caveat=caveat)
