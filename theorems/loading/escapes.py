r"""Tells LaTeX commands from TOML's escapes: in "double quotes", TOML reads `\tau` as a tab and `au`."""

import re
from collections.abc import Iterator

# A tab or a line break before a word may be meant, so the commands that start with t or n are listed.
_COMMANDS = re.compile(
    r"(tau|theta|tilde|times|to|top|tan|tanh|tfrac|tbinom|tag|tr|trace|tt|tiny|therefore|thinspace|triangle\w*"
    r"|text(bf|it|rm|sf|tt|sc|up|style|normal)?|nabla|nu|ne|neq|neg|ni|not|notin|notag|norm|nmid|natural"
    r"|n(leq|geq|less|gtr|sim|cong|prec|succ|parallel|exists|subseteq|supseteq|rightarrow|Rightarrow|earrow)"
    r"|newline|newcommand|nicefrac|nobreak|noindent|nolimits|nonumber|normalsize)(?![A-Za-z])"
)
_ESCAPE = re.compile(r"\\(?:([bfnrte])(?=[A-Za-z])|.)", re.DOTALL)
_FORMULA = re.compile(r"\$(?=\S)[^$]*+(?<=\S)\$(?!\d)")  # not two sums of money
_WORD = re.compile(r"[a-z]{3,}+(\{)?")
_LIST_ITEM = re.compile(r"n(e\.g|i\.e)\.|ni\)")  # a new line that starts with "e.g.", "i.e." or "i)"


def commands(string: str) -> Iterator[int]:
    """The offset of each backslash that starts a command, in a string as the file has it, quotes included."""
    in_formula = {at for found in _FORMULA.finditer(string) for at in range(*found.span())}
    for found in _ESCAPE.finditer(string) if string.startswith('"') else ():
        at = found.start()
        listed = _COMMANDS.match(string, at + 1) and not _LIST_ITEM.match(string, at + 1)
        word = _WORD.match(string, at + 1)
        if found[1] and (found[1] not in "tn" or listed or (word and (word[1] or at in in_formula))):
            yield at


def doubtful(string: str) -> Iterator[int]:
    """Likewise, of each `\\t` that stands where a word would start, and is read as a tab."""
    known = set(commands(string))
    for found in _ESCAPE.finditer(string) if string.startswith('"') else ():
        at = found.start()
        if found[1] == "t" and string[at + 2].islower() and string[at - 1] in ' "($*/+-=' and at not in known:
            yield at
