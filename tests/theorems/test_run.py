"""Methods as researchers write them load, and run as the same method written out in Python does."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from boundcheck.checks.arithmetic.floats import Floats
from boundcheck.theorems.evaluate import UndefinedError
from boundcheck.theorems.syntax.caching import cached_on_argument
from boundcheck.theorems.syntax.tree import Fold, integer

L, ALPHA, BETA, N = 4.0, 0.125, 0.5, 6
CURVATURES, START = np.array([1.0, 4.0]), np.array([3.0, -2.0])


def gradient(x):
    return CURVATURES * x


def shrink(x, step):
    return np.sign(x) * np.maximum(abs(x) - step, 0)


class Quadratic(Floats):
    """f is a quadratic, h the ℓ₁ norm, and Q the box of side 2. It notes every question."""

    def __init__(self, spec, horizon=N):
        super().__init__(spec, horizon, 2)
        self.questions = []

    def free(self, name, index):
        values = {"L": L, "alpha": ALPHA, "beta": BETA, "R": 5.0, "mu": 1.0, "x_star": np.zeros(2)}
        return values.get(name, START)

    def apply(self, function, point, at):
        return float(point @ gradient(point) / 2 if function[0] == "f" else abs(point).sum())

    def grad(self, function, point, at, term):
        self.questions.append(term)
        return gradient(point)

    def inexact_grad(self, function, point, at, term, delta, on_set):
        return self.grad(function, point, at, term) + delta

    def answer(self, question):
        if question.oracle.name == "prox":
            return shrink(*reversed(question.args))
        return self.project(question.subject[0], *question.args, question.term)

    def project(self, target, point, term):
        self.questions.append(term)
        return np.clip(point, -1, 1) if target == "Q" else np.zeros(2)

    def contains(self, target, point, at):
        return bool(np.all(self.project(target, point, at) == point))

    def span(self, vectors, term):
        return sum(vectors, self.zero())


def descent():
    return (1 - ALPHA * CURVATURES) ** N * START


def heavy_ball():
    x = before = START
    for _ in range(N):
        x, before = x - ALPHA * gradient(x) + BETA * (x - before), x
    return x


def nesterov(prox=lambda x: x):
    x = y = START
    t = 1
    for _ in range(N):
        new, t_new = prox(y - gradient(y) / L), (1 + math.sqrt(1 + 4 * t * t)) / 2
        x, y, t = new, new + (t - 1) / t_new * (new - x), t_new
    return x


def adagrad():
    x, total = START, 0
    for _ in range(N):
        total += gradient(x) @ gradient(x)
        x = x - ALPHA * gradient(x) / math.sqrt(total)
    return x


def dual_averaging():
    x, total = START, 0
    for k in range(N):
        total = total + gradient(x)
        x = np.clip(START - ALPHA * total / math.sqrt(k + 1), -1, 1)
    return x


G = "g[k] = grad(f, x[k])"
T = ["t[0] = 1", "t[k+1] = (1 + sqrt(1 + 4 * t[k]^2)) / 2"]
MOMENTUM = ["y[0] = x[0]", "y[k+1] = x[k+1] + (t[k] - 1) / t[k+1] * (x[k+1] - x[k])"]
METHODS = {
    "descent in one line": (descent, ["x[k+1] = x[k] - alpha * grad(f, x[k])"]),
    "descent from k - 1": (descent, ["x[k] = x[k-1] - alpha * grad(f, x[k-1])"]),
    "descent from k - 1, through g": (descent, ["x[k] = x[k-1] - g[k-1] * alpha", G]),
    "descent as a sum": (descent, [G, "x[k+1] = x[0] - alpha * sum(g[i] for i in range(k + 1))"]),
    "heavy ball with a first step": (
        heavy_ball,
        [G, "x[1] = x[0] - alpha * g[0]", "x[k+1] = x[k] - alpha * g[k] + beta * (x[k] - x[k-1])"],
    ),
    "heavy ball with a velocity": (
        heavy_ball,
        ["v[0] = 0", "v[k+1] = beta * v[k] + g[k]", "x[k+1] = x[k] - alpha * v[k+1]", G],
    ),
    "heavy ball with the point before": (
        heavy_ball,
        [G, "z[0] = x[0]", "z[k+1] = x[k]", "x[k+1] = x[k] - alpha * g[k] + beta * (x[k] - z[k])"],
    ),
    "heavy ball unrolled": (
        heavy_ball,
        [G, "x[k+1] = x[k] - alpha * sum(beta^(k - i) * g[i] for i in range(k + 1))"],
    ),
    "Nesterov": (nesterov, [*T, *MOMENTUM, "x[k+1] = y[k] - grad(f, y[k]) / L"]),
    "Nesterov with three sequences": (
        nesterov,
        [
            *T,
            "z[0] = x[0]",
            "y[k] = (1 - 1 / t[k]) * x[k] + z[k] / t[k]",
            "x[k+1] = y[k] - grad(f, y[k]) / L",
            "z[k+1] = z[k] - t[k] / L * grad(f, y[k])",
        ],
    ),
    "FISTA": (
        lambda: nesterov(lambda x: shrink(x, 1 / L)),
        [*T, *MOMENTUM, "x[k+1] = prox(h, 1 / L, y[k] - grad(f, y[k]) / L)"],
    ),
    "AdaGrad with a sum": (
        adagrad,
        [G, "x[k+1] = x[k] - alpha * g[k] / sqrt(sum(norm(g[i])^2 for i in range(k + 1)))"],
    ),
    "AdaGrad with a recurrence": (
        adagrad,
        [G, "s[0] = 0", "s[k+1] = s[k] + norm(g[k])^2", "x[k+1] = x[k] - alpha / sqrt(s[k+1]) * g[k]"],
    ),
    "AdaGrad with a vector and a scalar that both start at 0": (
        adagrad,
        [
            "m[0] = 0",
            "m[k+1] = m[k] + g[k] / sqrt(s[k+1])",
            "s[0] = 0",
            "s[k+1] = s[k] + dot(g[k], g[k])",
            "x[k+1] = x[0] - alpha * m[k+1]",
            G,
        ],
    ),
    "dual averaging": (
        dual_averaging,
        [G, "z[0] = 0", "z[k+1] = z[k] + g[k]", "x[k+1] = proj(Q, x[0] - alpha * z[k+1] / sqrt(k + 1))"],
    ),
}


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize("name", METHODS)
def test_a_method_runs_as_written_in_any_order(name, order, spec):
    expected, method = METHODS[name]
    loaded = spec(
        params=["L > 0", "0 < alpha <= 1 / L", "0 <= beta < 1", "R"],
        assume=["convex(f)", "smooth(f, L)", "convex(h)", "closed_convex(Q)"],
        method=list(order(method)),
    )
    assert Quadratic(loaded).iterates()[N] == pytest.approx(expected())


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("sum(i for i in range(N + 1))", 21),
        ("sum(i for i in range(3, 1)) + prod(i for i in range(0))", 1),
        ("sum(sum(i * j for j in range(i)) for i in range(4))", 11),
        ("sum(sum(k for k in range(k)) for k in range(4))", 4),
        ("max((i - 2)^2 for i in range(N)) + min(1, L, 0.5)", 9.5),
        ("sum(max(i for i in range(N - j)) for j in range(N))", 5 + 4 + 3 + 2 + 1),
        ("sum(min(i for i in range(j, N)) for j in range(N))", 1 + 2 + 3 + 4 + 5),
        ("sum(min((i - j)^2 for i in range(3)) for j in range(N))", 1 + 4 + 9),
        ("(1 if N > 5 else 1 / 0) + 0^0 + (-2)^3 + 8^(1/3)", -4),
        ("ln(exp(2)) + abs(-1) + sqrt(L)", 5),
        ("f(x[0]) - f(0) + dist(x[0], Q)^2 + dist(x[0], X_star)^2", 12.5 + 5 + 13),
        ("dot(x[0], basis(1)) + norm(x[0])^4", 167),
        ("dot(x[0], basis(argmax(dot(x[0], basis(i)) for i in range(2))))", 3),
        ("dot(grad(f, x[0], 1) - grad(f, x[0]), x[0])", 1),
    ],
)
def test_an_expression_has_its_value(expression, value, spec):
    loaded = spec(assume=["convex(f)", "closed_convex(Q)"], claim=f"{expression} <= 0")
    assert Quadratic(loaded).value(loaded.claims[0].expr.left, {}) == pytest.approx(value)


def test_the_best_value_so_far_costs_one_value_a_step(spec):
    loaded = spec(claim="min(f(x[i]) for i in range(k + 1)) <= 12.5")
    run, asked = Quadratic(loaded), []
    run.apply = lambda *question: asked.append(question[2]) or Quadratic.apply(run, *question)
    assert run.holds(loaded.claims[0].closed, {})
    assert asked == [f"x[{k}]" for k in range(N + 1)]


def test_a_maximum_follows_a_parameter_that_is_changed(spec):
    loaded = spec(claim="max(L * i for i in range(3)) <= 0")
    run, largest = Quadratic(loaded), loaded.claims[0].expr.left
    assert run.value(largest, {}) == 2 * L
    run.assign("L", 7.0)
    assert run.value(largest, {}) == 14


@pytest.mark.parametrize("op", ["sum", "max"])
def test_a_loop_never_gets_the_terms_of_one_that_has_been_discarded(op, spec):
    run = Quadratic(spec())
    values = [run.value(Fold(op, integer(n), "i", integer(0), integer(1)), {}) for n in range(50)]
    assert values == list(range(50))


def test_what_is_cached_on_a_spec_reaches_neither_a_worker_nor_a_changed_spec(spec):
    titled = cached_on_argument(lambda one: lambda: one.title)  # a result that cannot be pickled
    first = replace(spec(), title="first")
    assert titled(first) is titled(first)
    assert titled(pickle.loads(pickle.dumps(first)))() == "first"
    assert titled(replace(first, title="second"))() == "second"


@pytest.mark.parametrize(
    "expression", ["1 / (N - 6)", "sqrt(-L)", "log(0)", "0^-1", "(-L)^0.5", "0 * (L / 0)"]
)
def test_an_undefined_expression_has_no_value(expression, spec):
    loaded = spec(claim=f"{expression} <= 0")
    with pytest.raises(UndefinedError):
        Quadratic(loaded).holds(loaded.claims[0].closed, {})


@pytest.mark.parametrize(
    ("claim", "truth"),
    [
        ("f(x[k+1]) < f(x[k])", True),
        ("k < N", False),
        ("k >= 1 implies 1 / k <= 1", True),
        ("k == 0 or 1 / k <= 1", True),
        ("not x[0] == x[1] and x[1] - x[0] + alpha * g[0] == 0", True),
        ("all(f(x[i]) > 1 for i in range(N + 1))", False),
        ("x_star in X_star and not x[0] in X_star", True),
    ],
)
def test_a_statement_has_its_truth(claim, truth, spec):
    loaded = spec(claim=claim)
    assert Quadratic(loaded).holds(loaded.claims[0].closed, {}) is truth


def test_f_star_is_the_whole_objective_at_x_star(spec):
    run = Quadratic(spec(assume=["convex(f)", "convex(h)"], objective="f + h"))
    run.assign("x_star", START)
    assert run.named("f_star") == 12.5 + 5


def test_a_formula_does_not_capture_the_names_of_another(spec):
    loaded = spec(define=["A(t) = t + L", "B(L) = A(L) * L"], claim="B(1) <= 0")
    assert Quadratic(loaded).value(loaded.claims[0].expr.left, {}) == 1 + L


def test_a_question_is_named_by_the_values_of_its_indices(spec):
    method = ["x[k+1] = proj(Q, (k - 1) * x[k] - grad(f, x[k]) / (k + 1))"]
    run = Quadratic(spec(assume=["convex(f)", "closed_convex(Q)"], method=method), 2)
    run.iterates()
    assert run.questions == [
        "grad(f, x[0])",
        "proj(Q, (-1) * x[0] - grad(f, x[0]) / 1)",
        "grad(f, x[1])",
        "proj(Q, 0 * x[1] - grad(f, x[1]) / 2)",
    ]


def test_a_long_run_asks_each_question_once_and_needs_no_deep_stack(spec):
    run = Quadratic(spec(method=METHODS["AdaGrad with a sum"][1]), 2000)
    run.element("x", 2000)
    assert run.questions == [f"grad(f, x[{k}])" for k in range(2000)]


def test_the_longest_chain_that_loads_can_be_evaluated(spec):
    lines = ["a0 = L", *(f"a{n} = max(max(max(a{n - 1}, 0), 0), 0)" for n in range(1, 49))]
    assert Quadratic(spec(*lines)).named("a48") == L


def test_a_scalar_recurrence_goes_on_past_the_run(spec):
    run = Quadratic(spec("t[0] = 1", "t[k+1] = 2 * t[k]", claim="t[N+2] >= 1"))
    assert run.element("t", N + 2) == 256
    with pytest.raises(UndefinedError, match="outside the run"):
        run.element("x", N + 1)
