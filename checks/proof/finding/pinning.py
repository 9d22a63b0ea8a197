"""Proposes equations for weights that cancellation leaves free.

Complete the squares with those weights as unknowns. The best choice usually makes a coefficient vanish, or
makes the coefficient of a square as large as it can be, and either shows as a factor that is linear in them.
"""

from collections.abc import Iterable, Iterator, Mapping

from boundcheck.checks.proof.kernel.polynomials import Scalar

Form = Mapping[tuple[int, int], Scalar]  # the coefficient of each inner product
_MOST_TERMS = 400  # in a coefficient that is worth factoring


def proposed(forms: Iterable[Form], unknowns: set[int]) -> Iterator[Scalar]:
    """Scalars that are affine in the unknowns and might be set to 0, the likeliest first."""
    peaks: list[Scalar] = []
    roots: list[Scalar] = []
    for form in forms:
        if any(len(scale.terms) > _MOST_TERMS for scale in form.values()):
            break
        for (a, b), scale in form.items():
            roots.append(scale)
            peaks += [_slope(scale, unknown) for unknown in sorted(scale.symbols & unknowns) if a == b]
    seen: set[int] = set()
    for group in (peaks, roots):
        found = {
            number: value.table.factors[number]
            for value in group
            if value.numerator.symbols & unknowns and len(value.terms) <= _MOST_TERMS
            for number in value.table.factor(value.numerator)[1]
        }
        for number, factor in sorted(found.items(), key=lambda item: len(item[1].terms)):
            degrees = [sum(power for _, power in monomial) for monomial in factor.split(unknowns)]
            if max(degrees) == 1 and len(degrees) > 1 and number not in seen:
                seen.add(number)
                yield factor


def _slope(value: Scalar, unknown: int) -> Scalar:
    """The numerator of the derivative."""
    table = value.table

    def derivative(polynomial: Scalar) -> Scalar:
        parts = polynomial.split({unknown}).items()
        terms = (scale * table.monomial(((unknown, n - 1),)) * n for m, scale in parts for _, n in m)
        return sum(terms, table.number(0))

    top = value.numerator
    bottom = table.over({f: n for f, n in value.den.items() if unknown in table.factors[f].symbols}).inverse()
    return derivative(top) * bottom - top * derivative(bottom)
