"""A typeset statement says what the spec says, and TeX and browsers can set it."""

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
    assert "Missing character" not in compiled(
        f"{parts[0][0]}{parts[0][1]}{pages}\\end{{document}}", tmp_path
    )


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
