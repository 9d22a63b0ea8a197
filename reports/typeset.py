"""Writes an expression as LaTeX, in pieces that each fit a line of a phone.

The HTML report converts the same pieces to MathML. Neither TeX nor a browser breaks a line inside a fraction,
a root or a script, so one that is too wide is written along the line: (a + b)/c, or (a + b)^(1/2).
"""

import re
from fractions import Fraction
from textwrap import wrap

from boundcheck.reports.statement import chain
from boundcheck.reports.widths import width
from boundcheck.theorems.loading.vocabulary import RESERVED
from boundcheck.theorems.oracles import ORACLES
from boundcheck.theorems.syntax.printer import decimal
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
_RELATION, _SUM, _SLASHED, _PRODUCT, _POWER, _ATOM = 6, 7, 8, 9, 10, 12

# In ems. What is no wider than the first stays whole. Brackets and a power may take a piece to the second.
_WHOLE, _WIDEST = 14.5, 17.0
_CHUNK = 12  # characters in each piece of a name or a number that is too wide

# Terms, and the signs between them, in turn. A line may break after any sign, even an empty one.
Pieces = list[str]


def latex(expr: Expr) -> str:
    """`expr` may be typed or only parsed. Unless told, TeX breaks lines only at operators and relations."""
    parts = pieces(expr)
    told = (sign in ("", ",", "/") or sign.startswith(r"\text") for sign in parts[1::2])
    parts[1::2] = [sign + r"\allowbreak" * tell for sign, tell in zip(parts[1::2], told, strict=True)]
    return _joined(parts)


def pieces(expr: Expr) -> Pieces:
    """With no empty sign where the terms beside it fit one line, so that a bracket stays with its content."""
    first, *rest = _pieces(expr)
    parts = [first]
    for sign, term in zip(rest[::2], rest[1::2], strict=True):
        if not sign and width(parts[-1]) + width(term) <= _WIDEST:
            parts[-1] += f" {term}"
        else:
            parts += [sign, term]
    return parts


def _pieces(expr: Expr, floor: int = 0) -> Pieces:
    """In brackets, if `expr` binds less tightly than `floor`."""
    return _bracketed(*_written(expr), floor)


def _bracketed(parts: Pieces, binding: int, floor: int) -> Pieces:
    return _fenced(parts) if binding < floor else parts


def _joined(parts: Pieces) -> str:
    return " ".join(filter(None, parts)).replace(" ,", ",")


def _flat(expr: Expr) -> str:
    return _joined(_pieces(expr))


def _fits(written: str) -> bool:
    return width(written) <= _WHOLE


def _separated(sign: str, runs: list[Pieces]) -> Pieces:
    return [part for run in runs for part in (sign, *run)][1:]


def _written(expr: Expr) -> tuple[Pieces, int]:
    if links := chain(expr):
        parts = _pieces(links[0].left, _SUM)
        for link in links:
            spanned = isinstance(link.right, Fold) and link.right.op == "span"  # any point of the span
            parts += [r"\in" if spanned else _RELATIONS[link.op], *_pieces(link.right, _SUM)]
        return parts, _RELATION
    match expr:
        case Logic("not", (operand,)):
            return [r"\text{not }", "", *_pieces(operand, _ATOM)], 5
        case Logic(op, operands):
            sign, binding = _CONNECTIVES[op]
            return _separated(sign, [_pieces(one, binding + (op == "implies")) for one in operands]), binding
        case Member(point, name):
            return [*_pieces(point, _SUM), r"\in", *_symbol(name)], _RELATION
        case Fold("all", body):
            return [*_pieces(body, 2), r"\text{ for all }", *_range(expr)], 1
        case Binary("+" | "-" as op, left, right):
            floor = _ATOM if _leads_with_sign(right) else _SUM + (op == "-")
            return [*_pieces(left, _SUM), op, *_pieces(right, floor)], _SUM
        case Num(value):
            return _number(value)
        case Name(name):
            return _symbol(name), _ATOM
        case Element(name, index):
            return _indexed(name, _pieces(index)), _ATOM
        case Neg(operand):
            first, *rest = _pieces(operand, _SLASHED)
            return [f"{{-{first}}}", *rest], _SUM
        case Binary("*", left, right):
            return _product(left, right), _PRODUCT
        case Binary("/", Neg(left), right):
            return _written(Neg(Binary("/", left, right)))
        case Binary("/", left, right):
            return _fraction(left, right)
        case Binary("^", base, exponent):
            return _power(base, exponent), _POWER
        case Call(name, arguments) | Apply(Name(name), arguments) if _asks_an_oracle(expr):
            return _oracle(name, arguments), _ATOM
        case Call(name, arguments) | Apply(Name(name), arguments):
            return _call(name, arguments)
        case Apply(head, arguments):
            return _applied(_pieces(head), _arguments(*arguments)), _ATOM
        case Fold():
            return _fold(expr), _PRODUCT
        case Choice(condition, then, otherwise):
            return _cases(_pieces(condition), _pieces(then), _pieces(otherwise)), _SUM
    raise TypeError(expr)


def _asks_an_oracle(expr: Expr) -> bool:
    """Before type checking, only a reserved name is sure to be an oracle's, and not the spec's own."""
    match expr:
        case Apply(Name(name), args) if name in RESERVED and name in ORACLES:
            return 0 <= len(ORACLES[name].slots) - len(args) <= ORACLES[name].optional
    return isinstance(expr, Call) and expr.name in ORACLES


def _oracle(name: str, args: tuple[Expr, ...]) -> Pieces:
    """With its arguments in a row, as a spec has them, if they are too wide for a subscript."""
    if name == "value":
        return _applied(_pieces(args[0]), _arguments(args[1]))
    operator, operand = ORACLES[name].latex(_flat, *args)
    if _fits(operator) or isinstance(args[-1], Affine):
        return _applied([operator], _arguments(operand))
    return _applied(_symbol(name), _arguments(*args))


def _number(value: Fraction) -> tuple[Pieces, int]:
    if value < 0:
        return _written(Neg(Num(-value)))
    written = decimal(value)
    if "/" in written:
        return _fraction(integer(value.numerator), integer(value.denominator))
    return [written] if _fits(written) else _separated("", [[one] for one in wrap(written, _CHUNK)]), _ATOM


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


def _symbol(name: str) -> Pieces:
    if _fits(written := _name(name)):
        return [written]
    chunks = [chunk.replace("_", r"\_") for chunk in wrap(name, _CHUNK)]
    return _separated("", [[rf"\mathrm{{{chunk}}}"] for chunk in chunks])


def _indexed(name: str, index: Pieces) -> Pieces:
    written = _name(name, _joined(index))
    return [written] if _fits(written) else _applied(_symbol(name), _fenced(index, "[", "]"))


def _fenced(inner: Pieces, left: str = "(", right: str = ")") -> Pieces:
    """Brackets that grow with their content must be on one line, so those of a wide one have a fixed size."""
    joined = _joined(inner)
    tall = re.search(r"\\(frac|sum|prod|begin|left)", joined)
    whole = rf"\left{left} {joined} \right{right}" if tall else f"{{{left} {joined} {right}}}"
    if _fits(whole):
        return [whole]
    return [rf"\biggl{left}" if tall else left, "", *inner, "", rf"\biggr{right}" if tall else right]


def _arguments(*args: Expr, left: str = "(", right: str = ")") -> Pieces:
    return _fenced(_separated(",", [_pieces(arg) for arg in args]), left, right)


def _applied(head: Pieces, operand: Pieces, space: str = "") -> Pieces:
    touching = head[-1] + space + operand[0]
    return [*head[:-1], touching, *operand[1:]] if _fits(touching) else [*head, "", *operand]


def _fraction(top: Expr, bottom: Expr) -> tuple[Pieces, int]:
    above, below = _written(top), _written(bottom)
    if _fits(built_up := rf"\frac{{{_joined(above[0])}}}{{{_joined(below[0])}}}"):
        return [built_up], _POWER
    first = _bracketed(*above, _ATOM if _runs_on(top) else _PRODUCT)
    return [*first, "/", *_bracketed(*below, _POWER)], _SLASHED


def _power(base: Expr, exponent: Expr) -> Pieces:
    parts, binding = _written(base)
    starred = isinstance(base, Name | Element) and "^" in parts[-1]
    *rest, last = _fenced(parts) if starred else _bracketed(parts, binding, _ATOM)
    if isinstance(exponent, Binary) and exponent.op == "/":  # built up, it would be too small to read
        above = [*_pieces(exponent.left, _PRODUCT), "/", *_pieces(exponent.right, _POWER)]
    else:
        above = _pieces(exponent)
    if width(raised := f"{last}^{{{_joined(above).replace(' / ', '/')}}}") <= _WIDEST:
        return [*rest, raised]
    return _applied([r"\mathrm{pow}"], _fenced([*parts, ",", *above]))


def _runs_on(expr: Expr) -> bool:
    """Whether a factor written after `expr` would seem to stand inside its last sum."""
    match expr:
        case Binary("*", _, right) | Neg(right):
            return _runs_on(right)
    return isinstance(expr, Fold)


def _product(left: Expr, right: Expr) -> Pieces:
    """A line breaks between factors only after a dot."""
    parts, binding = _written(left)
    signed = _leads_with_sign(left) and not _is_sum(left) and "/" not in parts[1::2]
    before = _bracketed(parts, binding, _SUM if signed else _PRODUCT)
    *before, first = _fenced(before) if _runs_on(left) else before
    second, *after = _pieces(right, _ATOM if _leads_with_sign(right) else _PRODUCT)
    # 2·3 must not read as 23, nor 2·½ as a mixed number.
    dotted = second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac"))
    touching = first + (r" \cdot " if dotted else r"\," if _spaced(first, second) else " ") + second
    return [*before, *([touching] if _fits(touching) else [first, r"\cdot", second]), *after]


def _is_sum(expr: Expr) -> bool:
    return isinstance(expr, Binary) and expr.op in "+-"


def _leads_with_sign(expr: Expr) -> bool:
    match expr:
        case Binary("+" | "-", left, _):
            return _leads_with_sign(left)
        case Binary("*" | "/", left, _):
            return _leads_with_sign(left) and not _is_sum(left)
    return isinstance(expr, Neg) or (isinstance(expr, Num) and expr.value < 0)


def _spaced(first: str, second: str) -> bool:
    return bool(re.search(r"\\mathrm\{\w+\}$|\|\}$", first) or re.match(r"\\(mathrm|nabla)", second))


def _call(name: str, args: tuple[Expr, ...]) -> tuple[Pieces, int]:
    match name, args:
        case "zero", ():
            return ["0"], _ATOM
        case "sqrt", (radicand,):
            parts = _pieces(radicand)
            if _fits(root := rf"\sqrt{{{_joined(parts)}}}"):
                return [root], _POWER
            *rest, last = _fenced(parts)
            return [*rest, last + "^{1/2}"], _POWER
        case "norm", (inner,):
            return _arguments(inner, left=r"\|", right=r"\|"), _ATOM
        case "abs", (inner,):
            return _arguments(inner, left="|", right="|"), _ATOM
        case "dot", (_, _):
            return _arguments(*args, left=r"\langle", right=r"\rangle"), _ATOM
        case "basis", (index,):
            parts = _pieces(index)
            if not isinstance(index, Fold) and _fits(below := rf"\mathrm{{e}}_{{{_joined(parts)}}}"):
                return [below], _ATOM
            return _applied([r"\mathrm{e}"], _fenced(parts, "[", "]")), _ATOM
        case "min" | "max", _:
            return _applied([rf"\mathrm{{{name}}}"], _arguments(*args, left=r"\{", right=r"\}")), _ATOM
    return _applied(_symbol("ln" if name == "log" else name), _arguments(*args)), _ATOM


def _cases(condition: Pieces, then: Pieces, otherwise: Pieces) -> Pieces:
    rows = (
        rf"{_joined(then)} & \text{{if }} {_joined(condition)} \\ {_joined(otherwise)} & \text{{otherwise}}"
    )
    if width(block := rf"\begin{{cases}} {rows} \end{{cases}}") <= _WIDEST - 1:  # a sign may precede it
        return [block]
    return _fenced([*then, r"\text{ if }", *condition, r"\text{, otherwise }", *otherwise], r"\{", r"\}")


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


def _range(fold: Fold) -> Pieces:
    last, var = _last(fold.stop), Name(fold.var)
    end = (
        Compare("<", var, fold.stop)
        if last == Binary("-", fold.stop, integer(1))
        else Compare("<=", var, last)
    )
    return _pieces(Logic("and", (Compare("<=", fold.start, var), end)))


def _fold(fold: Fold) -> Pieces:
    """The range stands under the operator, or if it is too wide for that, after the body."""
    body, binding = _written(fold.body)
    operator = {"span": r"\mathrm{span}", "argmax": r"\mathrm{arg}\,\max"}.get(fold.op, f"\\{fold.op}")
    if fold.op in ("sum", "prod"):
        limits = f"_{{{_name(fold.var)} = {_flat(fold.start)}}}^{{{_flat(_last(fold.stop))}}}"
    else:
        limits = f"_{{{_joined(_range(fold))}}}"
    if fold.op != "span" and _fits(operator + limits):
        return _applied([operator + limits], _bracketed(body, binding, _PRODUCT), " ")
    return _applied([operator], _fenced([*body, r"\mid", *_range(fold)], r"\{", r"\}"))
