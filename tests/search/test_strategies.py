"""The public strategy in a user's own Hypothesis tests, and a check inside one."""

import random

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase
from textbook import spec_of

import boundcheck
from boundcheck.checks.search.runs import random_runs
from boundcheck.strategies import instances
from boundcheck.theorems.loading.loader import load_text

QUICK = settings(
    database=None,
    deadline=None,
    derandomize=True,
    phases=(Phase.reuse, Phase.generate, Phase.target, Phase.shrink),
    suppress_health_check=[HealthCheck.too_slow],
)


def descent(oracle, x0, steps, *, alpha, **_):
    iterates = [x0]
    for _ in range(steps):
        iterates.append(iterates[-1] - alpha * oracle.grad(iterates[-1]))
    return iterates


def cases_of(spec, run, examples=100):
    """Those that a test saw, and its failure. The last is the one that Hypothesis reports."""
    seen = []

    @settings(QUICK, max_examples=examples)
    @given(instances(spec))
    def test(case):
        seen.append(case)
        case.check(run(case))

    try:
        test()
    except AssertionError as error:
        return seen, str(error)
    return seen, None


def right(case):
    return descent(case.oracle, case.x0, case.steps, **case.params)


def test_right_code_passes_on_varied_instances_that_meet_the_assumptions():
    seen, failure = cases_of("constant-step", right)
    assert failure is None and len({repr(case) for case in seen}) >= 75
    assert {case.steps for case in seen} >= {1, 2, 20} and {len(case.x0) for case in seen} >= {1, 2, 5}
    for case in seen:
        assert np.linalg.norm(case.x0 - case.x_star) <= case.params["R"] * (1 + 1e-9)
        assert np.linalg.norm(case.oracle.grad(case.x0)) <= case.params["G"] * (1 + 1e-9)
        assert case.oracle.value(case.x_star) == pytest.approx(case.f_star)


class Clipped:
    def __init__(self, oracle):
        self.grad = lambda x: np.clip(oracle.grad(x), -50, 50)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda case: descent(case.oracle, case.x0, case.steps, alpha=1.01 * case.params["alpha"]),
        lambda case: descent(Clipped(case.oracle), case.x0, case.steps, **case.params),
        lambda case: [x + (case.f_star != 0) * k for k, x in enumerate(right(case))],
    ],
    ids=["a long step", "a clipped gradient", "a minimum taken for zero"],
)
def test_a_departure_shrinks_to_one_step_in_one_dimension(wrong):
    seen, failure = cases_of("constant-step", wrong)
    assert (seen[-1].steps, len(seen[-1].x0)) == (1, 1)
    assert "returned x[1] = " in failure and repr(seen[-1])[1:-1] in failure


def test_a_fault_that_needs_three_steps_in_the_plane_shrinks_to_that():
    def wrong(case):
        return [x + (k == 3) * (np.arange(len(x)) == 1) for k, x in enumerate(right(case))]

    seen, failure = cases_of("constant-step", wrong)
    assert (seen[-1].steps, len(seen[-1].x0)) == (3, 2) and "x[3]" in failure


def test_right_code_fails_if_the_claim_is_false():
    true = boundcheck.load("constant-step").text.partition("[proof]")[0]
    false = load_text(true.replace("G^2 / 2", "G^2 / 3"), "false")
    seen, failure = cases_of(false, right)
    assert failure.startswith("the claim is false") and (seen[-1].steps, len(seen[-1].x0)) == (1, 1)


@pytest.mark.parametrize(
    ("iterates", "words"),
    [
        (lambda case: right(case)[:-1], "iterate(s), not the"),
        (lambda case: None, "returned NoneType"),
        (lambda case: [np.nan * x for x in right(case)], "nan"),
    ],
)
def test_what_is_no_run_fails_with_the_reason(iterates, words):
    assert words in cases_of("constant-step", iterates)[1]


def test_a_case_of_online_losses_serves_a_second_run_and_survives_writing_to_its_arrays():
    def twice(case):
        assert case.f_star is None and case.x_star is None
        case.x0[:] = 7
        case.check(descent(case.oracle, case.x0, case.steps, alpha=case.params["alpha"]))
        return descent(case.oracle, case.x0, case.steps, alpha=case.params["alpha"])

    online = spec_of(
        params=["alpha > 0"],
        assume="convex(f[k])",
        method="x[k+1] = x[k] - alpha * grad(f[k], x[k])",
        claim="0 <= alpha",
    )
    assert cases_of(online, twice, 40)[1] is None


def test_a_free_point_of_the_method_is_among_the_parameters():
    anchored = spec_of(
        points="u",
        assume="convex(f)",
        method="x[k+1] = (u + x[k] - grad(f, x[k])) / 2",
        claim="f(x[N]) >= f_star",
    )

    def run(case):
        x = case.x0
        return [x, *(x := (case.params["u"] + x - case.oracle.grad(x)) / 2 for _ in range(case.steps))]

    assert cases_of(anchored, run, 20)[1] is None


def test_the_example_database_replays_a_failure_first():
    seen = []

    @settings(QUICK, derandomize=False, database=InMemoryExampleDatabase(), max_examples=1000)
    @given(instances("constant-step"))
    def test(case):
        seen.append(repr(case))
        assert case.steps < 2

    with pytest.raises(AssertionError):
        test()
    count = len(seen)
    with pytest.raises(AssertionError):
        test()
    assert seen[count] == seen[count - 1] != seen[0]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("no-such-theorem", "no-such-theorem"),
        ("calculus-l2-norm", r"x\[k\+1\]"),
        ("lower-bound-smooth", "span|grad"),
    ],
)
def test_a_spec_with_nothing_to_run_is_refused_by_name(spec, words):
    with pytest.raises(boundcheck.SpecError, match=words):
        instances(spec)


@pytest.mark.slow
def test_a_check_inside_a_users_test_gives_what_it_gives_outside():
    outside = boundcheck.check("constant-step", descent, effort="quick")

    @settings(QUICK, max_examples=2)
    @given(st.booleans())
    def test(_):
        assert boundcheck.check("constant-step", descent, effort="quick") == outside

    test()
    assert outside.verdict == "proved"


@pytest.mark.parametrize("error", [0, 1], ids=["right", "wrong, so that it is shrunk"])
def test_the_users_code_reads_one_unbroken_stream_of_random_numbers(error):
    drawn = []

    def noisy(oracle, x0, steps, *, alpha):
        drawn.append((np.random.random(), random.random()))
        return descent(oracle, x0, steps, alpha=alpha * (1 + error * (len(x0) > 1)))

    np.random.seed(5)
    random.seed(6)
    found = random_runs(boundcheck.load("constant-step"), implementation=noisy, proved=True)
    drawn.append((np.random.random(), random.random()))
    numpy, python = np.random.RandomState(5), random.Random(6)
    assert drawn == [(numpy.random_sample(), python.random()) for _ in drawn]
    assert len(drawn) > 100 and bool(found.mismatch) == bool(error)


def test_code_that_fails_only_once_is_still_a_mismatch():
    calls = iter(range(10**6))

    def flaky(oracle, x0, steps, *, alpha):
        return descent(oracle, x0, steps, alpha=alpha * (1 + (next(calls) == 0)))

    assert random_runs(boundcheck.load("constant-step"), implementation=flaky, proved=True).mismatch


def test_a_free_sequence_of_points_is_given_as_an_array():
    noisy = spec_of(
        points="e[k]",
        assume=["convex(f)", "norm(e[k]) <= 1"],
        method="x[k+1] = x[k] - grad(f, x[k]) + e[k]",
        claim="f(x[N]) >= f_star",
    )

    def run(oracle, x, steps, *, e):
        assert e.shape == (steps + 1, len(x))
        return [x, *(x := x - oracle.grad(x) + e[k] for k in range(steps))]

    assert cases_of(noisy, lambda case: run(case.oracle, case.x0, case.steps, **case.params), 30)[1] is None
    assert not random_runs(noisy, implementation=run, proved=True).mismatch


@pytest.mark.parametrize("seed", range(4))
def test_a_stop_at_a_tiny_gradient_is_caught_on_every_seed(seed):
    def stopping(oracle, x, steps, *, alpha):
        def step(x):
            return x if np.linalg.norm(g := oracle.grad(x)) < 1e-8 else x - alpha * g

        return [x, *(x := step(x) for _ in range(steps))]

    spec = spec_of(
        params=["0 < mu <= L", "alpha == 1 / L"],
        assume=["strongly_convex(f, mu)", "smooth(f, L)"],
        method="x[k+1] = x[k] - alpha * grad(f, x[k])",
        claim="f(x[N]) <= f(x[0])",
    )
    assert random_runs(spec, seed=seed, implementation=stopping, proved=True).mismatch
