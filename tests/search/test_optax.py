"""What the worked examples find in Optax."""

from pathlib import Path

import pytest

from boundcheck.checks.search.runs import random_runs
from boundcheck.theorems.loading.lookup import load
from boundcheck.workers.user_code import load_implementation

pytestmark = pytest.mark.slow

pytest.importorskip("optax", reason="it is the optional extra `optax`")

EXAMPLES = Path(__file__).parents[2] / "examples"


def mismatch_of(wrapper, spec, effort="quick"):
    run = load_implementation(f"{EXAMPLES / 'optimisers' / 'optax_wrappers.py'}:{wrapper}")
    found = random_runs(load(spec), effort=effort, implementation=run)
    assert found.runs >= 100
    return found.mismatch


def test_sgd_in_float32_is_the_method_with_a_constant_step():
    assert mismatch_of("sgd", "constant-step") is None


def test_the_default_cap_of_polyak_sgd_breaks_the_bound():
    found = mismatch_of("polyak", str(EXAMPLES / "polyak-step.thm.toml"))
    assert (found.cause, found.step, found.bound_broke) == ("departs", 1, True)


def test_without_the_cap_it_departs_only_late_and_on_a_tiny_gradient():
    found = mismatch_of("polyak_uncapped", str(EXAMPLES / "polyak-step.thm.toml"), "default")
    assert found.cause == "departs" and found.step > 1 and not found.bound_broke
