"""The orthonormal sequence `basis(i)`."""

from boundcheck.checks.proof.facts.sums import Summed, Sums
from boundcheck.checks.proof.kernel.knowledge import Knowledge, Truth, compatible, requiring, rule
from boundcheck.checks.proof.kernel.logic import both, implies, negation
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec

_RULE = "orthonormal basis"


class Basis:
    def __init__(self, knowledge: Knowledge, sums: Sums) -> None:
        self.knowledge, self.sums = knowledge, sums
        self._indices: dict[int, Scalar] = {}  # of each atom that is a member

    def member(self, index: Scalar) -> Vec:
        vector = self.knowledge.vector(("basis", index.key), f"basis({index})", index.scope)
        self._indices[min(vector.parts)] = index.numerator
        return vector.provided(index.conditions | requiring(self.knowledge.at_least_zero(index)))

    def extend(self, tier: int) -> None:
        knowledge = self.knowledge
        for (first, second), product in list(knowledge.gram.items()):
            if first in self._indices and second in self._indices and knowledge.first(_RULE, first, second):
                apart = self._indices[first] - self._indices[second]
                knowledge.state(_product_of_members, product=product, apart=apart)
        for summed in list(self.sums.vectors):
            if len(summed.body.parts) == 1 and (atom := min(summed.body.parts)) in self._indices:
                shift = self._indices[atom] - summed.position.offset.numerator
                if summed.position.symbol not in shift.scope:
                    self._compare(summed, shift)

    def _compare(self, summed: Summed, shift: Scalar) -> None:
        """At most one term of a sum of different members is not orthogonal to a given member."""
        knowledge, loop = self.knowledge, summed.loop
        for other in self.sums.partners(summed.value):
            index = self._indices.get(min(other.parts))
            if (
                index
                and compatible(other.scope, loop.outer)
                and knowledge.first(_RULE, summed.value.key, other.key)
            ):
                at = loop.start + index - shift
                inside = self.sums.quantifiers.within(loop, at)
                whole = knowledge.dot(summed.value, other)
                term = loop.term(at)
                if term.parts.keys() - other.parts.keys():
                    continue
                picked = sum(term.parts.values(), whole * 0).provided(term.conditions)
                knowledge.state(_pick, product=whole, picked=picked, inside=inside)
                knowledge.state(_miss, product=whole, inside=inside)


@rule(_RULE)
def _product_of_members(knowledge: Knowledge, product: Scalar, apart: Scalar) -> Truth:
    """`apart` is the difference of their indices."""
    same = knowledge.is_zero(apart)
    return Truth(
        both(
            implies(same, knowledge.is_zero(product - 1)), implies(negation(same), knowledge.is_zero(product))
        )
    )


@rule(_RULE)
def _pick(knowledge: Knowledge, product: Scalar, picked: Scalar, inside: Truth) -> Truth:
    """A sum of different members, times a member that is `inside` it, gives the coefficient of that one."""
    return knowledge.equals_zero((product - picked).provided(inside.conditions)).given(inside.formula)


@rule(_RULE)
def _miss(knowledge: Knowledge, product: Scalar, inside: Truth) -> Truth:
    return knowledge.equals_zero(product.provided(inside.conditions)).given(negation(inside.formula))
