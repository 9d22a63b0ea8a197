"""Vectors and scalars as linear combinations of unknowns, and the products that are not linear."""

from dataclasses import dataclass
from typing import Any, Protocol, Self

ONE = 0  # the symbol of the constant term
_CANCELLED = 1e-13
_SPLIT = 2.0**12 + 1  # Veltkamp's splitting, which rounds away the last 12 bits

Key = tuple[tuple[int, float], ...]
Site = tuple[int, int]  # a place in the spec: the identity of a node, and a count within it


class Combination:
    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, float]) -> None:
        self.terms = terms

    @property
    def key(self) -> Key:
        """Equal for combinations that differ by rounding alone."""
        return tuple(sorted([(symbol, w * _SPLIT - (w * _SPLIT - w)) for symbol, w in self.terms.items()]))

    def plus(self, other: "Combination") -> Self:
        terms = dict(self.terms)
        for symbol, weight in other.terms.items():
            total = terms.get(symbol, 0.0) + weight
            if abs(total) > _CANCELLED * abs(weight):
                terms[symbol] = total
            else:
                terms.pop(symbol, None)
        return type(self)(terms)

    def __mul__(self, factor: float) -> Self:
        return type(self)(
            {symbol: factor * weight for symbol, weight in self.terms.items()} if factor else {}
        )

    def __neg__(self) -> Self:
        return self * -1.0


class Point(Combination):
    """A combination of atoms, the vectors whose Gram matrix is the unknown."""

    def __add__(self, other: Any) -> Any:
        return self.plus(other) if isinstance(other, Point) else NotImplemented

    def __sub__(self, other: Any) -> Any:
        return self + -other


class Form(Combination):
    """A combination of symbols: the constant, function values, inner products, extremes and roots."""

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Product):
            return NotImplemented
        total = self.plus(as_form(other))
        return total if total.terms.keys() - {ONE} else total.terms.get(ONE, 0.0)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


def as_form(value: "Form | float") -> Form:
    return value if isinstance(value, Form) else Form({ONE: value} if value else {})


class Settler(Protocol):
    def linear(self, value: Any) -> Any: ...


@dataclass(frozen=True)
class Product:
    """weight · Π form^exponent · point. It stays whole until it is added, so that a ratio is seen as one."""

    owner: Settler
    site: Site
    weight: float
    factors: dict[Key, tuple[Form, float]]
    point: Point | None = None

    def __neg__(self) -> "Product":
        return Product(self.owner, self.site, -self.weight, self.factors, self.point)

    def __add__(self, other: Any) -> Any:
        return self.owner.linear(self) + self.owner.linear(other)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other


@dataclass(frozen=True)
class Variable:
    group: str  # variables of a group are of one size


@dataclass(frozen=True)
class Dot:
    left: Point
    right: Point


@dataclass(frozen=True)
class Extreme:
    op: str  # min or max
    args: tuple[Form, ...]
    site: Site


@dataclass(frozen=True)
class Root:
    square: Form
    site: Site


Symbol = Variable | Dot | Extreme | Root
