"""“It fails where” gives values that meet the assumptions and break the obligation, or is not said."""

import math

import pytest
from proof.proving import written

from boundcheck.checks.examples.obligations import IN_A_RUN, IN_A_STATE, with_values
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.verdict import judge
from boundcheck.theorems.loading.loader import load_text

pytestmark = pytest.mark.slow
DESCENT = {
    "params": ["L > 0", "R > 0"],
    "assume": ["convex(f)", "smooth(f, L)", "norm(x[0] - x_star) <= R"],
    "method": "x[k+1] = x[k] - grad(f, x[k]) / L",
    "claim": "f(x[N]) - f_star <= L * R^2 / (2 * N)",
}
SUBGRADIENT = {
    "params": ["G > 0", "alpha > 0"],
    "assume": ["convex(f)", "lipschitz(f, G)"],
    "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - alpha * g[k]"],
    "claim": "f(x[N]) >= f_star",
}
# keys, the obligation, how it fails, and a test that its values break it
FAILING = {
    "scalars": (
        {"params": ["a > 0", "b > 0"], "claim": "a + b >= 3 * sqrt(a * b)"},
        ("conclusion", IN_A_RUN),
        lambda v: min(v["a"], v["b"]) > 0 and v["a"] + v["b"] < 3 * math.sqrt(v["a"] * v["b"]),
    ),
    "a logarithm has its true value": (
        {"params": "a > 1", "claim": "a > 0", "steps": "log(a) >= a / 2"},
        ("intermediate step", IN_A_RUN),
        lambda v: v["a"] > 1 and math.log(v["a"]) < v["a"] / 2,
    ),
    "numbers alone": (
        {"params": "a > 0", "claim": "a > 0", "steps": "-1 >= 0"},
        ("intermediate step", IN_A_RUN),
        lambda v: v["a"] > 0,
    ),
    "one value among all": (
        {"params": ["a > 0", "b > 0"], "claim": "1 / (a - 7 * b) != 0"},
        ("conclusion: defined", IN_A_RUN),
        lambda v: v["a"] == pytest.approx(7 * v["b"]),
    ),
    "a step past the horizons of the runs": (
        SUBGRADIENT | {"invariant": "k <= 40"},
        ("step", IN_A_RUN),
        lambda v: v["k"] + 1 > 40,
    ),
    "a wrong line": (
        SUBGRADIENT | {"steps": ["norm(g[k]) <= G", "dot(g[k], x[k] - x_star) <= f(x[k]) - f_star"]},
        ("intermediate step", IN_A_RUN),
        lambda v: v["dot(g[k], x[k] - x_star)"] > v["f(x[k])"] - v["f_star"] >= 0,
    ),
    "a late step": (
        {"method": ["t[0] = 1", "t[k+1] = 2 * t[k]"], "claim": "t[N] >= 0", "invariant": ["t[k] >= 0"]}
        | {"steps": "t[k] <= 3"},
        ("intermediate step", IN_A_RUN),
        lambda v: v["t[k]"] == 2 ** v["k"] > 3,
    ),
    "a wrong base": (
        DESCENT | {"invariant": "f(x[k]) - f_star <= L * R^2 / (4 * (k + 1))"},
        ("base", IN_A_RUN),
        lambda v: 1 / 4 < (v["f(x[0])"] - v["f_star"]) / (v["L"] * v["R"] ** 2) <= 1 / 2,
    ),
    "a point outside": (
        {"points": ["u", "v"], "assume": ["closed_convex(Q)", "u in Q", "v in Q"], "claim": "2 * u - v in Q"},
        ("conclusion", IN_A_RUN),
        lambda v: v["dist(2 * u - v, Q)"] > 0,
    ),
    "a zero subgradient": (
        SUBGRADIENT | {"method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - alpha * g[k] / norm(g[k])"]},
        ("step: defined", IN_A_RUN),
        lambda v: v["norm(g[k])"] == 0,
    ),
    "a true invariant that does not carry itself": (
        DESCENT | {"invariant": "f(x[k]) - f_star <= L * R^2 / (2 * k)"},
        ("step", IN_A_STATE),
        lambda v: (
            1 / (v["k"] + 1) < 2 * (v["f(x[k+1])"] - v["f_star"]) / (v["L"] * v["R"] ** 2) <= 1 / v["k"]
        ),
    ),
    "an invariant that is too weak": (
        DESCENT | {"invariant": "norm(x[k] - x_star) <= R"},
        ("conclusion", IN_A_STATE),
        lambda v: 1 / v["N"] < 2 * (v["f(x[N])"] - v["f_star"]) / (v["L"] * v["R"] ** 2) <= 1,
    ),
    "the state is given too": (
        {"method": ["t[0] = 5", "t[k+1] = t[k]^2 - 1"], "claim": "t[N] > 0", "invariant": "t[k] > 0"},
        ("step", IN_A_STATE),
        lambda v: v["t[k]"] > 0 >= v["t[k+1]"] == pytest.approx(v["t[k]"] ** 2 - 1),
    ),
    "a sign that no invariant gives": (
        {"method": ["t[0] = 1", "t[k+1] = t[k] + 1 / t[k]"], "claim": "t[N]^2 >= 0"},
        ("step: defined", IN_A_STATE),
        lambda v: v["t[k]"] == 0 < v["k"],
    ),
}
# Each is true, and follows from its invariant, so no values can break it.
TRUE = {
    "an assumption about k = 0": {
        "assume": ["convex(f)", "norm(g[0]) > 0"],
        "method": [
            *("g[k] = grad(f, x[k])", "S[0] = 0", "S[k+1] = S[k] + norm(g[k])^2"),
            "x[k+1] = x[k] - g[k] / S[k+1]",
        ],
        "claim": "S[N] >= 0",
        "invariant": ["S[k] >= 0", "k >= 1 implies S[k] > 0"],
    },
    "three long steps": {
        "horizon": "N == 3",
        "assume": ["convex(f)", "smooth(f, 1)", "norm(x[0] - x_star) <= 1"],
        "method": [
            *("x[1] = x[0] - 1.4 * grad(f, x[0])", "x[2] = x[1] - 2 * grad(f, x[1])"),
            "x[k+1] = x[k] - 1.4 * grad(f, x[k])",
        ],
        "claim": "f(x[N]) - f_star <= 1 / 15",
    },
    "the value of a logarithm": {"params": "a >= 2", "claim": "log(a) >= 0.69"},
    "whole horizons": {"claim": "(2 * N - 3)^2 * (2 * N - 5)^2 >= 1"},
}


def last_obligation(keys):
    spec = load_text(written(keys), "example")
    return with_values(spec, prove(spec), 0, None).obligations[-1]


@pytest.mark.parametrize("name", FAILING)
def test_the_values_break_the_obligation_at_a_whole_step_of_the_run(name):
    keys, how, breaks = FAILING[name]
    found = last_obligation(keys)
    assert (found.status, found.name, found.message) == ("failed", *how)
    assert breaks(values := found.values)
    assert all(type(values[index]) is int for index in {"N", "k"} & values.keys())
    assert "k" not in values or 0 <= values["k"] < values["N"]


@pytest.mark.parametrize("name", TRUE)
def test_a_true_obligation_is_closed_or_undecided_and_has_no_values(name):
    found = last_obligation(TRUE[name])
    assert found.status in ("closed", "undecided") and not found.values


def test_the_proof_of_a_refuted_claim_fails_on_its_witness():
    result = judge(load_text(written({"params": "a > 0", "claim": "a + 1 / a >= 3"}), "example"))
    values = result.proof.obligations[-1].values
    assert (result.verdict, values["a"] + 1 / values["a"]) == (
        "refuted",
        pytest.approx(result.witness["left"]),
    )
