"""A run as strict JSON. It has no timings, so equal seeds give equal bytes."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from boundcheck.checks.result import Result

FORMAT = 1
_KEYS = (
    *("id", "verdict", "expect", "passed", "runs", "tightness", "witness", "message", "witness_file"),
    *("title", "source", "malformed", "proof", "searches", "coverage", "mismatch", "samples", "violations"),
    *("warnings", "assumptions_met_at", "caveats"),
)


@dataclass(frozen=True)
class Report:
    """The results of one run, and what is needed to repeat it."""

    results: Sequence[Result]
    seed: int = 0
    effort: str = "default"
    interrupted: bool = False
    implementation: str | None = None


def _strict(value: Any) -> Any:
    match value:
        case dict():
            return {key: _strict(item) for key, item in value.items()}
        case list() | tuple():
            return [_strict(item) for item in value]
        case float():
            return value if math.isfinite(value) else None
        case Fraction():
            return float(value)
    return value


def dumps(value: Any) -> str:
    """JSON with null for the numbers that JSON lacks."""
    return json.dumps(_strict(value), indent=1, allow_nan=False) + "\n"


def as_json(report: Report, witness_files: Sequence[str | None]) -> str:
    entries = [
        asdict(result) | {"passed": result.passed, "witness_file": file}
        for result, file in zip(report.results, witness_files, strict=True)
    ]
    return dumps(
        {
            "format": FORMAT,
            "generator": "boundcheck",
            "seed": report.seed,
            "effort": report.effort,
            "implementation": report.implementation,
            "interrupted": report.interrupted,
            "passed": all(result.passed for result in report.results),
            "results": [{key: entry[key] for key in _KEYS} for entry in entries],
        }
    )
