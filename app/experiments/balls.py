"""Remarks 2 and 3 of the preprint: the hull of some balls, and a point near to all of them."""

from dataclasses import replace

import numpy as np

from boundcheck.experiments.bounds import bound
from boundcheck.experiments.outcome import PREPRINT, Curve, Finding, Outcome, Panel, reached
from boundcheck.experiments.recording import first_below, record
from boundcheck.methods import problems
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import Instance
from boundcheck.methods.protocol import Matrix, Vector
from boundcheck.methods.sets import BallHull


class RandomCentre:
    """Answers with the direction from a random centre, in place of that from the nearest point of the hull.

    Outside the balls this is a δ-subgradient of the distance, with δ the diameter of the centres.
    """

    def __init__(self, instance: Instance, centers: Matrix) -> None:
        self.value, self.project, self.prox = instance.value, instance.project, instance.prox
        self.centers, self.random = centers, np.random.default_rng(4)
        self.delta = max(norm(a - b) for a in centers for b in centers)

    def grad(self, x: Vector) -> Vector:
        away = x - self.random.choice(self.centers)
        return away / norm(away)


def inexact_projection(small: bool) -> Outcome:
    n, m, steps = 50 if small else 1000, 10, 20
    centers = problems.points_on_sphere(m, np.zeros(n), 0.01)
    instance = problems.distance_to_hull(centers, r=1, R=10)
    oracle = RandomCentre(instance, centers)
    delta = oracle.delta
    careful = record("inexact_step", instance, steps, oracle, M=1, delta=delta, f_star=0)
    plain = record("quasiconvex_step", instance, steps, oracle, M=1, f_star=0)
    theorem = bound("sharp-theorem-6", careful, nearest=BallHull(centers, 1).project, alpha=1)
    near, rounding = first_below(careful.gaps, 1.01 * delta), first_below(plain.gaps, 1e-12)
    curves = [
        Curve("step (23)", careful.gaps**2, [theorem]),
        Curve("step (15), which ignores δ", plain.gaps**2),
    ]
    findings = [
        Finding(
            "A few steps suffice",
            "within 10 steps, (23) brings the distance to 1.01 δ, and (15) brings it to 10⁻¹²",
            f"(23) gets there {reached(near)}, and (15) {reached(rounding)}",
            near is not None and rounding is not None and max(near, rounding) <= 10,
        ),
        Finding(
            "The method with δ-subgradients ends at an exact solution",
            "step (23) brings the distance to 10⁻¹²",
            f"its least distance is {careful.best[-1]:.3g}, and δ is {delta:.3g}: a step of length "
            "f − δ cannot take a 1-Lipschitz f below δ",
            careful.best[-1] <= 1e-12,
        ),
    ]
    title = f"n = {n}, {m} balls of radius 1"
    return Outcome(
        "Projection on a hull of balls, with δ-subgradients",
        f"{PREPRINT}, Remark 2",
        [
            f"The remark gives no sizes. Here {title}, with centres 0.01 from the origin; R = 10, and "
            "the runs start on the boundary of Q. δ is the diameter of the centres.",
            "It does not name the step either, so both (23) and (15) are run. No theorem covers (15) with "
            "δ-subgradients.",
        ],
        findings,
        [Panel(title, "dist(x, S)²", curves, ("δ²", [delta**2]), logarithmic_steps=False, floor=1e-24)],
    )


def common_point(small: bool) -> Outcome:
    n, m, r, Delta, f_bar, printed, steps = 50 if small else 1000, 20, 10, 0.5, 0.3, 0.407, 100
    centers = (r + Delta) * np.linalg.qr(np.random.default_rng(5).standard_normal((n, m)))[0].T
    instance = replace(problems.near_common_point(centers, r=r), x0=np.zeros(n), x_star=centers.mean(axis=0))
    trace = record("sharp_fixed_step", instance, steps, beta=1, f_bar=f_bar, M=1)
    # x* is in the hull of the centres, so one of them is at least ‖x − x*‖ from x: f ≥ ‖x − x*‖ − r.
    theorem = bound("sharp-theorem-2", trace, alpha=1, Delta=r + f_bar)
    arrival, f_star = first_below(trace.values, printed), instance.value(trace.x_star)
    finding = Finding(
        f"About 20 steps find a point within {printed} of every ball",
        f"the largest distance is at most {printed} by step 30",
        f"it gets there {reached(arrival)}, and ends at {trace.values[-1]:.3f}; the minimum is {f_star:.3f}",
        arrival is not None and arrival <= 30,
    )
    title = f"n = {n}, {m} balls of radius {r}"
    return Outcome(
        "A point near to each of 20 balls",
        f"{PREPRINT}, Remark 3",
        [
            "The centres are at right angles to each other, so their mean is the minimiser. The start is 0.",
            f"Step (9) is applied to the largest distance, with f̄ = {f_bar}. The remark asks only that f̄ ≤ "
            f"{Delta}, and the run levels off at f̄. That function is Δ-sharp with α = 1 and Δ = r + f̄.",
        ],
        [finding],
        [
            Panel(
                title,
                "f(x) − f*",
                [Curve("step (9)", trace.gaps)],
                (f"{printed} − f*", [printed - f_star]),
                logarithmic_steps=False,
            ),
            Panel(
                "The same, in distance",
                "‖x − x*‖²",
                [Curve("step (9)", trace.distances**2, [theorem])],
                logarithmic_steps=False,
            ),
        ],
    )
