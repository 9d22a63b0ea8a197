"""A theorem that has lost a needed assumption, or whose premise is a little too wide, is refuted."""

import json
import re

import pytest
from textbook import spec_of

import boundcheck
from boundcheck.checks.search.guided import guided_search
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.witness.verify import replay
from boundcheck.theorems.loading.loader import load_text


def without(name, line):
    statement = re.split(r"(?m)^\[+proof", boundcheck.load(name).text)[0]
    shorter, count = re.subn(rf'"{re.escape(line)}",', "", statement)
    assert count == 1
    return load_text(shorter, name)


def is_refuted(spec):
    found = random_runs(spec).witness or guided_search(spec, earlier={}).witness
    return found and replay(json.loads(json.dumps(found)))


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("oracle-step", "convex(f)"),  # a subgradient at right angles to x − x_star
        ("sharp-theorem-5", "quasiconvex(f)"),  # one that points inwards, at step after step
        ("sharp-lemma-1", "f(u) > f_star"),  # a minimiser on the boundary of Q, beyond which f falls
        ("sharp-theorem-2", "x[0] in Q"),  # weakly quasiconvex on Q alone
        ("sharp-theorem-3", "x[0] in Q"),  # quasiconvex everywhere, and sharp on Q alone
        ("sharp-theorem-7", "x[0] in Q"),  # convex, and below f_star outside Q
    ],
)
def test_a_theorem_is_refuted_without_an_assumption_that_it_needs(name, line):
    assert is_refuted(without(name, line))


@pytest.mark.parametrize(
    "claim",
    [
        "t >= f(u) - abs(f(u)) / 1000 implies max(f(u), t) <= t",
        "t < f(u) - abs(f(u)) / 1000 or max(f(u), t) <= t",
        "f(u) > 0 implies (f(u) <= 1.001 * t implies t >= f(u))",
    ],
)
def test_a_claim_that_fails_only_at_the_edge_of_its_premise_is_refuted(claim):
    assert random_runs(spec_of(params="t", points="u", assume="convex(f)", claim=claim)).witness


def test_a_constant_on_the_set_does_not_bound_a_subgradient_that_points_into_it():
    """min(x, 1 − 20 (x − 1)) is 1-Lipschitz on [0, 1], and has the subgradient −20 at 1."""
    assume = ["lipschitz(f, G, Q)", "closed_convex(Q)", "u in Q"]
    claim = "dot(grad(f, u), x_star - u) <= G * norm(u - x_star)"
    assert is_refuted(spec_of(params="G > 0", points="u", assume=assume, claim=claim))


def test_no_run_is_spent_on_what_lies_outside_a_set_that_the_method_never_leaves():
    def differs_outside(spec):
        families = [candidate.family for candidate in plan_for(spec, "default").candidates["f"]]
        return any(family.twist and family.twist.outside for family in families)

    assert not differs_outside(boundcheck.load("sharp-theorem-2"))
    assert differs_outside(without("sharp-theorem-2", "x[0] in Q"))
