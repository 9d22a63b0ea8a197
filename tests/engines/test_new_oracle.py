"""An oracle is one record: adding one reaches every engine, and what an engine lacks it says by name."""

from dataclasses import replace

import pytest
from proof.proving import report
from textbook import spec_of
from witness.forging import SQUARE, rejection, witness

from boundcheck import worst_case
from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.verify import verify
from boundcheck.reports.typeset import latex
from boundcheck.theorems.oracles import ORACLES, PROX
from boundcheck.theorems.oracles.records import Oracle, Sample

# The prox with twice the step. No explicit function has a closed form by this name.
LEAP = replace(
    PROX,
    name="leap",
    method="leap",
    rule="optimality of leap",
    sample=lambda s, t, y: Sample(y - s * t - s * t, s),
    latex=lambda tex, h, t, y: ("J", y),
)
METHOD = {"params": "t > 0", "assume": "convex(f)", "method": "x[k+1] = leap(f, t, x[k])"}
BOUND = "f(x[N]) - f_star <= norm(x[0] - x_star)^2 / ({} * t * N)"
INVARIANT = "4 * t * k * (f(x[k]) - f_star) + norm(x[k] - x_star)^2 <= norm(x[0] - x_star)^2"


@pytest.fixture
def add(monkeypatch):
    return lambda oracle: monkeypatch.setitem(ORACLES, oracle.name, oracle)


def test_the_prover_takes_its_sample_and_lists_its_rule(add):
    add(LEAP)
    found = report(METHOD | {"claim": BOUND.format(4), "invariant": INVARIANT})
    assert found.accepted, found.message
    assert "optimality of leap" in found.trusted


def test_its_worst_case_is_that_of_the_proximal_point_method(add):
    """R² / (4 Σ steps), by Taylor, Hendrickx and Glineur."""
    add(LEAP)
    found = worst_case(spec_of(METHOD, claim=BOUND.format(8)), N=3, t=1)
    assert found.exact and found.ratio == pytest.approx(1, rel=1e-6)


def test_a_false_claim_is_refuted_by_data_though_the_runs_have_no_closed_form(add):
    add(LEAP)
    spec = spec_of(METHOD, claim=BOUND.format(9))
    result = judge(spec, effort="quick")
    assert (result.verdict, result.witness["model"]) == ("refuted", "interpolation")
    assert "`leap` is not supported" in result.searches[0].note
    assert "`leap` is not supported" in rejection(spec, witness(SQUARE, params={"t": 1}, x0=[1]))
    assert latex(spec.sequences["x"].rule) == "J{( x_{k} )}"


def test_no_data_are_taken_under_a_relaxation(add):
    add(LEAP)
    spec = spec_of(METHOD, claim=BOUND.format(9))
    data = judge(spec, effort="quick").witness
    verify(spec, data)
    add(replace(LEAP, exact=False))
    assert "only a relaxation" in rejection(spec, data)
    assert worst_case(spec, N=1, t=1).status == "not applicable"


def test_every_engine_says_by_name_that_it_does_not_know_a_call(add):
    add(Oracle(name="leap", slots=PROX.slots, answer=PROX.answer, latex=LEAP.latex))
    spec = spec_of(METHOD, claim=BOUND.format(4), invariant=INVARIANT)
    result = judge(spec, effort="quick")
    assert result.verdict == "untested" and "`leap` is not supported by the runs" in result.message
    assert "`leap` is not supported by the proof checker" in result.proof.message
    assert worst_case(spec, N=1, t=1).message == "`leap` is not supported by the worst-case program"
    refusal = rejection(spec, witness(SQUARE, params={"t": 1}, x0=[1]))
    assert refusal == "`leap` is not supported by the verifier"
