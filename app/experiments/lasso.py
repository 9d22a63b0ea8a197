"""The lecture's LASSO runs, figures 6 to 13."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from boundcheck.experiments import reference
from boundcheck.experiments.bounds import bound
from boundcheck.experiments.outcome import LECTURE, Curve, Finding, Outcome, Panel, Part, listed
from boundcheck.experiments.recording import Trace, record
from boundcheck.experiments.rules import BEST_GAP, CONVERGES, ENVELOPE, best_curve, decaying, late_fall
from boundcheck.methods import problems
from boundcheck.methods.problems import Instance
from boundcheck.methods.protocol import Matrix, Vector

L = 10
CONSTANT_STEPS = (0.1, 0.03, 0.01)
FIRST_STEPS = (0.01, 0.03, 0.1, 0.3, 1)


def experiment(small: bool) -> Outcome:
    n, steps = (10, 300) if small else (100, 3000)
    parts = [
        _smooth(10 * n, n, steps // 3),
        _constant(7, 10 * n, n, 0.1, 5 * steps // 3),
        _constant(8, 10 * n, n, 1, steps),
        _diminishing(n, steps),
        _strongly_convex(n, steps),
    ]
    return Outcome(
        "LASSO with a set spectrum",
        f"{LECTURE}, figures 6–13",
        [
            f"The eigenvalues of AᵀA/m are evenly spaced from μ to L = {L}, and b = Az for a standard normal "
            f"z. Runs start at 0 and take {steps:,} steps: {steps // 3:,} for figure 6, and "
            f"{5 * steps // 3:,} for figure 7, whose smallest step is slow to settle.",
            f"The constant steps are {listed(CONSTANT_STEPS)}. For figures 12 and 13 each schedule gets its "
            f"best α₀ among {listed(FIRST_STEPS)}.",
            "With λ = 0 the minimisers form a line through z. The run converges to another point of it, and "
            "at last linearly, since the other eigenvalues are positive.",
            reference.L1_SOLVER,
            ENVELOPE,
        ],
        [finding for _, findings in parts for finding in findings],
        [panel for panels, _ in parts for panel in panels],
    )


def _data(m: int, n: int, mu: float) -> tuple[Matrix, Vector]:
    return problems.matrix_with_spectrum(m, n, mu=mu, L=L), np.random.default_rng(1).standard_normal(n)


def _instance(m: int, n: int, mu: float, penalty: float) -> Instance:
    A, z = _data(m, n, mu)
    return reference.lasso(A, A @ z, penalty)


def _smooth(m: int, n: int, steps: int) -> Part:
    A, z = _data(m, n, 0)
    trace = record("gradient_descent_smooth", replace(problems.lasso(A, A @ z, 0), x_star=z), steps, L=L)
    gap, distance = trace.gaps[-1] / trace.gaps[0], trace.distances[-1] / trace.distances[steps // 2]
    curves = [
        Curve(
            "f(x) − f*, step 1/L", trace.gaps, [bound("gradient-descent-convex", trace, R=trace.distances[0])]
        ),
        Curve("‖x − z‖", trace.distances),
    ]
    finding = Finding(
        "Figure 6: with μ = λ = 0 the values converge, and the iterates do not approach the minimiser",
        "the gap falls by a factor of 10⁶, while the second half of the run takes under 1% off ‖x − z‖",
        f"the gap falls to {gap:.1e} of its first value; {distance:.2%} of the distance remains",
        gap <= 1e-6 and distance > 0.99,
    )
    return [Panel(f"Figure 6: m = {m}, n = {n}, λ = 0, μ = 0", "gap and distance", curves)], [finding]


def _constant(figure: int, m: int, n: int, penalty: float, steps: int) -> Part:
    instance = _instance(m, n, 0, penalty)
    traces = [record("constant_step", instance, steps, alpha=alpha) for alpha in CONSTANT_STEPS]
    quarters = [[float(np.median(part)) for part in np.array_split(trace.gaps, 4)] for trace in traces]
    levels, kept = [q[3] for q in quarters], [q[3] / q[2] for q in quarters]
    finding = Finding(
        f"Figure {figure}: with λ = {penalty} constant steps stall, at a level that falls with the step",
        "for each step the median gap of the last quarter is at least 0.8 of the third quarter's, and a "
        "smaller step has a smaller median",
        f"steps {listed(CONSTANT_STEPS)} end at levels {listed(levels)}, which are {listed(kept)} of the "
        "quarter before",
        min(kept) >= 0.8 and all(a > b for a, b in pairwise(levels)),
    )
    curves = [best_curve(f"α = {trace.params['alpha']}", "constant-step", trace) for trace in traces]
    return [Panel(f"Figure {figure}: m = {m}, n = {n}, λ = {penalty}, μ = 0", BEST_GAP, curves)], [finding]


def _diminishing(n: int, steps: int) -> Part:
    instance = _instance(n, n, 0, 1)
    curves = [
        best_curve("α = 0.1", "constant-step", record("constant_step", instance, steps, alpha=0.1)),
        best_curve("α = 0.1/√k", "basic-bound", decaying(instance, steps, 0.1, 0.5)),
        best_curve("α = 0.3/√k", "basic-bound", decaying(instance, steps, 0.3, 0.5)),
    ]
    constant, *falls = (late_fall(curve.values) for curve in curves)
    finding = Finding(
        "Figures 9–11: with steps α₀/√k the best value converges",
        f"for both α₀, {CONVERGES}",
        f"it is {listed(falls)} of that; for the constant step, {constant:.3g}",
        max(falls) <= 0.5,
    )
    return [Panel(f"Figures 9–11: m = n = {n}, λ = 1, μ = 0", BEST_GAP, curves)], [finding]


def _strongly_convex(n: int, steps: int) -> Part:
    instance = _instance(n, n, 1, 1)

    def tuned(power: float) -> Trace:
        runs = (decaying(instance, steps, first, power) for first in FIRST_STEPS)
        return min(runs, key=lambda trace: trace.best[-1])

    harmonic, root = tuned(1), tuned(0.5)
    theorem = record("strongly_convex_step", instance, steps, mu=1)
    from_one = np.r_[theorem.gaps[0], np.minimum.accumulate(theorem.gaps[1:])]
    certified = bound("strongly-convex", theorem, G=theorem.longest_subgradient)
    title = f"Figures 12, 13: m = n = {n}, λ = 1, μ = 1"
    curves = [
        best_curve(f"α = {harmonic.params['alpha'][0]:g}/k", "basic-bound", harmonic),
        best_curve(f"α = {root.params['alpha'][0]:g}/√k", "basic-bound", root),
    ]
    panels = [
        Panel(title, BEST_GAP, curves),
        Panel(
            "The same, with the step of the strongly convex theorem",
            f"{BEST_GAP}, from step 1",
            [Curve("α = 2/(μ(k+1))", from_one, [certified], behind=theorem.gaps)],
        ),
    ]
    findings = [
        Finding(
            "Figure 12: with μ > 0 and steps α₀/k the best value converges",
            CONVERGES,
            f"it is {late_fall(harmonic.best):.3g} of that",
            late_fall(harmonic.best) <= 0.5,
        ),
        Finding(
            "Figure 13: with μ > 0, α₀/k beats α₀/√k",
            "with the best α₀ for each, α₀/k ends with the smaller best gap",
            f"{harmonic.best[-1]:.3g} against {root.best[-1]:.3g}",
            harmonic.best[-1] < root.best[-1],
        ),
    ]
    return panels, findings
