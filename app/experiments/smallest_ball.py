"""The smallest enclosing ball: section 6 of the preprint, figures 1 to 4."""

from dataclasses import replace

import numpy as np

from boundcheck.experiments.bounds import Bound, bound
from boundcheck.experiments.outcome import PREPRINT, Curve, Finding, Outcome, Panel, Part, listed, reached
from boundcheck.experiments.recording import Trace, first_below, record
from boundcheck.methods import problems
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import Instance
from boundcheck.methods.protocol import Matrix, Vector

ALPHA, INNER, OUTER = 0.6, (0.7, 0.75), 0.7525


def experiment(small: bool) -> Outcome:
    n, m, steps = (60, 20, 100) if small else (1000, 100, 2000)
    directions = np.random.default_rng(2).standard_normal((2, n))
    center, start = directions / np.linalg.norm(directions, axis=1)[:, None] * [[1], [3]]
    parts = [_adaptive_bound(m, center, start, steps), _polyak(m, center, start, steps)]
    return Outcome(
        "The smallest enclosing ball",
        f"{PREPRINT}, section 6",
        [
            f"There are {m} random points on a sphere whose centre has norm 1 and lies in their hull, so it "
            f"is the minimiser. The start is random, of norm 3. Runs take {steps:,} steps.",
            "Q has radius 4, as in the caption of figure 1; the text beside it has 5. In (28), M = 2(4 + the "
            "largest norm of a point). Its excess over (29) grows with Q.",
            f"For figures 3 and 4 one more point lies {OUTER} from the centre, at right angles to the rest, "
            f"which gives the new centre exactly, and Δ = f̄ = {OUTER} α. The preprint does not say how far "
            f"outside the sphere it is, and that sets the floor, so radii {listed(INNER)} are both run.",
            "The adaptive bound in distance is the repaired (30): its left side is squared, and μ² is for μ.",
        ],
        [finding for _, findings in parts for finding in findings],
        [panel for panels, _ in parts for panel in panels],
    )


def _adaptive_bound(m: int, center: Vector, start: Vector, steps: int) -> Part:
    points, n = problems.points_on_sphere(m, center, 5), center.size
    bounded = _averaging(problems.enclosing_ball_squared(points, R=4, center=center), start, steps)
    free = _averaging(problems.enclosing_ball_squared(points, center=center), start, steps)
    panels = [
        _averaged_value(f"Figure 1: (31), n = {n}, r = 5, Q of radius 4", bounded),
        _averaged_distance("Figure 1, in distance", bounded),
        _averaged_value(f"Figure 2: (31), n = {n}, r = 5, no constraint", free),
        _averaged_distance("Figure 2, in distance", free),
    ]
    (curve,) = panels[0].curves
    adaptive, fixed = (each.right[-1] for each in curve.bounds)
    finding = Finding(
        "Figure 1: the adaptive bound (29) is far below (28)",
        "at the last step (28) is at least twice (29)",
        f"(28) is {fixed:.3g} and (29) is {adaptive:.3g}, a factor of {fixed / adaptive:.2f}; the gap itself "
        f"is {curve.values[-1]:.3g}",
        fixed >= 2 * adaptive,
    )
    return panels, [finding]


def _polyak(m: int, old_center: Vector, start: Vector, steps: int) -> Part:
    findings, values, distances, floors = [], [], [], []
    for inner in INNER:
        points, center = with_outlier(problems.points_on_sphere(m, old_center, inner), old_center, OUTER)
        instance = problems.enclosing_ball(points, alpha=ALPHA, radius=OUTER, center=center)
        assert instance.sharpness is not None
        f_bar, Delta = instance.sharpness.f_bar, instance.sharpness.Delta
        trace = record("quasiconvex_estimate_step", replace(instance, x0=start), steps, M=ALPHA, f_bar=f_bar)
        floor = f_bar - instance.value(center)
        arrival, least = first_below(trace.gaps, 2 * floor), trace.best[-1] / floor
        findings.append(
            Finding(
                f"Figure 3, radius {inner}: the Polyak step reaches its floor in about 10 steps and stays",
                "the gap is within twice f̄ − f* by step 20, and never falls below 0.99 of f̄ − f*",
                f"it is within twice that {reached(arrival)}; its least value is {least:.3f} of it",
                arrival is not None and arrival <= 20 and least >= 0.99,
            )
        )
        theorem = bound("sharp-theorem-4", trace, alpha=ALPHA, Delta=Delta)
        floors.append(floor)
        values.append(Curve(f"Polyak step, radius {inner}", trace.gaps))
        distances.append(Curve(f"Polyak step, radius {inner}", trace.distances**2, [theorem]))

    averaging = _averaging(problems.enclosing_ball_squared(points, R=4, center=center), start, steps)
    panels = [
        Panel(f"Figure 3: (33), r = {OUTER}, α = {ALPHA}", "f(x) − f*", values, ("f̄ − f*", floors)),
        Panel("Figure 3, in distance", "‖x − x*‖²", distances),
        _averaged_value(f"Figure 4: (31), r = {OUTER}, radius {INNER[-1]}", averaging),
        _averaged_distance("Figure 4, in distance", averaging),
    ]
    averaged, polyak = panels[-1].curves[0].values[-1], distances[-1].values[-1]
    accurate = Finding(
        "Figure 4: the step 2/(μ(k+1)) is more accurate in the end",
        "its weighted average ends nearer to the centre than the last Polyak iterate",
        f"squared distances {averaged:.3g} and {polyak:.3g}",
        averaged < polyak,
    )
    return panels, [*findings, accurate]


def with_outlier(points: Matrix, center: Vector, distance: float) -> tuple[Matrix, Vector]:
    """Add a point outside the sphere, at right angles to the others; also gives the new best centre."""
    radius = norm(points[0] - center)
    normal = np.linalg.svd(points - center, full_matrices=False)[2][-1]  # the rows are dependent
    shift = (distance**2 - radius**2) / (2 * distance)  # solves radius² + shift² = (distance − shift)²
    return np.vstack([points, center + distance * normal]), center + shift * normal


def _averaging(instance: Instance, start: Vector, steps: int) -> Trace:
    return record("strongly_convex_step", replace(instance, x0=start), steps, mu=instance.strong_convexity)


def _averaged_value(title: str, trace: Trace) -> Panel:
    return _averaged(title, "f(x̂) − f*", _both(trace, "sharp-theorem-8", "weighted-average-value"))


def _averaged_distance(title: str, trace: Trace) -> Panel:
    bounds = _both(trace, "weighted-average-adaptive-distance", "weighted-average-distance")
    return _averaged(title, "‖x̂ − x*‖²", bounds)


def _both(trace: Trace, adaptive: str, fixed: str) -> list[Bound]:
    """The second needs M, which exists only on a bounded set."""
    M = trace.instance.lipschitz
    return [bound(adaptive, trace), *([] if M is None else [bound(fixed, trace, M=M)])]


def _averaged(title: str, quantity: str, bounds: list[Bound]) -> Panel:
    return Panel(title, quantity, [Curve("2/(μ(k+1)), averaged", bounds[0].left, bounds, bounds[0].horizons)])
