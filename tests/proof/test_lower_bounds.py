"""The lower bounds check their own functions: with a constant or a formula made wrong, a run refutes them."""

import pytest

import boundcheck
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.search.guided import guided_search
from boundcheck.checks.search.runs import random_runs
from boundcheck.theorems.loading.loader import load_text

LECTURE = "G * R / (2 * (1 + sqrt(N)))"


def changed(name, old, new, horizon="N >= 1"):
    text = boundcheck.load(name).text
    assert old in text
    return load_text(f'horizon = "{horizon}"\n' + text.replace(old, new), name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "failing"),
    [
        ("lower-bound-exists", LECTURE, "1.01 * G * R / sqrt(N + 1)", "1.01"),
        ("lower-bound-exists", "<= G * norm(u - v)", "<= 0.9 * G * norm(u - v)", "0.9"),
        ("lower-bound-tight", "G * max(top(p), -c)", "G * top(p)", "u) for i in range(N)) >="),
        ("lower-bound-tight", "(G if top(p) > -c else 0)", "G", "dot(g[k], u - x[k])"),
        ("lower-bound-smooth", "(32 * (N", "(31 * (N", "31"),
        ("lower-bound-smooth", "<= L / 2 * norm(d)^2", "<= L / 4 * norm(d)^2", "L / 4"),
    ],
)
def test_a_false_twin_is_refuted_at_the_line_that_it_breaks(name, old, new, failing):
    spec = changed(name, old, new, horizon="1 <= N <= 2")
    witness = random_runs(spec).witness or guided_search(spec, earlier={}).witness
    assert failing in witness["statement"]


@pytest.mark.slow
def test_the_proof_that_some_function_resists_does_not_give_a_larger_constant():
    found = prove(changed("lower-bound-exists", LECTURE, "1.01 * G * R / sqrt(N + 1)"))
    assert not found.accepted and found.obligations[-1].name == "conclusion"
