"""The loader, the proof checker and the verifier read a spec alike at the edges of the language."""

import pytest
from proof.proving import report, stop, written
from textbook import spec_of

from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.loading.loader import load_text

DESCENT = {
    "params": "L > 0",
    "assume": ["convex(f)", "smooth(f, L)"],
    "method": "x[k+1] = x[k] - grad(f, x[k]) / L",
}
TRUE = {
    "a guarded part at k = 0": DESCENT
    | {
        "params": ["L > 0", "0 < h[k] <= 1 / L and (k >= 1 implies h[k] <= h[k-1])"],
        "method": "x[k+1] = x[k] - h[k] * grad(f, x[k])",
        "claim": "f(x[k+1]) <= f(x[k])",
    },
    "a guarded part at k = N": {
        "params": "a[k] <= 1 and (k < N implies a[k+1] >= a[k])",
        "claim": "a[N] <= 1",
    },
    "the last δ-subgradient": {
        "params": "delta[k]",
        "assume": "convex(f)",
        "method": ["g[k] = grad(f, x[k], delta[k])", "x[k+1] = x[k] - g[k]"],
        "horizon": "N == 1",
        "claim": "delta[k] >= 0",
    },
    "a recurrence that is not x": {
        "points": "y[0]",
        "assume": "convex(f)",
        "method": ["g[k] = grad(f, y[k])", "y[k+1] = y[k] - g[k] / norm(g[k])"],
        "horizon": "N == 1",
        "claim": "norm(g[0]) > 0",
    },
    "a loop variable that a formula uses too": {
        "define": "avg(n) = sum(x[i] for i in range(n + 1)) / (n + 1)",
        "params": "G > 0",
        "assume": ["convex(f)", "norm(grad(f, avg(k))) <= G"],
        "method": "x[k+1] = x[k] - grad(f, avg(k))",
        "horizon": "N <= 2",
        "claim": "all(norm(grad(f, avg(i))) <= G for i in range(N))",
    },
    "no steps": DESCENT | {"horizon": "0 <= N <= 2", "claim": "f(x[N]) <= f(x[0])"},
    "a class whose constant needs its function": {
        "assume": ["convex(f)", "lipschitz(f, norm(grad(f, x[0])))"],
        "method": "x[k+1] = x[k] - grad(f, x[k])",
        "horizon": "N == 1",
        "claim": "norm(grad(f, x[1])) <= norm(grad(f, x[0]))",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_not_refuted(name):
    assert judge(spec_of(**TRUE[name]), effort="quick").verdict == "tested"


@pytest.mark.parametrize(
    "claim",
    [
        "f(x[k]) <= (f(x[k-1]) if 1 <= k <= N else f(x[0]) - 1)",
        "f(x[k]) >= (f(x[k+1]) if not k == N else f(x[0]) + 1)",
        "(k == 0 and 1 <= 0) or (k >= 1 and f(x[k]) <= f(x[k-1]))",
    ],
)
def test_a_guard_does_not_hide_the_step_at_which_a_claim_fails(claim):
    keys = DESCENT | {"horizon": "N == 3", "claim": claim}
    assert stop(report(keys)) == ("conclusion at N = 3", "failed")
    assert judge(spec_of(**keys), effort="quick").verdict == "refuted"


def test_a_guarded_claim_that_is_true_is_proved():
    claim = "k >= 1 implies f(x[k]) <= f(x[k-1])"
    assert report(DESCENT | {"claim": claim, "invariant": claim}).accepted


def test_a_subgradient_that_only_the_proof_uses_binds_the_runs_too():
    keys = {
        "params": "delta >= 0",
        "points": ["u", "v"],
        "method": ["m = (u + v) / 2", "g = grad(f, m, delta)"],
        "claim": "f(m) <= (f(u) + f(v)) / 2 + delta",
        "steps": [f"f({p}) >= f(m) + dot(g, {p} - m) - delta" for p in "uv"],
    }
    assert judge(load_text(written(keys), "example"), effort="quick").verdict == "proved"


def test_the_verifier_rejects_a_run_whose_unread_recurrence_is_not_defined():
    spec = spec_of(params="a", method=["t[0] = 1", "t[k+1] = sqrt(a)"], claim="a >= 0")
    with pytest.raises(RejectedError, match="not defined"):
        verify(spec, {"model": "explicit", "N": 1, "dimension": 1, "params": {"a": -1}})


def test_a_parameter_named_like_a_loop_variable_keeps_two_questions_apart():
    keys = {
        "params": "i",
        "points": "a[k]",
        "assume": "convex(f)",
        "horizon": "N == 2",
        "claim": "grad(f, sum(i * a[j] for j in range(N))) == grad(f, sum(j * a[j] for j in range(N)))",
    }
    assert stop(report(keys)) == ("conclusion at N = 2", "failed")
    assert judge(spec_of(**keys), effort="quick").verdict == "refuted"
