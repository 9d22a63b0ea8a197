"""Checks a spec's proof with the finder of weights, and writes out what the kernel accepted."""

from boundcheck.checks import result
from boundcheck.checks.proof.finding.closing import find
from boundcheck.checks.proof.kernel.certificate import Certificate, Failure, Task, goal_fails
from boundcheck.checks.proof.kernel.identity import WeightedSum
from boundcheck.checks.proof.kernel.knowledge import SQUARE
from boundcheck.checks.proof.kernel.logic import atoms, negation, written
from boundcheck.checks.proof.kernel.polynomials import Vec
from boundcheck.checks.proof.obligations.goals import Obligation
from boundcheck.checks.proof.obligations.induction import check_proof
from boundcheck.theorems.spec import Spec

_FAILED = "it does not follow from the hypotheses and the standard facts"
_UNDECIDED = "no identity was found, and z3 could not decide it"


def prove(spec: Spec) -> result.ProofReport:
    """Raises SpecError for a citation that is malformed or circular."""
    proof = check_proof(spec, find)
    obligations = [_reported(spec, one) for one in proof.obligations if not one.routine]
    return result.ProofReport(not proof.fault, obligations, sorted(proof.trusted), proof.cited, proof.fault)


def _reported(spec: Spec, obligation: Obligation) -> result.Obligation:
    name, statement = obligation.name, obligation.written
    if obligation.is_closed:
        identities = [_identity(task, given, one) for task, given in obligation.closed for one in given.sums]
        engine = "sympy" if identities or not obligation.closed else "z3"
        return result.Obligation(name, statement, "closed", engine, identities)
    match obligation.unclosed:
        case task, Failure() as failure:
            return result.Obligation(
                name, statement, "failed", values=_values(spec, task, failure), message=_FAILED
            )
    return result.Obligation(name, statement, "undecided", message=obligation.obstacle or _UNDECIDED)


def _values(spec: Spec, task: Task, failure: Failure) -> dict[str, float]:
    symbols = task.knowledge.table.symbols
    wanted = {symbol for one in atoms(task.goal) for symbol in one.value.symbols}
    wanted |= {number for number, symbol in enumerate(symbols) if symbol.name in ("N", "k", *spec.params)}
    return {symbols[n].name: float(f"{failure.values[n]:.4g}") for n in sorted(wanted) if n in failure.values}


def _identity(task: Task, certificate: Certificate, given: WeightedSum) -> result.Identity:
    goal, terms = "", []
    for number, (weight, part) in enumerate(given.terms):
        if isinstance(part, Vec):
            terms.append(result.Term(str(weight), SQUARE, f"norm({part})^2 >= 0"))
        elif (fact := task.source(part, certificate.facts)).rule is goal_fails and not number:
            goal = written(negation(part))
        else:
            terms.append(result.Term(str(weight), fact.name, written(part)))
    return result.Identity(goal, terms, str(-given.total))
