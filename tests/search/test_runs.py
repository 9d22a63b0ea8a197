"""What the random runs cover, when they admit to having tested nothing, and that a seed fixes them."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
from textbook import spec_of

from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.search.trial.exploring import Exploration
from boundcheck.checks.verdict import judge
from boundcheck.theorems.loading.lookup import load

ALWAYS = {"several minimisers", "minimiser off the origin", "minimum not zero", "more than one dimension"}
PROJECTED = {"active projection", "constraint binds at the minimiser"}
WEAK = {"not convex", "not convex, with β below 1"}
RELAXED = {"estimate above the minimum", "step from below the estimate", "sharp only up to Δ"}
FEATURES = {
    "sharp-theorem-1": PROJECTED | WEAK | RELAXED,
    "sharp-theorem-2": PROJECTED | WEAK | RELAXED | {"negative step"},
    "sharp-corollary-1": PROJECTED | WEAK,
    "sharp-theorem-3": PROJECTED | {"not convex"},
    "sharp-theorem-4": PROJECTED | RELAXED | {"not convex", "negative step"},
    "sharp-theorem-5": {"not convex"},
    "sharp-theorem-6": PROJECTED | {"not convex", "negative step", "δ used up"},
    "sharp-theorem-7": PROJECTED | RELAXED | {"negative step", "δ used up"},
}
DESCENT = "x[k+1] = x[k] - grad(f, x[k])"


@pytest.mark.slow
@pytest.mark.parametrize("name", FEATURES)
def test_the_runs_of_a_sharp_theorem_use_all_the_room_that_it_leaves_and_no_more(name):
    found = random_runs(replace(load(name), implementation=None))
    assert found.runs >= 100 and not found.witness and not found.doubt
    assert sum(feature.startswith("family") for feature in found.coverage) >= 5
    assert all(found.coverage.get(feature, 0) >= 5 for feature in FEATURES[name] | ALWAYS), found.coverage
    assert not found.coverage.keys() & set().union(*FEATURES.values()) - FEATURES[name]


@pytest.mark.parametrize(
    "keys",
    [
        {"params": ["L > 0", "mu > L"], "assume": ["strongly_convex(f, mu)", "smooth(f, L)"]},
        {"points": "u", "assume": ["convex(f)", "f(u) < f_star"]},
    ],
    ids=lambda keys: " and ".join(keys["assume"]),
)
def test_no_run_counts_if_the_assumptions_contradict_each_other(keys):
    found = judge(spec_of(**keys, claim="f(x_star) < f_star"), effort="quick")
    assert (found.verdict, found.runs) == ("untested", 0) and "contradict" in found.message
    assert f"`{keys['assume'][-1]}`" in found.message


def test_an_absurd_claim_about_strongly_convex_lipschitz_functions_is_untested():
    classes = ["strongly_convex(f, mu)", "lipschitz(f, G)"]
    spec = spec_of(params=["mu > 0", "G > 0"], assume=classes, method=DESCENT, claim="f(x[N]) < f_star")
    result = judge(spec, effort="quick")
    assert (result.verdict, result.runs) == ("untested", 0) and "contradict" in result.message


@pytest.mark.parametrize("seed", range(4))
def test_a_premise_that_never_holds_tests_nothing(seed):
    found = random_runs(spec_of(params="c > 0", claim="c < 0 implies c > 1"), seed=seed)
    assert found.runs == 0 and "premise" in found.searches[0].note


def test_rounding_alone_neither_refutes_nor_casts_doubt():
    found = random_runs(spec_of(params=["a > 0", "b > 0"], claim="(a + 10^9 * b) - 10^9 * b == a"))
    assert found.runs >= 100 and not found.witness and not found.doubt


SCRIPT = """
from boundcheck.checks.search.runs import random_runs
from boundcheck.theorems.loading.lookup import load
print(ascii(random_runs(load("sharp-theorem-4-as-printed"), seed=4, effort="quick")))
"""


@pytest.mark.slow
def test_a_seed_gives_the_same_findings_with_ci_set_or_not_and_leaves_no_files(tmp_path, capsys):
    other = {name: value for name, value in os.environ.items() if name not in ("CI", "PYTHONHASHSEED")}
    other |= {} if "CI" in os.environ else {"CI": "true"}
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=other, text=True)
    exec(SCRIPT, {})
    assert printed == capsys.readouterr().out and "witness={" in printed
    assert not list(tmp_path.iterdir())


def test_another_seed_gives_other_runs():
    spec = spec_of(params=["a > 0", "b > 0"], claim="a <= a + b")
    assert random_runs(spec, seed=0).samples != random_runs(spec, seed=1).samples


def test_an_instance_that_is_drawn_twice_is_one_run():
    spec, seen = load("constant-step"), []
    Exploration(plan_for(spec, "default"), 0, 240, steered=True).run(seen.append)
    valid = [one for one in seen if hasattr(one, "draws")]
    assert 100 <= random_runs(spec).runs < len(valid) == 240


@pytest.mark.slow
def test_steering_reaches_a_failure_that_is_too_narrow_to_be_drawn():
    """Each of three numbers must be near a target of its own."""
    claim = "(a / b - 3)^2 + (c / b - 2)^2 + (d / b - 1 / 2)^2 >= 1 / 20"
    spec = spec_of(params=["a > 0", "b > 0", "c > 0", "d > 0"], claim=claim)

    def breaks(seed, steered):
        seen = []
        Exploration(plan_for(spec, "default"), seed, 240, steered).run(seen.append)
        return any(one.broken for one in seen)

    assert sum(breaks(seed, True) for seed in range(4)) > sum(breaks(seed, False) for seed in range(4))


def test_hypothesis_alone_shrinks_a_failure_to_the_shortest_run_that_has_it():
    plan = plan_for(load("constant-step"), "default")
    for seed in range(3):
        shrunk = Exploration(plan, seed, 100, steered=False).shrunk(lambda one: min(one.size) >= 2)
        assert shrunk.size == (2, 2)


def test_a_fault_inside_an_exploration_is_raised_at_once_and_not_shrunk():
    seen = []

    def faulty(found):
        seen.append(found)
        return 1 / (len(seen) - 3) > 1

    with pytest.raises(ZeroDivisionError):
        Exploration(plan_for(load("constant-step"), "default"), 0, 100, steered=False).run(faulty)
    assert len(seen) == 3


@pytest.mark.slow
def test_a_run_with_more_choices_than_hypothesis_can_hold_still_counts():
    spec = spec_of(points="d[k]", horizon="N == 2500", claim="sum(norm(d[i])^2 for i in range(N)) >= 0")
    seen = []
    Exploration(plan_for(spec, "default"), 0, 3, steered=False).run(seen.append)
    assert len(seen) == 3 and max(len(one.draws) for one in seen) > 7_000
