"""The catalogue's proofs are tied to their claims: with a claim made false, the same proof is rejected."""

import re

import pytest
from proof.proving import left_open, stop
from witness.forging import ABS, bowl, box, term, witness

import boundcheck
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.loading.loader import load_text

# id: (a part of the claim, what it becomes)
FALSIFIED = {
    "sharp-theorem-1": (" * e[i] for", " * e[i] / 4 for"),
    "sharp-theorem-2": ("+ 2 * Delta^2", "+ 0.01 * Delta^2"),
    "sharp-theorem-3": ("alpha^2 / M^2", "alpha / M"),
    "sharp-theorem-4": ("+ 2 * Delta^2", "+ 0.01 * Delta^2"),
    "sharp-theorem-5": ("<= M * (M", "<= (M"),
    "sharp-theorem-6": ("+ 2 * delta^2", "+ 0.01 * delta^2"),
    "sharp-theorem-7": ("(Delta + delta)^2", "Delta^2"),
    "sharp-theorem-8": ("<= 2 /", "<= 0.1 /"),
    "lower-bound": ("(2 * (1 + sqrt(N)))", "(1.99 * (1 + sqrt(N)))"),
    "lower-bound-strongly-convex": ("(8 * alpha", "(7.99 * alpha"),
    "lower-bound-tight": ("range(N)) - f(y)", "range(N + 1)) - f(y)"),
    "lower-bound-construction": ("<= alpha * R + beta", "<= alpha * R"),
}
# The checker finds no values at which these fail. id: (a witness that they do, the stops that may come)
UNDECIDED = {
    "sharp-theorem-1": (
        witness(
            bowl(term("spline", 1, 1)),
            box([-2, -2], [2, 2]),
            params={"alpha": 2, "beta": 1, "Delta": 7, "f_bar": 5},
            x0=[2, 2],
        ),
        # The true claim closes early. A false one draws in ever more facts, until there are too many.
        left_open("conclusion") | {("conclusion", "too large")},
    ),
    "sharp-theorem-4": (
        witness(ABS, box([-2], [2]), params={"alpha": 1, "Delta": 1, "f_bar": 1, "M": 1}, x0=[1]),
        left_open("conclusion"),
    ),
}


def falsified(name):
    before, claim, proof = re.split(r"(?ms)^(claim.*?)(?=^\[proof\])", boundcheck.load(name).text)
    old, new = FALSIFIED[name]
    assert old in claim
    return load_text(before + claim.replace(old, new) + proof, name)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in FALSIFIED if name not in UNDECIDED])
def test_the_unchanged_proof_of_a_false_claim_fails_at_its_conclusion(name):
    assert stop(prove(falsified(name))) == ("conclusion", "failed")


@pytest.mark.slow
@pytest.mark.parametrize("name", UNDECIDED)
def test_the_proof_of_a_true_claim_leaves_open_one_that_a_witness_refutes(name):
    data, stops = UNDECIDED[name]
    verify(falsified(name), data)
    assert prove(boundcheck.load(name)).accepted
    assert stop(prove(falsified(name))) in stops
