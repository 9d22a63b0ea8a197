"""The catalogue's proofs are tied to their claims: with a claim made false, the same proof is rejected."""

import re

import pytest

import boundcheck
from boundcheck.checks.proof.prove import prove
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


@pytest.mark.parametrize("name", FALSIFIED)
def test_the_unchanged_proof_does_not_prove_a_false_claim(name):
    spec = boundcheck.load(name)
    before, claim, proof = re.split(r"(?ms)^(claim.*?)(?=^\[proof\])", spec.text)
    old, new = FALSIFIED[name]
    assert old in claim
    found = prove(load_text(before + claim.replace(old, new) + proof, name))
    assert not found.accepted
    assert found.obligations[-1].name.startswith("conclusion")
