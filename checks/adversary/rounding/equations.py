"""Moves a rounded instance a little, so that the equations among the assumptions hold exactly.

The atoms are settled in order. An equation belongs to its last atom, in which it is linear or a sphere.
Equations with function values are solved last, for those values.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from sympy import Matrix
from sympy.solvers.diophantine.diophantine import sum_of_four_squares

from boundcheck.checks.adversary.model.forms import ONE, Dot, Form, Variable
from boundcheck.checks.adversary.rounding.witness_data import Coordinates, Instance, dot
from boundcheck.checks.arithmetic.rationals import fraction

_LONGEST = 10**150  # denominator; longer ones take seconds to write as sums of squares
_SHRINKS = (Fraction(0), *(Fraction(1, 4**n) for n in range(12, 1, -1)))


@dataclass(frozen=True)
class _Equation:
    """Σ products[i, j] · ⟨atom i, atom j⟩ + Σ values[s] · scalar s = 0, with i <= j. Scalar 0 is 1."""

    products: dict[tuple[int, int], Fraction]
    values: dict[int, Fraction]

    @property
    def last_atom(self) -> int | None:
        """None if it has function values."""
        return None if self.values.keys() - {0} else max((j for _, j in self.products), default=None)

    def residual(self, atoms: list[Coordinates], scalars: list[Fraction]) -> Fraction:
        terms = [weight * dot(atoms[i], atoms[j]) for (i, j), weight in self.products.items()]
        return sum((weight * scalars[s] for s, weight in self.values.items()), sum(terms, Fraction(0)))

    def slope(self, atoms: list[Coordinates], atom: int) -> Coordinates:
        """Of its terms that are linear in its last atom."""
        weights = [self.products.get((other, atom), Fraction(0)) for other in range(atom)]
        return [dot(weights, [one[axis] for one in atoms[:atom]]) for axis in range(len(atoms[0]))]


def with_equations_met(instance: Instance) -> Instance | None:
    equations = [one for _, form in instance.program.trace.equations if (one := _read(instance, form))]
    atoms, scalars = [list(one) for one in instance.atoms], instance.scalars
    for atom in range(len(atoms)):
        if not _settle(atoms, scalars, atom, [one for one in equations if one.last_atom == atom]):
            return None
    rest = [one for one in equations if one.last_atom is None]
    slopes = [[one.values.get(s, Fraction(0)) for s in range(1, len(scalars))] for one in rest]
    values = _moved(scalars[1:], slopes, [one.residual(atoms, scalars) for one in rest])
    return replace(instance, atoms=atoms, scalars=[scalars[0], *values])


def _settle(atoms: list[Coordinates], scalars: list[Fraction], atom: int, own: list[_Equation]) -> bool:
    """An atom on a sphere is drawn just inside it, and sent back out along new axes."""
    sphere, start = next((one for one in own if (atom, atom) in one.products), None), atoms[atom]
    planes = [_less_sphere(one, sphere, atom) for one in own if one is not sphere]
    slopes = [one.slope(atoms, atom) for one in planes]
    if sphere is None:
        atoms[atom] = _moved(start, slopes, [one.residual(atoms, scalars) for one in planes])
        return all(t.denominator < _LONGEST for t in atoms[atom])
    curvature = sphere.products[atom, atom]
    centre = [-t / (2 * curvature) for t in sphere.slope(atoms, atom)]
    for shrink in _SHRINKS:
        atoms[atom] = [t - shrink * (t - c) for t, c in zip(start, centre, strict=True)]
        atoms[atom] = _moved(atoms[atom], slopes, [one.residual(atoms, scalars) for one in planes])
        unit = lcm(*(t.denominator for one in atoms[: atom + 1] for t in one))
        if unit < _LONGEST and (lack := -sphere.residual(atoms, scalars) / curvature) >= 0:
            roots = _roots(lack, unit)
            for n, coordinates in enumerate(atoms):
                coordinates += (root * (n == atom) for root in roots)
            return True
    return False


def _read(instance: Instance, form: Form) -> _Equation | None:
    """None if it has a root or an extremum, which the verifier computes for itself."""
    program, count = instance.program, len(instance.atoms)
    by_atom = replace(instance, atoms=[[Fraction(i == j) for j in range(count)] for i in range(count)])
    products: dict[tuple[int, int], Fraction] = {}
    values: dict[int, Fraction] = {}
    for number, weight in form.terms.items():
        if isinstance(symbol := program.trace.symbols[number], Dot):
            for i, left in enumerate(by_atom.vector(symbol.left)):
                for j, right in enumerate(by_atom.vector(symbol.right)) if left else ():
                    pair = min(i, j), max(i, j)
                    products[pair] = products.get(pair, Fraction(0)) + fraction(weight) * left * right
        elif not isinstance(symbol, Variable):
            return None
        elif number == ONE or number in program.scalars:
            values[program.scalars.index(number)] = fraction(weight)
    return _Equation({pair: weight for pair, weight in products.items() if weight}, values)


def _less_sphere(equation: _Equation, sphere: _Equation | None, atom: int) -> _Equation:
    """Two spheres meet in a plane."""
    if sphere is None or (atom, atom) not in equation.products:
        return equation
    factor = equation.products[atom, atom] / sphere.products[atom, atom]
    products = {
        pair: equation.products.get(pair, 0) - factor * sphere.products.get(pair, 0)
        for pair in {*equation.products, *sphere.products}
    }
    return _Equation(products, {0: equation.values.get(0, 0) - factor * sphere.values.get(0, 0)})


def _roots(total: Fraction, unit: int) -> Coordinates:
    """Up to four fractions whose squares add up to `total`. `unit` is a likely denominator."""
    scaled = total * unit**2
    whole = sum_of_four_squares(scaled.numerator * scaled.denominator)
    return [Fraction(int(root), scaled.denominator * unit) for root in whole if root]


def _moved(point: Coordinates, slopes: list[Coordinates], residuals: list[Fraction]) -> Coordinates:
    """By the shortest step that cancels the residuals of the equations that are independent."""
    if not any(residuals):
        return point
    independent = Matrix(slopes).T.rref()[1]
    if not independent:
        return point
    rows = Matrix([slopes[n] for n in independent])
    step = rows.T * (rows * rows.T).LUsolve(Matrix([residuals[n] for n in independent]))
    return [t - Fraction(int(move.p), int(move.q)) for t, move in zip(point, step, strict=True)]
