"""What a check finds. Everything here is plain data: it pickles, and `asdict` of it is JSON."""

from dataclasses import dataclass, field
from typing import Any

EFFORTS = ("quick", "default", "thorough")
REQUIRED_RUNS = 100  # runs that must meet every assumption before a claim counts as tested

# The searches, by the names under which they report.
RANDOM, PROGRAM, FROZEN, GUIDED = "random runs", "worst-case program", "frozen steps", "guided instances"

NOT_DEFINED = "was not defined"  # in the note of a search whose runs divide by zero, or the like

Witness = dict[str, Any]


@dataclass(frozen=True)
class Term:
    """weight · fact, in an identity. Both are in the notation of the spec language."""

    weight: str
    name: str
    statement: str


@dataclass(frozen=True)
class Identity:
    """goal = Σ terms + remainder, checked by SymPy. An inequality counts as larger side less smaller.

    In the case `where`, the goal and each fact hold, and neither a weight nor the remainder is negative.
    """

    goal: str  # that of the obligation, or an inequality on the way to it
    terms: list[Term]
    remainder: str
    where: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Obligation:
    name: str  # such as "base", "step", "conclusion", "step: defined"
    statement: str
    status: str  # closed, failed or undecided
    engine: str = ""  # "sympy" if identities closed it, "z3" if z3 did so alone, "evaluation" if neither ran
    identities: list[Identity] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)  # where it fails, as the verifier confirmed
    message: str = ""
    where: list[str] = field(default_factory=list)  # the horizons and the k that it is about
    other_facts: list[str] = field(
        default_factory=list
    )  # the names of those that z3 used outside the identities


@dataclass(frozen=True)
class ProofReport:
    accepted: bool
    obligations: list[Obligation]
    trusted: list[str]  # the names of the rules taken on trust
    cited: list[str]  # ids
    message: str = ""


@dataclass(frozen=True)
class Met:
    """The horizons at which an instance was sought that meets every assumption."""

    exactly: tuple[int, ...] = ()  # the verifier confirmed one
    nearly: tuple[int, ...] = ()  # likewise, but for equations whose solutions are irrational
    missed: tuple[int, ...] = ()
    is_enough: bool = False  # one was found at several, or at all that the spec claims
    stands_still: bool = False  # at some, the only one found has every vector zero
    contradictory: bool = False  # the checker proves that there is none


@dataclass(frozen=True)
class Search:
    """One kind of search: how far it went, or why it did not apply."""

    name: str  # RANDOM, PROGRAM, FROZEN or GUIDED
    ran: bool
    horizon: int | None = None  # the largest N tried
    note: str = ""
    exact: bool = False  # no instance is worse, at the horizons and parameters that it tried


@dataclass(frozen=True)
class Sample:
    """The largest left side / right side that one search saw at one horizon."""

    search: str
    horizon: int
    left: float
    right: float
    ratio: float


@dataclass(frozen=True)
class Violation:
    """A failure of the claim that the verifier confirmed."""

    instance: str  # in a few words
    horizon: int
    left: float
    right: float
    excess: float


@dataclass(frozen=True)
class Mismatch:
    """The first step at which an implementation departs from the method lines."""

    cause: str  # departs, raised, not finite, wrong shape, wrong length, changed its arguments, ...
    instance: str
    step: int | None = None
    expected: list[float] | None = None
    came: list[float] | None = None
    bound_broke: bool | None = None
    message: str = ""


@dataclass(frozen=True)
class Findings:
    """What one search returns. Its witness has passed the verifier."""

    searches: list[Search]
    runs: int = 0  # that met every assumption
    samples: list[Sample] = field(default_factory=list)
    witness: Witness | None = None
    violations: list[Violation] = field(default_factory=list)
    coverage: dict[str, int] = field(default_factory=dict)  # feature: the number of runs that had it
    mismatch: Mismatch | None = None
    doubt: str = ""  # why the claim must not pass although no witness was verified
    caveat: str = ""  # what a reader must know beside `tested`, such as a ratio that was still rising


@dataclass(frozen=True)
class Result:
    """The verdict on one spec, with its evidence."""

    id: str
    verdict: str
    expect: str | None = None
    message: str = ""
    runs: int = 0
    tightness: float | None = None
    witness: Witness | None = field(default=None, repr=False)
    title: str = field(default="", repr=False)
    source: str = field(default="", repr=False)
    spec: str = field(default="", repr=False)  # the text of the file; empty if it is malformed
    malformed: bool = field(default=False, repr=False)  # an `error` that is the input's fault
    proof: ProofReport | None = field(default=None, repr=False)
    searches: list[Search] = field(default_factory=list, repr=False)
    samples: list[Sample] = field(default_factory=list, repr=False)
    violations: list[Violation] = field(default_factory=list, repr=False)
    coverage: dict[str, int] = field(default_factory=dict, repr=False)
    mismatch: Mismatch | None = field(default=None, repr=False)
    seconds: float = field(default=0.0, repr=False, compare=False)
    warnings: list[str] = field(default_factory=list, repr=False)  # likely slips in the spec
    path: str = field(default="", repr=False, compare=False)  # of the spec's file, as it was given
    assumptions_met_at: list[int] = field(default_factory=list, repr=False)  # horizons, for an accepted proof
    caveats: list[str] = field(
        default_factory=list, repr=False
    )  # of `tested`: why the claim may yet be false

    @property
    def passed(self) -> bool:
        if self.verdict == "error":
            return False
        return self.verdict == self.expect if self.expect else self.verdict in ("proved", "tested")
