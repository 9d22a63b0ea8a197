"""Examples 4 to 6 of the preprint, figures 5 to 9: two Polyak steps against 2/(μ(k+1))."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from boundcheck.experiments.bounds import bound
from boundcheck.experiments.outcome import PREPRINT, Curve, Finding, Outcome, Panel, listed, reached
from boundcheck.experiments.recording import Trace, first_below, record
from boundcheck.methods import problems
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import Instance
from boundcheck.methods.protocol import Vector

_LABELS = ("adaptive (7)", "fixed (9)", "2/(μ(k+1))")
_ADAPTIVE_HORIZON = 100  # the bound of Theorem 1 costs N² to evaluate
_TINY = 1e-12


@dataclass(frozen=True)
class _Race:
    """Three runs on one instance, in the order of _LABELS."""

    name: str
    gaps: list[Vector]
    floor: float  # f̄ − f*
    horizon: int
    guarantees: list[float]  # the three bounds at that horizon
    panels: list[Panel]


def experiment(small: bool) -> Outcome:
    n, steps = (20, 30) if small else (1000, 1000)
    random = np.random.default_rng(3)
    c, *sides = (v / norm(v) for v in random.standard_normal((3, n)))

    findings, panels = [], []
    for figure, R, gamma in ((5, 10, 0.5), (6, 1000, 0.01)):
        instance = problems.sharp_example_4(10 * n, R=R, gamma=gamma)
        race = _race(
            f"Figure {figure}, Example 4", f"n = {10 * n}, R = {R}, γ = {gamma}", instance, gamma, steps
        )
        line = problems.sharp_example_4(1, R=R, gamma=gamma)
        longer = [trace.gaps for trace in _runs(line, gamma, 20 * steps)]
        findings += [_ranking(race.name, race.gaps, 0), _ranking(f"{race.name}, continued", longer, 0)]
        panels += race.panels

    instance = problems.sharp_example_5(0.01 * c, R=5000, gamma=0.001)
    race = _race("Figure 7, Example 5", f"n = {n}, R = 5000, γ = 0.001", instance, 0.001, 6 * steps)
    findings += [_ranking(race.name, race.gaps, race.floor), _better_bounds(race)]
    panels += race.panels

    for figure, gamma, R, r in ((8, 0.01, 1, 0.1), (9, 0.001, 5, 0.5)):
        instance = problems.sharp_example_6(R / 2 * np.array(sides), r=r, R=R, gamma=gamma)
        sizes = f"n = {n}, γ = {gamma}, R = {R}, r = {r}"
        race = _race(f"Figure {figure}, Example 6", sizes, instance, gamma, 2 * steps)
        findings += [_better_values(race), _better_bounds(race)]
        panels += race.panels

    return Outcome(
        "Polyak steps at a Δ-sharp minimum",
        f"{PREPRINT}, section 7",
        [
            "M, f̄ and Δ are the repaired constants of `sharp-example-4` to `sharp-example-6`. In Examples 4 "
            "and 5 the repaired M is nearly twice the printed one, so the fixed step is nearly four times "
            "shorter. μ = 2γ, as printed.",
            f"Runs take {steps:,} steps in Example 4, {6 * steps:,} in Example 5 and {2 * steps:,} in "
            "Example 6. Example 4 never leaves the line through its start, so it is continued in one "
            "dimension, which gives the fixed step time to show its linear rate.",
            "The direction of c is random, and so are the two centres of Example 6, of norm R/2. Minimisers "
            "are in closed form.",
            "The adaptive step is clipped at 0, as in the repaired Theorem 1. Its bound is drawn for "
            f"{_ADAPTIVE_HORIZON} steps, or until the run is within {_TINY:g} of the minimiser. It needs "
            f"Δ > 0, and takes {_TINY:g} in Example 4. Once repaired, (8) has the same floor as (10).",
        ],
        findings,
        panels,
    )


def _runs(instance: Instance, gamma: float, steps: int) -> list[Trace]:
    assert instance.sharpness is not None
    f_bar = instance.sharpness.f_bar
    return [
        record("sharp_clipped_step", instance, steps, beta=1, f_bar=f_bar),
        record("sharp_fixed_step", instance, steps, beta=1, f_bar=f_bar, M=instance.lipschitz),
        record("strongly_convex_step", instance, steps, mu=2 * gamma),
    ]


def _race(name: str, sizes: str, instance: Instance, gamma: float, steps: int) -> _Race:
    assert instance.sharpness is not None and instance.lipschitz is not None
    alpha, Delta = instance.sharpness.alpha, instance.sharpness.Delta
    adaptive, fixed, classic = traces = _runs(instance, gamma, steps)
    # Past rounding level the subgradient of the norm is noise or zero, and Theorem 1 divides by it.
    moving = first_below(adaptive.distances, _TINY)
    until = _ADAPTIVE_HORIZON if moving is None else min(moving - 1, _ADAPTIVE_HORIZON)
    theorems = [
        partial(bound, "sharp-theorem-1", adaptive, until=until, alpha=alpha, Delta=Delta or _TINY),
        partial(bound, "sharp-theorem-2" if Delta else "sharp-corollary-1", fixed, alpha=alpha, Delta=Delta),
        partial(bound, "weighted-average-distance", classic, M=instance.lipschitz),
    ]
    bounds = [theorem() for theorem in theorems]
    guarantees = [bounds[0].right[-1], *(theorem(until=until).right[-1] for theorem in theorems[1:])]
    floor = instance.sharpness.f_bar - instance.value(adaptive.x_star)
    values = [
        Curve(label, trace.best, behind=trace.gaps) for label, trace in zip(_LABELS, traces, strict=True)
    ]
    distances = [
        Curve(_LABELS[0], adaptive.distances**2, bounds[:1]),
        Curve(_LABELS[1], fixed.distances**2, bounds[1:2]),
        Curve(f"{_LABELS[2]}, averaged", bounds[2].left, bounds[2:], bounds[2].horizons),
    ]
    panels = [
        Panel(f"{name}: {sizes}", "best f(x) − f* so far", values, ("f̄ − f*", [floor]) if floor else None),
        Panel(f"{name}, in distance", "‖x − x*‖²", distances),
    ]
    return _Race(name, [trace.gaps for trace in traces], floor, until, guarantees, panels)


def _ranking(name: str, gaps: list[Vector], floor: float) -> Finding:
    """The preprint compares the current iterates, not the best so far."""
    target = max(2 * floor, _TINY)
    arrivals = [first_below(each, target) for each in gaps[:2]]
    levels = [float(np.median(each[-(len(each) // 10) :])) for each in gaps]
    first, second = (np.inf if arrival is None else arrival for arrival in arrivals)
    return Finding(
        f"{name}, {len(gaps[0]) - 1:,} steps: the adaptive step beats the fixed one, which beats 2/(μ(k+1))",
        f"the adaptive step is the first of the two to bring the gap to {target:.2g}, and the fixed step's "
        "median gap over the last tenth is below that of 2/(μ(k+1))",
        f"the adaptive step gets there {reached(arrivals[0])}, the fixed one {reached(arrivals[1])}; the "
        f"medians are {listed(levels[1:])}",
        first < second and levels[1] < levels[2],
    )


def _better_values(race: _Race) -> Finding:
    best = [float(each.min()) for each in race.gaps]
    return Finding(
        f"{race.name}: 2/(μ(k+1)) reaches better values than the Polyak steps",
        "its best gap is the least of the three",
        f"adaptive, fixed and 2/(μ(k+1)): {listed(best)}",
        best[2] < min(best[:2]),
    )


def _better_bounds(race: _Race) -> Finding:
    return Finding(
        f"{race.name}: the Polyak steps have the better guarantees at modest accuracy",
        "at the last step for which (8) is drawn, both (8) and (10) are below (35)",
        f"at step {race.horizon} they are {listed(race.guarantees)}",
        max(race.guarantees[:2]) < race.guarantees[2],
    )
