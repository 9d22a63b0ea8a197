"""The orthonormal sequence `basis(i)`."""

from boundcheck.checks.proof.facts.sums import Summed, Sums
from boundcheck.checks.proof.kernel.knowledge import Ledger, compatible, requiring
from boundcheck.checks.proof.kernel.logic import denial, implies
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec

_RULE = "orthonormal basis"


class Basis:
    def __init__(self, ledger: Ledger, sums: Sums) -> None:
        self.ledger, self.sums = ledger, sums
        self._indices: dict[int, Scalar] = {}  # of each atom that is a member

    def member(self, index: Scalar) -> Vec:
        vector = self.ledger.vector(("basis", index.key), f"basis({index})", index.scope)
        self._indices[min(vector.parts)] = index.numerator
        return vector.needing(index.needs | requiring(self.ledger.at_least_zero(index)))

    def extend(self, tier: int) -> None:
        ledger = self.ledger
        for (first, second), product in list(ledger.gram.items()):
            if first in self._indices and second in self._indices and ledger.first(_RULE, first, second):
                same = ledger.is_zero(self._indices[first] - self._indices[second])
                ledger.state(_RULE, implies(same, ledger.is_zero(product - 1)))
                ledger.state(_RULE, implies(denial(same), ledger.is_zero(product)))
        for summed in list(self.sums.vectors):
            if len(summed.body.parts) == 1 and (atom := min(summed.body.parts)) in self._indices:
                shift = self._indices[atom] - summed.position.offset.numerator
                if summed.position.symbol not in shift.scope:
                    self._pick(summed, shift)

    def _pick(self, summed: Summed, shift: Scalar) -> None:
        """At most one term of a sum of different members is not orthogonal to a given member."""
        ledger, loop = self.ledger, summed.loop
        for other in self.sums.partners(summed.value):
            index = self._indices.get(min(other.parts))
            if (
                index
                and compatible(other.scope, loop.outer)
                and ledger.first(_RULE, summed.value.key, other.key)
            ):
                at = loop.start + index - shift
                inside = self.sums.quantifiers.within(loop, at)
                whole = ledger.dot(summed.value, other)
                term = loop.term(at)
                if term.parts.keys() - other.parts.keys():
                    continue
                gap = (whole - sum(term.parts.values(), whole * 0)).needing(term.needs)
                ledger.state(_RULE, implies(inside.formula, ledger.is_zero(gap)), gap.needs, inside.needs)
                ledger.state(
                    _RULE, implies(denial(inside.formula), ledger.is_zero(whole)), whole.needs, inside.needs
                )
