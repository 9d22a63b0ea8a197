"""An accepted proof counts once its assumptions are seen to hold, and is never lost or left unmentioned."""

import pytest
from proof.proving import written
from witness.forging import ABS, witness

from boundcheck.checks.examples.assumptions import meet_assumptions
from boundcheck.checks.verdict import cut_short, judge
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import confirm
from boundcheck.methods.registry import REGISTRY
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load

TRACKING = {
    "params": "0 < s < 1",
    "points": "c[k]",
    "assume": [
        *("smooth(f, 1)", "c[0] == grad(f, x[0])"),
        "norm(c[k+1] - grad(f, x[k+1])) <= s * norm(c[k] - grad(f, x[k+1]))",
    ],
    "method": "x[k+1] = x[k] - c[k] / 2",
    "claim": "f(x[1]) <= f(x[0])",
}
Z, SMOOTH = {"points": "z[k]", "claim": "f(z[N]) >= f_star"}, ["convex(f)", "smooth(f, 1)"]
ORTHOGONAL = ["dot(grad(f, z[k+1]), grad(f, z[k])) == 0", "dot(grad(f, z[k+1]), z[k+1] - z[k]) == 0"]
IMPLICIT = {
    "a backward step": Z | {"assume": [*SMOOTH, "z[k+1] == z[k] - grad(f, z[k+1])", "f(z[N]) > f_star"]},
    "a step that is not linear": Z
    | {
        "assume": [
            *("convex(f)", "norm(grad(f, z[k])) > 0"),
            "z[k+1] == z[k] - (f(z[k]) - f_star) / norm(grad(f, z[k]))^2 * grad(f, z[k])",
        ]
    },
    "sufficient decrease": Z
    | {"assume": [*SMOOTH, "f(z[k+1]) <= f(z[k]) - norm(grad(f, z[k]))^2 / 2", "f(z[N]) > f_star"]},
    "exact line search": Z | {"assume": [*SMOOTH, *ORTHOGONAL, "norm(grad(f, z[k])) > 0"]},
    "exact line search, by its step": {
        "params": ["L > 0", "h[k] > 0"],
        "assume": ["convex(f)", "smooth(f, L)", "dot(g[k+1], g[k]) == 0", "norm(g[k]) > 0"],
        "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - h[k] * g[k]"],
        "claim": "f(x[N]) >= f_star",
    },
    "a premise that needs a long run": {"params": "L >= 1", "claim": "N >= 100 * L implies L / N <= 1"},
    "steps of unit length": Z
    | {
        "assume": [
            *SMOOTH,
            *("norm(z[k+1] - z[k]) == 1", "dot(grad(f, z[k]), z[k+1] - z[k]) == -1/2"),
            "f(z[k+1]) == f(z[k]) - 1/3",
        ]
    },
    "two equations": {
        "params": ["a", "b"],
        "assume": ["a * b == 35", "a + b == 12"],
        "claim": "a^2 + b^2 == 74",
    },
}
CONTRADICTORY = {
    "by less than rounding": {"params": ["a >= 1 + 1e-15", "a <= 1"], "claim": "a <= 1"},
    "by a second-order term": {"params": "a > 0", "assume": "exp(a) - 1 <= a", "claim": "exp(a) <= 1 + a"},
    "behind a tie that the verifier cannot decide": {
        "params": "a > 0",
        "assume": ["log(3) + log(5) <= log(15)", "exp(a) - 1 <= a"],
        "claim": "exp(a) <= 1 + a",
    },
    "behind an irrational parameter": {
        "params": ["a > 0", "b"],
        "assume": ["b == exp(1)", "exp(a) - 1 <= a"],
        "claim": "exp(a) <= 1 + a + 0 * b",
    },
    "a definition that is undefined": {"params": ["a > 0", "b"], "assume": "b == log(-a)", "claim": "a > 0"},
    "two definitions": {"params": "b", "assume": ["b == exp(1)", "b == 3"], "claim": "b == 3"},
    "in an equation": {"params": "a > 0", "assume": "log(1 + a) == a", "claim": "log(1 + a) >= a"},
    "an implicit step": TRACKING | {"assume": [*TRACKING["assume"], "f(x[1]) > f(x[0])"]},
    "a premise": {"points": "u", "claim": "norm(u) < 0 implies norm(u) >= 1"},
}


def spec_of(keys):
    return load_text(written(keys), "example")


@pytest.mark.slow
def test_a_proof_whose_assumptions_no_draw_meets_is_proved_and_counts_its_runs():
    result = judge(spec_of(TRACKING), effort="quick")
    assert (result.verdict, result.assumptions_met_at) == ("proved", [1, 2, 5])
    assert result.runs < 100 and f"{result.runs} random run" in result.message
    assert (
        "`c[0] == grad(f, x[0])`" in result.searches[0].note and "contradict" not in result.searches[0].note
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", IMPLICIT)
def test_implicit_assumptions_are_met_by_an_instance_that_moves(name):
    met = meet_assumptions(spec_of(IMPLICIT[name]), 0)
    assert met.is_enough and not met.stands_still


@pytest.mark.slow
def test_assumptions_that_only_a_minimiser_meets_are_said_to():
    assume = ["quasiconvex(f)", "norm(z[k] - x_star)^4 + norm(grad(f, z[k]))^4 <= 0"]
    met = meet_assumptions(spec_of(Z | {"assume": assume}), 0)
    assert met.is_enough and met.stands_still


@pytest.mark.slow
@pytest.mark.parametrize("name", CONTRADICTORY)
def test_a_proof_from_a_contradiction_is_untested_and_said_to_be_accepted(name):
    result = judge(spec_of(CONTRADICTORY[name]), effort="quick")
    assert (result.verdict, result.assumptions_met_at) == ("untested", [])
    assert result.message.startswith("the proof was accepted")


@pytest.mark.slow
def test_assumptions_that_hold_at_one_horizon_alone_are_not_enough():
    assume = [*SMOOTH, "f(z[0]) - f_star <= 3", "f(z[k+1]) <= f(z[k]) - 2"]
    met = meet_assumptions(spec_of(Z | {"assume": assume}), 0)
    assert (met.exactly, met.is_enough) == ((1,), False)


def test_assumptions_that_few_draws_meet_are_confirmed_once_the_runs_have_met_them(monkeypatch):
    monkeypatch.setattr(meet_assumptions, "__defaults__", (0,))
    keys = {"points": "u", "assume": ["sharp(f, 1)", "f(u) > f_star"], "claim": "f(u) >= f_star"}
    assert not meet_assumptions(spec_of(keys), 0).exactly
    assert judge(spec_of(keys), effort="quick").verdict == "proved"


def test_a_parameter_that_an_equation_defines_is_met_exactly_though_irrational():
    met = meet_assumptions(spec_of({"params": "h > 0", "assume": "h == log(N + 1)", "claim": "h > 0"}), 0)
    assert (met.exactly, met.nearly) == ((1, 2, 5), ())


@pytest.mark.slow
def test_an_instance_that_stands_still_is_said_to_beside_a_rounded_equation():
    assume = ["quasiconvex(f)", "a^3 + a == 3", "norm(z[k] - x_star)^4 + norm(grad(f, z[k]))^4 <= 0"]
    met = meet_assumptions(spec_of(Z | {"params": "a > 0", "assume": assume}), 0)
    assert met.nearly and met.stands_still


def test_an_equation_with_irrational_roots_counts_and_is_said_to_be_rounded():
    result = judge(spec_of({"params": "a > 0", "assume": "a^3 + a == 3", "claim": "a <= 2"}), effort="quick")
    assert (result.verdict, result.assumptions_met_at) == ("proved", [])
    assert "up to rounding" in result.message


def test_horizons_at_which_the_assumptions_cannot_be_met_are_named():
    keys = {"params": "a[k] > 0", "assume": "k >= 31 implies a[k] < 0", "claim": "N <= 30"}
    result = judge(spec_of(keys), effort="quick")
    assert result.verdict == "proved" and "no instance was found at N = 33" in result.message


@pytest.mark.slow
def test_code_that_too_few_runs_could_compare_does_not_pass_on_the_proof():
    keys = {"assume": [*SMOOTH, "dot(grad(f, x[1]), grad(f, x[0])) == 0", "norm(grad(f, x[1])) > 0"]}
    keys |= {"method": "x[k+1] = x[k] - 1.5 * grad(f, x[k])", "claim": "f(x[1]) <= f(x[0])"}

    def descent(oracle, x, steps):
        return [x, *(x := x - 1.5 * oracle.grad(x) for _ in range(steps))]

    result = judge(spec_of(keys), effort="quick", implementation=descent)
    assert result.verdict == "untested" and "the implementation cannot be compared" in result.message


def test_a_bound_that_forces_a_parameter_out_of_its_range_takes_the_blame():
    keys = {"params": "0 < s < 1", "points": "u", "assume": "norm(u)^2 + 1 <= s", "claim": "s > 0"}
    message = judge(load_text(written(keys).removesuffix("[proof]\n")), effort="quick").message
    assert "`norm(u)^2 + 1 <= s`" in message


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"assume": "norm(u) <= 1.99999999999999999999"}, "does not hold"),
        ({"claim": "norm(u) < 1 implies norm(u) >= 0"}, "premise"),
        ({"assume": "lipschitz(f, 0.5)", "claim": "f(u) >= f(u) - 1"}, "lipschitz"),
        ({"assume": "1 / (norm(u) - 2) > 0"}, "not defined"),
    ],
)
def test_the_verifier_confirms_no_instance_that_misses_an_assumption(keys, cause):
    plain, data = {"points": "u", "claim": "norm(u) >= 0"}, witness(ABS, u=[2])
    confirm(spec_of(plain), data)
    with pytest.raises(RejectedError, match=cause):
        confirm(spec_of(plain | keys), data)


def stages(name, **options):
    reached = []
    judge(load(name), effort="quick", progress=reached.append, **options)
    return [cut_short(one, "stopped", by_time=True) for one in reached]


def test_a_time_limit_keeps_the_proof_and_then_the_verdict():
    found = stages("constant-step")
    assert [result.verdict for result in found] == ["error", *["proved"] * 4]
    assert found[0].message == "stopped; the proof had been accepted"
    assert all(result.proof.accepted and "stopped" in result.message for result in found)


@pytest.mark.slow
def test_a_time_limit_passes_neither_an_unfinished_test_nor_an_unfinished_comparison():
    assert [result.verdict for result in stages("logistic-gradient")][:2] == ["error"] * 2
    found = stages("constant-step", implementation=REGISTRY[load("constant-step").implementation])
    assert [result.verdict for result in found] == [*["error"] * 4, "proved"]


def test_a_fault_in_a_search_is_an_error_that_keeps_the_proof(monkeypatch):
    monkeypatch.setattr("boundcheck.checks.search.runs.random_runs", lambda *_, **__: 1 / 0)
    result = judge(load("constant-step"))
    assert result.verdict == "error" and result.message.endswith("the proof had been accepted")
