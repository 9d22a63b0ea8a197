"""The arithmetic of the worst-case program: linear where it can be, with frozen numbers where it cannot."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from boundcheck.checks.adversary.model.forms import (
    ONE,
    Dot,
    Extreme,
    Form,
    Key,
    Point,
    Product,
    Root,
    Site,
    Symbol,
    Variable,
    as_form,
)
from boundcheck.checks.adversary.model.plan import NotApplicableError, Plan
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.run import Run
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Expr


@dataclass(frozen=True)
class FrozenValue:
    """A number that stands in for top / bottom, a ratio of unknowns that the run uses nonlinearly.

    If `tangent`, it is instead the point at which a square root is replaced by its tangent line.
    """

    site: Site
    value: float
    top: Form
    bottom: Form
    tangent: bool = False


class Algebra(Run):
    """A scalar is a float, a Form or a Product; a vector is a Point or a Product."""

    engine, refusal = "the worst-case program", NotApplicableError

    def __init__(self, spec: Spec, plan: Plan) -> None:
        super().__init__(spec, plan.horizon)
        self.plan = plan
        self.symbols: list[Symbol] = [Variable("one")]
        self.frozen_values: list[FrozenValue] = []
        self._interned: dict[Any, int] = {}
        self._frozen: dict[Any, float] = {}
        self._counts: dict[Site, int] = {}
        self._node = 0

    def value(self, expr: Expr, env: Env) -> Any:
        outer, self._node = self._node, id(expr)
        try:
            return super().value(expr, env)
        finally:
            self._node = outer

    @property
    def site(self) -> Site:
        return self._node, 0

    def symbol(self, symbol: Symbol, key: Any = None) -> Form:
        number = self._interned.get(key) if key else None
        if number is None:
            number = self._interned[key] = len(self.symbols)
            self.symbols.append(symbol)
        return Form({number: 1.0})

    # Exact operations

    def number(self, value: Fraction | int) -> float:
        return float(value)

    def zero(self) -> Point:
        return Point({})

    def basis(self, index: int) -> Point:
        raise NotApplicableError("the spec names coordinates, and the program sees inner products alone")

    def span(self, vectors: list[Any], term: str) -> Point:
        raise NotApplicableError("the method is any member of a span")

    def dot(self, a: Any, b: Any) -> Any:
        if isinstance(a, Product):
            return self.multiply(replace(a, point=None), self.dot(a.point, b))
        if isinstance(b, Product):
            return self.dot(b, a)
        if not (a.terms and b.terms):
            return 0.0
        key = a.key
        return self.symbol(Dot(a, b), ("dot", *sorted((key, key if b is a else b.key))))

    def _product(self, value: Any) -> Product:
        if isinstance(value, Product):
            return value
        if isinstance(value, Form):
            return Product(self, self.site, 1.0, {value.key: (value, 1.0)})
        if isinstance(value, Point):
            return Product(self, self.site, 1.0, {}, value)
        return Product(self, self.site, value, {})

    def _simplest(self, product: Product) -> Any:
        if not product.factors or not product.weight:
            return product.point * product.weight if product.point else product.weight
        (form, exponent), *others = product.factors.values()
        return form * product.weight if exponent == 1 and not others and not product.point else product

    def multiply(self, a: Any, b: Any) -> Any:
        if isinstance(a, float):
            a, b = b, a
        if isinstance(b, float) and not isinstance(a, Product):
            return 0.0 if b == 0 and isinstance(a, Form) else a * b
        a, b = self._product(a), self._product(b)
        factors = dict(a.factors)
        for key, (form, exponent) in b.factors.items():
            factors[key] = form, exponent + factors.get(key, (form, 0.0))[1]
        factors = {key: factor for key, factor in factors.items() if factor[1]}
        return self._simplest(Product(self, self.site, a.weight * b.weight, factors, a.point or b.point))

    def divide(self, a: Any, b: Any) -> Any:
        return self.multiply(a, self.power(b, -1.0))

    def power(self, base: Any, exponent: Any) -> Any:
        exponent = self.freeze(exponent)
        if isinstance(base, float):
            try:
                return math.pow(base, exponent)
            except (ValueError, OverflowError):
                raise UndefinedError(f"{base:g} to the power {exponent:g}") from None
        base = self._product(base)
        if base.weight < 0 and not exponent.is_integer():
            return self.power(self.freeze(base), exponent)
        factors = {key: (form, own * exponent) for key, (form, own) in base.factors.items() if exponent}
        return self._simplest(Product(self, self.site, self.power(base.weight, exponent), factors))

    def elementary(self, name: str, argument: Any) -> Any:
        if name == "sqrt":
            return self.power(argument, 0.5)
        if name == "abs":
            argument = self.linear(argument)
            return self.extremum("max", [-argument, argument])
        try:
            return getattr(math, name)(self.freeze(argument))
        except (ValueError, OverflowError):
            raise UndefinedError(f"`{name}` outside its domain") from None

    def extremum(self, op: str, values: list[Any]) -> Any:
        if len(values) == 1:
            return values[0]
        powers = [self.as_power(value) for value in values]
        exponents = {power[1] for power in powers if power}
        if all(powers) and len(exponents) == 1 and (exponent := exponents.pop()) != 1:
            return self.power(self.extremum(op, [power[0] for power in powers if power]), exponent)
        values = [self.linear(value) for value in values]
        numbers = [value for value in values if isinstance(value, float)]
        forms = [value for value in values if isinstance(value, Form)]
        if numbers:
            best = min(numbers) if op == "min" else max(numbers)
            if not forms:
                return best
            forms.insert(0, as_form(best))
        # What all the arguments share comes out, so that it can cancel: min(f(x[i])) - f_star.
        shared = Form({s: w for s, w in forms[0].terms.items() if all(f.terms.get(s) == w for f in forms)})
        args = tuple(form.plus(-shared) for form in forms)
        return self.symbol(Extreme(op, args, self.site), (op, *(arg.key for arg in args))) + shared

    def as_power(self, value: Any) -> tuple[Form, float] | None:
        """(A, p) if the value is A^p for p > 0 and a form A that cannot be negative."""
        if isinstance(value, Product) and value.weight > 0 and len(value.factors) == 1:
            ((form, exponent),) = value.factors.values()
            if exponent > 0 and self.is_square(form):
                return form * self.power(value.weight, 1 / exponent), exponent
        return None

    def is_square(self, form: Form) -> bool:
        """Whether the form is visibly not negative."""

        def square(number: int) -> bool:
            match self.symbols[number]:
                case Dot(left, right):
                    return left is right or left.terms == right.terms
                case Extreme(_, args):
                    return all(map(self.is_square, args))
            return number == ONE or isinstance(self.symbols[number], Root)

        return all(weight > 0 and square(number) for number, weight in form.terms.items())

    # Freezing

    def linear(self, value: Any) -> Any:
        """A float, a Form or a Point, with as little frozen as will do."""
        if not isinstance(value, Product):
            return value
        if value.point:
            return value.point * self.freeze(replace(value, point=None))
        live = [(key, *factor) for key, factor in value.factors.items() if self._known(factor[0]) is None]
        kept = [(key, form, own) for key, form, own in live if own >= 1 or own == 0.5]
        if not kept or sum(own for _, _, own in live) == 0:
            return self.freeze(value)
        key, form, own = max(kept, key=lambda factor: factor[2])
        rest = {**value.factors, key: (form, own - min(own, 1))}
        weight = self.freeze(replace(value, factors={k: factor for k, factor in rest.items() if factor[1]}))
        linear = form if own >= 1 else self.symbol(Root(form, value.site), ("root", key))
        return self.multiply(linear, weight)

    def freeze(self, value: Any) -> float:
        """The number that the plan gives a scalar; the program ties the run to it."""
        if isinstance(value, float):
            return value
        product = self._product(value)
        factors = sorted(product.factors.values(), key=lambda factor: -factor[1])
        if len(factors) == 2 and factors[0][1] == -factors[1][1]:
            (top, exponent), (bottom, _) = factors
            if self._known(bottom) is None and self._known(top) is None and ONE not in bottom.terms:
                ratio = self.frozen_value(product.site, top, bottom)
                return product.weight * self.power(ratio, exponent)
        total = product.weight
        for count, (form, exponent) in enumerate(factors, 1):
            total *= self.power(self._freeze_form(form, (product.site[0], count)), exponent)
        return total

    def _unfrozen(self, form: Form) -> tuple[float, Form]:
        """The part of a form that is frozen already, and the rest: a growing sum freezes its new term."""
        known, rest = 0.0, {}
        for number, weight in form.terms.items():
            value = 1.0 if number == ONE else self._frozen.get((((number, 1.0),), ((ONE, 1.0),)))
            if value is None:
                rest[number] = weight
            else:
                known += weight * value
        return known, Form(rest)

    def _known(self, form: Form) -> float | None:
        known, rest = self._unfrozen(form)
        return None if rest.terms else known

    def _freeze_form(self, form: Form, site: Site) -> float:
        total, rest = self._unfrozen(form)
        plain = {}
        for number, weight in rest.terms.items():
            match self.symbols[number]:
                case Root(square, inner):
                    total += weight * self.power(self._freeze_form(square, inner), 0.5)
                case Extreme(op, args, (node, _)) if len(args) == 2:
                    values = [self._freeze_form(arg, (node, count)) for count, arg in enumerate(args)]
                    total += weight * self.extremum(op, values)
                case _:
                    plain[number] = weight
        if plain:
            unit = max(map(abs, plain.values())) if len(plain) > 1 else next(iter(plain.values()))
            total += unit * self.frozen_value(
                site, Form({s: w / unit for s, w in plain.items()}), as_form(1.0)
            )
        return total

    def frozen_value(self, site: Site, top: Form, bottom: Form, tangent: bool = False) -> float:
        key: tuple[Key, ...] = (top.key, bottom.key, ()) if tangent else (top.key, bottom.key)
        if key not in self._frozen:
            values, count = self.plan.frozen.get(site, (1.0,)), self._counts.get(site, 0)
            self._counts[site] = count + 1
            self._frozen[key] = values[min(count, len(values) - 1)]
            self.frozen_values.append(FrozenValue(site, self._frozen[key], top, bottom, tangent))
        return self._frozen[key]
