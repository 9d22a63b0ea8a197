"""Writes an expression as LaTeX. The HTML report converts the same LaTeX to MathML."""

import re
from fractions import Fraction

from boundcheck.reports.statement import chain
from boundcheck.theorems.loading.vocabulary import RESERVED
from boundcheck.theorems.oracles import ORACLES
from boundcheck.theorems.syntax.printer import decimal
from boundcheck.theorems.syntax.tree import (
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
    integer,
)

_LOWER = (
    "alpha beta gamma delta zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon chi psi omega"
)
_UPPER = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
GREEK = {name: f"\\{name}" for name in f"{_LOWER} {_UPPER}".split()}
GREEK |= {"epsilon": r"\varepsilon", "eps": r"\varepsilon", "phi": r"\varphi", "ell": r"\ell"}
_ACCENTS = ("bar", "hat", "tilde")
_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_CONNECTIVES = {"implies": (r"\Rightarrow", 2), "or": (r"\text{ or }", 3), "and": (r"\text{ and }", 4)}
_RELATION, _SUM, _PRODUCT, _POWER, _ATOM = 6, 7, 8, 10, 12
_UNBROKEN = 120  # characters of LaTeX; a line may break inside longer brackets


def latex(expr: Expr, floor: int = 0) -> str:
    """`expr`, typed or only parsed, in brackets if it binds less tightly than `floor`."""
    return " ".join(pieces(expr, floor))


def pieces(expr: Expr, floor: int = 0) -> list[str]:
    """Operands and the operators between them, in turn: a line may break after any operator."""
    parts, binding = _split(expr)
    return [_fenced(" ".join(parts))] if binding < floor else parts


def _split(expr: Expr) -> tuple[list[str], int]:
    if links := chain(expr):
        parts = pieces(links[0].left, _SUM)
        for link in links:
            spanned = isinstance(link.right, Fold) and link.right.op == "span"  # any point of the span
            parts += [r"\in" if spanned else _RELATIONS[link.op], *pieces(link.right, _SUM)]
        return parts, _RELATION
    match expr:
        case Logic("not", (operand,)):
            return [r"\text{not }" + latex(operand, _ATOM)], 5
        case Logic(op, (first, *rest)):
            sign, binding = _CONNECTIVES[op]
            floor = binding + (op == "implies")
            return pieces(first, floor) + [p for part in rest for p in (sign, *pieces(part, floor))], binding
        case Member(point, name):
            return [*pieces(point, _SUM), r"\in", _name(name)], _RELATION
        case Fold("all", body):
            return [*pieces(body, 2), r"\text{ for all }", _range(expr)], 1
        case Binary("+" | "-" as op, left, right):
            floor = _ATOM if _leads_with_sign(right) else _SUM + (op == "-")
            return [*pieces(left, _SUM), op, *pieces(right, floor)], _SUM
    written, binding = _written(expr)
    return [written], binding


def _written(expr: Expr) -> tuple[str, int]:
    match expr:
        case Num(value):
            return _number(value)
        case Name(name):
            return _name(name), _ATOM
        case Element(name, index):
            return _name(name, latex(index)), _ATOM
        case Neg(operand):
            return f"{{-{latex(operand, _PRODUCT)}}}", _SUM
        case Binary("*", left, right):
            return _product(left, right), _PRODUCT
        case Binary("/", Neg(left), right):
            return _written(Neg(Binary("/", left, right)))
        case Binary("/", left, right):
            return rf"\frac{{{latex(left)}}}{{{latex(right)}}}", _POWER
        case Binary("^", base, exponent):
            starred = isinstance(base, Name | Element) and "^" in latex(base)
            return (
                f"{_fenced(latex(base)) if starred else latex(base, _ATOM)}^{{{_slashed(exponent)}}}",
                _POWER,
            )
        case Call(name, arguments) | Apply(Name(name), arguments) if _asks_an_oracle(expr):
            operator, operand = ORACLES[name].latex(latex, *arguments)
            return operator + _arguments(operand), _ATOM
        case Call(name, arguments) | Apply(Name(name), arguments):
            return _call(name, arguments)
        case Apply(head, arguments):
            return latex(head) + _arguments(*arguments), _ATOM
        case Fold():
            return _fold(expr), _PRODUCT
        case Choice(condition, then, otherwise):
            rows = (
                rf"{latex(then)} & \text{{if }} {latex(condition)} \\ {latex(otherwise)} & \text{{otherwise}}"
            )
            return rf"\begin{{cases}} {rows} \end{{cases}}", _SUM
    raise TypeError(expr)


def _asks_an_oracle(expr: Expr) -> bool:
    """Before type checking, only a reserved name is sure to be an oracle's, and not the spec's own."""
    match expr:
        case Apply(Name(name), args) if name in RESERVED and name in ORACLES:
            return 0 <= len(ORACLES[name].slots) - len(args) <= ORACLES[name].optional
    return isinstance(expr, Call) and expr.name in ORACLES


def _number(value: Fraction) -> tuple[str, int]:
    if value < 0:
        return _written(Neg(Num(-value)))
    written = decimal(value)
    if "/" in written:
        return rf"\frac{{{value.numerator}}}{{{value.denominator}}}", _POWER
    return written, _ATOM


def _word(word: str) -> str:
    if word in GREEK:
        return GREEK[word]
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _name(name: str, index: str = "") -> str:
    """x_star is x*, f_bar is f with a bar, and alpha_0 and alpha0 both have the subscript 0."""
    stem, *marks = re.findall(r"[A-Za-z]+|\d+", name) or ["_"]
    written = r"\_" if stem == "_" else _word(stem)
    for accent in (mark for mark in marks if mark in _ACCENTS):
        written = f"\\{accent}{{{written}}}"
    below = [_word(mark) for mark in marks if mark not in (*_ACCENTS, "star")] + [index] * bool(index)
    above = "*" * marks.count("star") + r"\prime" * name.count("'")
    return written + f"_{{{','.join(below)}}}" * bool(below) + f"^{{{above}}}" * bool(above)


def _fenced(inner: str, left: str = "(", right: str = ")") -> str:
    if re.search(r"\\(frac|sum|prod|begin|left)", inner):
        return rf"\left{left} {inner} \right{right}"
    fenced = f"{left} {inner} {right}"
    return fenced if len(inner) > _UNBROKEN else f"{{{fenced}}}"


def _arguments(*args: Expr) -> str:
    return _fenced(", ".join(map(latex, args)))


def _slashed(expr: Expr) -> str:
    """For an exponent, where a built-up fraction would be too small to read."""
    if isinstance(expr, Binary) and expr.op == "/":
        return f"{latex(expr.left, _PRODUCT)}/{latex(expr.right, _POWER)}"
    return latex(expr)


def _runs_on(expr: Expr) -> bool:
    """Whether a factor written after `expr` would seem to stand inside its last sum."""
    match expr:
        case Binary("*", _, right) | Neg(right):
            return _runs_on(right)
    return isinstance(expr, Fold)


def _product(left: Expr, right: Expr) -> str:
    added = isinstance(left, Binary) and left.op in "+-"
    first = latex(left, _SUM if _leads_with_sign(left) and not added else _PRODUCT)
    second = latex(right, _ATOM if _leads_with_sign(right) else _PRODUCT)
    if _runs_on(left):
        first = _fenced(first)
    # 2·3 must not read as 23, nor 2·½ as a mixed number.
    dotted = second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac"))
    return first + (r" \cdot " if dotted else r"\," if _spaced(first, second) else " ") + second


def _leads_with_sign(expr: Expr) -> bool:
    match expr:
        case Binary("+" | "-" | "*" | "/", left, _):
            return _leads_with_sign(left)
    return isinstance(expr, Neg) or (isinstance(expr, Num) and expr.value < 0)


def _spaced(first: str, second: str) -> bool:
    return bool(re.search(r"\\mathrm\{\w+\}$|\|\}$", first) or re.match(r"\\(mathrm|nabla)", second))


def _call(name: str, args: tuple[Expr, ...]) -> tuple[str, int]:
    match name, args:
        case "zero", ():
            return "0", _ATOM
        case "sqrt", (radicand,):
            return rf"\sqrt{{{latex(radicand)}}}", _POWER
        case "norm", (inner,):
            return _fenced(latex(inner), r"\|", r"\|"), _ATOM
        case "abs", (inner,):
            return _fenced(latex(inner), "|", "|"), _ATOM
        case "dot", (first, second):
            return _fenced(f"{latex(first)}, {latex(second)}", r"\langle", r"\rangle"), _ATOM
        case "basis", (index,):
            if isinstance(index, Fold):
                return r"\mathrm{e}" + _fenced(latex(index), "[", "]"), _ATOM
            return rf"\mathrm{{e}}_{{{latex(index)}}}", _ATOM
        case "min" | "max", _:
            return rf"\mathrm{{{name}}}" + _fenced(", ".join(map(latex, args)), r"\{", r"\}"), _ATOM
    return _name("ln" if name == "log" else name) + _arguments(*args), _ATOM


def _last(stop: Expr) -> Expr:
    """stop - 1, with the constants gathered."""
    match stop:
        case Num(value):
            return Num(value - 1)
        case Binary("+", rest, Num(value)):
            return rest if value == 1 else Binary("+", rest, Num(value - 1))
        case Binary("-", rest, Num(value)):
            return Binary("-", rest, Num(value + 1))
    return Binary("-", stop, integer(1))


def _range(fold: Fold) -> str:
    last, var = _last(fold.stop), Name(fold.var)
    end = (
        Compare("<", var, fold.stop)
        if last == Binary("-", fold.stop, integer(1))
        else Compare("<=", var, last)
    )
    return latex(Logic("and", (Compare("<=", fold.start, var), end)))


def _fold(fold: Fold) -> str:
    if fold.op == "span":
        return r"\mathrm{span}" + _fenced(rf"{latex(fold.body)} \mid {_range(fold)}", r"\{", r"\}")
    body = latex(fold.body, _PRODUCT)
    if fold.op in ("sum", "prod"):
        return rf"\{fold.op}_{{{_name(fold.var)} = {latex(fold.start)}}}^{{{latex(_last(fold.stop))}}} {body}"
    operator = r"\mathrm{arg}\,\max" if fold.op == "argmax" else f"\\{fold.op}"
    return f"{operator}_{{{_range(fold)}}} {body}"
