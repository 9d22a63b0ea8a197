"""A weighted sum of inequalities, the check of its identity by SymPy, and the lemma that it then gives.

The lemma says that wherever the inequalities hold and their weights are defined and not negative, so is
the sum. It is true whatever the weights are. Showing that they do have the right sign is left to z3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from boundcheck.checks.proof.kernel.expanding import Product, Sum, expands_to_zero
from boundcheck.checks.proof.kernel.knowledge import Knowledge
from boundcheck.checks.proof.kernel.logic import Atom, Formula, Not, both, implies, met
from boundcheck.checks.proof.kernel.polynomials import NOTHING, Scalar, Vec

Inequality = Atom | Not
Weighted = tuple[Scalar, Inequality | Vec]  # a vector stands for its squared norm


@dataclass(frozen=True)
class WeightedSum:
    """It claims that Σ weight · amount = total + Σ leftover · symbol."""

    terms: Sequence[Weighted]
    total: Scalar
    leftovers: Mapping[int, Scalar] = field(default_factory=dict)


def gap(inequality: Inequality) -> Scalar:
    """What it says is at least 0; a negation says that this is above 0."""
    if isinstance(inequality, Atom):
        return inequality.value
    assert isinstance(inequality.part, Atom)
    return -inequality.part.value


def amount(knowledge: Knowledge, part: Inequality | Vec) -> Scalar:
    return knowledge.dot(part, part) if isinstance(part, Vec) else gap(part)


def _products(knowledge: Knowledge, given: WeightedSum) -> list[tuple[Scalar, Scalar]]:
    """They add up to zero if the identity is true."""
    table = knowledge.table
    return [
        *((weight, amount(knowledge, part)) for weight, part in given.terms),
        (-given.total, table.number(1)),
        *((-scale, table.monomial(((symbol, 1),))) for symbol, scale in given.leftovers.items()),
    ]


def lemma(knowledge: Knowledge, given: WeightedSum) -> Formula:
    """What follows if the sum `adds_up`. It holds where each leftover vanishes."""
    terms, total, products = given.terms, knowledge.bare(given.total), _products(knowledge, given)
    defined = met(NOTHING.union(*(knowledge.bare(part).conditions for pair in products for part in pair)))
    weights = [knowledge.bare(weight) for weight, _ in terms]
    premise = both(
        defined,
        *(met(knowledge.bare(part).conditions) if isinstance(part, Vec) else part for _, part in terms),
        *map(knowledge.at_least_zero, weights),
        *(knowledge.is_zero(knowledge.bare(scale)) for scale in given.leftovers.values()),
    )
    strictly = [
        implies(knowledge.above_zero(weight), knowledge.above_zero(total))
        for weight, (_, part) in zip(weights, terms, strict=True)
        if isinstance(part, Not)
    ]
    return implies(premise, both(knowledge.at_least_zero(total), *strictly))


def adds_up(knowledge: Knowledge, given: WeightedSum) -> bool:
    return expands_to_zero(knowledge.table, Sum([Product(pair) for pair in _products(knowledge, given)]))
