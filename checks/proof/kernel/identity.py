"""Accepts a weighted sum of inequalities: SymPy checks the identity, and the result is a lemma.

The lemma says that wherever the inequalities hold and their weights are defined and not negative, so is
the sum. It is true whatever the weights are. Showing that they do have the right sign is left to z3.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import QQ
from sympy.polys.rings import PolyRing

from boundcheck.checks.proof.kernel.knowledge import Knowledge
from boundcheck.checks.proof.kernel.logic import Atom, Formula, Not, both, implies, met
from boundcheck.checks.proof.kernel.polynomials import NOTHING, Scalar, Vec

Inequality = Atom | Not
Weighted = tuple[Scalar, Inequality | Vec]  # a vector stands for its squared norm


class FalseIdentityError(Exception):
    pass


@dataclass(frozen=True)
class Lemma:
    terms: Sequence[Weighted]
    total: Scalar
    formula: Formula


def gap(inequality: Inequality) -> Scalar:
    """What it says is at least 0; a negation says that this is above 0."""
    if isinstance(inequality, Atom):
        return inequality.value
    assert isinstance(inequality.part, Atom)
    return -inequality.part.value


def amount(knowledge: Knowledge, part: Inequality | Vec) -> Scalar:
    return knowledge.dot(part, part) if isinstance(part, Vec) else gap(part)


def accept(
    knowledge: Knowledge, terms: Sequence[Weighted], total: Scalar, leftovers: Mapping[int, Scalar]
) -> Lemma:
    """Σ weight · amount = total + Σ leftover · symbol. The lemma holds where each leftover vanishes."""
    products = [(weight, amount(knowledge, part)) for weight, part in terms]
    others = [(-total, total**0)]
    others += [(-scale, knowledge.table.monomial(((symbol, 1),))) for symbol, scale in leftovers.items()]
    if not _adds_to_zero(products + others):
        raise FalseIdentityError("the weighted inequalities do not add up to the stated total")

    total = knowledge.bare(total)
    defined = met(
        NOTHING.union(*(knowledge.bare(part).conditions for pair in products + others for part in pair))
    )
    weights = [knowledge.bare(weight) for weight, _ in terms]
    premise = both(
        defined,
        *(met(knowledge.bare(part).conditions) if isinstance(part, Vec) else part for _, part in terms),
        *map(knowledge.at_least_zero, weights),
        *(knowledge.is_zero(knowledge.bare(scale)) for scale in leftovers.values()),
    )
    strictly = [
        implies(knowledge.above_zero(weight), knowledge.above_zero(total))
        for weight, (_, part) in zip(weights, terms, strict=True)
        if isinstance(part, Not)
    ]
    return Lemma(terms, total, implies(premise, both(knowledge.at_least_zero(total), *strictly)))


def _adds_to_zero(products: Sequence[tuple[Scalar, Scalar]]) -> bool:
    """In SymPy's exact polynomials, over a common denominator."""
    table = products[0][0].table
    used = sorted(NOTHING.union(*(a.symbols | b.symbols for a, b in products))) or [0]
    ring = PolyRing([f"v{place}" for place in range(len(used))], QQ)

    def converted(value: Scalar) -> Any:
        terms = ((dict(monomial), QQ(c.numerator, c.denominator)) for monomial, c in value.terms)
        return ring.from_dict({tuple(powers.get(symbol, 0) for symbol in used): c for powers, c in terms})

    below = [{f: a.den.get(f, 0) + b.den.get(f, 0) for f in {*a.den, *b.den}} for a, b in products]
    common = {factor: max(den.get(factor, 0) for den in below) for den in below for factor in den}
    total = ring.zero
    for (a, b), den in zip(products, below, strict=True):
        scale = converted(a)
        for factor, power in common.items():
            scale *= converted(table.factors[factor]) ** (power - den.get(factor, 0))
        total += scale * converted(b)
    return bool(total == ring.zero)
