"""Says how to write a product that has no `*`.

On paper `/ 8N` divides by 8N, `L/2 ‖p‖²` divides by 2 alone, and `x^2N` can be either. Putting in a `*`
would silently choose one reading, so the whole product is written out, in each way that it may be meant.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from boundcheck.theorems.errors import LineError
from boundcheck.theorems.syntax.notation import SEPARATE
from boundcheck.theorems.syntax.tokens import Token, tokenize

_CLOSING = {"(": ")", "[": "]", "⟨": "⟩", "‖": "‖"}
_VALUES = ("name", "number", "raised", *_CLOSING.values())  # what an operand can end with
_CUT = "\u200b"  # a space of no width: it parts two factors, which still count as touching
_SELDOM_A_DIVISOR = re.compile(r"[‖∥|⟨]|(norm|dot|dist|grad|sum|f)\(")
_FACTORS, _READINGS = 8, 6  # past these, a list of readings is no help
_IN_GENERAL = "each `*`, with brackets around a whole divisor, exponent or root"


class ProductError(LineError):
    """A name at `at` that is several `names` run together, or one name that is followed by a bracket."""

    def __init__(self, cause: str, at: int, names: tuple[str, ...]) -> None:
        """`cause` has `{}` in the place of the readings."""
        super().__init__(cause, at)
        self.names = names

    def cause_in(self, line: str) -> str:
        tokens = tokenize(line)
        found = [n for n, one in enumerate(tokens) if (one.at, one.text) == (self.at, "".join(self.names))]
        if not found:  # it stands in a `define` line that this line uses
            product = " * ".join(self.names if self.names[1:] else (*self.names, "(...)"))
            return self.cause.format(f"`{product}`, in brackets if it is a divisor or an exponent")
        name, after = tokens[found[0] : found[0] + 2]
        if self.names[1:]:
            parted = line[: name.at] + _CUT.join(self.names) + line[name.end :]
            return self.cause.format(readings(parted, name.at + len(self.names[0]) + 1))
        if after.kind == "[":
            after = tokens[_brackets(tokens)[found[0] + 1] + 1]
        if "\n" in line[name.end : after.at] and re.search("[<>=≤≥]", line[after.at :]):
            return SEPARATE
        return self.cause.format(readings(line, after.at))


@dataclass(frozen=True)
class _Piece:
    """An operator, or an operand with all that its brackets hold."""

    kind: str
    at: int
    end: int


@dataclass(frozen=True)
class _Factor:
    text: str
    touches: bool  # no space parts it from the factor before
    scope: int = 0  # where its last exponent or radicand starts, if nothing shows where that ends


def readings(line: str, gap: int) -> str:
    """The ways to write the product that lacks a `*` at offset `gap`, with the likeliest first."""
    before, product = _product_around(_pieces(line, gap), gap)
    factors = list(_factors(line, product))
    if len(factors) > _FACTORS:
        return _IN_GENERAL
    if len(before) > 1 and before[-1].kind in ("-", "+") and before[-2].kind == "/":
        sign = before.pop()
        shift = factors[0].scope and factors[0].scope + 1
        factors[0] = _Factor(sign.kind + factors[0].text, True, shift)
    found = []
    for grouped in _groupings(factors):
        if before and before[-1].kind == "/":
            spaced = line[before[-1].end].isspace()
            of_number = len(before) > 1 and before[-2].kind == "number"
            of_number &= len(before) < 3 or before[-3].kind != "^"
            found += [_divided(grouped, n) for n in _divisors(grouped, spaced, of_number)]
        else:
            found.append(_joined(grouped))
    if len(found) > _READINGS:
        return _IN_GENERAL
    return " or ".join(f"`{one}`" for one in found) + ", whichever you mean" * (len(found) > 1)


def _brackets(tokens: list[Token]) -> dict[int, int]:
    """From each opening bracket to its closing one, or to the last token if it has none."""
    closed = {}
    opened: list[int] = []
    for n, token in enumerate(tokens):
        after_value = n > 0 and tokens[n - 1].kind in _VALUES and opened[-1:] != [n - 1]
        if opened and token.kind == _CLOSING[tokens[opened[-1]].kind] and (after_value or token.kind != "‖"):
            closed[opened.pop()] = n
        elif token.kind in _CLOSING:
            opened.append(n)
    return closed | dict.fromkeys(opened, len(tokens) - 1)


def _pieces(line: str, gap: int) -> list[_Piece]:
    """Of the innermost brackets that hold the gap."""
    tokens = tokenize(line)
    closed = _brackets(tokens)
    start = max((n for n, last in closed.items() if tokens[n].at < gap <= tokens[last].at), default=-1)
    pieces: list[_Piece] = []
    n, takes_brackets = start + 1, False
    while n < closed.get(start, len(tokens) - 1):
        first, last = tokens[n], tokens[closed.get(n, n)]
        if takes_brackets and first.kind in ("(", "[") and first.at != gap:
            pieces[-1] = replace(pieces[-1], end=last.end)
        else:
            pieces.append(_Piece("brackets" if n in closed else first.kind, first.at, last.end))
        takes_brackets = first.kind == "name" or (takes_brackets and first.kind == "[")
        n = closed.get(n, n) + 1
    return pieces


def _product_around(pieces: list[_Piece], gap: int) -> tuple[list[_Piece], list[_Piece]]:
    """What comes before the product, and the product."""

    def belongs(n: int) -> bool:
        if pieces[n].kind in ("-", "+"):
            return n > 0 and pieces[n - 1].kind in ("^", "√")
        return pieces[n].kind in ("name", "number", "brackets", "raised", "^", "√")

    start = stop = next((n for n, piece in enumerate(pieces) if piece.at >= gap), len(pieces))
    while start > 0 and belongs(start - 1):
        start -= 1
    while stop < len(pieces) and belongs(stop):
        stop += 1
    return pieces[:start], pieces[start:stop]


def _factors(line: str, product: list[_Piece]) -> Iterator[_Factor]:
    operands = ("name", "number", "brackets")
    starts = [
        n
        for n, (a, b) in enumerate(pairwise(product), 1)
        if a.kind in (*operands, "raised") and b.kind in (*operands, "√")
    ]
    for start, stop in pairwise((0, *starts, len(product))):
        pieces = product[start:stop]
        written = line[pieces[0].at : pieces[-1].end]
        openers = [piece for piece in pieces if piece.kind in ("^", "√")]
        is_open = openers and pieces[-1].kind in ("name", "number")
        touches = start == 0 or not line[product[start - 1].end : pieces[0].at].strip(_CUT)
        yield _Factor(written, touches, openers[-1].end - pieces[0].at if is_open else 0)


def _groupings(factors: list[_Factor]) -> Iterator[list[_Factor]]:
    """An exponent or a root may take in what touches it, and a trailing number may be a lost superscript."""
    if len(factors) < 2:
        yield factors
        return
    head, second, *rest = factors
    inner = head.text[head.scope :].strip()
    apart = ([head, *others] for others in _groupings(factors[1:]))
    if second.text.isdigit() and not head.scope:
        yield from _groupings([_Factor(f"{head.text}^{second.text}", head.touches), *rest])
    elif head.scope and (second.touches or inner.startswith(("-", "−"))):
        if re.search(r"[^\W\d]\^2$", head.text):  # more often a square, as in `R^2L`
            yield from apart
        count = next((n for n, factor in enumerate(rest) if not factor.touches), len(rest))
        wide = f"{head.text[: head.scope]}({inner} * {_joined([second, *rest[:count]])})"
        yield from _groupings([_Factor(wide, head.touches), *rest[count:]])
    yield from apart


def _divisors(factors: list[_Factor], spaced: bool, of_number: bool) -> list[int]:
    """How many factors a `/` may divide by. `spaced` if a space follows it, `of_number` as in `1 / 2L`."""
    whole, later = len(factors), factors[1:]
    if spaced and not of_number and all(one.touches and re.fullmatch(r"[\w√^]+", one.text) for one in later):
        return [whole]
    ends = (
        n
        for n, one in enumerate(later, 1)
        if _SELDOM_A_DIVISOR.match(one.text) or not (spaced or one.touches)
    )
    first_space = next((n for n, one in enumerate(later, 1) if not one.touches), whole)
    return list(dict.fromkeys((next(ends, whole), whole, first_space, 1)))


def _divided(factors: list[_Factor], count: int) -> str:
    divisor = f"({_joined(factors[:count])})" if count > 1 else _joined(factors[:1])
    return f"/ {divisor}" + "".join(f" * {_joined([factor])}" for factor in factors[count:])


def _joined(factors: list[_Factor]) -> str:
    return " * ".join(" ".join(factor.text.replace(_CUT, " ").split()) for factor in factors)
