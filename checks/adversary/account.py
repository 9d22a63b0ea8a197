"""What a search reports of its cases: the worst ratio at each horizon, and what was and was not covered."""

from collections.abc import Iterator, Mapping

from boundcheck.checks.adversary.cases import Case
from boundcheck.checks.adversary.solve import VIOLATED
from boundcheck.checks.result import FROZEN, PROGRAM, Sample, Search

_EXACT = "exact"
_NOISY = 1e-4  # relative error of a ratio that is not reported

Cases = Mapping[int, list[Case]]  # by horizon


def _is_noisy(case: Case) -> bool:
    solution = case.outcome.solution
    return solution is not None and solution.is_ratio and not solution.noise < _NOISY


def samples(by_horizon: Cases, refuted: bool) -> Iterator[Sample]:
    """A ratio above 1 is reported only where the verifier agrees that the claim is false."""
    for horizon, cases in sorted(by_horizon.items()):
        found = []
        for case in cases:
            solution = case.outcome.solution
            if solution and solution.is_ratio and not _is_noisy(case) and solution.sides[1] > 0:
                small, large = solution.sides
                if solution.excess <= VIOLATED:
                    small = min(small, large)
                elif not refuted:
                    continue
                found.append(
                    Sample(FROZEN if case.is_frozen else PROGRAM, horizon, small, large, small / large)
                )
        if found:
            yield max(found, key=lambda sample: sample.ratio)


def _coverage(cases: list[Case], unsettled: bool) -> list[str]:
    solved = [case for case in cases if case.outcome.solution]
    restrictions = dict.fromkeys(words for case in cases for words in case.restrictions)
    notes = [f"only among {words}" for words in restrictions]
    if not any(case.is_whole for case in solved):
        notes.append("some alternatives of the claim")
    if any(case.is_frozen for case in cases):
        notes.append("a local search")
    if unsettled:
        notes.append("an apparent violation could not be rounded to a witness")
    noisy = sum(map(_is_noisy, solved))
    if not notes and noisy <= len(solved) / 2:
        notes.append(_EXACT)
    notes.append(f"{len(solved)} setting{'s' * (len(solved) > 1)} of N and the parameters")
    if noisy:
        notes.append(f"at {noisy} of them the sides are too small for the solver's accuracy")
    if failed := sum(case.outcome.status == "failed" for case in cases):
        notes.append(f"{failed} more failed")
    if any(case.outcome.status == "unbounded" for case in cases):
        notes.append("unbounded")
    return notes


def searches(by_horizon: Cases, obstacle: str, unsettled: bool) -> list[Search]:
    """`obstacle` is why the search stopped early, if it did. If `unsettled`, a violation gave no witness."""
    cases = [case for some in by_horizon.values() for case in some]
    solved = [n for n, some in by_horizon.items() if any(case.outcome.solution for case in some)]
    if not solved:
        causes = [f"{case.outcome.status}: {case.outcome.message}" for case in cases]
        note = obstacle or next(iter(causes), "no parameters were found that meet the assumptions")
        return [
            Search(PROGRAM, False, note=note),
            Search(FROZEN, False, note="it needs the worst-case program"),
        ]
    notes = _coverage(cases, unsettled)
    note = "; ".join(filter(None, [*notes, obstacle]))
    if any(case.is_frozen for case in cases):
        cause = "the spec is not linear in inner products and values"
        return [Search(PROGRAM, False, note=cause), Search(FROZEN, True, max(solved), note)]
    return [
        Search(PROGRAM, True, max(solved), note, _EXACT in notes),
        Search(FROZEN, False, note="there is nothing to freeze"),
    ]
