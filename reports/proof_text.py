"""The sentences around a proof's formulas, for HTML and LaTeX to set in their own way."""

import re
from collections.abc import Sequence

from boundcheck.checks.result import Identity, Obligation
from boundcheck.reports.statement import Phrase, parsed
from boundcheck.theorems.syntax.tree import Binary, Compare, Num

ENGINES = {
    "sympy": "closed by identities that SymPy checked",
    "z3": "closed by z3",
    "evaluation": "true once it is written out",
}
REMAINDER = "remainder, never negative"
_WORDS = re.compile(r"( exists\b| and | or |^not |(?<=[ (])not )")


def line(written: str) -> Phrase:
    """A formula. One that the language cannot say whole, such as `... exists`, is set piece by piece."""
    if not isinstance(expr := parsed(written), str):
        return [expr]
    return [piece if _WORDS.fullmatch(piece) else parsed(piece) for piece in _WORDS.split(written) if piece]


def factor(written: str) -> Phrase:
    """A weight that stands before a multiplication sign."""
    expr = parsed(written)
    return ["(", expr, ")"] if isinstance(expr, Binary) and expr.op in "+-" else line(written)


def _listed(lines: Sequence[str]) -> Phrase:
    phrase: Phrase = []
    for position, written in enumerate(lines):
        phrase += [" and " if position == len(lines) - 1 else ", "] * bool(position) + line(written)
    return phrase


def _is_bare(written: str) -> bool:
    """Whether it reads like 0 <= 0."""
    expr = parsed(written)
    return isinstance(expr, Compare) and isinstance(expr.left, Num) and expr.left == expr.right


def stated(obligation: Obligation) -> Phrase:
    if obligation.status == "closed" and _is_bare(obligation.statement):
        return ["Its two sides come to the same number."]
    return line(obligation.statement) + ([", for ", *_listed(obligation.where)] if obligation.where else [])


def identities(obligation: Obligation) -> list[tuple[Phrase, Identity]]:
    """Each with the words that say what it establishes."""
    shown = (identity for identity in obligation.identities if not _is_bare(identity.goal))
    return [(_purpose(identity, obligation.statement), identity) for identity in shown]


def _purpose(identity: Identity, statement: str) -> Phrase:
    goal: Phrase = ["this"] if identity.goal == statement else line(identity.goal)
    where: Phrase = [" where ", *_listed(identity.where)] if identity.where else []
    if identity.terms:
        return ["To show ", *goal, *where, ", add:"]
    outcome = "are the same" if identity.remainder == "0" else "differ by this remainder"
    return ["To show ", *goal, *where, f", expand both sides. They {outcome}."]


def finish(obligation: Obligation) -> str:
    """z3's part, and the facts that it drew on which no identity shows."""
    facts = ", ".join(obligation.other_facts)
    if any(one.terms and one.goal != obligation.statement for one in obligation.identities):
        return "From there z3 shows the statement" + f", using: {facts}" * bool(facts) + "."
    return f"z3 {'also uses' if obligation.identities else 'uses'}: {facts}." if facts else ""


def values(obligation: Obligation) -> list[tuple[str, str]]:
    """With digits enough that the numbers as shown still break the statement."""
    return [(name, f"{value + 0.0:.12g}") for name, value in obligation.values.items()]


def central(obligations: Sequence[Obligation]) -> tuple[list[Obligation], list[Obligation]]:
    """The obligations that carry a proof or break it, and apart from them the closed side conditions."""
    minor = [o for o in obligations if o.status == "closed" and o.name.endswith("defined")]
    distinct = {(o.statement, *o.where): o for o in reversed(minor)}
    return [o for o in obligations if o not in minor], list(reversed(distinct.values()))


def heart(obligations: Sequence[Obligation]) -> Obligation | None:
    """The obligation that a reader should see first: the induction step, or else the one with most facts."""

    def weight(obligation: Obligation) -> tuple[bool, int]:
        terms = sum(len(identity.terms) for identity in obligation.identities)
        return terms > 0 and obligation.name.startswith("step"), terms

    return max(obligations, key=weight, default=None)
