"""The parser reads what Python reads, and the printer writes what the parser reads."""

import ast
import random
from fractions import Fraction

import pytest

from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.lookup import catalogue, load
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Binary, Name, Num, conjuncts, free_names, substitute

ARITHMETIC = ("+", "-", "*", "/", "^")


def arithmetic(draw, depth):
    """Text with few brackets, so that precedence decides its tree."""
    if depth == 0:
        return draw.choice(["a", "b", "2", "0.5", "x[k+1]"])
    a, b = arithmetic(draw, depth - 1), arithmetic(draw, draw.randrange(depth))
    operations = [f"{a} {op} {b}" for op in ARITHMETIC]
    return draw.choice([*operations, f"-{a}", f"({a})", f"max({a}, {b})", f"({a} if a < b else {b})"])


def statement(draw, depth):
    if depth == 0:
        return (
            f"{arithmetic(draw, 2)} {draw.choice(['<', '<=', '==', '!=', '>=', '>'])} {arithmetic(draw, 2)}"
        )
    a, b = statement(draw, depth - 1), statement(draw, depth - 1)
    return draw.choice([f"not {a}", f"({a}) and {b}", f"({a}) or ({b})", f"not ({a})"])


def python_tree(line):
    return ast.dump(ast.parse(line.replace("^", "**"), mode="eval"))


def bracketed(expr):
    """Arithmetic with every bracket written, so that Python's precedence has no say."""
    if isinstance(expr, Binary):
        return f"({bracketed(expr.left)} {expr.op} {bracketed(expr.right)})"
    return f"(-{bracketed(expr.operand)})" if hasattr(expr, "operand") else f"({text(expr)})"


def test_arithmetic_groups_as_in_python():
    draw = random.Random(0)
    for line in (arithmetic(draw, 5) for _ in range(400)):
        assert python_tree(bracketed(parse(line))) == python_tree(line), line


def test_printing_keeps_the_tree():
    draw = random.Random(1)
    for line in (statement(draw, 2) for _ in range(200)):
        assert parse(text(parse(line))) == parse(line), line


@pytest.mark.parametrize(
    ("line", "meaning"),
    [
        ("-a^2", "-(a^2)"),
        ("a^b^c", "a^(b^c)"),
        ("a^-b * c", "(a^(-b)) * c"),
        ("a / b * c", "(a / b) * c"),
        ("0 < a <= b", "0 < a and a <= b"),
        ("not a < b and c < d or e < f", "((not (a < b)) and (c < d)) or (e < f)"),
        ("a < b or p in Q implies c < d", "((a < b) or (p in Q)) implies (c < d)"),
        ("a < b implies c < d implies e < f", "a < b implies (c < d implies e < f)"),
        ("a + 1 if a < b else c if c < d else d", "(a + 1) if a < b else (c if c < d else d)"),
        ("√N + 1", "sqrt(N) + 1"),
        ("-a² * b⁻¹", "(-(a^2)) * b^(-1)"),
        ("‖p‖² + ||q||", "norm(p)^2 + norm(q)"),
        ("⟨p, q - r⟩", "dot(p, q - r)"),
        ("sum(i for i in range(N))", "sum(i for i in range(0, N))"),
    ],
)
def test_a_line_means_its_bracketed_form(line, meaning):
    assert text(parse(line)) == text(parse(meaning))


@pytest.mark.parametrize(
    ("line", "value"),
    [("0.1", Fraction(1, 10)), (".5", 0.5), ("2.", 2), ("1.5E3", 1500), ("1e-300", Fraction(1, 10**300))],
)
def test_decimals_are_exact(line, value):
    assert parse(line) == Num(Fraction(value))


@pytest.mark.parametrize("line", ["0.001", "1e-300", "1.25e200", "123456789.000000001"])
def test_a_printed_number_is_read_back(line):
    assert parse(text(parse(line))) == parse(line)


@pytest.mark.parametrize(
    ("expr", "written"),
    [
        (Binary("/", Name("a"), Num(Fraction(1, 3))), "a / (1/3)"),
        (Binary("^", Num(Fraction(-2)), Name("a")), "(-2)^a"),
    ],
)
def test_a_computed_number_is_printed_with_the_brackets_it_needs(expr, written):
    assert text(expr) == written


def test_every_claim_of_the_catalogue_prints_as_it_was_written():
    for spec in map(load, catalogue().values()):
        for line in spec.claims if not spec.explicit else ():
            assert list(conjuncts(parse(text(line.expr)))) == list(conjuncts(parse(line.text))), spec.id


def test_substitution_does_not_capture_a_loop_variable():
    changed = substitute(parse("sum(a * i for i in range(N))"), {"a": Name("i")})
    assert free_names(changed.body) - {changed.var} == {"i"}


def test_random_tokens_are_parsed_or_refused_at_a_place_in_the_line():
    pieces = [*"()[],+-*/^<=²⁻‖⟨⟩√≤. 10éα_\\\n", "x", "sum", "range", " for ", " in ", " if ", " not ", "1e"]
    draw, accepted = random.Random(2), 0
    for line in ("".join(draw.choices(pieces, k=draw.randrange(8))) for _ in range(8000)):
        try:
            tree = parse(line)
        except LineError as error:
            assert 0 <= error.at <= len(line), line
        else:
            accepted += 1
            assert text(parse(text(tree))).replace("(", "").replace(")", "") == text(tree).replace(
                "(", ""
            ).replace(")", "")
    assert accepted > 100
