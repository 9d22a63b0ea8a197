"""`boundcheck replay`."""

from pathlib import Path

from boundcheck.api import read_witness
from boundcheck.checks.result import Witness
from boundcheck.checks.witness import verify
from boundcheck.checks.witness.model import RejectedError
from boundcheck.commands import FAILED, PASSED, InputError, say
from boundcheck.reports.witness import witness_lines
from boundcheck.workers.jobs import TIME_LIMITS
from boundcheck.workers.process import Worker, WorkerError


def replay(path: Path) -> int:
    try:
        witness = read_witness(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(error) from None
    if isinstance(witness, dict) and "results" in witness and "spec" not in witness:
        raise InputError(f"{path} holds a run's results: give a file from the report's witnesses/ folder")
    try:
        with Worker() as worker:
            say(worker.call(TIME_LIMITS["default"], _verified, witness))
    except (RejectedError, WorkerError) as error:
        say(f"rejected: {error}")
    except BrokenPipeError:
        raise
    except Exception as error:
        say(f"rejected: the witness is malformed ({type(error).__name__}: {error})")
    else:
        return PASSED
    return FAILED


def _verified(witness: Witness) -> str:
    """Says only what the verifier found: the words in the file are not checked, so they are not repeated."""
    found = verify.replay(witness)
    head = f"verified: every assumption of `{found.model.spec.id}` holds exactly, and its claim fails"
    checked = {"instance": "", "statement": found.statement, "relation": found.relation}
    warnings = (f"warning: {warning}" for warning in found.model.spec.warnings)
    return "\n".join((head, *witness_lines(witness | checked), *warnings))
