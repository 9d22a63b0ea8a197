"""Has SymPy confirm the comparisons that evaluation settles by itself, as it does an algebraic identity."""

from boundcheck.checks.proof.facts.symbolic import Evident, Symbolic
from boundcheck.checks.proof.kernel.expanding import Product, Sum, Unexpanded, expands_to_zero
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec
from boundcheck.theorems.evaluate import Env
from boundcheck.theorems.syntax.tree import Binary, Call, Expr, Neg, Num

Combination = dict[int, Unexpanded]  # a vector, by the coefficient of each atom


def is_confirmed(world: Symbolic, evident: Evident) -> bool:
    """Whether SymPy, expanding both sides afresh, finds the same difference between them."""
    reader = _Reader(world, evident.env)
    rest = reader.added(reader.read(Binary("-", evident.large, evident.small)), reader.leaf(-evident.gap))
    parts = rest.values() if isinstance(rest, dict) else [rest]
    return all(expands_to_zero(world.knowledge.table, part) for part in parts)


class _Reader:
    """Leaves sums, products, whole powers and inner products unexpanded, and evaluates all else."""

    def __init__(self, world: Symbolic, env: Env) -> None:
        self.world, self.env = world, env

    def read(self, expr: Expr) -> Unexpanded | Combination:
        world = self.world
        match expr:
            case Binary("+", left, right):
                return self.added(self.read(left), self.read(right))
            case Binary("-", left, right):
                return self.added(self.read(left), self.read(Neg(right)))
            case Neg(operand):
                return self.multiplied(world.number(-1), self.read(operand))
            case Binary("*", left, right):
                return self.multiplied(self.read(left), self.read(right))
            case Binary("/", left, right):
                return self.multiplied(self.read(left), world.knowledge.inverse(world.value(right, self.env)))
            case Call("dot", (left, right)):
                return self.dot(self.read(left), self.read(right))
            case Binary("^", base, Num(power)) if power.denominator == 1 and power >= 0:
                if power % 2 == 0 and (vector := self.measured(base)) is not None:
                    return Product([self.dot(vector, vector)] * int(power / 2))
                factor = self.read(base)
                assert not isinstance(factor, dict)
                return Product([factor] * int(power))
        return self.leaf(world.value(expr, self.env))

    def measured(self, expr: Expr) -> Unexpanded | Combination | None:
        """The vector whose length `expr` is, if it is one."""
        match expr:
            case Call("norm", (vector,)):
                return self.read(vector)
        found = self.world.measured(expr, self.env)
        return found and self.leaf(found)

    def leaf(self, value: Scalar | Vec) -> Unexpanded | Combination:
        return dict(value.parts) if isinstance(value, Vec) else value

    def added(self, a: Unexpanded | Combination, b: Unexpanded | Combination) -> Unexpanded | Combination:
        if isinstance(a, dict) or isinstance(b, dict):
            assert isinstance(a, dict) and isinstance(b, dict)
            return {atom: Sum([one[atom] for one in (a, b) if atom in one]) for atom in {*a, *b}}
        return Sum([a, b])

    def multiplied(
        self, a: Unexpanded | Combination, b: Unexpanded | Combination
    ) -> Unexpanded | Combination:
        scale, other = (b, a) if isinstance(a, dict) else (a, b)
        assert not isinstance(scale, dict)
        if isinstance(other, dict):
            return {atom: Product([scale, part]) for atom, part in other.items()}
        return Product([scale, other])

    def dot(self, a: Unexpanded | Combination, b: Unexpanded | Combination) -> Unexpanded:
        assert isinstance(a, dict) and isinstance(b, dict)
        inner = self.world.knowledge.inner
        return Sum([Product([a[first], b[second], inner(first, second)]) for first in a for second in b])
