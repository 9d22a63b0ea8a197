"""The lecture's step rules as curves, and the two behaviours that it describes, as measurements."""

import math

import numpy as np

from boundcheck.experiments.bounds import lipschitz_bound
from boundcheck.experiments.outcome import Curve, Finding, Panel, listed
from boundcheck.experiments.recording import Trace, record
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import Instance

BEST_GAP = "best f(x) − f* so far"
ENVELOPE = (
    "In the bounds, R is the distance from the start to the minimiser and G the longest subgradient of the "
    "run. A convex f need not be Lipschitz for that: the run is also one on its G-Lipschitz envelope."
)
THREE_RULES = (
    "With R the distance to the minimiser, g₀ the first subgradient and N the number of steps, "
    "the rules are α = R/(‖g₀‖√N), α = R/(‖g₀‖√(k+1)), and steps of length R/√N. None is tuned."
)
CONVERGES = "the best gap at the end is at most half of what it was after a tenth of the steps"


def best_curve(label: str, spec_id: str, trace: Trace) -> Curve:
    return Curve(label, trace.best, [lipschitz_bound(spec_id, trace)], behind=trace.gaps)


def decaying(instance: Instance, steps: int, first: float, power: float) -> Trace:
    """α[k] = first / (k + 1)^power."""
    return record("given_steps", instance, steps, alpha=first / np.arange(1.0, steps + 2) ** power)


def late_fall(best: np.ndarray) -> float:
    """The best gap at the end, as a share of that after a tenth of the steps."""
    return float(best[-1] / best[len(best) // 10])


def three_rules(title: str, instance: Instance, steps: int) -> tuple[Panel, Finding]:
    assert instance.x_star is not None
    R = norm(instance.x0 - instance.x_star)
    first = R / norm(instance.grad(instance.x0))
    constant = record("constant_step", instance, steps, alpha=first / math.sqrt(steps))
    diminishing = decaying(instance, steps, first, 0.5)
    normalised = record("normalized_step", instance, steps, gamma=R / math.sqrt(steps))
    curves = [
        best_curve("constant step", "constant-step", constant),
        best_curve("α₀/√k", "basic-bound", diminishing),
        best_curve("constant length", "normalized-step", normalised),
    ]
    left = [curve.values[-1] / curve.values[0] for curve in curves]
    finding = Finding(
        f"{title}: the subgradient method approaches the minimum",
        "each of the three rules leaves at most 1% of the first gap",
        f"shares left: {listed(left)}",
        max(left) <= 0.01,
    )
    return Panel(title, BEST_GAP, curves), finding
