"""The search finds its own witness for each false statement of the catalogue, and a small one."""

import json
from dataclasses import replace
from itertools import product

import pytest
from textbook import spec_of

from boundcheck.checks.search.counterexample.plainest import plain_failure
from boundcheck.checks.search.counterexample.writing import witness_data
from boundcheck.checks.search.guided import guided_search
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.search.trial.attempts import attempt
from boundcheck.checks.witness.model import NoViolationError
from boundcheck.checks.witness.verify import certify, replay
from boundcheck.theorems.loading.lookup import catalogue, load

FALSE = [name for name in catalogue() if load(name).expect == "refuted"]
# id: the dimension and the horizon allowed to its witness, where those are more than 2 and 3
LARGER = {
    # A strongly convex function is within M²/(2 mu) of its minimum all over Q, so short runs meet the bound.
    "weighted-average-value-lipschitz-on-set": (2, 20),
    "weighted-average-distance-lipschitz-on-set": (2, 20),
    # From a corner of a cube, shrinking would have to change the dimension and Delta at once.
    "sharp-theorem-4-lipschitz-on-set": (3, 3),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FALSE)
def test_it_is_refuted_on_five_seeds_by_a_short_run_in_the_plane(name):
    spec = replace(load(name), implementation=None)
    dimension, horizon = LARGER.get(name, (2, 3))
    # The plainest instances are the same for every seed.
    for seed in range(1 if plain_failure(plan_for(spec, "default")) else 5):
        witness = random_runs(spec, seed=seed).witness or guided_search(spec, seed=seed, earlier={}).witness
        replay(json.loads(json.dumps(witness)))
        assert witness["dimension"] <= dimension and witness["N"] <= horizon, witness["instance"]


@pytest.mark.parametrize(
    ("name", "instance"),
    [
        ("diminishing-step-as-printed", "f(x) = |x|, x[0] = 1, x_star = 0, G = 1, R = 2, N = 1"),
        ("sharp-theorem-5-as-printed", "f(x) = 2·|x|, x[0] = 1, x_star = 0, alpha = 2, M = 2, N = 1"),
    ],
)
def test_the_witness_is_the_one_that_a_person_would_give(name, instance):
    found = random_runs(load(name), effort="quick")
    assert found.witness["instance"] == instance
    assert all(violation.left > violation.right for violation in found.violations)


def test_a_run_that_floats_put_just_beside_a_kink_still_gives_a_witness():
    """The point is on a diagonal through the centre of a max norm, and in floats it is just off it."""
    spec = spec_of(points="u", assume="convex(f)", claim="dot(grad(f, u), basis(1)) <= 3 / 4")
    plan = plan_for(spec, "default")
    family = [one.family.name for one in plan.candidates["f"]].index("max norm")
    draws = {"f family": family, "dimension": 2, "shifted": 1, "u position": 0, "u reach": 0.2}
    outcomes = [
        attempt(plan, Recipe(None, draws | {"centre @0": first / 20, "centre @1": second / 20}))
        for first, second in product(range(1, 6), repeat=2)
    ]
    beside = [one for one in outcomes if one.broken and not any(r.answer for r in one.trial.replies.values())]
    assert beside
    for outcome in beside:
        with pytest.raises(NoViolationError):
            certify(spec, witness_data(outcome.trial), "")
        assert certify(spec, witness_data(outcome.trial, leaning=True), "")
