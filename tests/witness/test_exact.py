"""The verifier's arithmetic may say that it cannot decide, and must never decide wrongly."""

import decimal
import operator
import random
from contextlib import nullcontext
from fractions import Fraction

import pytest

from boundcheck.checks.arithmetic.exact import Real, UndecidedError, extremum, precise
from boundcheck.checks.arithmetic.points import Vector, is_zero
from boundcheck.theorems.evaluate import UndefinedError

ORDERS = ("<", "<=", "==", "!=", ">=", ">")
OPERATIONS = (operator.add, operator.sub, operator.mul, operator.truediv)


@pytest.fixture(params=[precise, nullcontext], ids=["narrow", "wide"])
def any_precision(request):
    with request.param():
        yield


def test_rational_arithmetic_is_exact():
    draw = random.Random(0)
    for _ in range(500):
        a, b = (Fraction(draw.randint(-4, 4), draw.randint(1, 4)) for _ in range(2))
        for operation in OPERATIONS if b else OPERATIONS[:3]:
            assert operation(Real(a), Real(b)).fraction == operation(a, b)
            assert operation(a.numerator, Real(b)).fraction == operation(a.numerator, b)
        assert [Real(a).compare(op, Real(b)) for op in ORDERS] == [
            a < b,
            a <= b,
            a == b,
            a != b,
            a >= b,
            a > b,
        ]
        power = draw.randint(-3 if a else 0, 5)
        assert (Real(a) ** power).fraction == a**power


def test_roots_that_are_rational_stay_exact():
    assert Real(Fraction(9, 4)).sqrt().fraction == Fraction(3, 2)
    assert (Real(4) ** Real(Fraction(-3, 2))).fraction == Fraction(1, 8)
    assert (Real(0) ** Real(Fraction(1, 3))).fraction == 0
    assert Real(Fraction(10**40 + 1, 4)).sqrt().fraction is None


def both(draw, depth):
    """A random positive number, as a Real and as a decimal."""
    if depth == 0:
        p, q = draw.randint(1, 9), draw.randint(1, 9)
        return Real(Fraction(p, q)), decimal.Decimal(p) / q
    (a, x), (b, y) = both(draw, depth - 1), both(draw, depth - 1)
    return draw.choice(
        [
            lambda: (a + b, x + y),
            lambda: (a * b, x * y),
            lambda: (a / b, x / y),
            lambda: (abs(a - b) + 1, abs(x - y) + 1),
            lambda: (a.sqrt(), x.sqrt()),
            lambda: ((a + 1).log(), (x + 1).ln()),
            lambda: ((1 / (a + 1)).exp(), (1 / (x + 1)).exp()),
            lambda: (a ** (1 / (b + 1)), x ** (1 / (y + 1))),
            lambda: (a**-3, x**-3),
            lambda: (extremum("min", [a, b]), min(x, y)),
            lambda: (extremum("max", [a, b]), max(x, y)),
        ]
    )()


@pytest.mark.usefixtures("any_precision")
def test_a_decided_comparison_agrees_with_300_decimal_digits():
    draw, decided = random.Random(1), 0
    with decimal.localcontext(prec=300):
        for value, digits in (both(draw, 3) for _ in range(80)):
            for places in (5, 15, 17, 100, 153, 156, 250):
                for sign in (-1, 1):
                    near = Real(Fraction(digits) * (1 + Fraction(sign, 10**places)))
                    try:
                        assert (near - value).sign() == sign
                        decided += 1
                    except UndecidedError:
                        assert places > 5
    assert decided > 160


@pytest.mark.usefixtures("any_precision")
@pytest.mark.parametrize("op", ORDERS)
def test_equal_irrationals_are_undecided_under_every_comparison(op):
    for left, right in [
        (Real(2).sqrt() * Real(3).sqrt(), Real(6).sqrt()),
        (Real(2).sqrt() ** 2, Real(2)),
        (Real(3).log().exp(), Real(3)),
        (Real(8) ** Real(Fraction(1, 3)), Real(2)),
    ]:
        with pytest.raises(UndecidedError):
            left.compare(op, right)


def test_a_difference_far_below_floating_point_is_seen():
    with precise():
        assert Real(10**100 + 1).sqrt() > Real(10**50)


def test_a_number_is_equal_to_itself_even_if_irrational():
    root = Real(2).sqrt()
    assert (root * 1 + 0).compare("==", root) and (root / root).fraction == 1


@pytest.mark.parametrize(
    "compute",
    [
        lambda zero: 1 / zero,
        lambda zero: zero / zero,
        lambda zero: Real(0) / zero,
        lambda zero: zero**-1,
        lambda zero: zero.log(),
        lambda zero: zero ** Real(Fraction(-1, 3)),
    ],
)
def test_what_is_undefined_at_zero_gets_no_value_where_zero_is_possible(compute):
    with pytest.raises(UndefinedError):
        compute(Real(0))
    with pytest.raises(UndecidedError):
        compute(Real(2).sqrt() - Real(2).sqrt())


@pytest.mark.parametrize("exponent", [Fraction(1, 2), Fraction(1, 3)])
def test_a_negative_number_has_no_fractional_power(exponent):
    with pytest.raises(UndefinedError):
        Real(-8) ** Real(exponent)


def test_a_power_that_may_be_defined_is_not_called_undefined():
    with pytest.raises(UndecidedError):
        Real(-2) ** (Real(2).sqrt() ** 2)


@pytest.mark.usefixtures("any_precision")
def test_a_fraction_that_grows_too_long_is_still_enclosed():
    value = Real(Fraction(3, 2))
    for _ in range(16):
        value = value * value
    assert value.fraction is None
    assert Real(2) ** 38336 < value < Real(2) ** 38337  # 65536 log₂(1.5) = 38336.1


def test_a_number_too_large_to_enclose_is_undecided():
    with pytest.raises(UndecidedError):
        Real(10**300).exp().exp().compare("<", 1)


def test_the_extremum_of_overlapping_intervals_encloses_both():
    above = Real(2).sqrt() + Real(Fraction(1, 10**400))
    for op in ("min", "max"):
        found = extremum(op, [Real(2).sqrt(), above])
        assert Real(Fraction(141, 100)) < found < Real(Fraction(142, 100))
        with pytest.raises(UndecidedError):
            found.compare("<", above)


def test_a_vector_is_zero_only_if_that_is_certain():
    unknown = Real(2).sqrt() - Real(2).sqrt()
    assert is_zero(Vector((Real(0), Real(0))))
    assert not is_zero(Vector((unknown, Real(1))))
    with pytest.raises(UndecidedError):
        is_zero(Vector((unknown, Real(0))))


def test_vectors_have_their_arithmetic():
    u, v = Vector((Real(1), Real(2))), Vector((Real(3), Real(-1)))
    assert ((Real(2) * u - v / 2) @ (-u + v)).fraction == Fraction(-25, 2)


def test_a_float_is_not_accepted_as_exact():
    with pytest.raises(TypeError):
        Real(1) + 0.1
