"""Resolves names, writes out `define` lines, and tells scalars from vectors and statements."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from boundcheck.theorems import limits
from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.classes.of_sets import OF_SETS
from boundcheck.theorems.errors import LineError, suggestion
from boundcheck.theorems.loading.unknown import foreign, index_advice, unknown_function, unknown_name
from boundcheck.theorems.loading.vocabulary import BUILTINS, CLASS_NAMES, RESERVED, signature
from boundcheck.theorems.oracles import ORACLES, PROJECTION
from boundcheck.theorems.oracles.argmin import slope
from boundcheck.theorems.syntax import notation
from boundcheck.theorems.syntax.parser import FOLDS
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.products import ProductError
from boundcheck.theorems.syntax.sizes import check_size, constant_value
from boundcheck.theorems.syntax.tree import (
    FUNCTION,
    INDEX,
    SCALAR,
    SET,
    STATEMENT,
    VECTOR,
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
    free_names,
    is_index,
    rebuild,
    substitute,
    walk,
)

_NUMBERS = ("R", "Rn", "Rd", "N", "Z", "reals", "integers")  # as in `alpha in R`
_INDICES = "which takes whole multiples of k, N and loop variables"
_FORMS = {
    "grad": ": write `grad(f, p)`",
    "proj": ": write `proj(Q, p)`",
    "prox": ": write `prox(h, step, p)`",
    "log": ": for another base, write `(log(a) / log(base))`",
}


@dataclass
class Scope:
    """What each name of a spec stands for."""

    values: dict[str, str] = field(default_factory=lambda: {"x_star": VECTOR, "f_star": SCALAR})
    sequences: dict[str, str] = field(default_factory=dict)
    functions: dict[str, bool] = field(default_factory=dict)
    sets: list[str] = field(default_factory=list)
    macros: dict[str, tuple[tuple[str, ...], Expr]] = field(default_factory=dict)
    size: int = 0  # nodes expanded and checked so far

    def names(self) -> set[str]:
        return {*self.values, *self.sequences, *self.functions, *self.sets, *self.macros}

    def add_macro(self, name: str, arguments: tuple[str, ...], body: Expr) -> None:
        """The arguments get names that no spec can have, so they capture nothing in another macro."""
        private = tuple(f"'{argument}" for argument in arguments)
        renamed = substitute(body, dict(zip(arguments, map(Name, private), strict=True)))
        self.macros[name] = (private, self.expand(renamed))

    def count(self, expr: Expr) -> None:
        self.size += check_size(expr)
        if self.size > limits.TOTAL_NODES:
            raise LineError(f"the spec has more than {limits.TOTAL_NODES} parts in all", expr.at)

    def is_vector(self, expr: Expr) -> bool:
        """Whether the form of an expanded expression makes it a vector, if it is well typed at all."""
        match expr:
            case Name(name):
                return self.values.get(name) == VECTOR
            case Element(name):
                return self.sequences.get(name) == VECTOR
            case Neg(part) | Binary("/", part) | Fold("sum" | "span", part):
                return self.is_vector(part)
            case Binary("+" | "-" | "*", left, right):
                return self.is_vector(left) or self.is_vector(right)
            case Apply(Name(name)) if name not in self.functions and (found := signature(name)):
                return found[2] == VECTOR
            case Call():  # an argmin, or its variable
                return True
        return False

    def expand(self, expr: Expr) -> Expr:
        """Write out the uses of `define` lines."""
        expr = rebuild(expr, self.expand)
        if not (isinstance(expr, Apply) and isinstance(expr.head, Name) and expr.head.id in self.macros):
            return expr
        names, body = self.macros[expr.head.id]
        if len(names) != len(expr.args):
            raise LineError(f"`{expr.head.id}` takes {len(names)} argument(s), not {len(expr.args)}", expr.at)
        written = substitute(_moved(body, expr.at), dict(zip(names, expr.args, strict=True)))
        self.count(written)
        return written

    def check(self, expr: Expr, wanted: str | None, indices: Iterable[str] = ()) -> tuple[Expr, str]:
        """The typed form of a parsed expression, and its type."""
        expr = self.expand(expr)
        self.count(expr)
        checker = _Checker(self, frozenset(indices))
        return (checker.expect(expr, wanted), wanted) if wanted else checker.infer(expr)

    def check_class(self, written: Apply, name: str) -> Property:
        keys = [key for key in CLASSES if key.partition("/")[0] == name]
        key = next((key for key in keys if len(CLASSES[key].args) + 1 == len(written.args)), None)
        letter, kind = ("Q", SET) if name in OF_SETS else ("f", FUNCTION)
        if key is None:
            forms = " or ".join(f"`{name}({', '.join((letter, *CLASSES[key].args))})`" for key in keys)
            raise LineError(f"write {forms}", written.at)
        subject = written.args[0]
        online = isinstance(subject, Element)
        if kind == FUNCTION and isinstance(subject, Element) and subject.index != Name("k"):
            raise LineError(f"a class holds for every loss: write `{subject.name}[k]`", subject.at)
        if kind == SET and subject == Name("X_star"):
            raise LineError(f"`{name}` is assumed of a closed convex set, and not of `X_star`", subject.at)
        checker = _Checker(self, frozenset({"k"} if online else ()))
        args = []
        for formal, arg in zip(CLASSES[key].args, written.args[1:], strict=True):
            if formal == "Q" and arg != Name("Q"):
                raise LineError("this argument must be the feasible set, `Q`", arg.at)
            expanded = self.expand(arg)
            self.count(expanded)
            args.append(checker.expect(expanded, SET if formal == "Q" else SCALAR))
        return Property(key, checker.expect(subject, kind), tuple(args), at=written.at)


def _moved(expr: Expr, at: int) -> Expr:
    return replace(rebuild(expr, lambda child: _moved(child, at)), at=at)


@dataclass(frozen=True)
class _Checker:
    scope: Scope
    indices: frozenset[str]
    loops: int = 0

    def expect(self, expr: Expr, wanted: str) -> Expr:
        if wanted == FUNCTION:
            return self.function(expr)
        if wanted == SET:
            return Name(
                self.set(expr.id if isinstance(expr, Name) else text(expr), expr.at), at=expr.at, kind=SET
            )
        if wanted == INDEX:
            argmax = isinstance(expr, Fold) and expr.op == "argmax"
            return self.fold(expr)[0] if argmax and isinstance(expr, Fold) else self.index(expr)
        return _converted(*self.infer(expr), wanted)

    def infer(self, expr: Expr) -> tuple[Expr, str]:
        typed, kind = self._infer(expr)
        return replace(typed, kind=kind), kind

    def _infer(self, expr: Expr) -> tuple[Expr, str]:
        match expr:
            case Num():
                return _bounded(expr), SCALAR
            case Name(name):
                if name == "N" or name in self.indices:
                    return expr, SCALAR
                return expr, self.lookup(self.scope.values, name, expr.at)
            case Element(name, index):
                kind = self.lookup(self.scope.sequences, name, expr.at)
                if foreign(name) and any(isinstance(node, Apply | Element) for node in walk(index)):
                    raise LineError(foreign(name), expr.at)  # `params` takes the E of E[...] for a sequence
                return replace(expr, index=self.index(index)), kind
            case Neg(operand):
                operand, kind = self.quantity(operand)
                return replace(expr, operand=operand), kind
            case Variable():
                return expr, VECTOR
            case Call(_, (target, Affine() as objective)):
                return replace(expr, args=self.argmin(target, objective)), VECTOR
            case Binary():
                return self.binary(expr)
            case Apply():
                return self.apply(expr)
            case Fold("argmax"):
                raise LineError("`argmax` is an index, for use in `basis(...)`", expr.at)
            case Fold():
                return self.fold(expr)
            case Choice(condition, then, otherwise):
                condition = self.expect(condition, STATEMENT)
                if self.scope.is_vector(then) or self.scope.is_vector(otherwise):
                    fix = "for `p if c else q` write `((1 if c else 0) * p + (0 if c else 1) * q)`"
                    raise LineError(f"`if` chooses between scalars: {fix}", expr.at)
                then, otherwise = self.expect(then, SCALAR), self.expect(otherwise, SCALAR)
                return Choice(condition, then, otherwise, at=expr.at), SCALAR
            case Compare(op, left, right):
                left, right, kind = self.alike(left, right, "compare {} with {}", expr.at)
                if kind == VECTOR and op != "==":
                    fix = f"compare their lengths with `norm(...)`; {notation.COORDINATES}"
                    raise LineError(f"vectors cannot be compared with `{op}`: {fix}", expr.at)
                return Compare(op, left, right, kind == VECTOR, at=expr.at), STATEMENT
            case Logic("implies", parts):
                sides = [self.infer(part) for part in parts]
                for part, kind in sides:
                    if kind != STATEMENT:
                        cause = f"`=>` means `implies`, which joins statements, and `{text(part)}` is {kind}"
                        raise LineError(f"{cause}: to compare, write `>=`", expr.at)
                return replace(expr, args=tuple(part for part, _ in sides)), STATEMENT
            case Member(point, name):
                if isinstance(point, Name) and point.id in self.scope.functions:
                    raise LineError(f"`in` is for a point and a set: {notation.CLASSES}", expr.at)
                if name in _NUMBERS and name not in self.scope.sets:
                    cause = "a parameter is any real, and a point any vector: leave this out"
                    raise LineError(f"{cause}; whole-number parameters are not supported", expr.at)
                return Member(self.expect(point, VECTOR), self.set(name, expr.at), at=expr.at), STATEMENT
        return rebuild(expr, lambda part: self.expect(part, STATEMENT)), STATEMENT

    def quantity(self, expr: Expr) -> tuple[Expr, str]:
        typed, kind = self.infer(expr)
        if kind == STATEMENT:
            raise LineError("expected a scalar or a vector, found a statement", expr.at)
        return typed, kind

    def alike(self, left: Expr, right: Expr, action: str, at: int) -> tuple[Expr, Expr, str]:
        (left, first), (right, second) = self.quantity(left), self.quantity(right)
        if first == second:
            return left, right, first
        if not _is_zero(left if first == SCALAR else right):
            cause = f"cannot {action.format(first, second)}: is `norm(...)`, `dot(...)` or `f(...)` missing?"
            raise LineError(cause, at)
        return _converted(left, first, VECTOR), _converted(right, second, VECTOR), VECTOR

    def binary(self, expr: Binary) -> tuple[Expr, str]:
        if expr.op in "+-":
            action = "add {} and {}" if expr.op == "+" else "subtract {1} from {0}"
            left, right, kind = self.alike(expr.left, expr.right, action, expr.at)
        else:
            if expr.op == "^" and expr.right == Name("T") and self.scope.is_vector(expr.left):
                raise LineError(notation.TRANSPOSES, expr.at)
            (left, kind), (right, second) = self.quantity(expr.left), self.quantity(expr.right)
            if expr.op == "*" and kind == second == VECTOR:
                fix = f"write `dot(p, q)` for their inner product; {notation.COORDINATES}"
                raise LineError(f"cannot multiply two vectors: {fix}", expr.at)
            if expr.op == "/" and second == VECTOR:
                raise LineError(
                    f"cannot divide by a vector: is `norm(...)` missing? Also, {notation.COORDINATES}",
                    expr.at,
                )
            if expr.op == "^" and VECTOR in (kind, second):
                fix = f"its squared length is `norm(p)^2`; {notation.COORDINATES}"
                raise LineError(f"a vector has no powers: {fix}", expr.at)
            if expr.op == "^" and abs(constant_value(right) or 0) > limits.EXPONENT:
                raise LineError(f"a constant exponent is at most {limits.EXPONENT} in size", expr.at)
            kind = VECTOR if second == VECTOR else kind
        return _bounded(replace(expr, left=left, right=right)), kind

    def apply(self, expr: Apply) -> tuple[Expr, str]:
        head, args = expr.head, expr.args
        name = head.name if isinstance(head, Element) else text(head)
        name = "log" if name == "ln" else name
        if name in self.scope.functions:
            if len(args) != 1:
                raise LineError(f"`{name}` takes one point", expr.at)
            return Call("value", (self.function(head), self.expect(args[0], VECTOR)), at=expr.at), SCALAR
        if name in CLASS_NAMES - self.scope.names():
            raise LineError(f"`{name}(...)` must be a line of its own under `assume`", expr.at)
        if name in self.scope.macros and isinstance(head, Name):
            raise LineError(f"a `define` line may use only those above it, and `{name}` is not", expr.at)
        if name in self.scope.names() | self.indices | {"N"}:
            cause = f"`{text(head)}` is not a function"
            if name in self.scope.sequences and head == Name(name):
                raise LineError(f"{cause}: write `{name}[...]`", expr.at)
            if len(args) != 1:
                fix = (
                    notation.BREGMAN
                    if name in ("D", "V", "B")
                    else "a formula needs a name of its own, under `define`"
                )
                raise LineError(f"{cause}: {fix}", expr.at)
            raise ProductError(f"{cause}: write `*` to multiply, as in {{}}", expr.at, (name,))
        if isinstance(head, Name) and name in ("min", "max") and len(args) >= 2:
            return Call(name, tuple(self.expect(arg, SCALAR) for arg in args), at=expr.at), SCALAR
        if name == "min" and args == (Name("f"),):
            raise LineError("the minimum of the objective is `f_star`", expr.at)
        if name in FOLDS:
            raise LineError(f"write `{name}(... for i in range(N))`, {notation.RANGE}", expr.at)
        if not (found := signature(name)) or not isinstance(head, Name):
            known = {
                *BUILTINS,
                *filter(signature, ORACLES),
                *FOLDS,
                *CLASS_NAMES,
                *self.scope.functions,
                *self.scope.macros,
            }
            raise unknown_function(name, expr.at, self.values(), known, len(args))
        kinds, required, result = found
        self.refuse_foreign_use(name, expr, kinds)
        if not required <= len(args) <= len(kinds) or (name in _FORMS and self.scope.is_vector(args[0])):
            raise LineError(f"`{name}` takes {', '.join(kinds[:required])}{_FORMS.get(name, '')}", expr.at)
        if name == "grad" and len(args) == 4 and args[3] != Name("Q"):
            raise LineError("a δ-subgradient may be relative to `Q` alone", args[3].at)
        if kinds[0] == SET and args[0] == Name("X_star") and name != PROJECTION.name:
            raise LineError(f"`{name}` takes a closed convex set, and `X_star` need not be one", args[0].at)
        return Call(name, tuple(map(self.expect, args, kinds)), at=expr.at), result

    def refuse_foreign_use(self, name: str, expr: Apply, kinds: tuple[str, ...]) -> None:
        """Names what a built-in does in other languages and not in this one."""
        args = expr.args
        if name in ("norm", "dist") and len(args) == 2 and self.scope.is_vector(args[1]):
            raise LineError("the distance between two points is `norm(p - q)`", expr.at)
        if name == "norm" and len(args) == 2:
            is_two = constant_value(args[1]) == 2
            raise LineError("a norm is Euclidean: drop the 2" if is_two else notation.NORMS, args[1].at)
        if name == "grad" and args and isinstance(args[0], Apply):
            nested = args[0].head == Name("grad")
            raise LineError(notation.HESSIANS if nested else notation.GRADIENT, expr.at)
        if kinds == (SCALAR,) and args and self.scope.is_vector(args[0]):
            cause = f"`{name}` takes a scalar, and `{text(args[0])}` is a vector: is `norm(...)` missing?"
            raise LineError(f"{cause} Also, {notation.COORDINATES}", args[0].at)

    def argmin(self, target: Expr, objective: Affine) -> tuple[Expr, Affine]:
        """The variable may share its name with a sequence, as in `dot(g, x - x[k]) for x in Q`."""
        scope, variable = self.scope, objective.variable
        if variable.id in (scope.names() - scope.sequences.keys()) | RESERVED | self.indices:
            raise LineError(f"`{variable.id}` is already in use: choose another variable", variable.at)
        if text(target) in {"X_star", "space"} - set(scope.sets):
            raise LineError(
                f"`argmin` over `{text(target)}` is not supported: it takes a closed convex set", target.at
            )
        body = self.expect(objective.body, SCALAR)
        typed = Affine.of(body, variable, slope(body, variable))
        check_size(typed)
        return self.expect(target, SET), typed

    def fold(self, expr: Fold) -> tuple[Expr, str]:
        if expr.var != "k" and expr.var in self.scope.names() | RESERVED:
            raise LineError(f"`{expr.var}` is already in use: choose another loop variable", expr.at)
        if self.loops == limits.LOOPS:
            raise LineError(f"loops are nested more than {limits.LOOPS} deep", expr.at)
        start, stop = self.index(expr.start), self.index(expr.stop)
        inner = _Checker(self.scope, self.indices | {expr.var}, self.loops + 1)
        if expr.op == "sum":
            body, kind = inner.quantity(expr.body)
        else:
            kind = {"span": VECTOR, "all": STATEMENT}.get(expr.op, SCALAR)
            body = inner.expect(expr.body, kind)
        return replace(expr, body=body, start=start, stop=stop), kind

    def index(self, expr: Expr) -> Expr:
        for node in walk(expr):
            if isinstance(node, Name) and node.id not in {"k", "N", *self.indices}:
                cause = f"`{node.id}` cannot stand in an index or a range, {_INDICES}"
                raise LineError(f"{cause}: {index_advice(node.id)}", node.at)
            if isinstance(node, Apply) and isinstance(node.head, Name) and foreign(node.head.id):
                raise LineError(foreign(node.head.id), node.at)
        self.expect(expr, SCALAR)

        def affine(part: Expr) -> bool:
            if abs(constant_value(part) or 0) > limits.HORIZON:
                raise LineError(f"a number in an index or a range is at most {limits.HORIZON}", part.at)
            match part:
                case Binary(op, left, right):
                    linear = op != "*" or not (free_names(left) and free_names(right))
                    return affine(left) & affine(right) and linear
                case Neg(operand):
                    return affine(operand)
            return True

        if not (affine(expr) and is_index(expr, self.indices)):
            raise LineError("an index is a sum of whole multiples of k, N and loop variables", expr.at)
        return expr

    def function(self, expr: Expr) -> Expr:
        name = expr.name if isinstance(expr, Element) else text(expr)
        if name in self.scope.macros:
            raise LineError(f"`{name}` is given by a formula: write out its subgradient or class", expr.at)
        if name not in self.scope.functions:
            if isinstance(expr, Apply) and expr.head == Name("grad"):
                raise LineError("for a Lipschitz gradient, write `smooth(f, L)`", expr.at)
            if not isinstance(expr, Name | Element):
                raise LineError(f"expected the name of one function, and `{name}` is not one", expr.at)
            fix = suggestion(name, self.scope.functions) or ": name one that has a class under `assume`"
            raise LineError(f"`{name}` is not a function{fix}", expr.at)
        if self.scope.functions[name] != isinstance(expr, Element):
            raise LineError(f"`{name}` is used both with and without an index", expr.at)
        return replace(rebuild(expr, self.index), kind=FUNCTION)

    def set(self, name: str, at: int) -> str:
        if name != "X_star" and name not in self.scope.sets:
            if name in self.scope.names() or not name.isidentifier():
                fix = f": a set is declared by `closed_convex({name})`" * (name in self.scope.functions)
                raise LineError(f"expected the name of a set, and `{name}` is not one{fix}", at)
            fix = suggestion(name, [*self.scope.sets, "X_star"], 0.8) or f": assume `closed_convex({name})`"
            raise LineError(f"unknown set `{name}`{fix}", at)
        return name

    def lookup(self, table: dict[str, str], name: str, at: int) -> str:
        if name in table:
            return table[name]
        scope = self.scope
        if name in scope.sequences:
            other = ", or `x_star` for the minimiser; what holds at every x needs a class" * (name == "x")
            raise LineError(f"`{name}` is a sequence: write `{name}[k]` or `{name}[0]`{other}", at)
        if name in scope.values or name == "N":
            fix = f": a sequence is declared as `{name}[k]`" * (name not in RESERVED)
            fix += f"; {notation.COORDINATES}" * (scope.values.get(name) == VECTOR)
            raise LineError(f"`{name}` is not a sequence, so it takes no index{fix}", at)
        if name in scope.functions or name in scope.macros:
            other = ", or `f_star` for the minimum" if name == "f" else ""
            raise LineError(f"`{name}` is a function: write `{name}(p)`{other}", at)
        if name in scope.sets or name == "X_star":
            raise LineError(f"`{name}` is a set: use it in `proj`, `dist` or after `in`", at)
        if name == "k":
            raise LineError("`k` has no meaning on this line: what changes with k is `name[k]`", at)
        raise unknown_name(name, at, self.values(), scope.sequences.keys(), table is scope.sequences)

    def values(self) -> frozenset[str]:
        """The names that stand for a scalar or a vector by themselves."""
        return self.indices | self.scope.values.keys() | {"N"}


def _is_zero(expr: Expr) -> bool:
    return isinstance(expr, Num) and expr.value == 0


def _converted(expr: Expr, kind: str, wanted: str) -> Expr:
    if kind == wanted:
        return expr
    if wanted == VECTOR and _is_zero(expr):
        return Call("zero", (), at=expr.at, kind=VECTOR)
    fix = ": compare it with something, as in `... <= ...`" if wanted == STATEMENT else ""
    raise LineError(f"expected {wanted}, but `{text(expr)}` is {kind}{fix}", expr.at)


def _bounded(expr: Expr) -> Expr:
    if not abs(constant_value(expr) or 0) <= limits.MAGNITUDE:
        raise LineError(f"a constant is at most {limits.MAGNITUDE:g} in size", expr.at)
    return expr
