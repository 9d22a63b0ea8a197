"""A spec as people save and paste it is the same theorem as a clean one."""

import codecs

import pytest

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.loading.lookup import load

CLEAN = """title = "Étude"
params = ["G > 0", "R >= 0", "lambda > 0", "mu > 0", "Delta"]
assume = ["convex(f)", "lipschitz(f, G)", "norm(x[0] - x_star) <= R"]
method = ["x[k+1] = x[k] - lambda * grad(f, x[k])"]
claim = ["f(x[N]) - f_star <= R^2 / (2 * lambda * N) + mu * G^2 + Delta"]

[proof]
invariant = ["norm(x[k] - x_star)^2 <= R^2 + k"]
"""


def meaning(spec):
    invariants = [line.closed for line in spec.proof.invariants]
    return spec.title, spec.free, list(spec.expressions()), spec.sequences, spec.objective, invariants


SAVED = {
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "two marks": codecs.BOM_UTF8 + CLEAN.encode("utf-8-sig"),
    "UTF-16 LE": codecs.BOM_UTF16_LE + CLEAN.encode("utf-16-le"),
    "UTF-16 BE": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 LE with no mark": CLEAN.encode("utf-16-le"),
    "UTF-16 BE with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "PowerShell": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CRLF converted twice": CLEAN.replace("\n", "\r\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "an end-of-file mark": CLEAN.encode() + b"\x1a",
}


@pytest.mark.parametrize("way", SAVED)
def test_saving_changes_nothing(way, tmp_path):
    path = tmp_path / "mine.thm.toml"
    path.write_bytes(SAVED[way])
    assert meaning(load(path)) == meaning(load_text(CLEAN))


@pytest.mark.parametrize(
    ("plain", "pasted"),
    [
        ("lambda", "λ"),
        ("lambda >", "λ >"),
        ("lambda", "𝜆"),
        ("mu", "μ"),
        ("mu >", "\N{MICRO SIGN} >"),
        ("Delta", "Δ"),
        ('"Delta"', '"\N{INCREMENT}"'),
        ("<=", "≤"),
        ("<=", "⩽"),
        (">=", "≥"),
        (" - ", " − "),
        (" - ", " – "),
        ("*", "·"),
        ("*", "×"),
        ("^2", "²"),
        ("^", "**"),
        (" ", "\N{NO-BREAK SPACE}"),
        (" ", "\N{NARROW NO-BREAK SPACE}"),
        (" ", "\t"),
        ("[k+1]", "[ 1 + k ]"),
        ("norm(x[0] - x_star)", "‖x[0] − x_star‖"),
        ('"', "'"),
        ('"convex(f)", "lipschitz', '"convex(f) and lipschitz'),
    ],
)
def test_pasting_changes_nothing(plain, pasted):
    assert plain in CLEAN
    assert meaning(load_text(CLEAN.replace(plain, pasted))) == meaning(load_text(CLEAN))


def test_a_single_string_is_a_list_of_one():
    lines = [
        line if '", "' in line else line.replace('["', '"').replace('"]', '"') for line in CLEAN.split("\n")
    ]
    assert 'method = "x' in "\n".join(lines)
    assert meaning(load_text("\n".join(lines))) == meaning(load_text(CLEAN))


def test_a_code_page_is_not_guessed(tmp_path):
    path = tmp_path / "mine.thm.toml"
    path.write_bytes(CLEAN.encode("cp1252"))
    with pytest.raises(SpecError, match=r":1:10: byte 0xc9 is not UTF-8: save the file as UTF-8"):
        load(path)


def test_a_cyrillic_letter_that_looks_latin_is_named(refusal):
    cause, rest = refusal(CLEAN.replace("f(x[N])", "f(\N{CYRILLIC SMALL LETTER HA}[N])"))
    assert "Latin or Greek" in cause and rest.startswith("\N{CYRILLIC SMALL LETTER HA}")
