"""Cuts a line of mathematics into tokens, accepting the signs that people paste from papers."""

import re
import unicodedata
from dataclasses import dataclass

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError
from boundcheck.theorems.syntax.notation import CHARACTERS

_SIGNS = {
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("·×⋅∗∙", "*"),
    **dict.fromkeys("÷∕", "/"),
    **dict.fromkeys(("‖", "∥", "||"), "‖"),
    **dict.fromkeys(("⇒", "⟹", "=>"), "implies"),
    "≠": "!=",
    "∈": "in",
    "**": "^",
}
_KEYWORDS = frozenset({"for", "in", "if", "else", "and", "or", "not", "implies"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉ₖᵢⱼₙₜ"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200f\u2060\ufeff]+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    | (?P<raised>[{_RAISED}]+)
    | (?P<name>(?:(?![{_RAISED}{_LOWERED}])[\w∆])+)
    | (?P<sign>\*\*|<=|>=|==|!=|=>|\|\||[-+*/^()\[\],<>=√⟨⟩‖{"".join(s for s in _SIGNS if len(s) == 1)}])""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Token:
    kind: str  # number, name, raised, end, or the sign or keyword itself
    text: str
    at: int
    end: int


def plain_name(written: str) -> str:
    """`α` and `alpha` are one name."""
    if written.isascii():
        return written
    letters = []
    for letter in unicodedata.normalize("NFKC", written.replace("∆", "Δ")):
        greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
        if greek:
            word = greek[2].lower().replace("lamda", "lambda")
            letter = word.capitalize() if greek[1] == "CAPITAL" else word
        letters.append(letter)
    return "".join(letters)


def tokenize(line: str) -> list[Token]:
    tokens = []
    at = 0
    while at < len(line):
        found = _TOKEN.match(line, at)
        if found is None:
            hint = CHARACTERS.get(line[at])
            raise LineError(f"unexpected character {line[at]!r}" + (f": {hint}" if hint else ""), at)
        text, end = found[0], found.end()
        match found.lastgroup:
            case "number":
                tokens.append(Token("number", text.replace("−", "-"), at, end))
            case "raised":
                tokens.append(Token("raised", text.translate(str.maketrans(_RAISED, "0123456789-")), at, end))
            case "name":
                if len(text) > limits.LETTERS:
                    raise LineError(f"a name has at most {limits.LETTERS} letters", at)
                name = plain_name(text)
                if not (name.isascii() and name.isidentifier()):
                    raise LineError(f"a name is made of Latin or Greek letters, and {text!r} is not", at)
                tokens.append(Token(name if name in _KEYWORDS else "name", name, at, end))
            case "sign":
                tokens.append(Token(_SIGNS.get(text, text), text, at, end))
        at = end
    return [*tokens, Token("end", "", len(line), len(line))]
