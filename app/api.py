"""The functions that `import boundcheck` offers."""

import json
import os
import warnings
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from boundcheck.checks import result as plain
from boundcheck.theorems.loading.lookup import load, locate
from boundcheck.theorems.spec import Spec
from boundcheck.workers.jobs import TIME_LIMITS, Job
from boundcheck.workers.limited import run_limited

if TYPE_CHECKING:
    from pandas import DataFrame

    from boundcheck.checks.adversary.worst import WorstCase
    from boundcheck.checks.witness.verify import Refutation

_WITNESS_BYTES = 100_000_000


class Result(plain.Result):
    """The verdict on one spec, with its evidence. It prints as an explanation and renders in a notebook."""

    def __str__(self) -> str:
        from boundcheck.reports.explain import explain

        return explain(self)

    def _repr_html_(self) -> str:
        from boundcheck.reports.html import as_fragment

        return as_fragment(self)


def check(
    spec: Spec | str | os.PathLike[str],
    implementation: Callable[..., Any] | str | None = None,
    *,
    seed: int = 0,
    effort: str = "default",
    timeout: float | None = None,
) -> Result:
    """Judge a spec, a spec file or a catalogue id.

    `implementation` is your own `run(oracle, x0, steps, *, params)`, or "FILE.py:NAME" or "MODULE:NAME".
    A malformed file, a crash and a check that takes over `timeout` seconds all give the verdict `error`.
    Raises SpecError if there is no such spec.
    """
    if effort not in plain.EFFORTS:
        raise ValueError(f"`effort` is one of {', '.join(plain.EFFORTS)}, not {effort!r}")
    if not isinstance(spec, Spec | str | os.PathLike):
        raise TypeError(f"`spec` must be one spec, file or id, not {type(spec).__name__}")
    if not isinstance(seed, Integral):
        raise TypeError(f"`seed` must be a whole number, not {seed!r}")
    if seed < 0:
        raise ValueError(f"`seed` must not be negative, and is {seed}")
    if timeout is not None and not (isinstance(timeout, Real) and timeout > 0):
        raise ValueError(f"`timeout` is a positive number of seconds, not {timeout!r}")
    if not (implementation is None or isinstance(implementation, str) or callable(implementation)):
        raise TypeError(f"`implementation` must be a function, not {type(implementation).__name__}")
    job = Job(spec if isinstance(spec, Spec) else locate(spec), int(seed), effort, implementation)
    return Result(**vars(run_limited(job, timeout or TIME_LIMITS[effort])))


def worst_case(spec: Spec | str | os.PathLike[str], /, **values: Any) -> "WorstCase":
    """The largest left side of the claim at one horizon `N` and the given parameters, beside its bound.

    Raises ValueError if a value is missing, unknown or outside its range.
    """
    from boundcheck.checks.adversary import worst

    if not isinstance(spec, Spec):  # the caller has no other way to see what the loader found
        spec = load(spec)
        for warning in spec.warnings:
            warnings.warn(warning, stacklevel=2)
    return worst.worst_case(spec, values)


def replay(witness: plain.Witness | str | os.PathLike[str]) -> "Refutation":
    """Verify a witness, or a file that holds one, in exact arithmetic. Raises RejectedError."""
    from boundcheck.checks.witness import verify

    if isinstance(witness, plain.Result):
        raise TypeError("`replay` takes a witness: pass `result.witness`")
    return verify.replay(read_witness(Path(witness)) if isinstance(witness, str | os.PathLike) else witness)


def read_witness(path: Path) -> Any:
    """Raises OSError or ValueError. Given bytes, `json` detects UTF-16, UTF-32 and byte-order marks."""
    with path.open("rb") as file:
        content = file.read(_WITNESS_BYTES + 1)
    if len(content) > _WITNESS_BYTES:
        raise ValueError(f"{path} is too large: a witness is at most {_WITNESS_BYTES:,} bytes")
    try:
        return json.loads(content, parse_float=_number)
    except UnicodeDecodeError as error:
        raise ValueError(f"{path} is not UTF-8, at byte {error.start}: save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}") from None


def _number(written: str) -> int | Decimal:
    """With every digit, which a float would not keep. Some tools save 1 as 1.0."""
    whole, _, decimals = written.partition(".")
    try:
        return int(whole) if set(decimals) == {"0"} else Decimal(written)
    except InvalidOperation:
        raise ValueError(f"the exponent of {written[:40]} is too large") from None


def table(results: plain.Result | Iterable[plain.Result]) -> "DataFrame":
    """A row for each result: id, verdict, expect, passed, runs, tightness, message and more."""
    from boundcheck.reports.tables import results_table

    return results_table([results] if isinstance(results, plain.Result) else results)


def violations(results: plain.Result | Iterable[plain.Result]) -> "DataFrame":
    """A row for each verified failure of a claim: theorem, instance, N, left, right, excess."""
    from boundcheck.reports.tables import violations_table

    return violations_table([results] if isinstance(results, plain.Result) else results)
