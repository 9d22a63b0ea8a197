"""Any Unicode text as ASCII that pdflatex sets with the fonts of a basic installation, and does not obey."""

import re
import unicodedata

from boundcheck.reports.escape import one_line
from boundcheck.reports.typeset import GREEK
from boundcheck.theorems.syntax.tokens import plain_name


def _pairs(table: str) -> dict[str, str]:
    """Each word is a character, and then what TeX needs for it."""
    return {word[0]: word[1:] for word in table.split()}


_TEXT = _pairs(r"""
    #\# $\$ %\% &\& _\_ {\{ }\} [[ ]] Ł\L ł\l Ø\O ø\o ß\ss æ\ae Æ\AE œ\oe Œ\OE ı\i §\S …\dots
    –-- —--- ‘` ’' “`` ”'' «`` »''
""") | {sign: rf"\texttt{{\symbol{{{ord(sign)}}}}}" for sign in '^~"`'}
_MATH = _pairs(r"""
    \\backslash << >> || ≤\le ≥\ge ≠\ne ≈\approx −- ·\cdot ×\times ±\pm ∈\in ∉\notin ⊂\subset ⊆\subseteq
    ∪\cup ∩\cap ∂\partial ∇\nabla ∞\infty √\surd ‖\| ⟨\langle ⟩\rangle →\to ←\gets ↦\mapsto ⇒\Rightarrow
    ⇔\Leftrightarrow ∑\sum ∏\prod ∀\forall ∃\exists ℓ\ell ℝ\mathbb{R} ∗* °^\circ ⁄/ ′^\prime
""")
_ACCENTS = _pairs(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv \u0327c"
)
# Where the AMS Cyrillic font keeps each letter.
_CYRILLIC = _pairs("""
    а97 б98 в118 г103 д100 е101 ё27 ж25 з122 и105 й26 к107 л108 м109 н110 о111 п112 р114 с115 т116 у117 ф102
    х104 ц99 ч113 ш120 щ119 ъ127 ы121 ь126 э11 ю24 я31 А65 Б66 В86 Г71 Д68 Е69 Ё19 Ж17 З90 И73 Й18 К75 Л76 М77
    Н78 О79 П80 Р82 С83 Т84 У85 Ф70 Х72 Ц67 Ч81 Ш88 Щ87 Ъ95 Ы89 Ь94 Э3 Ю16 Я23
""")


def escaped(text: str) -> str:
    """A character that the fonts lack appears as its code point."""
    padded = " " * text.startswith(" ") + one_line(text) + " " * (text.endswith(" ") and bool(text.strip()))
    clusters = re.findall("(.)([\u0300-\u036f]*)", unicodedata.normalize("NFC", padded))
    return "".join(_accented(letter, marks) for letter, marks in clusters)


def _accented(letter: str, marks: str) -> str:
    parts = unicodedata.normalize("NFD", letter)
    if letter not in _CYRILLIC and all(mark in _ACCENTS for mark in parts[1:]):
        letter, marks = parts[0], parts[1:] + marks
    written = _character(letter)
    for mark in marks[:2]:
        if mark in _ACCENTS and letter.isalpha():
            written = f"\\{_ACCENTS[mark]}{{{written}}}"
    return written


def _character(letter: str) -> str:
    if letter in _TEXT:
        return f"{{{_TEXT[letter]}}}"
    if letter in _MATH:
        return rf"\ensuremath{{{{{_MATH[letter]}}}}}"
    if letter.isascii():
        return letter
    if letter in _CYRILLIC:
        return rf"\cyrillic{{{_CYRILLIC[letter]}}}"
    simpler = unicodedata.normalize("NFKC", letter)
    for form, command in (("<super>", "textsuperscript"), ("<sub>", "textsubscript")):
        if unicodedata.decomposition(letter).startswith(form):
            return f"\\{command}{{{escaped(simpler)}}}"
    if (name := plain_name(letter)) in GREEK:
        return rf"\ensuremath{{{GREEK[name]}}}"
    return escaped(simpler) if simpler != letter else f"{{[U+{ord(letter):04X}]}}"
