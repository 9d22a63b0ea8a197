"""The kernel believes nothing that a finder says. Each finder here lies in one way about a false claim."""

from dataclasses import replace

import pytest
from proof.proving import written

from boundcheck.checks.proof.finding.closing import find
from boundcheck.checks.proof.kernel.certificate import Certificate, Failure
from boundcheck.checks.proof.kernel.identity import WeightedSum, gap
from boundcheck.checks.proof.kernel.knowledge import Fact, Rule, Truth, as_given
from boundcheck.checks.proof.kernel.logic import FALSE, Atom, conjuncts, implies, met, negation
from boundcheck.checks.proof.kernel.polynomials import Table
from boundcheck.checks.proof.obligations.induction import check_proof
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load


def checked(finder, bound):
    keys = {"points": ["u", "v"], "assume": "dot(u, v) <= 2", "claim": f"dot(u, v) <= {bound}"}
    return check_proof(load_text(written(keys)), finder)


def parts(task):
    """The facts, the negated goal, the assumption, the number 1, and every symbol."""
    facts, table = task.facts(0), task.knowledge.table
    assumed = next(fact.formula for fact in facts if fact.name == "assumption")
    return facts, facts[0].formula, assumed, table.number(1), frozenset(range(len(table.symbols)))


def honest(task):
    facts, negated, assumed, one, hidden = parts(task)
    yield Certificate(
        facts, [WeightedSum([(one, negated), (one, assumed)], gap(negated) + gap(assumed))], hidden
    )


def no_evidence(task):
    yield Certificate(task.facts(2))


def wrong_total(task):
    facts, negated, assumed, one, hidden = parts(task)
    yield Certificate(facts, [WeightedSum([(one, negated), (one, assumed)], one * -2)], hidden)


def negative_weights(task):
    facts, negated, assumed, one, hidden = parts(task)
    total = -gap(negated) - gap(assumed)
    yield Certificate(facts, [WeightedSum([(-one, negated), (-one, assumed)], total)], hidden)


def swept_under_a_leftover(task):
    facts, negated, _, one, hidden = parts(task)
    (symbol,) = gap(negated).symbols
    yield Certificate(facts, [WeightedSum([(one, negated)], -one, {symbol: one})], hidden)


def invented_fact(task):
    yield Certificate([Fact(Rule("square", as_given), {"statement": Truth(FALSE)}, FALSE)])


def altered_fact(task):
    facts, negated, *_ = parts(task)
    yield Certificate([facts[0], replace(facts[1], formula=negation(negated))])


def lookalike_inequality(task):
    """It equals the assumption, since only keys are compared, and says something stronger."""
    facts, negated, assumed, one, hidden = parts(task)
    forged = Atom(assumed.key, -gap(negated))
    assert forged == assumed
    yield Certificate(facts, [WeightedSum([(one, negated), (one, forged)], one * 0)], hidden)


def foreign_weight(task):
    facts, negated, assumed, one, hidden = parts(task)
    terms = [(Table().number(1), negated), (one, assumed)]
    yield Certificate(facts, [WeightedSum(terms, gap(negated) + gap(assumed))], hidden)


def mere_word(task):
    yield Failure()


def test_a_certificate_written_by_hand_closes_a_true_goal():
    assert not checked(honest, 3).fault


@pytest.mark.parametrize(
    "finder",
    [
        *(honest, no_evidence, wrong_total, negative_weights, swept_under_a_leftover),
        *(invented_fact, altered_fact, lookalike_inequality, mere_word),
    ],
)
def test_no_certificate_closes_a_false_goal(finder):
    proof = checked(finder, 1)
    assert proof.fault == "conclusion: cannot show dot(u, v) <= 1"
    assert not proof.obligations[-1].obstacle


@pytest.mark.parametrize("finder", [wrong_total, invented_fact, lookalike_inequality, foreign_weight])
def test_a_faulty_certificate_does_not_close_even_a_true_goal(finder):
    assert checked(finder, 3).fault


def test_a_rejected_certificate_does_not_spoil_the_next():
    def second_try(task):
        yield from wrong_total(task)
        yield from honest(task)

    assert not checked(second_try, 3).fault


@pytest.mark.parametrize("name", ["constant-step", "strongly-convex", "sharp-lemma-1"])
def test_each_fact_of_a_proof_is_what_its_rule_says_under_its_substitution(name):
    proof = check_proof(load(name), find)
    used = [(task, fact) for one in proof.obligations for task, found in one.closed for fact in found.facts]
    assert not proof.fault and any(fact.trusted for _, fact in used)
    for task, fact in used:
        truth = fact.rule.says(task.knowledge, **fact.substitution)
        said = [implies(met(truth.conditions), part) for part in (truth.formula, *conjuncts(truth.formula))]
        assert fact.formula in said, fact.name
