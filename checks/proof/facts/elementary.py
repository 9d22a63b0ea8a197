"""Roots, powers, logarithms, exponentials and cases: a symbol for each, and the facts that tie it down."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, permutations, product

from boundcheck.checks.proof.kernel.knowledge import (
    CASE,
    POWER,
    Knowledge,
    Truth,
    compatible,
    labelled,
    only_if,
    requiring,
)
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    both,
    either,
    implies,
    negation,
    scope_of,
    written,
)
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
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.radicands: dict[int, Scalar] = {}  # of the square roots that are always defined
        self.norms: list[tuple[Scalar, Vec]] = []
        self._powers: list[_Power] = []
        self._logs: list[tuple[Scalar, Scalar]] = []
        self._exps: list[tuple[Scalar, Scalar]] = []

    def root(self, radicand: Scalar, degree: int = 2, name: str = "") -> Scalar:
        """With a name, the radicand is a squared norm."""
        knowledge = self.knowledge
        conditions = radicand.conditions | requiring(TRUE if name else knowledge.at_least_zero(radicand))
        if radicand.constant is not None and 0 <= radicand.constant < 10**12:
            guess = Fraction(float(radicand.constant) ** (1 / degree)).limit_denominator()
            if guess**degree == radicand.constant:
                return knowledge.table.number(guess).provided(conditions)
        bare, key = knowledge.bare(radicand), ("root", radicand.key, degree)
        shown = name or (f"sqrt({bare})" if degree == 2 else f"{bracketed(bare)}^(1/{degree})")
        root = knowledge.symbol(key, lambda: Symbol(shown, bare.scope, max(bare.sign, NONNEGATIVE)))
        if knowledge.first(key, bool(name)):
            domain = bare.conditions | requiring(TRUE if name else knowledge.at_least_zero(bare))
            knowledge.state("root", knowledge.is_zero(root**degree - bare), domain)
            if degree == 2 and not domain:
                self.radicands[min(root.symbols)] = bare
        return root.provided(conditions)

    def norm(self, vector: Vec) -> Scalar:
        length = self.root(self.knowledge.square(vector), name=f"norm({vector})")
        if not length.is_zero and self.knowledge.first("norm", self.knowledge.square(vector).key):
            self.norms.append((self.knowledge.bare(length), self.knowledge.bare(vector)))
        return length

    def has_norm(self, vector: Vec) -> bool:
        return self.knowledge.has_symbol(("root", self.knowledge.dot(vector, vector).key, 2))

    def without_squared_roots(self, value: Scalar) -> Scalar:
        """The same quantity, with sqrt(a)^2 written as a. Its conditions are the caller's to keep."""
        table = self.knowledge.table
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
        knowledge, fixed = self.knowledge, exponent.constant
        if fixed is not None and fixed.denominator <= _LARGEST_ROOT:
            root = base if fixed.denominator == 1 else self.root(base, fixed.denominator)
            whole, part = divmod(abs(fixed.numerator), fixed.denominator)
            value = (base**whole * root**part).provided(exponent.conditions)
            return value if fixed >= 0 else knowledge.inverse(value)
        key = "power", base.key, exponent.key
        sign = max(base.sign, int((exponent * knowledge.table.number(2).inverse()).whole))
        name = f"{bracketed(base)}^{bracketed(exponent)}"
        value = knowledge.symbol(key, lambda: Symbol(name, base.scope | exponent.scope, sign, rank=POWER))
        if knowledge.first(key):
            b, e = knowledge.bare(base), knowledge.bare(exponent)
            self._powers.append(_Power(self._in_domain(value, b, e), b, e))
            self._sign_of_power(self._powers[-1])
        return self._in_domain(value, base, exponent)

    def _in_domain(self, value: Scalar, base: Scalar, exponent: Scalar) -> Scalar:
        knowledge = self.knowledge
        if exponent.whole:
            domain = either(knowledge.at_least_zero(exponent), negation(knowledge.is_zero(base)))
        else:
            domain = either(
                knowledge.above_zero(base), both(knowledge.is_zero(base), knowledge.at_least_zero(exponent))
            )
        return value.provided(base.conditions | exponent.conditions | requiring(domain))

    def _sign_of_power(self, power: _Power) -> None:
        knowledge = self.knowledge
        fact = implies(knowledge.at_least_zero(power.base), knowledge.at_least_zero(power.value))
        knowledge.state("sign of a power", fact, power.value.conditions)

    def log(self, argument: Scalar) -> Scalar:
        knowledge, key = self.knowledge, ("log", argument.key)
        value = knowledge.symbol(key, lambda: Symbol(f"log({argument})", argument.scope, rank=POWER))
        if knowledge.first(key):
            bare = knowledge.bare(argument)
            self._logs.append((value.provided(bare.conditions | requiring(knowledge.above_zero(bare))), bare))
        value = value * 0 if argument.constant == 1 else value
        return value.provided(argument.conditions | requiring(knowledge.above_zero(argument)))

    def exp(self, argument: Scalar) -> Scalar:
        knowledge, key = self.knowledge, ("exp", argument.key)
        value = knowledge.symbol(key, lambda: Symbol(f"exp({argument})", argument.scope, POSITIVE))
        if knowledge.first(key):
            self._exps.append((value, knowledge.bare(argument)))
        return (value**0 if argument.is_zero else value).provided(argument.conditions)

    def choice(
        self, condition: Truth, then: Scalar, otherwise: Scalar, name: str = "", sign: int = ANY
    ) -> Scalar:
        knowledge, test = self.knowledge, condition.formula
        conditions = only_if(
            negation(test), otherwise.conditions, only_if(test, then.conditions, condition.conditions)
        )
        if test in (TRUE, FALSE):
            return (then if test == TRUE else otherwise).provided(condition.conditions)
        key = "choice", test, then.key, otherwise.key
        name = name or f"({then} if {written(test)} else {otherwise})"
        scope = scope_of(test) | then.scope | otherwise.scope
        value = knowledge.symbol(key, lambda: Symbol(name, scope, sign, rank=CASE))
        for case, branch in ((test, then), (negation(test), otherwise)):
            gap = value - knowledge.bare(branch)
            knowledge.state("cases", implies(case, knowledge.is_zero(gap)), gap.conditions)
        return value.provided(conditions)

    def larger(self, a: Scalar, b: Scalar, name: str = "") -> Scalar:
        knowledge = self.knowledge
        conditions, a, b = a.conditions | b.conditions, knowledge.bare(a), knowledge.bare(b)
        sign = max(a.sign, b.sign, int((a + b).is_zero)) if not a.conditions | b.conditions else ANY
        value = self.choice(Truth(knowledge.at_least_zero(a - b)), a, b, name or f"max({a}, {b})", sign)
        value = knowledge.bare(value)
        for side in (a, b):
            knowledge.state("cases", knowledge.at_least_zero(value - side), a.conditions, b.conditions)
        return value.provided(conditions)

    def extremum(self, op: str, a: Scalar, b: Scalar) -> Scalar:
        return self.larger(a, b) if op == "max" else -self.larger(-a, -b)

    def extend(self, tier: int) -> None:
        """State the facts that relate the symbols met so far."""
        knowledge = self.knowledge
        for (first, p), (second, q) in combinations(self.norms, 2):
            if compatible(p.scope, q.scope) and knowledge.first("angle", p.key, q.key):
                self._cauchy_schwarz(first * second, p, q)
        one, zero = knowledge.table.number(1), knowledge.table.number(0)
        for (low, a), (high, b) in permutations([(zero, one), *self._logs], 2):
            gap = b * knowledge.inverse(a) - 1 - (high - low)
            knowledge.state("tangent of log", knowledge.at_least_zero(gap), gap.conditions)
        for (low, a), (high, b) in permutations([(one, zero), *self._exps], 2):
            gap = high - low * (b - a + 1)
            knowledge.state("tangent of exp", knowledge.at_least_zero(gap), gap.conditions)
        for (value, a), (b, logarithm) in product(self._exps, self._undone()):
            for gap in (value - b * (a - logarithm + 1), b - value * (logarithm - a + 1)):
                knowledge.state("tangent of exp", knowledge.at_least_zero(gap), gap.conditions)
        for small, large in permutations(self._powers, 2):
            self._relate_powers(small, large, tier)
        for power in self._powers if tier else ():
            self._bound_power(power)

    def _undone(self) -> Iterator[tuple[Scalar, Scalar]]:
        """Each logarithm gives two values of exp, each with its argument."""
        for logarithm, argument in self._logs:
            yield argument, logarithm
            yield self.knowledge.inverse(argument), -logarithm

    def _cauchy_schwarz(self, lengths: Scalar, a: Vec, b: Vec) -> None:
        for sign, mark in ((1, ""), (-1, "-")):
            gap = lengths - self.knowledge.dot(a, b) * sign
            label = labelled(lengths.__str__, f"{mark}dot({a}, {b})".__str__)
            self.knowledge.state("Cauchy–Schwarz", self.knowledge.at_least_zero(gap, label), gap.conditions)

    def _relate_powers(self, small: _Power, large: _Power, tier: int) -> None:
        knowledge, conditions = self.knowledge, small.value.conditions | large.value.conditions
        steps = (large.exponent - small.exponent).constant
        if (
            small.base.key == large.base.key
            and steps
            and steps.denominator == 1
            and 0 < steps <= _LARGEST_ROOT
        ):
            gap = large.value - small.value * small.base ** int(steps)
            knowledge.state("unfolding of a power", knowledge.is_zero(gap), conditions)
        elif steps == 0 and tier:
            ordered = both(
                *map(knowledge.at_least_zero, (small.base, large.base - small.base, small.exponent))
            )
            fact = implies(ordered, knowledge.at_least_zero(large.value - small.value))
            knowledge.state("order of powers", fact, conditions)
        if small.exponent.is_zero or not (ratio := (large.exponent * small.exponent.inverse()).constant):
            return
        if ratio.denominator == 1 and abs(ratio) <= _LARGEST_ROOT:
            self._power_of_power(small, large, knowledge.table.number(ratio))

    def _power_of_power(self, small: _Power, large: _Power, ratio: Scalar) -> None:
        """If b^r = a^t, then b^(r n) = (a^n)^t."""
        knowledge = self.knowledge
        base = self.power(large.base, ratio)
        for times in map(knowledge.table.number, (-2, -1, 1, 2)):
            if (same := base - self.power(small.base, times)).is_zero:
                gap = (large.value - self.power(small.value, times)).provided(same.conditions)
                signed = both(*map(knowledge.at_least_zero, (small.base, large.base)))
                usual = TRUE if small.exponent.whole else signed
                knowledge.state("power of a power", implies(usual, knowledge.is_zero(gap)), gap.conditions)

    def _bound_power(self, power: _Power) -> None:
        knowledge, value, base, exponent = self.knowledge, power.value, power.base, power.exponent
        holds, conditions = knowledge.at_least_zero, value.conditions
        knowledge.state(
            "sign of a power", implies(knowledge.above_zero(base), knowledge.above_zero(value)), conditions
        )
        knowledge.state(
            "unfolding of a power",
            implies(knowledge.is_zero(exponent), knowledge.is_zero(value - 1)),
            conditions,
        )
        usual = both(holds(base), holds(exponent))
        knowledge.state(
            "order of powers", implies(both(usual, holds(-base + 1)), holds(-value + 1)), conditions
        )
        knowledge.state(
            "order of powers", implies(both(usual, holds(base - 1)), holds(value - 1)), conditions
        )
        if exponent.whole:
            knowledge.state(
                "Bernoulli's inequality", implies(usual, holds(value - 1 - exponent * (base - 1))), conditions
            )
        for bound, argument in (*self._exps, *self._undone()):
            below = both(usual, holds(argument - exponent * (base - 1)))
            knowledge.state(
                "tangent of exp", implies(below, holds(bound - value)), conditions, argument.conditions
            )
