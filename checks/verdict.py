"""Runs the proof checker and the searches on one spec, and weighs what they find."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from boundcheck.checks.result import (
    GUIDED,
    PROGRAM,
    RANDOM,
    REQUIRED_RUNS,
    Findings,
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


def judge(
    spec: Spec,
    *,
    seed: int = 0,
    effort: str = "default",
    implementation: Implementation | None = None,
) -> Result:
    """Check a spec. A fault of the spec or of the harness is the verdict `error`, never an exception."""
    started = time.perf_counter()
    result = unjudged(spec)
    try:
        result = _weigh(result, *_gather(spec, seed, effort, implementation))
    except SpecError as error:
        result = replace(result, message=str(error), malformed=True)
    except Exception as error:
        result = replace(result, message=f"boundcheck failed on this spec: {type(error).__name__}: {error}")
    return replace(result, seconds=time.perf_counter() - started)


def unjudged(spec: Spec, cause: str = "") -> Result:
    """An `error` that holds only what the spec itself says."""
    return Result(
        spec.id,
        "error",
        spec.expect,
        cause,
        title=spec.title,
        source=spec.source,
        spec=spec.text,
        warnings=list(spec.warnings),
        path=spec.path,
    )


def _gather(
    spec: Spec, seed: int, effort: str, implementation: Implementation | None
) -> tuple[ProofReport | None, dict[str, Findings]]:
    from boundcheck.checks.adversary.search import adversary
    from boundcheck.checks.proof.prove import prove
    from boundcheck.checks.search.guided import guided_search
    from boundcheck.checks.search.runs import random_runs

    found: dict[str, Findings] = {}
    searches = {
        RANDOM: partial(random_runs, implementation=implementation),
        PROGRAM: partial(adversary, earlier=found),
        GUIDED: partial(guided_search, earlier=found, implementation=implementation),
    }
    for name, search in searches.items():
        try:
            found[name] = search(spec, seed=seed, effort=effort)
        except UnsupportedError as error:
            found[name] = Findings([Search(name, False, note=str(error))])
    return prove(spec) if spec.proof else None, found


def _weigh(result: Result, proof: ProofReport | None, by_name: dict[str, Findings]) -> Result:
    found = by_name.values()
    samples = [sample for findings in found for sample in findings.samples]
    violations = [violation for findings in found for violation in findings.violations]
    result = replace(
        result,
        runs=by_name[RANDOM].runs,
        coverage=by_name[RANDOM].coverage,
        tightness=_tightness(samples, violations),
        witness=next((findings.witness for findings in found if findings.witness), None),
        mismatch=next((findings.mismatch for findings in found if findings.mismatch), None),
        proof=proof,
        searches=[search for findings in found for search in findings.searches],
        samples=samples,
        violations=violations,
    )
    verdict, message = _verdict(result, next((findings.doubt for findings in found if findings.doubt), ""))
    return replace(result, verdict=verdict, message=message)


def _tightness(samples: list[Sample], violations: list[Violation]) -> float | None:
    """A claim with no samples is of a kind that has no ratio. A witness may go further than any sample."""
    sides = (sorted((violation.left, violation.right)) for violation in violations if samples)
    ratios = [larger / smaller for smaller, larger in sides if smaller > 0]
    largest = max([sample.ratio for sample in samples] + ratios, default=None)
    # The claim then fails where it has no ratio, as under a negative bound, and this one would suggest slack.
    return None if violations and largest is not None and largest < 1 else largest


def _verdict(result: Result, doubt: str) -> tuple[str, str]:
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
        return "mismatch", (result.mismatch.message or result.mismatch.cause) + also
    if witness:
        return "refuted", refutation
    if result.runs < REQUIRED_RUNS:
        cause = f"{result.runs} runs met every assumption and {REQUIRED_RUNS} are needed"
        if proof and not accepted and result.runs:
            return "unproved", f"{proof.message}; also, only {cause}"
        note = next(search.note for search in result.searches if search.name == RANDOM)
        return "untested", f"{cause}: {note or 'the assumptions may contradict each other'}"
    if proof:
        return (
            ("proved", "the proof holds for all parameters and horizons")
            if accepted
            else ("unproved", proof.message)
        )
    if doubt:
        return "untested", doubt
    return "tested", f"no proof given; none of {result.runs} runs broke the claim"
