"""Worst cases of runs that diverge or converge fast, beside closed forms.

Those for gradient descent are from Drori and Teboulle, and from Taylor, Hendrickx and Glineur; that for the
last iterate of the subgradient method is from Zamani and Glineur.
"""

import random
from dataclasses import replace

import numpy as np
import pytest
from adversary.settings import LAST, START
from textbook import spec_of

from boundcheck import worst_case
from boundcheck.checks import cones
from boundcheck.checks.adversary import settle
from boundcheck.checks.adversary.model.plain import plain_runs
from boundcheck.checks.adversary.sdp import conic
from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.adversary.solve import Solver

STEP = "x[k+1] = x[k] - h / L * grad(f, x[k])"
CONVEX = ["convex(f)", "smooth(f, L)"]
STRONG = ["strongly_convex(f, q * L)", "smooth(f, L)"]
DISTANCE = "norm(x[N] - x_star)^2"
GRADIENT = "norm(grad(f, x[N]))"


def spec(assume, measure, method=STEP, bound="1", **keys):
    params = ["L > 0", "R > 0", "h > 0", "0 < q <= 1"]
    return spec_of(keys, params=params, assume=assume, method=method, claim=f"{measure} <= {bound}")


def solve(assume, measure, method=STEP, *, N, h, q=1, L=1, R=1, **keys):
    return worst_case(spec(assume, measure, method, **keys), N=N, h=h, q=q, L=L, R=R)


def assert_exact(found, value):
    assert (found.status, found.exact) == ("solved", True)
    assert found.worst == pytest.approx(value, rel=1e-4, abs=0)


def rate(h, q):
    return max(abs(1 - h), abs(1 - h * q))


def short_steps(power, h, q):
    """What the strongly convex kin of the Huber function attains."""
    return q / (q - 1 + (1 - q * h) ** -power) if h * q < 1 else 0


# name: (assumptions, measure, its worst case at L = R = 1, and its powers of L and R)
CLOSED_FORMS = {
    "convex value": (
        [*CONVEX, START],
        LAST,
        lambda N, h, q: max(1 / (2 * N * h + 1), (1 - h) ** (2 * N)) / 2,
        (1, 2),
    ),
    "convex gradient": (
        [*CONVEX, START],
        GRADIENT,
        lambda N, h, q: max(1 / (N * h + 1), abs(1 - h) ** N),
        (1, 1),
    ),
    "strong distance": ([*STRONG, START], DISTANCE, lambda N, h, q: rate(h, q) ** (2 * N), (0, 2)),
    "strong value": (
        [*STRONG, START],
        LAST,
        lambda N, h, q: max(short_steps(2 * N, h, q), (1 - h) ** (2 * N)) / 2,
        (1, 2),
    ),
    "strong gradient": (
        [*STRONG, START],
        GRADIENT,
        lambda N, h, q: max(short_steps(N, h, q), abs(1 - h) ** N),
        (1, 1),
    ),
    "strong value from value": (
        [*STRONG, "f(x[0]) - f_star <= R"],
        LAST,
        lambda N, h, q: rate(h, q) ** (2 * N),
        (0, 1),
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_gradient_descent_meets_its_closed_form_at_any_step(name):
    assume, measure, closed_form, (of_L, of_R) = CLOSED_FORMS[name]
    rng = random.Random(name)
    for _ in range(10):
        N, h = rng.randint(1, 25), rng.uniform(0.1, rng.choice([2.2, 6]))
        q = rng.choice([10 ** rng.uniform(-3, 0), rng.uniform(0.1, 1)])
        L, R = (10 ** rng.choice([0, rng.uniform(-4, 4)]) for _ in range(2))
        found = solve(assume, measure, N=N, h=h, q=q, L=L, R=R)
        value = closed_form(N, h, q) * L**of_L * R**of_R
        if found.exact or 1e-8 <= value <= 1e8:
            assert found.worst == pytest.approx(value, rel=1e-3, abs=0), (N, h, q, L, R)


@pytest.mark.parametrize(
    ("N", "h", "bound", "value"),
    [(8, 4, "1000000 * L", 3**16 / 2), (12, 2.5, "L", 1.5**24 / 2), (25, 6, "L", 5**50 / 2)],
)
def test_a_diverging_run_is_neither_cut_short_nor_called_unbounded(N, h, bound, value):
    assert_exact(solve([*CONVEX, START], LAST, bound=bound, N=N, h=h), value)


@pytest.mark.parametrize(("N", "h", "q"), [(25, 1, 0.5), (8, 1.05, 0.9), (20, 0.5, 1)])
def test_a_fast_rate_has_its_own_digits_far_below_the_bound(N, h, q):
    assert_exact(solve([*STRONG, START], DISTANCE, N=N, h=h, q=q), rate(h, q) ** (2 * N))


def test_conditions_that_the_solver_left_out_count_towards_its_error():
    found = solve([*STRONG, START], GRADIENT, N=20, h=0.3, q=0.915)
    assert_exact(found, short_steps(20, 0.3, 0.915))


def test_a_rate_is_found_with_no_minimiser_to_measure_from():
    found = solve(STRONG, f"{GRADIENT}^2", bound="norm(grad(f, x[0]))^2", N=12, h=1.1, q=0.7)
    assert found.exact
    assert found.ratio == pytest.approx(0.23**24, rel=1e-4, abs=0)


@pytest.mark.parametrize(("h", "q"), [(1, 0.9), (5, 0.1)])
@pytest.mark.parametrize(
    ("method", "keys"),
    [
        ("prox(r, h / L, x[k] - h / L * grad(f, x[k]))", {"more": "convex(r)", "objective": "f + r"}),
        ("proj(Q, x[k] - h / L * grad(f, x[k]))", {"more": "closed_convex(Q)"}),
    ],
)
def test_a_prox_or_a_projection_keeps_the_rate_of_the_gradient_step(method, keys, h, q):
    keys = dict(keys)
    found = solve([*STRONG, START, keys.pop("more")], DISTANCE, f"x[k+1] = {method}", N=6, h=h, q=q, **keys)
    assert_exact(found, rate(h, q) ** 12)


def test_proximal_steps_that_grow_tenfold_leave_almost_nothing():
    found = solve(["convex(f)", START], LAST, "x[k+1] = prox(f, h^k, x[k])", N=12, h=10)
    assert_exact(found, 1 / (4 * sum(10**k for k in range(12))))


@pytest.mark.parametrize(("N", "h"), [(5, 1e-9), (5, 1e7), (5, 1e10), (10, 1.4e9)])
def test_a_worst_case_in_many_dimensions_is_not_lost_to_the_sizes_of_plain_runs(N, h):
    s = 1.0
    for _ in range(N):
        s += 1 / s
    value = 1 - N * h if h <= 1 / s**2 else (s**2 / 2 - N) * h + 1 / (2 * s**2 * h)
    assert_exact(solve(["convex(f)", "lipschitz(f, L)", START], LAST, N=N, h=h), value)


def test_a_heavy_ball_that_diverges_is_at_least_as_bad_as_on_any_quadratic():
    curvatures = np.linspace(0, 1, 1001)
    x, v = np.ones(1001), np.zeros(1001)
    for _ in range(12):
        v = 0.9 * v - 5 * curvatures * x
        x = x + v
    method = ["v[0] = 0", "v[k+1] = 0.9 * v[k] - h / L * grad(f, x[k])", "x[k+1] = x[k] + v[k+1]"]
    found = solve([*CONVEX, START], LAST, method, N=12, h=5)
    assert found.exact
    assert found.worst >= (curvatures * x**2 / 2).max() * (1 - 1e-5) > 1e8


@pytest.mark.parametrize(("h", "q", "value"), [(4, 0.1, 3**20), (1, 0.7, 0.3**20)])
def test_growth_and_decay_are_followed_where_no_plain_run_fits(monkeypatch, h, q, value):
    def none(program, units):
        runs = plain_runs(program, units)
        return runs.only(np.zeros(runs.atoms.shape[1], bool))

    monkeypatch.setattr(settle, "plain_runs", none)
    assert_exact(solve([*STRONG, START], DISTANCE, N=10, h=h, q=q), value)


@pytest.mark.parametrize("h", [1, 4])
@pytest.mark.parametrize(
    ("assume", "measure", "bound"),
    [
        (CONVEX, LAST, "1"),
        (STRONG, DISTANCE, "1"),
        (["convex(f)", START], LAST, "1"),
        (["convex(f)", "lipschitz(f, L)"], LAST, "1"),  # it grows like the root of the Gram matrix
        ([*CONVEX, START], "f(x[N])", "1"),
        ([*CONVEX, START], LAST, f"{GRADIENT}^2"),
    ],
)
def test_a_worst_case_with_no_bound_is_still_called_unbounded(assume, measure, bound, h):
    assert solve(assume, measure, bound=bound, N=5, h=h, q=0.5).status == "unbounded"


def test_a_finite_worst_case_past_floating_point_is_not_called_unbounded():
    found = solve([*CONVEX, START], LAST, N=8, h=1e30)
    assert found.status == "failed"
    assert "floating point" in found.message


def test_a_worst_case_of_zero_is_not_given_the_digits_of_noise():
    found = solve([*STRONG, START], DISTANCE, N=3, h=1, q=1)
    assert (found.status, found.worst) == ("solved", 0)


def test_a_solver_that_runs_out_of_iterations_is_never_exact(monkeypatch):
    said = set()
    for most in range(1, 9):

        def hurried(*problem, most=most, **options):
            answer = cones.minimise(*problem, **options | {"max_iter": most, "tol_feas": 1e-30})
            said.add(answer.said)
            return answer

        monkeypatch.setattr(conic, "minimise", hurried)
        assert not solve([*CONVEX, START], LAST, N=2, h=1).exact
    assert "AlmostSolved" in said


def test_an_answer_that_a_plain_run_beats_is_not_believed(monkeypatch):
    maximise = Solver.maximise

    def modest(*args, **options):
        found = maximise(*args, **options)
        return replace(found, solution=replace(found.solution, small=found.solution.small / 2))

    monkeypatch.setattr(Solver, "maximise", modest)
    assert solve([*CONVEX, START], LAST, N=2, h=1).status == "failed"


def check(factor):
    keys = {"params": ["L > 0", "R > 0"], "assume": [*CONVEX, START], "horizon": "N == 10"}
    claim = f"{LAST} <= {factor} * 3^(2 * N) * L * R^2 / 2"
    long_step = spec_of(keys, method="x[k+1] = x[k] - 4 / L * grad(f, x[k])", claim=claim)
    return adversary(long_step, seed=0, effort="quick", earlier={})


def test_a_check_reports_the_true_tightness_of_a_diverging_run():
    findings = check(2)
    assert findings.searches[0].exact
    assert [sample.ratio for sample in findings.samples] == pytest.approx([0.5], rel=1e-4)


def test_a_check_refutes_a_bound_on_a_diverging_run_that_is_short_by_one_percent():
    assert check(0.99).witness


def test_a_check_refutes_a_fast_rate_that_is_short_by_one_percent():
    keys = {"assume": ["strongly_convex(f, 0.7)", "smooth(f, 1)", "norm(x[0] - x_star) <= 1"]}
    claim = f"{DISTANCE} <= 0.99 * 0.3^(2 * N)"
    fast = spec_of(keys, method="x[k+1] = x[k] - grad(f, x[k])", claim=claim, horizon="N == 10")
    assert adversary(fast, seed=0, effort="quick", earlier={}).witness
