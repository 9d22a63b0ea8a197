"""Checks a spec's proof with the finder of weights, and writes out what the kernel accepted."""

from contextlib import suppress

from boundcheck.checks import result
from boundcheck.checks.proof.finding.closing import find
from boundcheck.checks.proof.kernel.certificate import Failure
from boundcheck.checks.proof.kernel.polynomials import TooLargeError
from boundcheck.checks.proof.obligations.goals import Obligation, Setting
from boundcheck.checks.proof.obligations.induction import check_proof
from boundcheck.checks.proof.writing.evident import evident_identities
from boundcheck.checks.proof.writing.identities import Explainer
from boundcheck.checks.proof.writing.sentences import sentence
from boundcheck.checks.proof.writing.tidying import tidied
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Expr

NOT_IMPLIED = "it does not seem to follow from the hypotheses and the standard facts"
_UNDECIDED = "no identity was found, and z3 could not decide it"


def prove(spec: Spec) -> result.ProofReport:
    """An obligation that stays open is `undecided`: the checker has no values to show that it fails.

    Raises SpecError for a citation that is malformed or circular.
    """
    proof = check_proof(spec, find)
    obligations = [_reported(spec, one) for one in proof.obligations if not one.routine]
    fault = proof.fault
    if fault and obligations and obligations[-1].status != "closed":
        fault = fault.replace(proof.obligations[-1].written, obligations[-1].statement)
    return result.ProofReport(not fault, obligations, sorted(proof.trusted), proof.cited, fault)


def _reported(spec: Spec, obligation: Obligation) -> result.Obligation:
    name, where = obligation.name, _range(spec, obligation.setting)
    claimed = obligation.statement
    statement = tidied(obligation.written) if isinstance(claimed, Expr) else sentence(claimed)
    if not obligation.is_closed:
        is_failure = obligation.unclosed is not None and isinstance(obligation.unclosed[1], Failure)
        message = obligation.obstacle or (NOT_IMPLIED if is_failure else _UNDECIDED)
        return result.Obligation(name, statement, "undecided", message=message, where=where)
    identities, others = evident_identities(obligation), []
    for task, certificate in obligation.closed:
        with suppress(TooLargeError):  # the proof stands, though this part of it cannot be shown
            explainer = Explainer(task, certificate)
            identities += explainer.identities()
            others += explainer.other_facts()
    engine = "sympy" if identities else "z3" if obligation.closed else "evaluation"
    return result.Obligation(
        name, statement, "closed", engine, identities, where=where, other_facts=list(dict.fromkeys(others))
    )


def _range(spec: Spec, setting: Setting) -> list[str]:
    """The horizons and the k that an obligation is about, where they are not simply all that are claimed."""
    lines = []
    if spec.has_horizon and setting.fixed:
        lines.append(f"N == {setting.least}")
    elif setting.least > max(spec.least_horizon, (setting.first or 0) + setting.back):
        lines.append(f"N >= {setting.least}")
    if setting.first is not None:
        lines.append(f"{setting.first} <= k <= N" + f" - {setting.back}" * bool(setting.back))
    return lines
