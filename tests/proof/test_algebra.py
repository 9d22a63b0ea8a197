"""The exact arithmetic under the checker, against SymPy and against brute force."""

from fractions import Fraction
from itertools import product

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.identity import WeightedSum, adds_up, lemma
from boundcheck.checks.proof.kernel.indices import contradictory
from boundcheck.checks.proof.kernel.knowledge import Knowledge
from boundcheck.checks.proof.kernel.logic import atom, negation
from boundcheck.checks.proof.kernel.polynomials import NONNEGATIVE, POSITIVE, Symbol

QUICK = settings(max_examples=120, derandomize=True, database=None, deadline=None)
TREES = st.recursive(
    st.sampled_from(["a", "b", "c"]) | st.integers(-3, 3),
    lambda inner: st.tuples(st.sampled_from("+-*/"), inner, inner),
    max_leaves=8,
)
POINTS = st.tuples(st.integers(-4, 4), st.integers(0, 4), st.integers(1, 4))


def unknowns():
    knowledge = Knowledge()
    signs = {"a": 0, "b": NONNEGATIVE, "c": POSITIVE}
    return knowledge, {name: knowledge.table.symbol(Symbol(name, sign=sign)) for name, sign in signs.items()}


def evaluated(tree, leaf, inverse):
    if not isinstance(tree, tuple):
        return leaf(tree)
    op, left, right = tree[0], *(evaluated(part, leaf, inverse) for part in tree[1:])
    return (
        left + right
        if op == "+"
        else left - right
        if op == "-"
        else left * (inverse if op == "/" else same)(right)
    )


def same(value):
    return value


def holds(formula, at):
    """By z3, with the symbols pinned."""
    return smt.solve([*at, formula], lambda _: False, 100_000).status == "sat"


@QUICK
@given(TREES, POINTS)
def test_a_scalar_has_the_value_sign_and_domain_of_its_expression(tree, point):
    knowledge, symbols = unknowns()
    numbers = dict(zip("abc", point, strict=True))
    value = evaluated(tree, lambda leaf: symbols.get(leaf) or knowledge.table.number(leaf), knowledge.inverse)
    pinned = [atom((symbols[name] - numbers[name]) * side) for name in numbers for side in (1, -1)]
    try:
        expected = evaluated(tree, lambda leaf: Fraction(numbers.get(leaf, leaf)), lambda x: 1 / x)
    except ZeroDivisionError:
        assert not all(holds(need, pinned) for need in value.conditions)
        return
    assert sympy.sympify(str(value)).subs(numbers) == expected
    assert holds(knowledge.at_least_zero(value), pinned) == (expected >= 0)
    assert holds(knowledge.above_zero(value), pinned) == (expected > 0)


@QUICK
@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 3), max_size=4))
def test_indices_that_can_be_met_are_never_called_contradictory(rows):
    table = Knowledge().table
    n, k = (table.symbol(Symbol(name, sign=NONNEGATIVE, whole=True)) for name in "Nk")
    met = any(all(a * x + b * y + c >= 0 for a, b, c in rows) for x, y in product(range(12), repeat=2))
    assert not (met and contradictory(n * a + k * b + c for a, b, c in rows))


def test_weighted_inequalities_must_add_up_exactly():
    knowledge, symbols = unknowns()
    a, _, c = symbols.values()
    terms = [(c.inverse(), atom(a * c - 1))]
    assert adds_up(knowledge, WeightedSum(terms, a - c.inverse()))
    assert not adds_up(knowledge, WeightedSum(terms, a - c.inverse() + Fraction(1, 10**50)))


def test_a_lemma_with_a_negative_weight_gives_nothing():
    knowledge, symbols = unknowns()
    a, one = symbols["a"], knowledge.table.number(1)
    for weight, status in ((one, "unsat"), (-one, "sat")):
        follows = lemma(knowledge, WeightedSum([(weight, atom(a))], a * weight))
        assert (
            smt.solve([atom(a), follows, negation(atom(a * weight))], lambda _: True, 1000).status == status
        )


def test_a_question_that_z3_gives_up_on_is_unknown():
    _, symbols = unknowns()
    a, b, c = symbols.values()
    motzkin = a**4 * b**2 + a**2 * b**4 + c**6 - a**2 * b**2 * c**2 * 3
    assert smt.solve([negation(atom(motzkin))], lambda _: False, 10).status == "unknown"
