"""Turns runs that break a claim in floats into a small witness that the verifier accepts."""

from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter

from boundcheck.checks.parameters.ranges import Rounding
from boundcheck.checks.result import Violation, Witness
from boundcheck.checks.search.counterexample.simplifying import simplify
from boundcheck.checks.search.counterexample.writing import described, witness_data
from boundcheck.checks.search.trial.attempts import Outcome
from boundcheck.checks.witness.model import NoViolationError, RejectedError
from boundcheck.checks.witness.verify import certify

# Coarse first, for short numbers. A constant that only touches an irrational bound cannot be certified.
_ROUNDINGS = (Rounding(0.05), Rounding(1e-3), Rounding(1e-3, ties=False), Rounding(1e-8, ties=False))
_SIMPLIFIED, _VERIFIED = 3, 12  # how many failing runs are simplified, and how many are tried


@dataclass(frozen=True)
class Evidence:
    witness: Witness | None = None
    violations: list[Violation] = field(default_factory=list)
    doubt: str = ""


def words_for(outcome: Outcome, data: Witness | None = None) -> str:
    families = [
        family.name + " plus a steep rise beyond Q" * (name in outcome.instance.walled)
        for name, family in outcome.instance.families.items()
    ]
    return described(outcome.trial, data or witness_data(outcome.trial), families)


def refute(suspects: list[Outcome]) -> Evidence:
    """The witness is one of the first suspects, simplified. The largest violation is kept beside it."""
    broken = [outcome for outcome in suspects if outcome.broken]
    largest = sorted(broken, key=lambda outcome: -outcome.broken.score if outcome.broken else 0)
    rejections: list[str] = []
    for n, start in enumerate((broken or suspects)[:_VERIFIED]):
        fails = attrgetter("broken" if start.broken else "suspect")
        trail = simplify(start, fails) if n < _SIMPLIFIED else [start]
        # Not only the simplest: short numbers can make ties that intervals cannot decide.
        for outcome in [*trail[:0:-1][:: 1 + len(trail) // 4], start]:
            found = _certified(outcome, _ROUNDINGS)
            if isinstance(found, tuple):
                witness, violation = found
                others = [_certified(other, _ROUNDINGS[1:]) for other in largest[:1]]
                more = [other[1] for other in others if isinstance(other, tuple) and other[1] != violation]
                return Evidence(witness, [violation, *more])
        if n < _SIMPLIFIED and (leaning := _certified_leaning(start)):
            return Evidence(leaning[0], [leaning[1]])
        # Where exact arithmetic finds the claim true, or the run undefined, the floats were at fault.
        if start.broken and not isinstance(found, NoViolationError):
            rejections.append(f"the claim fails in floating point on {words_for(start)}, but {found}")
    return Evidence(doubt=rejections[0] if rejections else "")


def confirmed_failure(outcome: Outcome) -> str:
    """How this very run breaks the claim, in words. Empty if it does not, or the verifier clears it."""
    found = _certified(outcome, ()) if outcome.suspect else None
    if isinstance(found, tuple):
        return f"the claim is false: {found[0]['relation']} on {found[0]['instance']}"
    if outcome.broken and not isinstance(found, NoViolationError):
        sides = f"{outcome.broken.small:.6g} against {outcome.broken.large:.6g}"
        return f"the claim fails in floating point ({sides}) on {words_for(outcome)}"
    return ""


def _certified_leaning(outcome: Outcome) -> tuple[Witness, Violation] | None:
    """For a run that is exactly on a kink, where floats put it to one side."""
    for rounding in _ROUNDINGS[1:3]:
        if isinstance(rounded := outcome.again(rounding=rounding), Outcome) and rounded.broken:
            with suppress(RejectedError, OverflowError):
                data = witness_data(rounded.trial, leaning=True)
                return certify(outcome.trial.spec, data, words_for(rounded, data))
    return None


def _certified(outcome: Outcome, roundings: tuple[Rounding, ...]) -> tuple[Witness, Violation] | Exception:
    """A verified witness, or why the one nearest to the run was rejected."""
    reasons: list[Exception] = []
    seen = []
    for rounding in (*roundings, None):
        rounded = outcome.again(rounding=rounding) if rounding else outcome
        if isinstance(rounded, Outcome) and rounded.suspect:
            try:
                if (data := witness_data(rounded.trial)) not in seen:
                    seen.append(data)
                    return certify(outcome.trial.spec, data, words_for(rounded, data))
            except (RejectedError, OverflowError) as error:
                if rounding or not reasons:
                    reasons.append(error)
    return reasons[-1]
