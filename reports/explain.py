"""Why a result is what it is, in plain lines: the failed obligation, the witness or the mismatch."""

from collections.abc import Iterator

from boundcheck.checks.result import Mismatch, Obligation, Result
from boundcheck.reports import proof_text
from boundcheck.reports.escape import printable
from boundcheck.reports.witness import witness_lines
from boundcheck.reports.wording import replay_command, vector

_OBLIGATIONS = 3  # later ones usually fail for the same reason


def explain(result: Result, witness_file: str | None = None) -> str:
    expected = f", expected {result.expect}" if result.expect and not result.passed else ""
    lines = [f"{result.id}: {result.verdict}{expected}"]
    if not (result.verdict == "refuted" and result.witness):  # that message only sums up the witness
        lines.append(f"  {result.message}")
    lines += [f"  warning: {warning}" for warning in result.warnings]
    if result.mismatch:
        lines += _indented(_mismatch(result.mismatch))
    if result.witness:
        lines += _indented(witness_lines(result.witness))
        lines += [f"  replay it: {replay_command(witness_file)}"] if witness_file else []
    elif result.proof:
        for obligation in [o for o in result.proof.obligations if o.status != "closed"][:_OBLIGATIONS]:
            lines += _indented(_obligation(obligation))
    return printable("\n".join(lines))


def _indented(lines: Iterator[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _obligation(obligation: Obligation) -> Iterator[str]:
    yield f"obligation `{obligation.name}` {'failed' if obligation.status == 'failed' else 'is undecided'}:"
    yield f"  {obligation.statement}" + f", for {' and '.join(obligation.where)}" * bool(obligation.where)
    if obligation.message:
        yield f"  {obligation.message}"
    if obligation.values:
        yield "  it fails where"
        yield from (f"    {name} = {value}" for name, value in proof_text.values(obligation))


def mismatch_facts(mismatch: Mismatch) -> list[tuple[str, str]]:
    broke = {True: "broke too", False: "still held", None: ""}[mismatch.bound_broke]
    facts = {
        "cause": mismatch.cause,
        "instance": mismatch.instance,
        "step": "" if mismatch.step is None else str(mismatch.step),
        "expected": vector(mismatch.expected),
        "came": vector(mismatch.came),
        "the bound": broke,
    }
    return [(name, value) for name, value in facts.items() if value]


def _mismatch(mismatch: Mismatch) -> Iterator[str]:
    yield "mismatch:"
    yield from (f"  {name:<10} {value}" for name, value in mismatch_facts(mismatch))
