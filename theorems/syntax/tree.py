"""The expression tree that every check reads, and the generic ways to walk and rewrite it."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count

# The kinds of expression, in the words that errors use.
SCALAR, VECTOR, STATEMENT = "a scalar", "a vector", "a statement"
FUNCTION, SET, INDEX = "a function", "a set", "an index"

NEGATED = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
ORDER = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


@dataclass(frozen=True)
class Expr:
    at: int = field(default=0, compare=False, kw_only=True, repr=False)  # offset in its line
    kind: str = field(default="", compare=False, kw_only=True, repr=False)  # set by type checking


@dataclass(frozen=True)
class Num(Expr):
    value: Fraction


@dataclass(frozen=True)
class Name(Expr):
    id: str


@dataclass(frozen=True)
class Element(Expr):
    """`name[index]`: a member of a sequence, or an online loss."""

    name: str
    index: Expr


@dataclass(frozen=True)
class Neg(Expr):
    operand: Expr


@dataclass(frozen=True)
class Binary(Expr):
    op: str  # + - * / ^
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Apply(Expr):
    """`head(args)` as parsed. Type checking replaces it by a Call or a Property."""

    head: Expr
    args: tuple[Expr, ...]


@dataclass(frozen=True)
class Call(Expr):
    """A built-in. `f(p)` is Call("value", (f, p)), and the zero vector is Call("zero", ())."""

    name: str
    args: tuple[Expr, ...]


@dataclass(frozen=True)
class Variable(Call):
    """The y of `argmin(e for y in Q)`. An engine reads e at y = 0 only, so to it this is the zero vector."""

    name: str = "zero"
    args: tuple[Expr, ...] = ()
    id: str = field(default="y", compare=False)
    owner: object = field(default_factory=object, compare=False, repr=False)  # tells nested ones apart


@dataclass(frozen=True)
class Affine(Binary):
    """The `e for y` of an argmin, where e is affine in y. Its value is the slope of e, a vector.

    It is held as `slope + (0 * e) * zero`: every engine can evaluate that, and it is defined only where e is.
    """

    variable: Variable

    @staticmethod
    def of(body: Expr, variable: Variable, slope: Expr | None = None) -> "Affine":
        """The slope is found by type checking."""
        zero = Call("zero", (), kind=VECTOR)
        nothing = Binary("*", Binary("*", integer(0), body), zero)
        return Affine("+", slope or zero, nothing, variable, at=body.at, kind=VECTOR)

    @property
    def body(self) -> Expr:
        return children(children(self.right)[0])[1]

    def named(self) -> tuple[Name, Expr]:
        """The variable under a name that e does not use otherwise, and e with that name."""
        taken, letter = {node.id for node in walk(self.body) if isinstance(node, Name)}, self.variable.id
        name = Name(next(one for n in count() if (one := f"{letter}{n or ''}") not in taken))

        def written(expr: Expr) -> Expr:
            if isinstance(expr, Variable):
                return name
            return expr if isinstance(expr, Affine) else rebuild(expr, written)

        return name, written(self.body)


@dataclass(frozen=True)
class Fold(Expr):
    """`op(body for var in range(start, stop))`."""

    op: str  # sum prod min max argmax span all
    body: Expr
    var: str
    start: Expr
    stop: Expr


@dataclass(frozen=True)
class Choice(Expr):
    """`then if condition else otherwise`, between scalars."""

    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True)
class Compare(Expr):
    op: str  # < <= == != >= >; vectors have == alone
    left: Expr
    right: Expr
    vector: bool = False


@dataclass(frozen=True)
class Member(Expr):
    point: Expr
    set: str


@dataclass(frozen=True)
class Logic(Expr):
    op: str  # and or not implies
    args: tuple[Expr, ...]


@dataclass(frozen=True)
class Property(Expr):
    """A class that a function or a set is assumed to be in; `name` is a key of classes.CLASSES."""

    name: str
    subject: Expr
    args: tuple[Expr, ...]


def integer(value: int) -> Num:
    return Num(Fraction(value))


def name_of(expr: Expr) -> str:
    """Of a function, a set or a sequence, with or without an index."""
    assert isinstance(expr, Name | Element)
    return expr.id if isinstance(expr, Name) else expr.name


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Element(_, child) | Neg(child) | Member(child, _):
            return (child,)
        case Binary(_, left, right) | Compare(_, left, right):
            return (left, right)
        case Call(_, args) | Logic(_, args):
            return args
        case Apply(head, args) | Property(_, head, args):
            return (head, *args)
        case Fold(_, body, _, start, stop):
            return (body, start, stop)
        case Choice(condition, then, otherwise):
            return (condition, then, otherwise)
    return ()


def rebuild(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """The same node over changed children."""
    new = tuple(change(child) for child in children(expr))
    match expr:
        case Element():
            return replace(expr, index=new[0])
        case Neg():
            return replace(expr, operand=new[0])
        case Member():
            return replace(expr, point=new[0])
        case Binary() | Compare():
            return replace(expr, left=new[0], right=new[1])
        case Call() | Logic():
            return replace(expr, args=new)
        case Apply():
            return replace(expr, head=new[0], args=new[1:])
        case Property():
            return replace(expr, subject=new[0], args=new[1:])
        case Fold():
            return replace(expr, body=new[0], start=new[1], stop=new[2])
        case Choice():
            return replace(expr, condition=new[0], then=new[1], otherwise=new[2])
    return expr


def walk(expr: Expr) -> Iterator[Expr]:
    stack = [expr]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(children(node)))


def free_names(expr: Expr) -> frozenset[str]:
    """The names, sequences and sets that `expr` mentions, less its own loop variables."""
    match expr:
        case Name(name):
            return frozenset({name})
        case Element(name, child) | Member(child, name):
            return free_names(child) | {name}
        case Fold(_, body, var, start, stop):
            return (free_names(body) - {var}) | free_names(start) | free_names(stop)
    return frozenset().union(*map(free_names, children(expr)))


def substitute(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    """Replace plain names, renaming a loop variable where it would capture one."""
    match expr:
        case Name(name):
            return values.get(name, expr)
        case Fold(_, body, var, start, stop):
            inner = {name: value for name, value in values.items() if name != var}
            taken = frozenset().union(*map(free_names, inner.values()))
            if var in taken:
                fresh = var
                while fresh in taken | free_names(body):
                    fresh += "'"
                inner[var], var = Name(fresh), fresh
            start, stop = substitute(start, values), substitute(stop, values)
            return replace(expr, body=substitute(body, inner), var=var, start=start, stop=stop)
    return rebuild(expr, lambda child: substitute(child, values))


def standard_loops(expr: Expr) -> Expr:
    """Expressions that differ only in the names of their loop variables become equal."""
    if isinstance(expr, Fold):
        taken = free_names(expr)
        var = next(name for n in count() for letter in "ijm" if (name := letter + "'" * n) not in taken)
        expr = replace(expr, body=substitute(expr.body, {expr.var: Name(var)}), var=var)
    if isinstance(expr, Affine):
        expr = replace(expr, variable=Variable())
    return rebuild(expr, standard_loops)


def whole_run(statement: Expr) -> Expr:
    """For k = 0..N, if it has a k."""
    stop = Binary("+", Name("N"), integer(1))
    return Fold("all", statement, "k", integer(0), stop) if "k" in free_names(statement) else statement


def conjuncts(statement: Expr) -> Iterator[Expr]:
    if isinstance(statement, Logic) and statement.op == "and":
        for part in statement.args:
            yield from conjuncts(part)
    else:
        yield statement


def is_index(expr: Expr, indices: frozenset[str] | Mapping[str, object]) -> bool:
    """Whether `expr` is built from whole numbers, N and the given loop variables by + - *."""
    match expr:
        case Num(value):
            return value.denominator == 1
        case Name(name):
            return name == "N" or name in indices
        case Neg(operand):
            return is_index(operand, indices)
        case Binary("+" | "-" | "*", left, right):
            return is_index(left, indices) and is_index(right, indices)
    return False


def whole(expr: Expr, horizon: int, indices: Mapping[str, int]) -> int:
    """The value of an index."""
    match expr:
        case Name(name):
            return horizon if name == "N" else indices[name]
        case Num(value):
            return value.numerator
        case Neg(operand):
            return -whole(operand, horizon, indices)
        case Binary(op, left, right):
            a, b = whole(left, horizon, indices), whole(right, horizon, indices)
            return a + b if op == "+" else a - b if op == "-" else a * b
    raise TypeError(expr)
