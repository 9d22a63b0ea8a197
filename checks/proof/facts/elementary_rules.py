"""The rules of roots, powers, logarithms, exponentials and cases.

A slot such as `root` or `log_a` takes the symbol that stands for that quantity.
"""

from dataclasses import dataclass

from boundcheck.checks.proof.kernel.knowledge import Knowledge, Truth, labelled, rule
from boundcheck.checks.proof.kernel.logic import TRUE, Formula, both, implies
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec


@dataclass(frozen=True)
class Power:
    """value = base^exponent, wherever the conditions of `value` are met."""

    value: Scalar
    base: Scalar
    exponent: Scalar


@rule("root")
def root(knowledge: Knowledge, root: Scalar, radicand: Scalar, degree: int) -> Truth:
    """The conditions of the radicand include that it is not negative."""
    return knowledge.equals_zero(root**degree - radicand)


@rule("Cauchy–Schwarz")
def cauchy_schwarz(knowledge: Knowledge, a: Vec, b: Vec, lengths: Scalar, sign: int) -> Truth:
    label = labelled(lengths.__str__, f"{'-' * (sign < 0)}dot({a}, {b})".__str__)
    return knowledge.not_negative(lengths - knowledge.dot(a, b) * sign, label)


@rule("cases")
def case(knowledge: Knowledge, value: Scalar, test: Formula, branch: Scalar) -> Truth:
    return knowledge.equals_zero(value - branch).given(test)


@rule("cases")
def maximum_bounds(knowledge: Knowledge, maximum: Scalar, one: Scalar, other: Scalar) -> Truth:
    return Truth(knowledge.at_least_zero(maximum - one), one.conditions | other.conditions)


@rule("tangent of log")
def tangent_of_log(knowledge: Knowledge, a: Scalar, log_a: Scalar, b: Scalar, log_b: Scalar) -> Truth:
    return knowledge.not_negative(b * knowledge.inverse(a) - 1 - (log_b - log_a))


@rule("tangent of exp")
def tangent_of_exp(knowledge: Knowledge, a: Scalar, exp_a: Scalar, b: Scalar, exp_b: Scalar) -> Truth:
    return knowledge.not_negative(exp_b - exp_a * (b - a + 1))


@rule("tangent of exp")
def power_below_exp(knowledge: Knowledge, power: Power, a: Scalar, exp_a: Scalar) -> Truth:
    """b^n <= exp(n (b - 1)), as b <= exp(b - 1)."""
    holds = knowledge.at_least_zero
    below = both(_usual(knowledge, power), holds(a - power.exponent * (power.base - 1)))
    return Truth(implies(below, holds(exp_a - power.value)), power.value.conditions | a.conditions)


@rule("sign of a power")
def sign_of_power(knowledge: Knowledge, power: Power, strictly: bool) -> Truth:
    holds = knowledge.above_zero if strictly else knowledge.at_least_zero
    return Truth(implies(holds(power.base), holds(power.value)), power.value.conditions)


@rule("unfolding of a power")
def zeroth_power(knowledge: Knowledge, power: Power) -> Truth:
    return knowledge.equals_zero(power.value - 1).given(knowledge.is_zero(power.exponent))


@rule("unfolding of a power")
def unfolding(knowledge: Knowledge, small: Power, large: Power, steps: int) -> Truth:
    """They have one base, and their exponents differ by `steps`."""
    gap = large.value - small.value * small.base**steps
    return Truth(knowledge.is_zero(gap), small.value.conditions | large.value.conditions)


@rule("order of powers")
def order_of_powers(knowledge: Knowledge, small: Power, large: Power) -> Truth:
    """They have one exponent."""
    ordered = both(*map(knowledge.at_least_zero, (small.base, large.base - small.base, small.exponent)))
    return knowledge.not_negative(large.value - small.value).given(ordered)


@rule("order of powers")
def power_against_one(knowledge: Knowledge, power: Power, side: int) -> Truth:
    premise = both(_usual(knowledge, power), knowledge.at_least_zero((power.base - 1) * side))
    return knowledge.not_negative((power.value - 1) * side).given(premise)


@rule("Bernoulli's inequality")
def bernoulli(knowledge: Knowledge, power: Power) -> Truth:
    """The exponent is a whole number."""
    gap = power.value - 1 - power.exponent * (power.base - 1)
    return Truth(implies(_usual(knowledge, power), knowledge.at_least_zero(gap)), power.value.conditions)


@rule("power of a power")
def power_of_power(knowledge: Knowledge, small: Power, large: Power, raised: Scalar) -> Truth:
    """If b^r = a^t, then b^(r n) = (a^n)^t. `small` is a^n, `large` is b^(r n), and `raised` is (a^n)^t."""
    signed = both(*map(knowledge.at_least_zero, (small.base, large.base)))
    return knowledge.equals_zero(large.value - raised).given(TRUE if small.exponent.whole else signed)


def _usual(knowledge: Knowledge, power: Power) -> Formula:
    return both(knowledge.at_least_zero(power.base), knowledge.at_least_zero(power.exponent))
