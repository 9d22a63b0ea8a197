"""Tight bounds survive the adversary, and the same bounds a little stronger do not."""

import json
import tomllib

import pytest
from adversary.settings import BEST, LIPSCHITZ, TUNED
from textbook import beyond_adversary, having, lacking, spec_of, statement, tight

from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.verdict import judge
from boundcheck.checks.witness.verify import replay
from boundcheck.theorems.loading.lookup import load


def hunt(spec, seed=0, effort="default"):
    return adversary(spec, seed=seed, effort=effort, earlier={})


def replayed(witness):
    return replay(json.loads(json.dumps(witness)))


@pytest.mark.slow
@pytest.mark.parametrize("name", having("tight"))
def test_a_tight_bound_is_reached_and_not_refuted(name):
    result = judge(tight(name))
    assert result.verdict == "tested"
    assert 0.999 <= result.tightness <= 1 + 1e-9
    solved = {
        sample.horizon: sample.ratio for sample in result.samples if sample.search == "worst-case program"
    }
    assert solved[20] >= 0.999


@pytest.mark.slow
@pytest.mark.parametrize("name", having("tight"))
def test_a_tight_bound_less_one_percent_is_refuted_from_ten_steps_on(name):
    spec = tight(name, "0.99", "N >= 10")
    witness = hunt(spec).witness
    assert witness["N"] >= 10
    found = replayed(witness)
    assert found.right < found.left <= found.right / 0.99 * (1 + 1e-12)
    assert judge(spec).verdict == "refuted"


# A tight entry gets a whole check, at more effort, in the tests above.
@pytest.mark.slow
@pytest.mark.parametrize("name", lacking("tight"))
def test_a_true_theorem_raises_no_doubt(name):
    findings = hunt(statement(name), effort="quick")
    assert any(search.ran for search in findings.searches) or beyond_adversary(name, "claim")
    assert (findings.witness, findings.doubt) == (None, "")


@pytest.mark.parametrize("name", [name for name in having("false") if not beyond_adversary(name, "false")])
def test_a_false_theorem_is_refuted_with_no_help_from_the_runs(name):
    witness = hunt(statement(name, "false")).witness
    assert witness
    replayed(witness)


@pytest.mark.slow
@pytest.mark.parametrize("name", having("barely_false"))
def test_a_slightly_stronger_theorem_is_refuted(name):
    found = replayed(hunt(statement(name, "barely_false")).witness)
    assert found.left > found.right


@pytest.mark.parametrize("name", ["polyak-step-from-ten-steps", "normalised-step"])
def test_frozen_steps_refute_a_method_whose_steps_depend_on_the_run(name, blind_runs):
    result = judge(statement(name, "barely_false"))
    assert result.verdict == "refuted"
    assert "frozen steps" in [search.name for search in result.searches if search.ran]
    found = replayed(result.witness)
    assert 1 < found.left / found.right < 1.1


@pytest.mark.parametrize("name", ["basic-bound", "constant-step", "normalized-step"])
@pytest.mark.parametrize("seed", range(3))
def test_a_bound_that_is_tight_at_one_step_size_is_refuted_on_any_seed(name, seed):
    keys = tomllib.loads(load(name).text)
    del keys["proof"]
    left, right = keys["claim"].split("<=")
    assert hunt(spec_of(keys, claim=f"{left} <= 0.99 * ({right})", horizon="N >= 10"), seed).witness


@pytest.mark.slow
def test_the_printed_diminishing_step_bound_is_refuted_at_thirty_steps():
    result = judge(spec_of(tomllib.loads(load("diminishing-step-as-printed").text), horizon="N == 30"))
    assert (result.verdict, result.witness["N"]) == ("refuted", 30)
    replayed(result.witness)


def test_a_bound_that_fails_late_is_refuted_at_the_first_horizon_where_it_does():
    claim = f"{BEST} <= (1 if N < 17 else 0.99) * G * R / sqrt(N)"
    assert hunt(spec_of(LIPSCHITZ, method=TUNED, claim=claim)).witness["N"] == 17


@pytest.mark.slow
def test_thorough_effort_reaches_eighty_steps():
    findings = hunt(tight("gradient-descent", horizon="N >= 79"), effort="thorough")
    assert findings.searches[0].horizon >= 80
    assert {sample.horizon: sample.ratio for sample in findings.samples}[80] >= 0.999


@pytest.mark.parametrize("scale", ["G >= 1000", "0 < G <= 0.001"])
def test_the_scale_of_a_parameter_does_not_hide_a_violation(scale):
    claim = f"{BEST} <= 0.99 * G * R / sqrt(N)"
    spec = spec_of(LIPSCHITZ, params=[scale, "0 < R <= 0.01"], method=TUNED, claim=claim, horizon="N >= 10")
    replayed(hunt(spec).witness)


def test_the_same_seed_gives_the_same_findings():
    spec = statement("nesterov-any-short-step", "barely_false")
    assert hunt(spec, seed=3) == hunt(spec, seed=3)


def test_the_implementation_is_run_on_the_explicit_witness(blind_runs):
    dimensions = []

    def linear_decay(oracle, x0, steps, *, G, R):
        dimensions.append(len(x0))
        iterates = [x0]
        for k in range(steps):
            step = R * (steps - k) / (G * (steps + 1) ** 1.5)
            iterates.append(iterates[-1] - step * oracle.grad(iterates[-1]))
        return iterates

    result = judge(tight("last-iterate-with-linear-decay", "0.99", "N == 12"), implementation=linear_decay)
    assert (result.verdict, result.witness["model"]) == ("refuted", "explicit")
    assert "worst-case program" in result.witness["instance"]
    assert dimensions[-1] == result.witness["dimension"]
