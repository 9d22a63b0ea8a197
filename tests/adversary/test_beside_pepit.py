"""Worst cases agree with PEPit's, on problems stated the long way and mostly with no closed form."""

import math

import pytest
from textbook import spec_of

from boundcheck import worst_case

pepit = pytest.importorskip("PEPit")
functions = pytest.importorskip("PEPit.functions")
steps = pytest.importorskip("PEPit.primitive_steps")

N = 4
# name: (in a spec, in PEPit)
CLASSES = {
    "convex": (["convex(f)"], "ConvexFunction", {}),
    "lipschitz": (["convex(f)", "lipschitz(f, 2)"], "ConvexLipschitzFunction", {"M": 2}),
    "smooth": (["convex(f)", "smooth(f, 2)"], "SmoothConvexFunction", {"L": 2}),
    "strong": (
        ["strongly_convex(f, 0.2)", "smooth(f, 2)"],
        "SmoothStronglyConvexFunction",
        {"mu": 0.2, "L": 2},
    ),
    "both": (
        ["convex(f)", "smooth(f, 2)", "lipschitz(f, 0.4)"],
        "SmoothConvexLipschitzFunction",
        {"L": 2, "M": 0.4},
    ),
}


def constant(f, x, second):
    return [x] + [x := x - 0.3 * f.gradient(x) for _ in range(N)]


def long(f, x, second):
    return [x] + [x := x - (0.7 + 0.1 * k) * f.gradient(x) for k in range(N)]


def diminishing(f, x, second):
    return [x] + [x := x - 0.4 / math.sqrt(k + 1) * f.gradient(x) for k in range(N)]


def heavy_ball(f, x, second):
    xs = [x, x]
    for _ in range(N):
        xs.append(xs[-1] - 0.3 * f.gradient(xs[-1]) + 0.4 * (xs[-1] - xs[-2]))
    return xs[1:]


def accelerated(f, x, second):
    xs, y = [x], x
    for k in range(N):
        z = y - 0.5 * f.gradient(y)
        xs.append(steps.proximal_step(z, second, 0.5)[0] if second else z)
        y = xs[-1] + k / (k + 3) * (xs[-1] - xs[-2])
    return xs


def proximal_point(f, x, second):
    return [x] + [x := steps.proximal_step(x, f, k + 1)[0] for k in range(N)]


def split(f, x, second):
    return [x] + [x := steps.proximal_step(x - 0.3 * f.gradient(x), second, 0.3)[0] for _ in range(N)]


MOMENTUM = ["y[0] = x[0]", "y[k+1] = x[k+1] + k / (k + 3) * (x[k+1] - x[k])"]
METHODS = {
    "constant": (["x[k+1] = x[k] - 0.3 * grad(f, x[k])"], constant),
    "long": (["x[k+1] = x[k] - (0.7 + 0.1 * k) * grad(f, x[k])"], long),
    "diminishing": (["x[k+1] = x[k] - 0.4 / sqrt(k + 1) * grad(f, x[k])"], diminishing),
    "heavy ball": (
        ["v[0] = 0", "v[k+1] = 0.4 * v[k] - 0.3 * grad(f, x[k])", "x[k+1] = x[k] + v[k+1]"],
        heavy_ball,
    ),
    "nesterov": ([*MOMENTUM, "x[k+1] = y[k] - 0.5 * grad(f, y[k])"], accelerated),
    "proximal point": (["x[k+1] = prox(f, k + 1, x[k])"], proximal_point),
    "fista": ([*MOMENTUM, "x[k+1] = prox(h, 0.5, y[k] - 0.5 * grad(f, y[k]))"], accelerated),
    "proximal gradient": (["x[k+1] = prox(h, 0.3, x[k] - 0.3 * grad(f, x[k]))"], split),
    "projected": (["x[k+1] = proj(Q, x[k] - 0.3 * grad(f, x[k]))"], split),
}
# name: (in a spec, and the quantities whose least it is)
MEASURES = {
    "last": ("F(x[N]) - f_star", lambda f, xs, star: [f(xs[-1]) - f(star)]),
    "best": ("min(F(x[i]) for i in range(N + 1)) - f_star", lambda f, xs, star: [f(x) - f(star) for x in xs]),
    "mean": (
        "F(sum(x[i] for i in range(N + 1)) / (N + 1)) - f_star",
        lambda f, xs, star: [f(sum(xs[1:], xs[0]) / (N + 1)) - f(star)],
    ),
    "distance": ("norm(x[N] - x_star)^2", lambda f, xs, star: [(xs[-1] - star) ** 2]),
    "gradient": ("norm(grad(f, x[N]))^2", lambda f, xs, star: [f.gradient(xs[-1]) ** 2]),
}


def ours(keys, measure, horizon=N):
    found = worst_case(spec_of(keys, claim=f"{measure} <= 1"), N=horizon)
    assert found.exact
    return found.worst


def theirs(problem, measures):
    for measure in measures:
        problem.set_performance_metric(measure)
    return pytest.approx(problem.solve(verbose=0, solver="CLARABEL"), rel=1e-5)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    ("kind", "method", "measure"),
    [
        ("lipschitz", "constant", "last"),
        ("lipschitz", "constant", "distance"),
        ("lipschitz", "diminishing", "best"),
        ("lipschitz", "diminishing", "mean"),
        ("lipschitz", "heavy ball", "last"),
        ("lipschitz", "projected", "last"),
        ("smooth", "constant", "mean"),
        ("smooth", "long", "last"),
        ("smooth", "heavy ball", "best"),
        ("smooth", "nesterov", "last"),
        ("smooth", "nesterov", "gradient"),
        ("smooth", "fista", "last"),
        ("smooth", "projected", "last"),
        ("strong", "long", "distance"),
        ("strong", "heavy ball", "last"),
        ("strong", "nesterov", "distance"),
        ("strong", "proximal gradient", "last"),
        ("both", "constant", "last"),
        ("convex", "proximal point", "last"),
    ],
)
def test_convex_worst_cases_agree(kind, method, measure):
    (assume, name, constants), (lines, run) = CLASSES[kind], METHODS[method]
    keys = {"assume": [*assume, "norm(x[0] - x_star) <= 1"], "method": lines, "define": "F(p) = f(p)"}
    problem = pepit.PEP()
    f = problem.declare_function(getattr(functions, name), **constants)
    second = None
    if "prox(h" in lines[-1]:
        keys |= {
            "assume": [*keys["assume"], "convex(h)"],
            "objective": "f + h",
            "define": "F(p) = f(p) + h(p)",
        }
        second = problem.declare_function(functions.ConvexFunction)
    elif "proj(Q" in lines[-1]:
        keys["assume"].append("closed_convex(Q)")
        second = problem.declare_function(functions.ConvexIndicatorFunction)
    whole = f + second if second else f
    star, start = whole.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((start - star) ** 2 <= 1)
    text, measured = MEASURES[measure]
    assert ours(keys, text) == theirs(problem, measured(whole, run(f, start, second), star))


@pytest.mark.slow
@pytest.mark.parametrize(("step", "horizon"), [(0.3, 4), (0.8, 4), (0.5, 16)])
def test_nonconvex_worst_cases_agree(step, horizon):
    problem = pepit.PEP()
    f, x = problem.declare_function(functions.SmoothFunction, L=2), problem.set_initial_point()
    xs = [x] + [x := x - step * f.gradient(x) for _ in range(horizon)]
    problem.set_initial_condition(f(xs[0]) - f(xs[-1]) <= 1)
    keys = {
        "assume": ["smooth(f, 2)", "f(x[0]) - f(x[N]) <= 1"],
        "method": f"x[k+1] = x[k] - {step} * grad(f, x[k])",
    }
    measure = "min(norm(grad(f, x[i]))^2 for i in range(N + 1))"
    assert ours(keys, measure, horizon) == theirs(problem, [f.gradient(x) ** 2 for x in xs])


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [1, 4, 10])
def test_frank_wolfe_worst_cases_agree(horizon):
    problem = pepit.PEP()
    f = problem.declare_function(functions.SmoothConvexFunction, L=2)
    region = problem.declare_function(functions.ConvexIndicatorFunction, D=3)
    star, x = (f + region).stationary_point(), problem.set_initial_point()
    region(x)
    for k in range(horizon):
        x = x + 2 / (k + 2) * (steps.linear_optimization_step(f.gradient(x), region)[0] - x)
    keys = {
        "assume": ["convex(f)", "smooth(f, 2)", "closed_convex(Q)", "diameter(Q, 3)", "x[0] in Q"],
        "method": "x[k+1] = x[k] + 2 / (k + 2) * (argmin(dot(grad(f, x[k]), y) for y in Q) - x[k])",
    }
    assert ours(keys, "f(x[N]) - f_star", horizon) == theirs(problem, [f(x) - f(star)])
