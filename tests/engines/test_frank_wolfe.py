"""`argmin` and `diameter` in the prover, the verifier and the comparison of implementations."""

from pathlib import Path

import numpy as np
import pytest
from proof.proving import left_open, report, stop
from textbook import spec_of
from witness.forging import ball, box, half_space, rejection, witness

import boundcheck
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.loading.loader import load_text

EXAMPLE = boundcheck.load(Path(__file__).parents[2] / "examples" / "frank-wolfe.thm.toml")
ON_A_SET = {"points": ["u", "v"], "assume": ["closed_convex(Q)", "v in Q"]}
LOWEST = "argmin(dot(u, y) for y in Q)"


def test_half_the_bound_fails_its_proof_and_has_a_witness_that_replays():
    result = judge(load_text(EXAMPLE.text.replace("2 * L * D^2", "L * D^2")), effort="quick")
    assert result.verdict == "refuted" and not result.proof.accepted
    found = boundcheck.replay(result.witness)
    assert found.left > found.right


@pytest.mark.parametrize("dropped", ['"diameter(Q, D)", ', ', "x[0] in Q"', '"convex(f)", '])
def test_the_bound_is_false_without_any_one_assumption(dropped):
    result = judge(load_text(EXAMPLE.text.replace(dropped, "")))
    assert result.verdict == "refuted" and not result.proof.accepted


@pytest.mark.parametrize("other", ["dot(y, u)", "dot(u, y - v)", "2 * dot(u, y)"])
def test_a_minimiser_is_not_taken_to_be_unique(other):
    keys = ON_A_SET | {"claim": f"{LOWEST} == argmin({other} for y in Q)"}
    assert stop(report(keys)) in left_open("conclusion")
    verify(
        spec_of(keys), witness(Q=box([0, 0], [1, 1]), u=[1, 0], v=[0, 0], answers={LOWEST: {"lean": [0, 1]}})
    )
    assert report(keys | {"claim": f"dot(u, {LOWEST}) == dot(u, argmin({other} for y in Q))"}).accepted


@pytest.mark.parametrize(
    ("region", "slope", "lean", "expected"),
    [
        (box([-1, 2], [3, 6]), [1, -1], [9, 9], [-1, 6]),
        (box([-1, 2], [3, 6]), [-1, 0], [-9, 9], [3, 6]),
        (box([-1, 2], [3, 6]), [0, 0], ["1/2", 0], [2, 4]),
        (ball([1, 1], 10), [3, 4], [9, 9], [-5, -7]),
        (ball([1, 1], 10), [0, 0], [0, 9], [1, 11]),
        (half_space([0, 2], 6), [0, -5], [7, 9], [7, 3]),
        (half_space([0, 2], 6), [0, 0], [7, 9], [7, 3]),
    ],
)
def test_no_lean_takes_an_explicit_answer_off_the_minimisers(region, slope, lean, expected):
    data = witness(Q=region, u=slope, v=expected, answers={LOWEST: {"lean": lean}})
    assert "the claim holds" in rejection(spec_of(ON_A_SET, claim=f"{LOWEST} == v"), data)


@pytest.mark.parametrize("slope", [[0, 1], [1, -1]])
def test_a_witness_must_have_the_minimisers_that_the_method_asks_for(slope):
    spec = spec_of(ON_A_SET, method=f"unread = {LOWEST}", claim="0 > 1")
    assert "no minimum" in rejection(spec, witness(Q=half_space([0, 2], 6), u=slope, v=[0, 0]))


def test_a_half_space_has_no_diameter():
    spec = spec_of(assume=["closed_convex(Q)", "diameter(Q, 10^9)"], claim="0 > 1")
    assert "not bounded" in rejection(spec, witness(Q=half_space([1], 0)))


@pytest.mark.parametrize(
    ("answer", "cause"), [(0, ""), (-2, ""), ("0.001", "no convex set"), ("-2.001", "rule `diameter`")]
)
def test_data_must_give_a_minimiser_within_the_diameter(answer, cause):
    spec = spec_of(ON_A_SET, assume=[*ON_A_SET["assume"], "diameter(Q, 2)"], claim=f"norm({LOWEST}) > 9")
    data = witness(u=[1], v=[0], answers={LOWEST: [answer]}) | {"model": "interpolation"}
    assert cause in rejection(spec, data) if cause else verify(spec, data).right == 9


def frank_wolfe(corner, rate=lambda k: 2 / (k + 2), dtype=np.float64):
    def run(oracle, x0, steps):
        iterates = [x0.astype(dtype)]
        for k in range(steps):
            x = iterates[-1]
            iterates.append(x + dtype(rate(k)) * (corner(oracle, iterates).astype(dtype) - x))
        return iterates

    return run


def plain(oracle, xs):
    return oracle.argmin(oracle.grad(xs[-1]))


def asking_more(oracle, xs):
    oracle.argmin(-oracle.grad(xs[-1]))
    plain(oracle, xs)
    return plain(oracle, xs)


RIGHT = {
    "float32": frank_wolfe(lambda o, xs: o.argmin(o.grad(xs[-1]).astype(np.float32)), dtype=np.float32),
    "scaled direction": frank_wolfe(lambda o, xs: o.argmin(3 * o.grad(xs[-1]))),
    "growing scale": frank_wolfe(lambda o, xs: o.argmin(len(xs) * o.grad(xs[-1]))),
    "gap first": frank_wolfe(lambda o, xs: 0 * plain(o, xs) + o.argmin(o.grad(xs[-1]) / 2)),
    "further questions": frank_wolfe(asking_more),
}
WRONG = {
    "maximiser": frank_wolfe(lambda o, xs: o.argmin(-o.grad(xs[-1]))),
    "stale gradient": frank_wolfe(lambda o, xs: o.argmin(o.grad(xs[-2:][0]))),
    "projection": frank_wolfe(lambda o, xs: o.project(xs[-1] - o.grad(xs[-1]))),
    "late schedule": frank_wolfe(plain, rate=lambda k: 2 / (k + 3)),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_implementation_is_no_mismatch_whichever_minimiser_it_gets(name):
    found = random_runs(EXAMPLE, implementation=RIGHT[name])
    assert found.runs >= 100 and found.mismatch is None


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_implementation_departs(name):
    assert random_runs(EXAMPLE, effort="quick", implementation=WRONG[name]).mismatch.cause == "departs"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mix", [lambda m, g, k: m + 2 / (k + 2) * (g - m), lambda m, g, k: m + (k + 1) * g])
def test_a_direction_that_differs_by_rounding_or_scale_may_break_a_tie_either_way(mix, seed):
    def momentum(oracle, x0, steps):
        iterates, m = [x0], 0 * x0
        for k in range(steps):
            m = mix(m, oracle.grad(x := iterates[-1]), k)
            iterates.append(x + 2 / (k + 2) * (oracle.argmin(m) - x))
        return iterates

    spec = spec_of(
        assume=["convex(f)", "closed_convex(Q)", "diameter(Q, D)", "x[0] in Q"],
        params="D > 0",
        method=[
            "m[0] = 0",
            "m[k+1] = k / (k + 2) * m[k] + 2 / (k + 2) * grad(f, x[k])",
            "x[k+1] = x[k] + 2 / (k + 2) * (argmin(dot(m[k+1], y) for y in Q) - x[k])",
        ],
        claim="norm(x[N] - x_star) <= 2 * D",
    )
    found = random_runs(spec, seed=seed, implementation=momentum)
    assert found.runs >= 100 and found.mismatch is None


def test_code_that_minimises_over_a_set_is_told_that_the_spec_has_none():
    found = random_runs(boundcheck.load("constant-step"), effort="quick", implementation=frank_wolfe(plain))
    assert "`oracle.argmin` needs a set" in found.mismatch.message


def test_a_set_may_be_a_single_point():
    keys = {"params": "D >= 0", "assume": ["closed_convex(Q)", "diameter(Q, D)"], "claim": "D > 0"}
    assert judge(spec_of(keys), effort="quick").witness["params"] == {"D": 0}
    keys = ON_A_SET | {"assume": [*ON_A_SET["assume"], "diameter(Q, 0)"], "claim": "proj(Q, u) == v"}
    assert judge(spec_of(keys, steps=[]), effort="quick").verdict == "proved"


@pytest.mark.parametrize(("members", "accepted"), [(["u in Q", "v in Q"], True), (["v in Q"], False)])
def test_a_cited_diameter_holds_only_between_members(members, accepted):
    keys = {
        "points": ["u", "v"],
        "assume": ["closed_convex(Q)", "diameter(Q, 2)", *members],
        "claim": "norm(u - v) <= 2",
        "uses": [{"rule": "diameter", "with": {"p": "u", "q": "v"}}],
    }
    found = report(keys)
    assert found.accepted if accepted else stop(found) == ("conclusion", "failed")
