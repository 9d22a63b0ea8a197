"""A Lipschitz constant on Q says nothing of the slopes beyond Q, nor of the subgradients on its boundary."""

import random
from fractions import Fraction
from itertools import combinations

import pytest
from textbook import spec_of
from witness.forging import box, pieces, rejection, witness

import boundcheck
from boundcheck.checks.arithmetic.points import UnknownError, minus, norm
from boundcheck.checks.explicit.constants import Setting, slope_on_set
from boundcheck.checks.explicit.formulas import Pieces
from boundcheck.checks.search.instances.instance import Drawn
from boundcheck.checks.search.instances.recipes import Draws, Recipe
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.witness.verify import verify

START = ["convex(f)", "closed_convex(Q)", "x[0] in Q", "norm(x[0] - x_star) <= R"]


def projected_descent(*assume):
    return spec_of(
        params=["G > 0", "R > 0"],
        assume=[*START, *assume],
        method="x[k+1] = proj(Q, x[k] - R / (G * sqrt(N)) * grad(f, x[k]))",
        claim="f(sum(x[i] for i in range(N)) / N) - f_star <= G * R / sqrt(N)",
    )


def thrown_across(low):
    """max(x, −1000 x) on [low, 100], from its kink, where the oracle gives −1000."""
    f, optimality = pieces([[-1000], [1]], [0, 0]), {"f": {"weights": ["1/1001", "1000/1001"]}}
    return witness(f, box([low], [100]), N=2, params={"G": 1, "R": 1}, x0=[0], optimality=optimality)


def test_a_steep_piece_that_only_touches_the_set_may_give_the_subgradient():
    assert verify(projected_descent("lipschitz(f, G, Q)"), thrown_across(0)).left == 50


@pytest.mark.parametrize(
    ("assumed", "low"), [("lipschitz(f, G, Q)", str(Fraction(-1, 10**30))), ("lipschitz(f, G)", 0)]
)
def test_a_witness_cannot_hide_a_steep_piece_that_its_class_can_see(assumed, low):
    assert f"`{assumed}` needs" in rejection(projected_descent(assumed), thrown_across(low))


@pytest.mark.parametrize("seed", range(3))
def test_the_runs_find_that_the_usual_rate_needs_more_than_a_constant_on_the_set(seed):
    assert random_runs(projected_descent("lipschitz(f, G, Q)"), seed=seed).witness


def test_steep_slopes_beyond_the_set_do_not_refute_a_claim_that_bounds_the_subgradients():
    found = random_runs(projected_descent("lipschitz(f, G, Q)", "norm(grad(f, x[k])) <= G"))
    assert found.runs >= 100 and not found.witness and not found.doubt


def test_no_two_points_of_the_set_show_a_slope_above_the_constant():
    spec = spec_of(params="G > 0", assume=["lipschitz(f, G, Q)", "closed_convex(Q)"], claim="f_star <= G")
    plan, rng, walled = plan_for(spec, "default"), random.Random(0), 0
    for seed in range(300):
        drawn = Drawn(plan, Draws(Recipe(seed)))
        Q, walled = drawn.feasible, walled + len(drawn.walled)

        def near(centre, length=drawn.length):
            return [t + length * rng.gauss(0, 1) * rng.choice((0.1, 1, 10)) for t in centre]

        points = [Q.project(near(drawn.centre)) for _ in range(8)]
        maximum = Pieces([near(drawn.zero, 1) for _ in range(4)], near([0.0] * 4))
        for f in (drawn.functions["f"][0], maximum):
            try:
                slope = float(slope_on_set(Setting(f, Q, False)))
            except UnknownError:  # it is not Lipschitz on this half-space
                continue
            for p, q in combinations(points, 2):
                rounding = 1e-9 * (abs(f.value(p)) + drawn.height)
                assert abs(f.value(p) - f.value(q)) <= slope * float(norm(minus(p, q))) + rounding, seed
    assert walled > 100


def test_theorem_2_fails_on_the_function_that_a_person_would_give():
    """From 1 the step is 100 long, and ends at −10. The bound is 1/2 + 2/100."""
    f = {"kind": "bowl", "terms": [{"kind": "l1", "weights": [1]}]}
    f["terms"].append({"kind": "ridge", "slopes": [[99]], "drops": [99]})
    params = {"alpha": 1, "beta": 1, "Delta": "1/10", "f_bar": 0, "M": 1}
    data = witness(f, box([-10], [1]), params=params, x0=[1], answers={"grad(f, x[0])": {"lean": [1]}})
    assert verify(boundcheck.load("sharp-theorem-2-lipschitz-on-set"), data).relation == "100 > 13/25"
    assert "`lipschitz(f, M)` needs" in rejection(boundcheck.load("sharp-theorem-2"), data)


def test_the_logarithmic_regret_of_strongly_convex_losses_needs_more_than_a_constant_on_the_set():
    losses = ["strongly_convex(f[k], mu)", "lipschitz(f[k], G, Q)"]
    spec = spec_of(
        params=["G > 0", "mu > 0"],
        points="u",
        assume=[*losses, "closed_convex(Q)", "x[0] in Q", "u in Q"],
        method="x[k+1] = proj(Q, x[k] - grad(f[k], x[k]) / (mu * (k + 1)))",
        claim="sum(f[i](x[i]) - f[i](u) for i in range(N)) <= G^2 / (2 * mu) * (1 + log(N))",
    )
    assert boundcheck.check(spec).verdict == "refuted"
