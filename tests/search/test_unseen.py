"""Theorems from outside the catalogue: the true ones pass, and the false ones beside them are refuted."""

import pytest
from textbook import having, lacking, spec_of, statement

from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.verify import replay
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load


# A tight entry gets a whole check, at more effort, in adversary/test_refuting.py.
@pytest.mark.slow
@pytest.mark.parametrize("name", lacking("tight"))
def test_a_true_theorem_passes_its_runs(name):
    found = random_runs(statement(name), effort="quick")
    assert found.runs >= 100 and not found.witness and not found.doubt


@pytest.mark.slow
@pytest.mark.parametrize("name", having("false"))
def test_a_false_theorem_is_refuted(name):
    result = judge(statement(name, "false"), effort="quick")
    assert result.verdict == "refuted"
    replay(result.witness)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "assumption"),
    [
        ("constant-step", "convex(f)"),
        ("tuned-step", "convex(f)"),
        ("sharp-theorem-2", "weakly_quasiconvex(f, beta)"),
    ],
)
def test_a_theorem_that_has_lost_its_convexity_is_refuted(name, assumption):
    statement = load(name).text.partition("[proof]")[0]
    assert judge(load_text(statement.replace(f'"{assumption}",', ""))).verdict == "refuted"


DESCENT = {"params": ["L > 0", "R > 0"], "method": "x[k+1] = x[k] - grad(f, x[k]) / L"}
SMOOTH = ["smooth(f, L)", "norm(x[0] - x_star) <= R"]


def test_a_convex_rate_is_refuted_for_smooth_quasiconvex_functions():
    spec = spec_of(
        **DESCENT, assume=["quasiconvex(f)", *SMOOTH], claim="f(x[N]) - f_star <= L * R^2 / (2 * N)"
    )
    assert judge(spec, effort="quick").verdict == "refuted"


def test_a_wrong_rate_with_a_generous_constant_is_followed_until_it_fails():
    spec = spec_of(**DESCENT, assume=["convex(f)", *SMOOTH], claim="f(x[N]) - f_star <= 10 * L * R^2 / N^2")
    assert judge(spec, effort="quick").witness["N"] > 40
