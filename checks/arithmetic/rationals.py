"""Short fractions near floats."""

import math
from fractions import Fraction


def simplest(low: float, high: float) -> Fraction:
    """The fraction with the least denominator in [low, high], and of those the nearest to zero."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest(-high, -low)
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, p_before, q_before = 1, 0, 0, 1
    while True:  # the continued fractions of the ends agree up to the last term
        term = -(-a // b)
        if term * d <= c:
            return Fraction(term * p + p_before, term * q + q_before)
        term -= 1
        p, q, p_before, q_before = term * p + p_before, term * q + q_before, p, q
        a, b, c, d = d, c - term * d, b, a - term * b


def near(value: float, tolerance: float = 1e-14) -> Fraction:
    """The simplest fraction within a relative `tolerance`, which by default is rounding error."""
    if not math.isfinite(value):
        raise OverflowError("a number is not finite")
    if abs(value - round(value)) <= tolerance * abs(value):
        return Fraction(round(value))
    return simplest(value - tolerance * abs(value), value + tolerance * abs(value))


def fraction(value: float) -> Fraction:
    """The number that a computed float stands for: a short fraction, or else a decimal of up to 12 digits."""
    short, decimal = near(value, 1e-13), Fraction(f"{value:.12g}")
    is_long = short.denominator * abs(short.numerator) > 10**8
    return decimal if is_long and abs(decimal - Fraction(value)) <= 1e-14 * abs(value) else short
