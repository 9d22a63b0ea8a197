"""A typeset statement says what the spec says, and TeX and browsers can set it."""

import itertools
import math
import random
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from boundcheck.reports import mathml
from boundcheck.reports.latex import as_latex
from boundcheck.reports.statement import outline, statement
from boundcheck.reports.typeset import latex
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import catalogue, in_folder, load
from boundcheck.theorems.syntax.parser import parse

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


@pytest.fixture(scope="module")
def specs():
    return [
        load(path) for path in (*catalogue().values(), *in_folder(Path(__file__).parents[2] / "examples"))
    ]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("a - (b - c)", "a-{(b-c)}"),
        ("a - (b + c)", "a-{(b+c)}"),
        ("(a + b) * c", "{(a+b)}c"),
        ("a * -b", "a{({-b})}"),
        ("(-a)^2", "{({-a})}^{2}"),
        ("-a^2", "{-a^{2}}"),
        ("(a^b)^c", "{(a^{b})}^{c}"),
        ("(a / b)^2", r"\left(\frac{a}{b}\right)^{2}"),
        ("2 * 3", r"2\cdot3"),
        ("2 * (1 / 2)", r"2\cdot\frac{1}{2}"),
        ("f_star^2", "{(f^{*})}^{2}"),
        ("0 < h <= 1", r"0<h\le1"),
        ("sum(a[i] for i in range(N))", r"\sum_{i=0}^{N-1}a_{i}"),
        ("sum(a[i] for i in range(1, N + 1)) * c", r"\left(\sum_{i=1}^{N}a_{i}\right)c"),
        ("sum(a[i] + 1 for i in range(3))", r"\sum_{i=0}^{2}{(a_{i}+1)}"),
        ("min(a[i] for i in range(N))", r"\min_{0\lei<N}a_{i}"),
    ],
)
def test_typeset_formula_keeps_its_meaning(written, expected):
    assert latex(parse(written)).replace(" ", "") == expected


def arithmetic(draw, depth):
    """A formula in a, b and c with a positive value, since a difference stands only in a square."""
    if depth == 0:
        return draw.choice(["a", "b", "c", "2", "3"])
    forms = ["({} + {})", "({} + {})", "({} * {})", "({} / {})", "sqrt({} + {})", "(1 + (-{} * {})^2)"]
    forms += ["(1 + (a - {} / {})^2)", "(1 + (-{} / {} * b + c)^2)"]
    return draw.choice(forms).format(arithmetic(draw, depth - 1), arithmetic(draw, depth - 1))


def value_as_read(tex, values):
    """Factors side by side, or with a dot between them, are taken to bind more tightly than a slash."""
    tex = re.sub(r"\\(left|right|bigg[lr]|allowbreak|,)", " ", tex)
    tokens = [*re.findall(r"\\[a-z]+|\d+|\S", tex), "end"]

    def take(*expected):
        return tokens.pop(0) if tokens[0] in expected else None

    def group():
        assert take("{")
        value = total()
        assert take("}")
        return value

    def factor():
        if tokens[:2] == ["{", "-"]:  # these braces only set the spacing of a sign
            depths = itertools.accumulate((token == "{") - (token == "}") for token in tokens)
            del tokens[list(depths).index(0)], tokens[0]
        if take("-"):
            return -factor()
        if tokens[0] == "{":
            value = group()
        elif take("("):
            value = total()
            assert take(")")
        elif take(r"\frac"):
            value = group() / group()
        elif take(r"\sqrt"):
            value = math.sqrt(group())
        else:
            value = values.get(token := tokens.pop(0)) or int(token)
        return value ** group() if take("^") else value

    def product():
        value = factor()
        while take(r"\cdot") or tokens[0] not in ("+", "-", "/", ")", "}", "end"):
            value *= factor()
        return value

    def term():
        return product() / (product() if take("/") else 1)

    def total():
        value = term()
        while sign := take("+", "-"):
            value += term() if sign == "+" else -term()
        return value

    return total()


def test_formula_that_is_rewritten_to_fit_the_line_keeps_its_value():
    draw, values = random.Random(0), {"a": 0.7, "b": 1.3, "c": 0.4}
    formulas = [arithmetic(draw, draw.choice([3, 4, 5])) for _ in range(150)]
    typeset = [latex(parse(formula)) for formula in formulas]
    assert sum("/" in tex for tex in typeset) > 50
    for formula, tex in zip(formulas, typeset, strict=True):
        expected = eval(formula.replace("^", "**"), {"sqrt": math.sqrt}, values)
        assert value_as_read(tex, values) == pytest.approx(expected), formula


def test_long_formula_becomes_mathml_with_no_tex_left_in_it(long_formulas):
    for formula in long_formulas:
        tree = ElementTree.fromstring(f"<p>{mathml.formula(parse(formula))}</p>")
        assert "\\" not in "".join(tree.itertext()), formula


def test_every_catalogue_statement_becomes_mathml_with_no_tex_left_in_it(specs):
    for spec in specs:
        for _, phrases in statement(spec) + outline(spec):
            for phrase in phrases:
                tree = ElementTree.fromstring(f"<p>{mathml.phrase(phrase)}</p>")
                assert "\\" not in "".join(tree.itertext()), spec.id


def compiled(document, folder):
    """The log of pdflatex, which must have succeeded."""
    (folder / "spec.tex").write_text(document, "ascii")
    command = ("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "spec.tex")
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert run.returncode == 0, run.stdout[-2000:]
    return (folder / "spec.log").read_text("latin-1")


@needs_tex
def test_every_catalogue_spec_compiles(specs, tmp_path):
    """As one document, since TeX takes longer to start than to set a page."""
    parts = [
        as_latex(spec, None).removesuffix("\\end{document}\n").partition("\\begin{document}")
        for spec in specs
    ]
    pages = "\\newpage".join(body for _, _, body in parts)
    log = compiled(f"{parts[0][0]}{parts[0][1]}{pages}\\end{{document}}", tmp_path)
    assert "Missing character" not in log
    assert "Overfull \\hbox" not in log


@needs_tex
def test_long_formula_does_not_run_off_a_narrow_page(long_formulas, tmp_path):
    lines = "\n\n".join(f"$\\displaystyle {latex(parse(formula))}$" for formula in long_formulas)
    opening = r"\documentclass{article}\usepackage{amsmath}\textwidth=24em\begin{document}\raggedright"
    assert "Overfull \\hbox" not in compiled(f"{opening}\n{lines}\n\\end{{document}}", tmp_path)


@pytest.mark.slow
@needs_tex
def test_proof_compiles_with_its_names_and_weights(proved, tmp_path):
    document = as_latex(load(proved.id), proved.proof)
    assert r"\textit{convexity}, with weight $\displaystyle 2 \alpha$" in document
    assert "Taken on trust" in document
    assert "Output written" in compiled(document, tmp_path)


@pytest.mark.slow
@needs_tex
def test_tex_in_a_spec_is_set_as_text(marked_up, tmp_path):
    document = as_latex(load_text(marked_up.spec), marked_up.proof)
    assert "Attempted proof" in document
    assert "\\undefined" not in document
    assert "Output written" in compiled(document, tmp_path)
