"""How wide a formula will be when it is set, judged from its LaTeX."""

import re
from collections.abc import Iterator
from functools import lru_cache

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|\S")
_SCRIPT = 0.72  # the size of a subscript, against its base

# In ems, with the space around each, in Latin Modern Math. They are rounded up.
_WIDTHS = {
    token: ems
    for ems, tokens in {
        0.0: r"\mathrm \bar \hat \tilde",
        0.3: r"\, \left \right \biggl \biggr",
        0.5: r", . ( ) [ ] | \| \{ \} \langle \rangle / * \prime i j l t 0 1 2 3 4 5 6 7 8 9",
        0.9: r"m w \cdot \mid \nabla \sqrt \Delta \Gamma \Theta \Lambda \Pi \Sigma \Phi \Psi \Omega",
        1.1: r"M W \text",
        1.35: r"+ - = < > \le \ge \ne \in",
        1.65: r"\sum \prod \Rightarrow",
        2.1: r"\min \max",
    }.items()
    for token in tokens.split()
}
_CAPITAL, _OTHER = 0.88, 0.6
_LIMITS = (r"\sum", r"\prod", r"\min", r"\max")  # their scripts stand above and below them, unless cramped


@lru_cache(maxsize=50_000)
def width(latex: str) -> float:
    """In ems. It reads only the LaTeX that `typeset` writes."""
    return _group(iter(_TOKEN.findall(latex)), cramped=False)


def _group(tokens: Iterator[str], cramped: bool) -> float:
    """Up to the end of a brace, or of a cell of cases. A fraction, a script or a cell is `cramped`."""
    total = 0.0
    base, scripts = "", 0.0  # the last symbol, and how far its scripts already reach beyond it
    for token in tokens:
        if token in ("}", "&", r"\\", r"\end{cases}"):
            break
        if token in ("_", "^"):
            overlap = _WIDTHS[base] if base in _LIMITS and not cramped else 0
            reach = _SCRIPT * _item(next(tokens), tokens, cramped=True) - overlap
            total += max(reach - scripts, 0)
            scripts = max(reach, scripts)
        else:
            total += _item(token, tokens, cramped)
            base, scripts = token, 0.0
    return total


def _item(token: str, tokens: Iterator[str], cramped: bool) -> float:
    match token:
        case "{":
            return _group(tokens, cramped)
        case r"\begin{cases}":
            then, condition, otherwise, word = (_group(tokens, cramped=True) for _ in range(4))
            return 2 + max(then, otherwise) + max(condition, word)
        case r"\frac":
            return 0.3 + max(_item(next(tokens), tokens, cramped=True) for _ in range(2))
    return _WIDTHS.get(token, _CAPITAL if token.isupper() else _OTHER)
