"""Parses one line of a spec. Nothing here evaluates Python."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError, suggestion
from boundcheck.theorems.syntax import notation
from boundcheck.theorems.syntax.products import readings
from boundcheck.theorems.syntax.sizes import check_size
from boundcheck.theorems.syntax.tokens import Token, tokenize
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
    Variable,
    integer,
    substitute,
)

FOLDS = ("sum", "prod", "min", "max", "argmax", "span", "all")
_COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")
# How tightly each infix operator binds; the order is Python's.
_BINDING = {"if": 1, "implies": 2, "or": 3, "and": 4, **dict.fromkeys((*_COMPARISONS, "in"), 6)}
_BINDING |= {"+": 7, "-": 7, "*": 8, "/": 8, "^": 10, "raised": 11}
_NOT, _SIGN = 5, 9


def parse(line: str) -> Expr:
    with _naming_notation(line):
        return _Parser(line).last()


def parse_definition(line: str) -> tuple[Expr, Expr]:
    """The two sides of `left = right`."""
    with _naming_notation(line):
        parser = _Parser(line, defines=True)
        left = parser.expression(_BINDING["in"])
        check_size(left)
        fix = "; for any subgradient, write `g[k] = grad(f, x[k])`" * (parser.next.kind == "in")
        parser.expect("=", f"a definition has the form `name = ...` or `name[k+1] = ...`{fix}")
        return left, parser.last()


@contextmanager
def _naming_notation(line: str) -> Iterator[None]:
    """Notation that the language lacks is a better cause than the token at which parsing stopped."""
    try:
        yield
    except LineError as error:
        raise notation.recognised(line) or error from None


def _number(token: Token) -> Num:
    mantissa, _, exponent = token.text.lower().partition("e")
    if len(token.text) > limits.DIGITS or abs(int(exponent or 0)) > 300:
        raise LineError(f"a number has at most {limits.DIGITS} digits and an exponent up to 300", token.at)
    return Num(Fraction(mantissa) * Fraction(10) ** int(exponent or 0), at=token.at)


class _Parser:
    def __init__(self, line: str, defines: bool = False) -> None:
        self.line = line
        self.defines = defines
        self.tokens = tokenize(line)
        self.position = 0
        self.nesting = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        token = self.next
        self.position += token.kind != "end"
        return token

    def accept(self, kind: str) -> bool:
        found = self.next.kind == kind
        if found:
            self.take()
        return found

    def expect(self, kind: str, cause: str = "") -> Token:
        token = self.next
        if token.kind == kind:
            return self.take()
        raise LineError(cause or self.unexpected(kind), token.at)

    def unexpected(self, kind: str) -> str:
        """The likely reason why the next token is not of this kind."""
        before, token = self.tokens[self.position - 1], self.next
        if token.kind in ("name", "number", "(", "√", "‖", "⟨"):
            if kind == "end" and _starts_a_statement(self.line, token.at):
                return notation.SEPARATE
            if before.kind == "number" and re.fullmatch(r"[\d_.]+", token.text):
                return "write a number with no spaces or marks inside it, and an operator between two numbers"
            return f"an operator is missing: to multiply, write {readings(self.line, token.at)}"
        if token.kind == "=":
            if (after := self.tokens[self.position + 1].kind) in ("<", ">"):
                return "write `<=`" if after == "<" else "write `>=` to compare, or `implies`"
            if self.defines:
                return "a line has one `=`: give each definition a string of its own, and compare with `==`"
            return "write `==` to compare; `=` is for definitions, under `method`"
        if token.kind == "," and (cause := self.comma(kind)):
            return f"unexpected comma: {cause}"
        if token.kind == "for" and kind == "end":
            return self.trailing_loop()
        wanted = "the end of the line" if kind == "end" else f"`{kind}`"
        return f"expected {wanted}, found {_described(token)}"

    def comma(self, kind: str) -> str:
        before, token, after = self.tokens[self.position - 1 : self.position + 2]
        if before.kind == after.kind == "number" and before.end + 1 == after.at:
            return "write decimals with a point, and thousands with no mark"
        if kind != "end":
            return "write `dot(p, q)` for an inner product" * (kind == ")")
        if shared := re.fullmatch(r"\s*((?:\w+\s*,\s*)+\w+)\s*([<>≤≥][^,]*)", self.line):
            lines = ", ".join(f'"{name.strip()} {shared[2]}"' for name in shared[1].split(","))
            return f"give each name a string of its own, with its range: {lines}"
        if re.match(r",\s*k\b", self.line[token.at :]):
            return self.trailing_loop()
        return f"{notation.SEPARATE}. A range is for the one name beside it"

    def trailing_loop(self) -> str:
        if self.defines:
            return notation.EVERY_STEP
        if loop := re.match(r"for \w+ in range\(.*\)\s*$", self.line[self.next.at :]):
            return f"put the statement and its loop inside `all(... {loop[0].strip()})`"
        return notation.QUANTIFIERS

    def last(self) -> Expr:
        expr = self.expression()
        self.expect("end")
        check_size(expr)
        return expr

    def expression(self, floor: int = 0) -> Expr:
        """The longest expression whose operators all bind more tightly than `floor`."""
        self.nesting += 1
        if self.nesting > limits.NESTING:
            raise LineError(f"the expression is nested more than {limits.NESTING} deep", self.next.at)
        left = self.operand()
        while _BINDING.get(self.next.kind, 0) > floor:
            left = self.infix(left, self.take())
        self.nesting -= 1
        return left

    def infix(self, left: Expr, token: Token) -> Expr:
        binding, at = _BINDING[token.kind], token.at
        match token.kind:
            case "if":
                condition = self.expression(binding)
                self.expect("else", "write `a if condition else b`, or `condition implies statement`")
                return Choice(condition, left, self.expression(), at=at)
            case "implies":
                return Logic("implies", (left, self.expression(binding - 1)), at=at)
            case "and" | "or":
                return Logic(token.kind, (left, self.expression(binding)), at=at)
            case "in":
                return Member(left, self.expect("name", "`in` is followed by the name of a set").text, at=at)
            case "^":
                return Binary("^", left, self.expression(_SIGN), at=at)
            case "raised":
                if not token.text.removeprefix("-").isdigit():
                    raise LineError("write this exponent with `^`", at)
                return Binary("^", left, _number(token), at=at)
            case "+" | "-" | "*" | "/":
                return Binary(token.kind, left, self.expression(binding), at=at)
        chain = [Compare(token.kind, left, self.expression(binding), at=at)]
        while self.next.kind in _COMPARISONS:
            token = self.take()
            chain.append(Compare(token.kind, chain[-1].right, self.expression(binding), at=token.at))
        return chain[0] if len(chain) == 1 else Logic("and", tuple(chain), at=at)

    def operand(self) -> Expr:
        token = self.take()
        at = token.at
        match token.kind:
            case "number":
                return _number(token)
            case "name":
                return self.named(token)
            case "-":
                return Neg(self.expression(_SIGN), at=at)
            case "+":
                return self.expression(_SIGN)
            case "not":
                return Logic("not", (self.expression(_NOT),), at=at)
            case "√":
                return Apply(Name("sqrt", at=at), (self.expression(_SIGN),), at=at)
            case "(":
                return self.closed(")")
            case "‖":
                return Apply(Name("norm", at=at), (self.closed("‖"),), at=at)
            case "⟨":
                return Apply(Name("dot", at=at), (self.closed(","), self.closed("⟩")), at=at)
        fix = ""
        if starred := re.search(r"\b([xXf])\^?[*∗]?\s*$", self.line[max(at - 20, 0) : at]):
            fix = f": is `{starred[1]}_star` meant?"
        elif token.kind == "[":
            fix = ": group with round brackets; a loop needs none, as in `min(... for i in range(N))`"
        elif token.kind == "<":
            fix = ": write `dot(p, q)` for an inner product"
        elif token.kind in ("=", ">"):
            fix = ": the comparisons are " + ", ".join(f"`{sign}`" for sign in _COMPARISONS)
        elif token.kind == "for":
            fix = f": {notation.QUANTIFIERS}"
        raise LineError(f"expected a number, a name or `(`, found {_described(token)}{fix}", at)

    def closed(self, bracket: str) -> Expr:
        inner = self.expression()
        self.expect(bracket)
        return inner

    def named(self, token: Token) -> Expr:
        head: Expr = Name(token.text, at=token.at)
        if self.accept("["):
            head = Element(token.text, self.closed("]"), at=token.at)
        if not self.accept("("):
            return head
        args = [] if self.next.kind == ")" else [self.expression()]
        if self.accept("for"):
            return self.argmin(token, args[0]) if head == Name("argmin") else self.fold(token, head, args[0])
        while self.accept(","):
            args.append(self.expression())
        self.expect(")")
        return Apply(head, tuple(args), at=token.at)

    def argmin(self, token: Token, body: Expr) -> Call:
        form = "`argmin` is over a closed convex set: write `argmin(dot(c, y) for y in Q)`"
        if self.tokens[min(self.position + 2, len(self.tokens) - 1)].text == "range":
            form += ". Over steps it is not supported; the best value is `min(f(x[i]) for i in range(N))`"
        var = self.expect("name", form)
        self.expect("in", form)
        target = self.expect("name", form)
        self.expect(")", form)
        variable = Variable(id=var.text, at=var.at)
        objective = Affine.of(substitute(body, {var.text: variable}), variable)
        return Call("argmin", (Name(target.text, at=target.at), objective), at=token.at)

    def fold(self, token: Token, head: Expr, body: Expr) -> Fold:
        if not isinstance(head, Name) or head.id not in FOLDS:
            words = (*FOLDS, "argmin")
            fix = suggestion(token.text, words, 0.8) or f": it is not supported. These do: {', '.join(words)}"
            if token.text in ("mean", "avg", "average"):
                fix = ": divide a `sum` by its number of terms, and put the quotient in brackets"
            raise LineError(f"`{token.text}` takes no `for`{fix}", token.at)
        form = "a loop has the form `for i in range(stop)` or `for i in range(start, stop)`"
        var = self.expect("name", form).text
        self.expect("in", form)
        if (word := self.take()).text != "range":
            fix = "; over a set there is `argmin(dot(c, y) for y in Q)`" * (
                head.id in ("min", "max", "argmax")
            )
            raise LineError(form + fix, word.at)
        self.expect("(", form)
        start: Expr = integer(0)
        stop = self.expression()
        if self.accept(","):
            start, stop = stop, self.expression()
        self.expect(")", form * (self.next.kind in (",", "end")))
        if self.next.kind == "if":
            raise LineError("a loop has no filter: put `(a if condition else b)` in its body", self.next.at)
        self.expect(")", "write one loop inside another: `sum(sum(...) for ...)`" * (self.next.kind == "for"))
        return Fold(head.id, body, var, start, stop, at=token.at)


def _starts_a_statement(line: str, at: int) -> bool:
    """Whether a line break comes just before `at`, and does not merely part the factors of a product."""
    before, after = line[:at], line[at:]
    signs = [bool(re.search(r"[<>=≤≥∈]", side)) for side in (before, after)]
    return "\n" in before[len(before.rstrip()) :] and (signs[1] or not signs[0])


def _described(token: Token) -> str:
    return "the end of the line" if token.kind == "end" else f"`{token.text}`"
