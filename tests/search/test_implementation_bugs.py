"""Planted bugs must be caught with the right cause, and correct rewrites must not be accused."""

import math
import sys
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from textbook import spec_of, statement

from boundcheck.checks.result import Findings, Mismatch, Search
from boundcheck.checks.search.guided import guided_search
from boundcheck.checks.search.implementation.calling import Oracle
from boundcheck.checks.search.implementation.comparison import compare
from boundcheck.checks.search.implementation.mismatches import find_mismatch, subject_for
from boundcheck.checks.search.implementation.witnessed import trial_of
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.search.trial.attempts import Outcome, attempt
from boundcheck.checks.witness.verify import certify
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.lookup import catalogue, load


@cache
def runs_of(name):
    """Fewer instances than a real check has, drawn once for all the implementations of a spec."""
    plan = plan_for(load(name) if name in catalogue() else statement(name), "default")
    return plan, [found for seed in range(80) if isinstance(found := attempt(plan, Recipe(seed)), Outcome)]


def mismatch_of(name, implementation) -> Mismatch | None:
    plan, outcomes = runs_of(name)
    return find_mismatch(subject_for(plan.spec, implementation), outcomes)


def loop(x0, steps, step):
    iterates = [x0]
    for k in range(steps):
        iterates.append(step(k, iterates[-1]))
    return iterates


def constant(oracle, x0, steps, *, alpha):
    return loop(x0, steps, lambda k, x: x - alpha * oracle.grad(x))


def scheduled(size):
    def run(oracle, x0, steps, *, R, G):
        return loop(x0, steps, lambda k, x: x - R / G * size(k, steps) * oracle.grad(x))

    return run


def projected(project):
    def run(oracle, x0, steps, *, mu):
        return loop(x0, steps, lambda k, x: project(oracle, x, 2 / (mu * (k + 1)) * oracle.grad(x)))

    return run


def polyak(size):
    def run(oracle, x0, steps, *, f_star):
        def step(k, x):
            g = oracle.grad(x)
            return x - size(oracle.value(x), f_star, g @ g) * g

        return loop(x0, steps, step)

    return run


def estimating(clip):
    def run(oracle, x0, steps, *, beta, f_bar):
        def step(k, x):
            g = oracle.grad(x)
            return oracle.project(x - clip(beta * (oracle.value(x) - f_bar) / (g @ g)) * g)

        return loop(x0, steps, step)

    return run


def accelerated(*, returns_y=False, late=False, gradient_at_x=False, dtype=np.float64):
    def run(oracle, x0, steps, *, L):
        x = y = x0.astype(dtype)
        t, iterates = 1.0, [x]
        for _ in range(steps):
            new = y - oracle.grad(x if gradient_at_x else y).astype(dtype) / L
            following = (1 + math.sqrt(1 + 4 * t * t)) / 2
            y = new + ((following if late else t) - 1) / following * (new - x)
            x, t = new, following
            iterates.append(y if returns_y else x)
        return iterates

    return run


def adagrad(*, squares=lambda g: g @ g, before=True):
    def run(oracle, x0, steps, *, D):
        total, iterates = 0.0, [x0]
        for _ in range(steps):
            g = oracle.grad(iterates[-1])
            earlier, total = total, total + squares(g)
            used = total if before or not np.any(earlier) else earlier
            iterates.append(oracle.project(iterates[-1] - D * g / np.sqrt(2 * used + 1e-300)))
        return iterates

    return run


def proximal(threshold):
    def run(oracle, x0, steps, *, L):
        return loop(x0, steps, lambda k, x: oracle.prox(threshold(L), x - oracle.grad(x) / L))

    return run


def aliasing(oracle, x0, steps, *, alpha):
    x = x0.copy()
    iterates = [x]
    for _ in range(steps):
        x -= alpha * oracle.grad(x)
        iterates.append(x)
    return iterates


def overwriting(oracle, x0, steps, *, alpha):
    iterates = [x0.copy()]
    for _ in range(steps):
        x0 -= alpha * oracle.grad(x0)
        iterates.append(x0.copy())
    return iterates


def consuming(oracle, x0, steps, *, alpha):
    iterates = loop(x0, steps, lambda k, x: x - alpha[k] * oracle.grad(x))
    alpha *= 0.5
    return iterates


def stale(oracle, x0, steps, *, alpha):
    iterates = [x0]
    for _ in range(steps):
        iterates.append(iterates[-1] - alpha * oracle.grad(iterates[-2:][0]))
    return iterates


def endless(oracle, x0, steps, *, alpha):
    while True:
        yield x0


def changed(change):
    return lambda oracle, x0, steps, *, alpha: change(constant(oracle, x0, steps, alpha=alpha))


def stepping(step):
    return lambda oracle, x0, steps, *, alpha: loop(x0, steps, lambda k, x: step(x, alpha, oracle.grad(x)))


DEPARTURES = {
    "schedule off by one": ("diminishing-step", scheduled(lambda k, n: 1 / math.sqrt(k + 2))),
    "schedule frozen after ten steps": ("diminishing-step", scheduled(lambda k, n: (min(k, 10) + 1) ** -0.5)),
    "horizon off by one": ("tuned-step", scheduled(lambda k, n: 1 / math.sqrt(n + 1))),
    "no projection": ("sharp-theorem-8", projected(lambda oracle, x, move: x - move)),
    "projection before the step": ("sharp-theorem-8", projected(lambda o, x, move: o.project(x) - move)),
    "step projected, not point": ("sharp-theorem-8", projected(lambda o, x, move: x - o.project(move))),
    "step not clipped": ("sharp-theorem-1", estimating(lambda h: h)),
    "step clipped unasked": ("sharp-theorem-1-as-printed", estimating(lambda h: max(h, 0))),
    "step capped at 1": ("polyak-step", polyak(lambda f, least, square: min((f - least) / square, 1))),
    "minimum assumed 0": ("polyak-step", polyak(lambda f, least, square: f / square)),
    "norm not squared": ("polyak-step", polyak(lambda f, least, square: (f - least) / square**0.5)),
    "epsilon in the divisor": ("polyak-step", polyak(lambda f, least, square: (f - least) / (square + 1e-8))),
    "extrapolated point returned": ("nesterov", accelerated(returns_y=True)),
    "momentum one step ahead": ("nesterov", accelerated(late=True)),
    "gradient at the wrong point": ("nesterov", accelerated(gradient_at_x=True)),
    "momentum wrong in float32": ("nesterov", accelerated(late=True, dtype=np.float32)),
    "accumulator updated too late": ("adagrad-norm", adagrad(before=False)),
    "accumulator by coordinate": ("adagrad-norm", adagrad(squares=lambda g: g * g)),
    "prox with a unit step": ("proximal-gradient", proximal(lambda L: 1.0)),
    "stale gradient": ("constant-step", stale),
    "hidden weight decay": ("constant-step", stepping(lambda x, h, g: x * (1 - 1e-6) - h * g)),
    "hidden gradient clipping": ("constant-step", stepping(lambda x, h, g: x - h * np.clip(g, -100, 100))),
    "gradient averaged over coordinates": ("constant-step", stepping(lambda x, h, g: x - h * g / len(g))),
    "start replaced": ("constant-step", changed(lambda run: [run[1].copy(), *run[1:]])),
    "online ascent": ("regret", stepping(lambda x, h, g: x + h * g)),
}
FAULTS = {
    "aliased iterates": [aliasing],
    "changed its arguments": [overwriting],
    "raised": [changed(lambda run: run[99]), changed(lambda run: sys.exit(1))],
    "not finite": [stepping(lambda x, h, g: x - h * g * np.nan)],
    "wrong length": [changed(lambda run: run[1:]), endless],
    "wrong shape": [
        changed(lambda run: None),
        changed(lambda run: run[-1]),
        changed(lambda run: [x[:, None] for x in run]),
        changed(lambda run: ["x"] * len(run)),
        stepping(lambda x, h, g: (x - h * g)[None]),
    ],
    "wrong signature": [lambda oracle, x0, steps, *, rate: [], lambda x0: []],
}


def in_float32(oracle, x0, steps, *, f_star):
    x, least = x0.astype(np.float32), np.float32(f_star)
    yield x
    for _ in range(steps):
        g = oracle.grad(x).astype(np.float32)
        x = x - (np.float32(oracle.value(x)) - least) / (g @ g) * g
        yield x


def float32_inside(oracle, x0, steps, *, mu):
    def step(k, x):
        x = x.astype(np.float32)
        return oracle.project(x - np.float32(2 / (mu * (k + 1))) * oracle.grad(x).astype(np.float32))

    return loop(x0, steps, step)


def by_sums(oracle, x0, steps, **params):
    total, iterates = np.zeros_like(x0), [x0]
    for _ in range(steps):
        total += oracle.grad(iterates[-1])
        iterates.append(x0 - params["alpha"] * total)
    return np.array(iterates)


def asking_twice(oracle, x0, steps, gamma):
    return loop(x0, steps, lambda k, x: x - gamma * oracle.grad(x) / np.linalg.norm(oracle.grad(x)))


def in_lists(oracle, x0, steps, *, alpha):
    return loop(list(x0), steps, lambda k, x: [t - alpha * g for t, g in zip(x, oracle.grad(x), strict=True)])


def scaling_the_answer(oracle, x0, steps, *, alpha):
    def step(k, x):
        g = oracle.grad(x)
        g *= alpha
        return x - g

    return loop(x0, steps, step)


REWRITES = {
    "plain": ("constant-step", constant),
    "as a sum of gradients": ("constant-step", by_sums),
    "in lists": ("constant-step", in_lists),
    "scaling the oracle's answer in place": ("constant-step", scaling_the_answer),
    "float32 handed back as float64": (
        "constant-step",
        stepping(lambda x, h, g: (np.float32(x) - np.float32(h) * np.float32(g)).astype(float)),
    ),
    "online": ("regret", by_sums),
    "asking twice": ("normalized-step", asking_twice),
    "diminishing": ("diminishing-step", scheduled(lambda k, n: (k + 1) ** -0.5)),
    "projected": ("sharp-theorem-8", projected(lambda oracle, x, move: oracle.project(x - move))),
    "projected in float32": ("sharp-theorem-8", float32_inside),
    "clipped": ("sharp-theorem-1", estimating(lambda h: max(h, 0))),
    "Polyak": ("polyak-step", polyak(lambda f, least, square: f / square - least / square)),
    "Polyak in float32": ("polyak-step", in_float32),
    "accelerated": ("nesterov", accelerated()),
    "accelerated in float32": ("nesterov", accelerated(dtype=np.float32)),
    "adaptive": ("adagrad-norm", adagrad()),
    "proximal": ("proximal-gradient", proximal(lambda L: 1 / L)),
}


@pytest.mark.parametrize("bug", DEPARTURES)
def test_a_planted_bug_is_caught_at_a_step(bug):
    found = mismatch_of(*DEPARTURES[bug])
    assert found is not None and found.cause == "departs"
    assert found.step is not None and found.expected != found.came


@pytest.mark.parametrize(("cause", "run"), [(cause, run) for cause in FAULTS for run in FAULTS[cause]])
def test_a_breach_of_the_protocol_is_named(cause, run):
    assert mismatch_of("constant-step", run).cause == cause


def test_changing_a_sequence_of_parameters_is_named():
    assert "changed `alpha` in place" in mismatch_of("basic-bound", consuming).message


@pytest.mark.parametrize("rewrite", REWRITES)
def test_a_correct_rewrite_is_not_accused(rewrite):
    assert mismatch_of(*REWRITES[rewrite]) is None


def test_the_mismatch_is_the_first_wrong_step_of_a_shrunk_instance():
    late = scheduled(lambda k, n: 1 / math.sqrt(k + 1) if k < 2 else 1 / math.sqrt(k))
    found = random_runs(load("diminishing-step"), implementation=late).mismatch
    assert found.step == 3 and found.instance.endswith("N = 3") and len(found.came) == 1


def test_the_mismatch_says_whether_the_bound_broke():
    assert mismatch_of("constant-step", stepping(lambda x, h, g: x + h * g)).bound_broke is True
    assert mismatch_of("tuned-step", changed_last).bound_broke is False


def changed_last(oracle, x0, steps, *, R, G):
    """The claim of tuned-step does not mention x[N]."""
    iterates = scheduled(lambda k, n: n**-0.5)(oracle, x0, steps, R=R, G=G)
    return [*iterates[:-1], iterates[-1] + 1]


def test_the_implementation_is_run_on_a_witness_that_another_search_found():
    spec = load("basic-bound-best-from-one")
    data = {
        **{"model": "explicit", "N": 1, "dimension": 1, "params": {"G": 1, "R": 1, "alpha": [3, 3]}},
        "points": {"x[0]": [1], "x_star": [0]},
        "functions": {"f": {"kind": "pieces", "slopes": [[1], [-1]], "intercepts": [0, 0]}},
        "optimality": {"f": {"weights": ["1/2", "1/2"]}},
    }
    earlier = {
        "worst-case program": Findings(
            [Search("worst-case program", True)], witness=certify(spec, data, "|x|")[0]
        )
    }

    def capped(oracle, x0, steps, *, alpha):
        return loop(x0, steps, lambda k, x: x - min(alpha[k], 1) * oracle.grad(x))

    assert guided_search(spec, earlier=earlier).mismatch is None
    found = guided_search(spec, earlier=earlier, implementation=capped).mismatch
    assert (found.step, found.expected, found.came, found.bound_broke) == (1, [-2.0], [0.0], False)


@pytest.mark.parametrize("name", ["calculus-maximum", "lower-bound"])
def test_code_is_never_passed_against_a_spec_that_it_cannot_be_compared_with(name):
    with pytest.raises(SpecError, match="implementation"):
        random_runs(load(name), implementation=constant)


def test_a_misspelt_registered_method_is_refused_with_the_right_name():
    spec = spec_of(
        assume=["convex(f)"],
        method=["x[k+1] = x[k] - grad(f, x[k])"],
        claim="f(x[N]) >= f_star",
        implementation="constant_stpe",
    )
    with pytest.raises(SpecError, match="constant_step"):
        random_runs(spec)


def test_an_early_stop_is_not_mistaken_for_aliasing():
    def stopping(oracle, x0, steps, *, alpha):
        return loop(x0, steps, lambda k, x: x if k else x - alpha * oracle.grad(x))

    assert mismatch_of("constant-step", stopping).cause == "departs"


def test_an_exception_is_placed_in_the_file_of_the_implementation():
    def misspelt(oracle, x0, steps):
        return oracle.gradient(x0)

    line = misspelt.__code__.co_firstlineno + 1
    assert f"(test_implementation_bugs.py:{line})" in mismatch_of("constant-step", misspelt).message


def test_a_run_that_rounding_puts_on_either_side_of_a_kink_is_no_departure():
    """The minimiser is on the boundary of Q, so the projections keep landing within rounding of it."""
    plan = plan_for(load("weighted-average-value"), "default")
    subject = subject_for(plan.spec, None)
    terms = [{"kind": "l1", "weights": ["1/10"]}, {"kind": "spline", "weights": ["1/100"]}]
    for twentieths in range(1, 20):
        normal = Fraction(twentieths, 20)
        data = {
            "model": "explicit",
            "N": 20,
            "dimension": 1,
            "params": {"mu": "1/100", "M": 1},
            "points": {"x[0]": [-30], "x_star": [0]},
            "functions": {"f": {"kind": "bowl", "tilt": [str(-normal / 10)], "terms": terms}},
            "sets": {"Q": {"kind": "half-space", "normal": [str(normal)], "level": 0}},
        }
        assert compare(subject, trial_of(plan, data)) is None


def test_rounding_past_a_kink_at_the_origin_gives_no_zero_slope_that_the_method_did_not_meet():
    plan = plan_for(load("constant-step"), "default")
    data = {
        "model": "explicit",
        "N": 2,
        "dimension": 1,
        "params": {"G": 1, "R": 10, "alpha": 10},
        "points": {"x[0]": [10], "x_star": [0]},
        "functions": {"f": {"kind": "pieces", "slopes": [[1], [0]], "intercepts": [0, 0]}},
    }
    oracle = Oracle(trial_of(plan, data), "f", {})
    assert [oracle.grad([x])[0] for x in (10, -2e-15, -1e-3)] == [1, 1, 0]
