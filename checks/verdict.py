"""Runs the proof checker and the searches on one spec, and weighs what they find."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from boundcheck.checks.result import (
    GUIDED,
    NOT_DEFINED,
    PROGRAM,
    RANDOM,
    REQUIRED_RUNS,
    Findings,
    Met,
    ProofReport,
    Result,
    Sample,
    Search,
    Violation,
)
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Spec

Implementation = Callable[..., Any]
_HOLDS = "the proof holds for all parameters and horizons"
_PATIENT = 240  # draws at each horizon
_ACCEPTED = "the proof was accepted, but"


@dataclass
class _Evidence:
    """What has been found so far."""

    spec: Spec
    has_own_code: bool  # the user gave an implementation to compare
    proof: ProofReport | None = None
    met: Met = field(default_factory=Met)
    found: dict[str, Findings] = field(default_factory=dict)


def judge(
    spec: Spec,
    *,
    seed: int = 0,
    effort: str = "default",
    implementation: Implementation | None = None,
    progress: Callable[[Result], None] = lambda _: None,
) -> Result:
    """Check a spec. A fault of the spec or of the harness is the verdict `error`, never an exception.

    After each engine, `progress` is given what `cut_short` needs if the check gets no further.
    """
    started = time.perf_counter()
    evidence, reached = _Evidence(spec, implementation is not None), unjudged(spec)
    try:
        for _ in _gather(evidence, seed, effort, implementation):
            progress(reached := _so_far(evidence))
        result = _weigh(evidence)
    except SpecError as error:
        result = replace(cut_short(reached, str(error)), malformed=True)
    except Exception as error:
        result = cut_short(reached, f"boundcheck failed on this spec: {type(error).__name__}: {error}")
    return replace(result, seconds=time.perf_counter() - started)


def unjudged(spec: Spec) -> Result:
    """An `error` that holds only what the spec itself says."""
    return Result(
        spec.id,
        "error",
        spec.expect,
        title=spec.title,
        source=spec.source,
        spec=spec.text,
        warnings=list(spec.warnings),
        path=spec.path,
    )


def cut_short(reached: Result, cause: str, *, by_time: bool = False) -> Result:
    """A verdict that is settled survives the time limit. Anything else is an `error`, with its evidence."""
    if by_time and reached.verdict != "error":
        return replace(reached, message=f"{reached.message}; the search was {cause}")
    accepted = reached.proof is not None and reached.proof.accepted
    return replace(reached, verdict="error", message=cause + "; the proof had been accepted" * accepted)


def _gather(
    evidence: _Evidence, seed: int, effort: str, implementation: Implementation | None
) -> Iterator[None]:
    """Pauses after each engine. The proof comes first, so that a slow search cannot cost it."""
    from boundcheck.checks.adversary.search import adversary
    from boundcheck.checks.examples.assumptions import meet_assumptions
    from boundcheck.checks.examples.obligations import with_values
    from boundcheck.checks.proof.prove import prove
    from boundcheck.checks.search.guided import guided_search
    from boundcheck.checks.search.runs import random_runs

    spec, found = evidence.spec, evidence.found
    if spec.proof:
        evidence.proof = prove(spec)
        yield
    if proved := bool(evidence.proof and evidence.proof.accepted):
        evidence.met = meet_assumptions(spec, seed)
        yield
    searches = {
        RANDOM: partial(random_runs, implementation=implementation),
        PROGRAM: partial(adversary, earlier=found),
        GUIDED: partial(guided_search, earlier=found, implementation=implementation),
    }
    for name, search in searches.items():
        try:
            found[name] = search(spec, seed=seed, effort=effort, proved=proved)
        except UnsupportedError as error:
            found[name] = Findings([Search(name, False, note=str(error))])
        if name == RANDOM and evidence.met.missed and not evidence.met.is_enough and found[name].runs:
            evidence.met = meet_assumptions(spec, seed, _PATIENT)  # instances exist, but are rare
        yield
    if evidence.proof and not evidence.proof.accepted:
        witness = next((findings.witness for findings in found.values() if findings.witness), None)
        evidence.proof = with_values(spec, evidence.proof, seed, witness)


def _so_far(evidence: _Evidence) -> Result:
    """Its verdict is `error`, unless the searches that remain could only confirm it."""
    unfinished = {
        name: Findings([Search(name, False, note="it was not finished")])
        for name in (RANDOM, PROGRAM, GUIDED)
    }
    result = _weigh(replace(evidence, found=unfinished | evidence.found))
    is_settled = result.verdict in ("proved", "refuted") and not evidence.has_own_code
    if is_settled or result.verdict == "mismatch" or GUIDED in evidence.found:
        return result
    return replace(result, verdict="error")


def _weigh(evidence: _Evidence) -> Result:
    found, runs = evidence.found.values(), evidence.found[RANDOM]
    samples = [sample for findings in found for sample in findings.samples]
    violations = [violation for findings in found for violation in findings.violations]
    result = replace(
        unjudged(evidence.spec),
        runs=runs.runs,
        coverage=runs.coverage,
        tightness=_tightness(samples, violations),
        witness=next((findings.witness for findings in found if findings.witness), None),
        mismatch=next((findings.mismatch for findings in found if findings.mismatch), None),
        proof=evidence.proof,
        searches=[search for findings in found for search in findings.searches],
        samples=samples,
        violations=violations,
        assumptions_met_at=list(evidence.met.exactly),
    )
    verdict, message = _verdict(result, evidence)
    caveats = [findings.caveat for findings in found if findings.caveat and verdict == "tested"]
    return replace(result, verdict=verdict, message="; ".join([message, *caveats]), caveats=caveats)


def _tightness(samples: list[Sample], violations: list[Violation]) -> float | None:
    """A claim with no samples is of a kind that has no ratio. A witness may go further than any sample."""
    sides = (sorted((violation.left, violation.right)) for violation in violations if samples)
    ratios = [larger / smaller for smaller, larger in sides if smaller > 0]
    largest = max([sample.ratio for sample in samples] + ratios, default=None)
    # The claim then fails where it has no ratio, as under a negative bound, and this one would suggest slack.
    return None if violations and largest is not None and largest < 1 else largest


def _verdict(result: Result, evidence: _Evidence) -> tuple[str, str]:
    proof, witness = result.proof, result.witness
    accepted = proof is not None and proof.accepted
    if witness and accepted:
        return (
            "error",
            "boundcheck accepted both a proof and a witness, so it is at fault: please report this spec",
        )
    refutation = f"{witness['relation']} on {witness['instance']}" if witness else ""
    if result.mismatch:
        also = f" The claim is false too: {refutation}." if witness else ""
        also += " The proof about the method itself was accepted." * accepted
        return "mismatch", (result.mismatch.message or result.mismatch.cause) + also
    if witness:
        return "refuted", refutation
    if accepted:
        return _of_accepted_proof(result, evidence)
    if result.runs < REQUIRED_RUNS:
        if proof and result.runs:
            return "unproved", f"{proof.message}; also, only {_too_few(result)}"
        failed = f"; and the proof was not accepted: {proof.message}" if proof else ""
        return "untested", _shortfall(result) + failed
    if proof:
        return "unproved", proof.message
    if doubt := next((findings.doubt for findings in evidence.found.values() if findings.doubt), ""):
        return "untested", doubt
    return "tested", f"no proof given; none of {result.runs} runs broke the claim"


def _of_accepted_proof(result: Result, evidence: _Evidence) -> tuple[str, str]:
    """Anything follows from a contradiction, so the assumptions must be seen to hold somewhere."""
    met, has_runs = evidence.met, result.runs >= REQUIRED_RUNS
    if met.contradictory:
        return "untested", f"{_ACCEPTED} it shows nothing: the assumptions contradict each other"
    if not met.exactly + met.nearly:
        runs = "random runs meet them only up to rounding" if has_runs else _shortfall(result)
        return "untested", f"{_ACCEPTED} no instance could be confirmed to meet its assumptions; {runs}"
    confirmed = _confirmation(met, evidence.spec.has_horizon)
    if not has_runs and not met.is_enough:
        return "untested", f"{_ACCEPTED} that is not enough: {confirmed}; {_shortfall(result)}"
    if not has_runs and evidence.has_own_code:
        return "untested", f"{_ACCEPTED} the implementation cannot be compared: {_shortfall(result)}"
    if has_runs and not (met.nearly or met.missed or met.stands_still):
        return "proved", _HOLDS
    beside = f"{result.runs} random run{' stands' if result.runs == 1 else 's stand'} beside it"
    return "proved", f"{_HOLDS}; {confirmed}; {beside}"


def _confirmation(met: Met, has_horizon: bool) -> str:
    def at(horizons: tuple[int, ...]) -> str:
        return f" at N = {', '.join(map(str, sorted(horizons)))}" * has_horizon

    words = f"the verifier confirmed that its assumptions can be met{at(met.exactly + met.nearly)}"
    words += ", except that it took irrational equations as met up to rounding" * bool(met.nearly)
    words += ", though the only instance found has every vector zero" * met.stands_still
    if met.missed:
        words += f"; no instance was found{at(met.missed)}, where the claim may hold vacuously"
    return words


def _too_few(result: Result) -> str:
    return f"{result.runs} run{'s' * (result.runs != 1)} met every assumption and {REQUIRED_RUNS} are needed"


def _shortfall(result: Result) -> str:
    note = next(search.note for search in result.searches if search.name == RANDOM)
    is_explained = result.runs or result.assumptions_met_at or NOT_DEFINED in note
    causes = (note, "" if is_explained else "the assumptions may contradict each other")
    return f"{_too_few(result)}: {'; '.join(filter(None, causes))}"
