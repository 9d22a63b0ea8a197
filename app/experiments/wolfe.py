"""Wolfe's example: steepest descent with exact line search stalls at a kink."""

from boundcheck.experiments.outcome import LECTURE, Curve, Finding, Outcome, Panel, Plane
from boundcheck.experiments.recording import record
from boundcheck.experiments.rules import BEST_GAP, ENVELOPE, best_curve
from boundcheck.methods.descent import norm
from boundcheck.methods.problems import wolfe


def experiment(small: bool) -> Outcome:
    steps, length = 400 if small else 1000, 0.1
    instance = wolfe()
    search = record("exact_line_search", instance, 100)
    plain = record("normalized_step", instance, steps, gamma=length)
    end = norm(search.iterates[-1])
    stalls = Finding(
        "Exact line search stalls at a kink that is no minimum",
        "it ends within 10⁻⁶ of the kink at 0, with a best gap over ten times that of plain steps",
        f"it ends {end:.1e} from the kink with a gap of {search.best[-1]:.3g}, against {plain.best[-1]:.3g}",
        end <= 1e-6 and search.best[-1] > 10 * plain.best[-1],
    )
    labels = "exact line search", f"steps of length {length}"
    paths = list(zip(labels, (search.iterates, plain.iterates), strict=True))
    curves = [Curve(labels[0], search.best), best_curve(labels[1], "normalized-step", plain)]
    return Outcome(
        "Wolfe's example",
        f"{LECTURE}, figure 2",
        [
            "The lecture gives a picture and no formula. Here f(u, v) = 5√(9u² + 16v²) where u > |v|, and "
            "9u + 16|v| + max(−u, 0)⁹ elsewhere; its minimum is −8, at (−1, 0).",
            f"Both runs start at (3, 2). The line search, which no theorem covers, takes 100 steps, and the "
            f"other run {steps:,}.",
            ENVELOPE,
        ],
        [stalls],
        [Plane("The two runs", instance.value, plain.x_star, paths), Panel("Their values", BEST_GAP, curves)],
    )
