"""Reads a `source` such as "Beck, First-Order Methods, Thm. 10.21" as a work and a number in it."""

import re
from dataclasses import dataclass

# In the order in which a work's statements are listed, with their usual abbreviations.
KINDS = {
    "theorem": "thm th",
    "proposition": "prop",
    "corollary": "cor",
    "lemma": "lem",
    "claim": "",
    "fact": "",
    "property": "",
    "conjecture": "",
    "equation": "eq eqn",
    "algorithm": "alg",
    "example": "ex",
    "exercise": "",
    "remark": "rem",
    "section": "sec",
    "chapter": "ch",
}
SPELLINGS = {word: kind for kind, short in KINDS.items() for word in (kind, *short.split())}
_DIGITS = r"(?:[A-Z]\.?)?\d{1,9}(?:\.\d{1,9})*[a-z]?\b"

# The page's filter reads what is typed with the same pattern, so JavaScript must understand it too.
NUMBER = rf"\b({'|'.join(SPELLINGS)})(?:\.\s*|\s+|(?=\d))\(?({_DIGITS})\)?"
_NUMBER = re.compile(NUMBER, re.IGNORECASE | re.ASCII)
_FORMULA = re.compile(rf",\s*\((?!\d{{4}})({_DIGITS})\)")  # (30), but not a year
_LEAD_IN = re.compile(r"(,[^,]*\b(to|of|in)|\(see)\s*$")  # as in ", a companion to Theorem 5"
_CREDIT = re.compile(r", after .*")


@dataclass(frozen=True)
class Number:
    kind: str  # a key of KINDS
    digits: str

    def __str__(self) -> str:
        return (
            f"Equation ({self.digits})" if self.kind == "equation" else f"{self.kind.title()} {self.digits}"
        )

    @property
    def order(self) -> tuple[int, list[str]]:
        """Theorems come first, and Theorem 2 comes before Theorem 10."""
        return list(KINDS).index(self.kind), [part.zfill(9) for part in re.findall(r"\d+|\w", self.digits)]


@dataclass(frozen=True)
class Citation:
    work: str
    number: Number | None


def numbers(text: str) -> list[Number]:
    """Those that `text` mentions, the most prominent first."""
    found = [Number(SPELLINGS[kind.lower()], digits) for kind, digits in _NUMBER.findall(text)]
    found += [Number("equation", digits) for digits in _FORMULA.findall(text)]
    return sorted(found, key=lambda number: number.order[0])


def cited(source: str) -> Citation:
    source = " ".join(source.split())
    work = _CREDIT.sub("", source)
    number = next(iter(numbers(work) or numbers(source)), None)
    if marks := [mark for pattern in (_NUMBER, _FORMULA) for mark in pattern.finditer(work)]:
        before = _LEAD_IN.sub("", work[: min(mark.start() for mark in marks)])
        after = re.sub(r"^\W*(of|in|from)\b", "", work[max(mark.end() for mark in marks) :])
        work = before.strip(" ,;:([") or after.strip(" ,;:")
    return Citation(work, number)
