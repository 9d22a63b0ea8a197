"""The orthonormal sequence `basis(i)`."""

from boundcheck.checks.proof.facts.sums import Summed, Sums
from boundcheck.checks.proof.kernel.knowledge import Knowledge, compatible, requiring
from boundcheck.checks.proof.kernel.logic import implies, negation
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
                same = knowledge.is_zero(self._indices[first] - self._indices[second])
                knowledge.state(_RULE, implies(same, knowledge.is_zero(product - 1)))
                knowledge.state(_RULE, implies(negation(same), knowledge.is_zero(product)))
        for summed in list(self.sums.vectors):
            if len(summed.body.parts) == 1 and (atom := min(summed.body.parts)) in self._indices:
                shift = self._indices[atom] - summed.position.offset.numerator
                if summed.position.symbol not in shift.scope:
                    self._pick(summed, shift)

    def _pick(self, summed: Summed, shift: Scalar) -> None:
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
                gap = (whole - sum(term.parts.values(), whole * 0)).provided(term.conditions)
                knowledge.state(
                    _RULE, implies(inside.formula, knowledge.is_zero(gap)), gap.conditions, inside.conditions
                )
                knowledge.state(
                    _RULE,
                    implies(negation(inside.formula), knowledge.is_zero(whole)),
                    whole.conditions,
                    inside.conditions,
                )
