"""No spec can run code or exhaust the loader: whatever is in the file, only SpecError comes out."""

import ast
import random
import re
from pathlib import Path

import pytest

from boundcheck import theorems
from boundcheck.theorems import limits
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import catalogue, load

DOUBLING = ["F0(a) = a + a", *(f"F{n}(a) = F{n - 1}(a) + F{n - 1}(a)" for n in range(1, 60))]
TOO_LARGE = {
    "a tower": ({"claim": "9^9^9^9 <= L"}, "exponent"),
    "a power": ({"claim": "L^100000 <= 1"}, "exponent"),
    "powers of powers": ({"claim": "sqrt((L^999)^999)^999 <= 1"}, "factors"),
    "a named exponent": ({"method": ["a = 10^100"], "claim": "2^a <= 1"}, "factors"),
    "a constant": ({"claim": "1e300 * 1e300 <= L"}, "constant is at most"),
    "a decimal exponent": ({"claim": "1e999999999 <= L"}, "exponent up to 300"),
    "digits": ({"claim": "9" * 9000 + " <= L"}, "digits"),
    "letters": ({"claim": "L" * 90_000 + " <= L"}, "letters"),
    "a range": ({"claim": "sum(i for i in range(10^12)) <= L"}, "range is at most"),
    "an index": ({"claim": "f(x[1000 * 1000]) <= L"}, "range is at most"),
    "a horizon": ({"horizon": "N == 10^12"}, "whole number from 0"),
    "brackets": ({"claim": "(" * 10_000 + "1" + ")" * 10_000 + " <= L"}, "nested"),
    "signs": ({"claim": "-" * 10_000 + "1 <= L"}, "nested"),
    "a long sum": ({"claim": "1" + "+1" * 10_000 + " <= L"}, "operators deep"),
    "a long left side": ({"method": ["x[k" + "+1" * 10_000 + "] = 0"]}, "operators deep"),
    "a wide call": ({"claim": "max(1" + ",1" * 10_000 + ") <= L"}, "parts"),
    "loops": ({"claim": "sum(" * 4 + "1" + " for i in range(N))" * 4 + " <= L"}, "loops are nested"),
    "definitions": ({"method": [f"a{n} = 1" for n in range(1000)]}, "at most 100 definitions"),
    "repeated squaring": (
        {"method": ["a0 = 2", *(f"a{n} = a{n - 1} * a{n - 1}" for n in range(1, 99))]},
        "factors",
    ),
    "repeated squaring of sequences": (
        {"method": ["a0[k] = k", *(f"a{n}[k] = a{n - 1}[k]^2" for n in range(1, 99))]},
        "factors",
    ),
    "a deep chain": (
        {"method": ["a0 = 2", *(f"a{n} = a{n - 1}" + " + 1" * 20 for n in range(1, 99))]},
        "operators deep",
    ),
    "a deep chain, backwards": (
        {"method": [*(f"a{n} = a{n + 1}" + " + 1" * 20 for n in range(99)), "a99 = 2"]},
        "operators deep",
    ),
    "doubling formulas": ({"define": DOUBLING}, "parts"),
    "many uses of a large formula": ({"define": DOUBLING[:9], "claim": ["F8(L) > 0"] * 5000}, "parts in all"),
    "a large formula in loops": (
        {"define": DOUBLING[:9], "claim": ["sum(" * 3 + "F8(k)" + " for i in range(N))" * 3 + " > 0"]},
        "steps to check",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TOO_LARGE)
def test_what_is_too_large_is_refused_with_its_limit(name, written, refusal):
    keys, limit = TOO_LARGE[name]
    assert limit in refusal(written(**keys))[0]


@pytest.mark.parametrize(
    "content", ["a = " + "[" * 10_000, "a = " + "{a=" * 10_000, "a" + ".a" * 40_000 + " = 1"], ids="[{."
)
def test_deep_toml_is_refused(content):
    with pytest.raises(SpecError, match="nested too deeply"):
        load_text(content)


def test_a_large_file_is_refused(tmp_path):
    path = tmp_path / "large.thm.toml"
    path.write_text('claim = "1 <= 2"\n' + "#" * limits.FILE_BYTES)
    with pytest.raises(SpecError, match="at most 100,000 bytes"):
        load(path)


def test_a_spec_at_the_limits_loads(spec):
    lines = ["a0 = L", *(f"a{n} = a{n - 1}" for n in range(1, limits.DEFINITIONS - 2))]
    claims = ["L^1000 >= a97", "1" + " + 1" * 140 + " <= " + "(" * 40 + "N" + ")" * 40]
    assert spec(*lines, claim=claims, horizon="N == 100000").least_horizon == limits.HORIZON


@pytest.mark.parametrize(
    "claim",
    [
        "__import__('os').mkdir('made') <= 1",
        "open('made', 'w') <= 1",
        "eval(L) <= 1",
        "L.__class__ <= 1",
        "(lambda: 1)() <= 1",
        "(a := 1) <= 1",
    ],
)
def test_python_is_refused_and_not_run(claim, spec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SpecError):
        spec(claim=claim)
    assert not list(tmp_path.iterdir())


def test_the_language_has_no_way_to_run_text():
    for path in Path(theorems.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        names = {node.id for node in nodes if isinstance(node, ast.Name)}
        assert not names & {"eval", "exec", "compile", "__import__", "getattr", "importlib", "sympy"}, path


def mutated(draw, content, words):
    tokens = re.findall(r"\w+|\s+|.", content)
    for _ in range(draw.randrange(1, 4)):
        at = draw.randrange(len(tokens))
        similar = [token for token in tokens if token.isidentifier() == tokens[at].isidentifier()]
        tokens[at] = draw.choice(["", draw.choice(words), tokens[at] * 2, *draw.choices(similar, k=3)])
    return "".join(tokens)


@pytest.mark.slow
def test_a_damaged_file_loads_or_raises_a_spec_error_within_the_file():
    contents = [
        re.sub(
            r'(?s)(note|erratum|source|title) *= ("{3}.*?"{3}|".*?")\n', "", path.read_text(encoding="utf-8")
        )
        for path in catalogue().values()
    ]
    words = [*"\"'[]{}=\\#\n\0.0²", "k", "N", "x", "f", "Q", "X_star", "[k]", "[k-1]", "(f)", "true", '"""']
    draw, loaded = random.Random(0), 0
    for content in (mutated(draw, draw.choice(contents), words) for _ in range(1200)):
        try:
            load_text(content)
            loaded += 1
        except SpecError as error:
            assert 1 <= error.place.line <= content.count("\n") + 1, content
    assert loaded > 20
