"""Formulas as MathML, in the small subset that browsers lay out by themselves."""

import html
import re
from functools import lru_cache

from latex2mathml.converter import convert
from markupsafe import Markup

from boundcheck.reports.escape import printable
from boundcheck.reports.statement import Phrase, parsed
from boundcheck.reports.typeset import pieces
from boundcheck.theorems.syntax.tree import Expr

_LONGEST = 1500  # characters; typeset, a longer formula is no easier to read and ten times the size
_FENCES = {r"\|": "‖", r"\langle": "⟨", r"\rangle": "⟩", r"\{": "{", r"\}": "}"}  # left as TeX after \biggl
# Chromium stretches a bracket under an exponent only if it stands in a row with something else.
_BIG = (
    '<mrow><mo lspace="0" rspace="0" stretchy="true" symmetric="true" minsize="2.2em" maxsize="2.2em">{}</mo>'
    "<mi></mi></mrow>"
)

# latex2mathml writes for MathJax. These give a browser TeX's spacing, and halve the size.
_REPAIRS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^<math[^>]*><mrow>|</mrow></math>$", ""),
        (r"&#x(?!0003C|0003E|00026)\w+;", lambda entity: html.unescape(entity[0])),
        (r'(?:<mi mathvariant="normal">\w</mi>){2,}', lambda run: f"<mi>{re.sub('<.*?>', '', run[0])}</mi>"),
        (r"<mi>([Α-Ω])</mi>", r'<mi mathvariant="normal">\1</mi>'),
        (r"<m[io]>([⟨⟩|])</m[io]>", r'<mo stretchy="false">\1</mo>'),
        (r'<mo stretchy="true" fence="true" form="\w+">', "<mo>"),
        (r' fence="false"', ""),
        (r'<mo [^>]*maxsize="[^"]*">([^<]+)</mo>', lambda big: _BIG.format(_FENCES.get(big[1], big[1]))),
        (r'<mo stretchy="true">¯', '<mo stretchy="false">¯'),
        (r"<mover>", '<mover accent="true">'),
        (r"<mo>\*</mo>", "<mo>∗</mo>"),
        (r"<mo>∇</mo>", '<mi mathvariant="normal">∇</mi>'),
        (r"<mo>/</mo>", "<mi>/</mi>"),
        (r"<msub><mo>(min|max)</mo>", r'<msub class="limit"><mo lspace="0" rspace="0.17em">\1</mo>'),
        (r"<mrow>(<(m[ino])>[^<]*</\2>)</mrow>", r"\1"),
        (r"<mspace ([^>]*?) ?/>", r"<mspace \1></mspace>"),
    )
]
_SCRIPT = re.compile(r'<(/?)(msub|msubsup)\b( class="limit"|(?=><mo>[∑∏]))?')


@lru_cache(maxsize=20_000)
def _converted(latex: str) -> str:
    markup = convert(latex)
    for pattern, replacement in _REPAIRS:
        markup = pattern.sub(replacement, markup)
    return _limits(markup)


def _limits(markup: str) -> str:
    """Set the range of a sum or a minimum below it, and not beside it."""
    opened: list[str] = []

    def tag(found: re.Match[str]) -> str:
        if found[1]:
            return f"</{opened.pop()}"
        opened.append(found[2] if found[3] is None else {"msub": "munder", "msubsup": "munderover"}[found[2]])
        return f"<{opened[-1]}"

    return _SCRIPT.sub(tag, markup)


def formula(expr: Expr) -> Markup:
    """Browsers break no line inside <math>, so each term is an element of its own, with the sign after it."""
    parts = pieces(expr)
    elements = []
    for term, sign in zip(parts[::2], [*parts[1::2], ""], strict=True):
        if sign.startswith(r"\text"):  # words are too wide to share a line with any term
            elements += [_converted(term), _converted(sign)]
        else:
            elements.append(
                _converted(term) + (sign and _converted(sign).replace("<mo>", '<mo form="infix">'))
            )
    return Markup("<wbr/>".join(f"<math>{element}</math>" for element in elements))


def phrase(parts: Phrase) -> Markup:
    return Markup("").join(printable(part) if isinstance(part, str) else formula(part) for part in parts)


def written(line: str) -> Markup:
    """A line in the spec language, typeset; any other line, as monospace text."""
    if len(line) <= _LONGEST and isinstance(expr := parsed(line), Expr):
        return formula(expr)
    return Markup("<code>{}</code>").format(printable(line))
