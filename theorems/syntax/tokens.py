"""Cuts a line of mathematics into tokens, accepting the signs that people paste from papers."""

import re
import unicodedata
from dataclasses import dataclass

from boundcheck.theorems import limits
from boundcheck.theorems.errors import LineError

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
_LOWERED = "₀₁₂₃₄₅₆₇₈₉ₖᵢⱼₙ"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b-\u200f\u2060\ufeff]+)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    | (?P<raised>[{_RAISED}]+)
    | (?P<name>(?:(?![{_RAISED}{_LOWERED}])[\w∆])+)
    | (?P<sign>\*\*|<=|>=|==|!=|=>|\|\||[-+*/^()\[\],<>=√⟨⟩‖{"".join(s for s in _SIGNS if len(s) == 1)}])""",
    re.VERBOSE,
)
_HINTS = {
    **dict.fromkeys(_LOWERED, "write an index in square brackets, as in x[0]; a norm needs no subscript"),
    **dict.fromkeys("\b\f", "TOML reads a backslash as an escape, and this is not LaTeX: use plain names"),
    **dict.fromkeys("\u0302\u0303\u0304\u0305", "write an accent as part of the name, as in x_hat or x_bar"),
    **dict.fromkeys("'′", "write grad(f, p) for a derivative, or choose a name with no prime"),
    **dict.fromkeys("⋆★", "write x_star or f_star"),
    ";": "give each statement a string of its own",
    ".": "functions have plain names, such as sqrt and norm",
    "∂": "write grad(f, p), which is any subgradient",
    "∀": "a line with k holds for every k; or write all(... for i in range(N))",
    "∏": "write prod(... for i in range(N))",
    "&": "write `and`",
    **dict.fromkeys("{}\\$", "this is not LaTeX: use round brackets and plain names"),
    "∑": "write sum(... for i in range(N))",
    "|": "write abs(...) for a scalar or norm(...) for a vector",
    "∇": "write grad(f, p)",
    "@": "write dot(p, q)",
}


@dataclass(frozen=True)
class Token:
    kind: str  # number, name, raised, end, or the sign or keyword itself
    text: str
    at: int


def plain_name(written: str) -> str:
    """`α` and `alpha` are one name."""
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
            hint = _HINTS.get(line[at])
            raise LineError(f"unexpected character {line[at]!r}" + (f": {hint}" if hint else ""), at)
        text = found[0]
        match found.lastgroup:
            case "number":
                tokens.append(Token("number", text.replace("−", "-"), at))
            case "raised":
                tokens.append(Token("raised", text.translate(str.maketrans(_RAISED, "0123456789-")), at))
            case "name":
                if len(text) > limits.LETTERS:
                    raise LineError(f"a name has at most {limits.LETTERS} letters", at)
                name = plain_name(text)
                if not (name.isascii() and name.isidentifier()):
                    raise LineError(f"a name is made of Latin or Greek letters, and {text!r} is not", at)
                tokens.append(Token(name if name in _KEYWORDS else "name", name, at))
            case "sign":
                tokens.append(Token(_SIGNS.get(text, text), text, at))
        at = found.end()
    return [*tokens, Token("end", "", len(line))]
