"""What a search reports of its cases: the worst ratio at each horizon, and what was and was not covered."""

from collections.abc import Iterator, Mapping, Sequence

from boundcheck.checks.adversary.cases import Case
from boundcheck.checks.adversary.settle import SETTLED
from boundcheck.checks.adversary.solution import VIOLATED, Solution
from boundcheck.checks.result import FROZEN, PROGRAM, Sample, Search

_EXACT = "exact"

Cases = Mapping[int, list[Case]]  # by horizon


def _accurate_ratio(case: Case) -> Solution | None:
    solution = case.outcome.solution
    if solution is None or case.outcome.status != "solved" or solution.ran_out:
        return None
    return solution if solution.is_ratio and solution.relative_error < SETTLED else None


def samples(by_horizon: Cases, refuted: bool) -> Iterator[Sample]:
    """A ratio above 1 is reported only where the verifier agrees that the claim is false."""
    for horizon, cases in sorted(by_horizon.items()):
        found = []
        for case in cases:
            if (solution := _accurate_ratio(case)) and solution.sides[1] > 0:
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


def _coverage(cases: list[Case], unrounded: bool) -> list[str]:
    solved = [case for case in cases if case.outcome.solution]
    restrictions = dict.fromkeys(words for case in cases for words in case.restrictions)
    notes = [f"only among {words}" for words in restrictions]
    covered = [case.setting for case in cases if case.is_whole]
    if any(case.setting not in covered for case in solved if case.outcome.status != "failed"):
        notes.append("some alternatives of the claim")
    if any(case.is_frozen for case in cases):
        notes.append("a local search")
    if any(case.may_tie for case in cases):
        notes.append("it cannot tell whether the sides of a strict claim are ever equal")
    if unrounded:
        notes.append("an apparent violation could not be rounded to a witness")
    rough = sum(not case.is_settled and not case.is_frozen for case in solved)
    failed = sum(case.outcome.status == "failed" and not case.outcome.solution for case in cases)
    if not (notes or rough or failed):
        notes.append(_EXACT)
    notes.append(f"{len(solved)} setting{'s' * (len(solved) > 1)} of N and the parameters")
    if rough:
        notes.append(f"at {rough} of them the worst case was not found to the solver's accuracy")
    if failed:
        notes.append(f"{failed} more failed")
    if any(case.outcome.status == "unbounded" for case in cases):
        notes.append("unbounded")
    return notes


def searches(by_horizon: Cases, obstacle: str, unrounded: bool, extra: Sequence[int] = ()) -> list[Search]:
    """`obstacle` is why the search stopped early, if it did. If `unrounded`, a violation gave no witness.

    A search that is exact without its `extra` horizons stays so, and reaches only as far as it is exact.
    """
    rough = [n for n in extra if n in by_horizon and not all(case.exact for case in by_horizon[n])]
    kept = {n: some for n, some in by_horizon.items() if n not in rough}
    if rough and _EXACT in _coverage([case for some in kept.values() for case in some], unrounded):
        by_horizon, obstacle = kept, f"also N = {', '.join(map(str, sorted(rough)))}, but not exactly"
    cases = [case for some in by_horizon.values() for case in some]
    solved = [n for n, some in by_horizon.items() if any(case.outcome.solution for case in some)]
    if not solved:
        causes = [f"{case.outcome.status}: {case.outcome.message}" for case in cases]
        note = obstacle or next(iter(causes), "no parameters were found that meet the assumptions")
        return [
            Search(PROGRAM, False, note=note),
            Search(FROZEN, False, note="it needs the worst-case program"),
        ]
    notes = _coverage(cases, unrounded)
    note = "; ".join(filter(None, [*notes, obstacle]))
    if any(case.is_frozen for case in cases):
        cause = "the spec is not linear in inner products and values"
        return [Search(PROGRAM, False, note=cause), Search(FROZEN, True, max(solved), note)]
    return [
        Search(PROGRAM, True, max(solved), note, _EXACT in notes),
        Search(FROZEN, False, note="there is nothing to freeze"),
    ]
