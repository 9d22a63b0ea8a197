"""Roots, powers, logarithms, exponentials and cases: a symbol for each, and the facts that tie it down."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, permutations, product

from boundcheck.checks.proof.facts import elementary_rules as rules
from boundcheck.checks.proof.facts.elementary_rules import Power
from boundcheck.checks.proof.kernel.knowledge import (
    CASE,
    POWER,
    Knowledge,
    Truth,
    compatible,
    only_if,
    requiring,
    sign_rules,
)
from boundcheck.checks.proof.kernel.logic import (
    FALSE,
    TRUE,
    both,
    either,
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
_EVEN_POWER, _SIGN_OF_EXP = frozenset({"sign of an even power"}), frozenset({"sign of exp"})


class Elementary:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge = knowledge
        self.radicands: dict[int, Scalar] = {}  # of the square roots that are always defined
        self.norms: list[tuple[Scalar, Vec]] = []
        self._powers: list[Power] = []
        self._logs: list[tuple[Scalar, Scalar]] = []
        self._exps: list[tuple[Scalar, Scalar]] = []

    @property
    def is_algebraic(self) -> bool:
        """Whether its facts say all that there is to say of the symbols met so far."""
        return not (self._powers or self._logs or self._exps)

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
        sign = max(bare.sign, NONNEGATIVE)
        because = sign_rules(bare, rules.root.name) if sign == POSITIVE else frozenset({rules.root.name})
        root = knowledge.symbol(key, lambda: Symbol(shown, bare.scope, sign, sign_rules=because))
        if knowledge.first(key, bool(name)):
            domain = bare.conditions | requiring(TRUE if name else knowledge.at_least_zero(bare))
            knowledge.state(rules.root, root=root, radicand=bare.provided(domain), degree=degree)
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
            self.knowledge.applied.add(rules.root.name)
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
        because = sign_rules(base, rules.sign_of_power.name) if base.sign > 0 else _EVEN_POWER
        value = knowledge.symbol(
            key, lambda: Symbol(name, base.scope | exponent.scope, sign, rank=POWER, sign_rules=because)
        )
        if knowledge.first(key):
            b, e = knowledge.bare(base), knowledge.bare(exponent)
            self._powers.append(Power(self._in_domain(value, b, e), b, e))
            knowledge.state(rules.sign_of_power, power=self._powers[-1], strictly=False)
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

    def log(self, argument: Scalar) -> Scalar:
        knowledge, key = self.knowledge, ("log", argument.key)
        value = knowledge.symbol(key, lambda: Symbol(f"log({argument})", argument.scope, rank=POWER))
        if knowledge.first(key):
            bare = knowledge.bare(argument)
            self._logs.append((value.provided(bare.conditions | requiring(knowledge.above_zero(bare))), bare))
        if argument.constant == 1:
            knowledge.applied.add(rules.tangent_of_log.name)
            value *= 0
        return value.provided(argument.conditions | requiring(knowledge.above_zero(argument)))

    def exp(self, argument: Scalar) -> Scalar:
        knowledge, key = self.knowledge, ("exp", argument.key)
        value = knowledge.symbol(
            key, lambda: Symbol(f"exp({argument})", argument.scope, POSITIVE, sign_rules=_SIGN_OF_EXP)
        )
        if knowledge.first(key):
            self._exps.append((value, knowledge.bare(argument)))
        if argument.is_zero:
            knowledge.applied.add(rules.tangent_of_exp.name)
            value **= 0
        return value.provided(argument.conditions)

    def choice(
        self, condition: Truth, then: Scalar, otherwise: Scalar, name: str = "", sign: int = ANY
    ) -> Scalar:
        knowledge, test = self.knowledge, condition.formula
        conditions = only_if(
            negation(test), otherwise.conditions, only_if(test, then.conditions, condition.conditions)
        )
        if test in (TRUE, FALSE):
            knowledge.applied.add(rules.case.name)
            return (then if test == TRUE else otherwise).provided(condition.conditions)
        key = "choice", test, then.key, otherwise.key
        name = name or f"({then} if {written(test)} else {otherwise})"
        scope = scope_of(test) | then.scope | otherwise.scope
        because = sign_rules(then, rules.case.name) | sign_rules(otherwise)
        value = knowledge.symbol(key, lambda: Symbol(name, scope, sign, rank=CASE, sign_rules=because))
        for case, branch in ((test, then), (negation(test), otherwise)):
            knowledge.state(rules.case, value=value, test=case, branch=knowledge.bare(branch))
        return value.provided(conditions)

    def larger(self, a: Scalar, b: Scalar, name: str = "") -> Scalar:
        knowledge = self.knowledge
        conditions, a, b = a.conditions | b.conditions, knowledge.bare(a), knowledge.bare(b)
        sign = max(a.sign, b.sign, int((a + b).is_zero)) if not a.conditions | b.conditions else ANY
        value = self.choice(Truth(knowledge.at_least_zero(a - b)), a, b, name or f"max({a}, {b})", sign)
        value = knowledge.bare(value)
        for one, other in ((a, b), (b, a)):
            knowledge.state(rules.maximum_bounds, maximum=value, one=one, other=other)
        return value.provided(conditions)

    def extremum(self, op: str, a: Scalar, b: Scalar) -> Scalar:
        return self.larger(a, b) if op == "max" else -self.larger(-a, -b)

    def extend(self, tier: int) -> None:
        """State the facts that relate the symbols met so far."""
        knowledge = self.knowledge
        for (first, p), (second, q) in combinations(self.norms, 2):
            if compatible(p.scope, q.scope) and knowledge.first("angle", p.key, q.key):
                for sign in (1, -1):
                    knowledge.state(rules.cauchy_schwarz, a=p, b=q, lengths=first * second, sign=sign)
        one, zero = knowledge.table.number(1), knowledge.table.number(0)
        for (log_a, a), (log_b, b) in permutations([(zero, one), *self._logs], 2):
            knowledge.state(rules.tangent_of_log, a=a, log_a=log_a, b=b, log_b=log_b)
        pairs = list(permutations([(one, zero), *self._exps], 2))
        for exp, undone in product(self._exps, self._undone()):
            pairs += (undone, exp), (exp, undone)
        for (exp_a, a), (exp_b, b) in pairs:
            knowledge.state(rules.tangent_of_exp, a=a, exp_a=exp_a, b=b, exp_b=exp_b)
        for small, large in permutations(self._powers, 2):
            self._relate_powers(small, large, tier)
        for power in self._powers if tier else ():
            self._bound_power(power)

    def _undone(self) -> Iterator[tuple[Scalar, Scalar]]:
        """Each logarithm gives two values of exp, each with its argument."""
        for logarithm, argument in self._logs:
            yield argument, logarithm
            yield self.knowledge.inverse(argument), -logarithm

    def _relate_powers(self, small: Power, large: Power, tier: int) -> None:
        knowledge, steps = self.knowledge, (large.exponent - small.exponent).constant
        if (
            small.base.key == large.base.key
            and steps
            and steps.denominator == 1
            and 0 < steps <= _LARGEST_ROOT
        ):
            knowledge.state(rules.unfolding, small=small, large=large, steps=int(steps))
        elif steps == 0 and tier:
            knowledge.state(rules.order_of_powers, small=small, large=large)
        if small.exponent.is_zero or not (ratio := (large.exponent * small.exponent.inverse()).constant):
            return
        if ratio.denominator == 1 and abs(ratio) <= _LARGEST_ROOT:
            base = self.power(large.base, knowledge.table.number(ratio))
            for times in map(knowledge.table.number, (-2, -1, 1, 2)):
                if (same := base - self.power(small.base, times)).is_zero:
                    raised = self.power(small.value, times).provided(same.conditions)
                    knowledge.state(rules.power_of_power, small=small, large=large, raised=raised)

    def _bound_power(self, power: Power) -> None:
        knowledge = self.knowledge
        knowledge.state(rules.sign_of_power, power=power, strictly=True)
        knowledge.state(rules.zeroth_power, power=power)
        for side in (-1, 1):
            knowledge.state(rules.power_against_one, power=power, side=side)
        if power.exponent.whole:
            knowledge.state(rules.bernoulli, power=power)
        for exp_a, a in (*self._exps, *self._undone()):
            knowledge.state(rules.power_below_exp, power=power, a=a, exp_a=exp_a)
