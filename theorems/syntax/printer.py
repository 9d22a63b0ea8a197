"""Writes an expression back in the language's own notation."""

from decimal import Context, Decimal
from fractions import Fraction

from boundcheck.theorems import limits
from boundcheck.theorems.syntax.tree import (
    Affine,
    Apply,
    Binary,
    Call,
    Choice,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Member,
    Name,
    Neg,
    Num,
    Property,
    Variable,
)

_BINDING = {"implies": 2, "or": 3, "and": 4, "+": 7, "-": 7, "*": 8, "/": 8, "^": 10}
_ATOM = 12


def text(expr: Expr, floor: int = 0) -> str:
    """`expr` as a spec would write it, in brackets if it binds less tightly than `floor`."""
    written, binding = _written(expr)
    return f"({written})" if binding < floor else written


def decimal(value: Fraction) -> str:
    """The exact digits of a number that was written as a decimal."""
    if value.denominator == 1:
        return str(value)
    places = next((n for n in range(400) if (value * 10**n).denominator == 1), None)
    if not places:
        return str(value)
    digits = str(abs(value * 10**places)).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"


def _shortened(digits: str) -> str:
    """With an exponent, where the parser would refuse so many digits."""
    if len(digits) <= limits.DIGITS or "/" in digits:
        return digits
    return f"{Decimal(digits).normalize(Context(prec=len(digits))):e}".replace("+", "")


def _written(expr: Expr) -> tuple[str, int]:
    match expr:
        case Num(value):
            written = _shortened(decimal(value))
            return written, 8 if "/" in written else _ATOM if value >= 0 else 9
        case Name(name):
            return name, _ATOM if name.replace("'", "").isidentifier() or name.isdigit() else 0
        case Element(name, index):
            return f"{name}[{text(index).replace(' ', '')}]", _ATOM
        case Neg(operand):
            return f"-{text(operand, 9)}", 9
        case Binary("^", left, right):
            return f"{text(left, 11)}^{text(right, 10)}", 10
        case Binary(op, left, right):
            return f"{text(left, _BINDING[op])} {op} {text(right, _BINDING[op] + 1)}", _BINDING[op]
        case Variable(id=name):
            return name, _ATOM
        case Call(name, (target, Affine() as objective)):
            variable, body = objective.named()
            return f"{name}({text(body)} for {variable.id} in {text(target)})", _ATOM
        case Call("zero"):
            return "0", _ATOM
        case Call("value", (head, *args)):
            return f"{text(head)}({', '.join(map(text, args))})", _ATOM
        case Apply(head, arguments):
            return f"{text(head)}({', '.join(map(text, arguments))})", _ATOM
        case Call(name, arguments):
            return f"{name}({', '.join(map(text, arguments))})", _ATOM
        case Property(name, function, arguments):
            return f"{name.partition('/')[0]}({', '.join(map(text, (function, *arguments)))})", _ATOM
        case Fold(op, body, var, start, stop):
            ends = text(stop) if start == Num(Fraction(0)) else f"{text(start)}, {text(stop)}"
            return f"{op}({text(body)} for {var} in range({ends}))", _ATOM
        case Choice(condition, then, otherwise):
            return f"{text(then, 2)} if {text(condition, 2)} else {text(otherwise)}", 1
        case Compare(op, left, right):
            return f"{text(left, 7)} {op} {text(right, 7)}", 6
        case Member(point, name):
            return f"{text(point, 7)} in {name}", 6
        case Logic("not", (operand,)):
            return f"not {text(operand, 5)}", 5
        case Logic(op, parts):
            return f" {op} ".join(text(part, _BINDING[op] + 1) for part in parts), _BINDING[op]
    raise TypeError(expr)
