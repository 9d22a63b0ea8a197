"""The words and numbers that every output uses for a result."""

import math
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from boundcheck.checks.result import Result
from boundcheck.reports import header

FALSE_AS_PRINTED, REFUTED_AS_EXPECTED = "false as printed", "refuted as expected"
INTERRUPTED = "the run was interrupted before this spec was finished"
NOTATION = (
    "∇f(x) is any subgradient of f at x; with a subscript δ, any δ-subgradient; with δ, Q, one that need be"
    " valid only on Q. Π is the projection onto a set, arg min is any minimiser, and X* is the set of"
    " minimisers. In a proof, optimal(f, x) is the subgradient that shows x to be a minimiser or a prox, and"
    " j₁, j₂, … are any indices. Each statement is claimed in every dimension."
)


def outcome(result: Result) -> str:
    """The verdict as a reader should take it: a refutation that was expected is still no theorem."""
    if result.verdict == "refuted" and result.passed:
        return FALSE_AS_PRINTED if header.of_result(result).erratum else REFUTED_AS_EXPECTED
    return result.verdict


def standing(result: Result) -> str:
    """Whether the result passes, and against which expectation."""
    if result.passed:
        return "pass" if result.verdict in ("proved", "tested") else "as expected"
    return f"FAIL: expected {result.expect}" if result.expect else "FAIL"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def tally(results: Iterable[Result]) -> list[tuple[str, int]]:
    """How many results have each outcome, the true theorems first."""
    counts = Counter(map(outcome, results))
    expected = ("proved", "tested", FALSE_AS_PRINTED, REFUTED_AS_EXPECTED)
    order = (*expected, "refuted", "unproved", "untested", "mismatch", "error")
    return [(name, counts[name]) for name in order if counts[name]]


def headline(results: Sequence[Result]) -> str:
    failed = sum(not result.passed for result in results)
    if failed:
        return f"{failed} of {counted(len(results), 'check')} failed"
    return f"{'All ' * (len(results) > 1)}{counted(len(results), 'check')} passed"


def summary(results: Sequence[Result]) -> str:
    return f"{headline(results)}: " + ", ".join(f"{count} {name}" for name, count in tally(results))


def grouped(coverage: Mapping[str, int]) -> dict[str, list[tuple[str, int]]]:
    """Features such as `family: Huber`, under the word before the colon."""
    groups: dict[str, list[tuple[str, int]]] = {}
    for feature, count in coverage.items():
        group, _, name = feature.rpartition(": ")
        groups.setdefault(group, []).append((name, count))
    return groups


def number(value: float | None, digits: int = 6) -> str:
    return "" if value is None or math.isnan(value) else f"{value + 0.0:.{digits}g}"


def vector(values: Sequence[float] | None, shown: int = 8) -> str:
    if values is None:
        return ""
    return f"({', '.join(f'{value:.9g}' for value in values[:shown])}{', …' * (len(values) > shown)})"


def replay_command(file: str) -> str:
    return f"boundcheck replay {shlex.quote('./' * file.startswith('-') + file)}"
