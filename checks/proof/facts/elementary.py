"""Roots, powers, logarithms, exponentials and cases: a symbol for each, and the facts that tie it down."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations, product

from boundcheck.checks.proof.kernel.knowledge import (
    CASE,
    POWER,
    Ledger,
    Truth,
    compatible,
    labelled,
    only_if,
    requiring,
)
from boundcheck.checks.proof.kernel.logic import FALSE, TRUE, both, denial, either, implies, scope_of, written
from boundcheck.checks.proof.kernel.polynomials import (
    ANY,
    NONNEGATIVE,
    POSITIVE,
    Scalar,
    Symbol,
    Vec,
    bracketed,
)

_LARGEST_ROOT = 12


@dataclass(frozen=True)
class _Power:
    value: Scalar
    base: Scalar
    exponent: Scalar


class Elementary:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.radicands: dict[int, Scalar] = {}  # of the square roots that are always defined
        self.norms: list[tuple[Scalar, Vec]] = []
        self._powers: list[_Power] = []
        self._logs: list[tuple[Scalar, Scalar]] = []
        self._exps: list[tuple[Scalar, Scalar]] = []

    def root(self, radicand: Scalar, degree: int = 2, name: str = "") -> Scalar:
        """With a name, the radicand is a squared norm."""
        ledger = self.ledger
        needs = radicand.needs | requiring(TRUE if name else ledger.at_least_zero(radicand))
        if radicand.constant is not None and 0 <= radicand.constant < 10**12:
            guess = Fraction(float(radicand.constant) ** (1 / degree)).limit_denominator()
            if guess**degree == radicand.constant:
                return ledger.table.number(guess).needing(needs)
        bare, key = ledger.bare(radicand), ("root", radicand.key, degree)
        shown = name or (f"sqrt({bare})" if degree == 2 else f"{bracketed(bare)}^(1/{degree})")
        root = ledger.symbol(key, lambda: Symbol(shown, bare.scope, max(bare.sign, NONNEGATIVE)))
        if ledger.first(key, bool(name)):
            domain = bare.needs | requiring(TRUE if name else ledger.at_least_zero(bare))
            ledger.state("root", ledger.is_zero(root**degree - bare), domain)
            if degree == 2 and not domain:
                self.radicands[min(root.symbols)] = bare
        return root.needing(needs)

    def norm(self, vector: Vec) -> Scalar:
        length = self.root(self.ledger.square(vector), name=f"norm({vector})")
        if not length.is_zero and self.ledger.first("norm", self.ledger.square(vector).key):
            self.norms.append((self.ledger.bare(length), self.ledger.bare(vector)))
        return length

    def has_norm(self, vector: Vec) -> bool:
        return self.ledger.has_symbol(("root", self.ledger.dot(vector, vector).key, 2))

    def without_squared_roots(self, value: Scalar) -> Scalar:
        """The same quantity, with sqrt(a)^2 written as a. Its needs are the caller's to keep."""
        table = self.ledger.table
        for symbol, radicand in reversed(self.radicands.items()):
            if symbol not in value.symbols:
                continue
            root = table.monomial(((symbol, 1),))
            for factor, power in value.den.items():
                if table.factors[factor].key == root.key:
                    value = value * root ** (power // 2 * 2) * radicand.inverse() ** (power // 2)
            parts = value.numerator.split({symbol})
            total = table.number(0)
            for monomial, coefficient in parts.items():
                power = monomial[0][1] if monomial else 0
                total += coefficient * root ** (power % 2) * radicand ** (power // 2)
            value = total * table.over(value.den)
        return value

    def power(self, base: Scalar, exponent: Scalar) -> Scalar:
        ledger, fixed = self.ledger, exponent.constant
        if fixed is not None and fixed.denominator <= _LARGEST_ROOT:
            root = base if fixed.denominator == 1 else self.root(base, fixed.denominator)
            whole, part = divmod(abs(fixed.numerator), fixed.denominator)
            value = (base**whole * root**part).needing(exponent.needs)
            return value if fixed >= 0 else ledger.inverse(value)
        key = "power", base.key, exponent.key
        sign = max(base.sign, int((exponent * ledger.table.number(2).inverse()).whole))
        name = f"{bracketed(base)}^{bracketed(exponent)}"
        value = ledger.symbol(key, lambda: Symbol(name, base.scope | exponent.scope, sign, rank=POWER))
        if ledger.first(key):
            b, e = ledger.bare(base), ledger.bare(exponent)
            self._powers.append(_Power(self._in_domain(value, b, e), b, e))
            self._sign_of_power(self._powers[-1])
        return self._in_domain(value, base, exponent)

    def _in_domain(self, value: Scalar, base: Scalar, exponent: Scalar) -> Scalar:
        ledger = self.ledger
        if exponent.whole:
            domain = either(ledger.at_least_zero(exponent), denial(ledger.is_zero(base)))
        else:
            domain = either(
                ledger.above_zero(base), both(ledger.is_zero(base), ledger.at_least_zero(exponent))
            )
        return value.needing(base.needs | exponent.needs | requiring(domain))

    def _sign_of_power(self, power: _Power) -> None:
        ledger = self.ledger
        fact = implies(ledger.at_least_zero(power.base), ledger.at_least_zero(power.value))
        ledger.state("sign of a power", fact, power.value.needs)

    def log(self, argument: Scalar) -> Scalar:
        ledger, key = self.ledger, ("log", argument.key)
        value = ledger.symbol(key, lambda: Symbol(f"log({argument})", argument.scope, rank=POWER))
        if ledger.first(key):
            bare = ledger.bare(argument)
            self._logs.append((value.needing(bare.needs | requiring(ledger.above_zero(bare))), bare))
        value = value * 0 if argument.constant == 1 else value
        return value.needing(argument.needs | requiring(ledger.above_zero(argument)))

    def exp(self, argument: Scalar) -> Scalar:
        ledger, key = self.ledger, ("exp", argument.key)
        value = ledger.symbol(key, lambda: Symbol(f"exp({argument})", argument.scope, POSITIVE))
        if ledger.first(key):
            self._exps.append((value, ledger.bare(argument)))
        return (value**0 if argument.is_zero else value).needing(argument.needs)

    def choice(
        self, condition: Truth, then: Scalar, otherwise: Scalar, name: str = "", sign: int = ANY
    ) -> Scalar:
        ledger, test = self.ledger, condition.formula
        needs = only_if(denial(test), otherwise.needs, only_if(test, then.needs, condition.needs))
        if test in (TRUE, FALSE):
            return (then if test == TRUE else otherwise).needing(condition.needs)
        key = "choice", test, then.key, otherwise.key
        name = name or f"({then} if {written(test)} else {otherwise})"
        scope = scope_of(test) | then.scope | otherwise.scope
        value = ledger.symbol(key, lambda: Symbol(name, scope, sign, rank=CASE))
        for case, branch in ((test, then), (denial(test), otherwise)):
            gap = value - ledger.bare(branch)
            ledger.state("cases", implies(case, ledger.is_zero(gap)), gap.needs)
        return value.needing(needs)

    def larger(self, a: Scalar, b: Scalar, name: str = "") -> Scalar:
        ledger = self.ledger
        needs, a, b = a.needs | b.needs, ledger.bare(a), ledger.bare(b)
        sign = max(a.sign, b.sign, int((a + b).is_zero)) if not a.needs | b.needs else ANY
        value = self.choice(Truth(ledger.at_least_zero(a - b)), a, b, name or f"max({a}, {b})", sign)
        value = ledger.bare(value)
        for side in (a, b):
            ledger.state("cases", ledger.at_least_zero(value - side), a.needs, b.needs)
        return value.needing(needs)

    def extremum(self, op: str, a: Scalar, b: Scalar) -> Scalar:
        return self.larger(a, b) if op == "max" else -self.larger(-a, -b)

    def extend(self, tier: int) -> None:
        """State the facts that relate the symbols met so far."""
        ledger = self.ledger
        for (first, p), (second, q) in combinations(self.norms, 2):
            if compatible(p.scope, q.scope) and ledger.first("angle", p.key, q.key):
                self._cauchy_schwarz(first * second, p, q)
        one, zero = ledger.table.number(1), ledger.table.number(0)
        for (low, a), (high, b) in permutations([(zero, one), *self._logs], 2):
            gap = b * ledger.inverse(a) - 1 - (high - low)
            ledger.state("tangent of log", ledger.at_least_zero(gap), gap.needs)
        for (low, a), (high, b) in permutations([(one, zero), *self._exps], 2):
            gap = high - low * (b - a + 1)
            ledger.state("tangent of exp", ledger.at_least_zero(gap), gap.needs)
        for (value, a), (b, logarithm) in product(self._exps, self._undone()):
            for gap in (value - b * (a - logarithm + 1), b - value * (logarithm - a + 1)):
                ledger.state("tangent of exp", ledger.at_least_zero(gap), gap.needs)
        for small, large in permutations(self._powers, 2):
            self._relate_powers(small, large, tier)
        for power in self._powers if tier else ():
            self._bound_power(power)

    def _undone(self) -> Iterator[tuple[Scalar, Scalar]]:
        """Each logarithm gives two values of exp, each with its argument."""
        for logarithm, argument in self._logs:
            yield argument, logarithm
            yield self.ledger.inverse(argument), -logarithm

    def _cauchy_schwarz(self, lengths: Scalar, a: Vec, b: Vec) -> None:
        for sign, mark in ((1, ""), (-1, "-")):
            gap = lengths - self.ledger.dot(a, b) * sign
            label = labelled(lengths.__str__, f"{mark}dot({a}, {b})".__str__)
            self.ledger.state("Cauchy–Schwarz", self.ledger.at_least_zero(gap, label), gap.needs)

    def _relate_powers(self, small: _Power, large: _Power, tier: int) -> None:
        ledger, needs = self.ledger, small.value.needs | large.value.needs
        steps = (large.exponent - small.exponent).constant
        if (
            small.base.key == large.base.key
            and steps
            and steps.denominator == 1
            and 0 < steps <= _LARGEST_ROOT
        ):
            gap = large.value - small.value * small.base ** int(steps)
            ledger.state("unfolding of a power", ledger.is_zero(gap), needs)
        elif steps == 0 and tier:
            ordered = both(*map(ledger.at_least_zero, (small.base, large.base - small.base, small.exponent)))
            fact = implies(ordered, ledger.at_least_zero(large.value - small.value))
            ledger.state("order of powers", fact, needs)
        if small.exponent.is_zero or not (ratio := (large.exponent * small.exponent.inverse()).constant):
            return
        if ratio.denominator == 1 and abs(ratio) <= _LARGEST_ROOT:
            self._power_of_power(small, large, ledger.table.number(ratio))

    def _power_of_power(self, small: _Power, large: _Power, ratio: Scalar) -> None:
        """If b^r = a^t, then b^(r n) = (a^n)^t."""
        ledger = self.ledger
        base = self.power(large.base, ratio)
        for times in map(ledger.table.number, (-2, -1, 1, 2)):
            if (same := base - self.power(small.base, times)).is_zero:
                gap = (large.value - self.power(small.value, times)).needing(same.needs)
                signed = both(*map(ledger.at_least_zero, (small.base, large.base)))
                usual = TRUE if small.exponent.whole else signed
                ledger.state("power of a power", implies(usual, ledger.is_zero(gap)), gap.needs)

    def _bound_power(self, power: _Power) -> None:
        ledger, value, base, exponent = self.ledger, power.value, power.base, power.exponent
        holds, needs = ledger.at_least_zero, value.needs
        ledger.state("sign of a power", implies(ledger.above_zero(base), ledger.above_zero(value)), needs)
        ledger.state(
            "unfolding of a power", implies(ledger.is_zero(exponent), ledger.is_zero(value - 1)), needs
        )
        usual = both(holds(base), holds(exponent))
        ledger.state("order of powers", implies(both(usual, holds(-base + 1)), holds(-value + 1)), needs)
        ledger.state("order of powers", implies(both(usual, holds(base - 1)), holds(value - 1)), needs)
        if exponent.whole:
            ledger.state(
                "Bernoulli's inequality", implies(usual, holds(value - 1 - exponent * (base - 1))), needs
            )
        for bound, argument in (*self._exps, *self._undone()):
            below = both(usual, holds(argument - exponent * (base - 1)))
            ledger.state("tangent of exp", implies(below, holds(bound - value)), needs, argument.needs)
