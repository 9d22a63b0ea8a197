"""`boundcheck worst-case`."""

import re
import sys
from collections.abc import Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from boundcheck import api
from boundcheck.commands import FAILED, PASSED, InputError, say
from boundcheck.reports.document import FORMAT, dumps
from boundcheck.reports.wording import number
from boundcheck.theorems.loading.lookup import load
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tokens import plain_name
from boundcheck.workers.jobs import TIME_LIMITS
from boundcheck.workers.process import Worker, cause

_NUMBER = re.compile(r"[-+]?(\d{1,60}/0*[1-9]\d{0,60}|(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eE][-+]?\d{1,2})?)")


def worst_case(name: str, settings: Sequence[str], json: bool, timeout: float | None) -> int:
    spec = load(name)
    values = _values(settings)
    try:
        with Worker() as worker:
            found = worker.call(timeout or TIME_LIMITS["default"], _solve, spec, values)
    except ValueError as error:
        raise InputError(error) from None
    except Exception as error:
        unknown = dict.fromkeys(("worst", "bound", "ratio"))
        found = {"status": "failed", **unknown, "exact": False, "message": cause(error)}
    if json:
        sys.stdout.write(dumps({"format": FORMAT, "id": spec.id, "values": values, **found}))
    else:
        doubt = ", not exact" if found["status"] == "solved" and not found["exact"] else ""
        say(f"{spec.id} at {', '.join(settings)}: {found['status']}{doubt}")
        for label, key in (("worst case", "worst"), ("bound", "bound"), ("ratio", "ratio")):
            if found[key] is not None:
                say(f"  {label:<11} {number(found[key], 7)}")
        if found["message"]:
            say(f"  {found['message']}")
    return FAILED if found["worst"] is None else PASSED


def _solve(spec: Spec, values: dict[str, Any]) -> dict[str, Any]:
    return asdict(api.worst_case(spec, **values))


def _values(settings: Sequence[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for setting in settings:
        name, _, written = (part.strip() for part in setting.replace("−", "-").partition("="))
        members = [member.strip() for member in written.strip("[]").split(",")]
        if not name or not all(map(_NUMBER.fullmatch, members)):
            raise InputError(f"--set {setting}: write NAME=VALUE, such as N=10, h=1/3 or alpha=0.5,0.25")
        if (name := plain_name(name)) in values:
            raise InputError(f"--set gives `{name}` twice")
        numbers = [int(exact) if exact.denominator == 1 else exact for exact in map(Fraction, members)]
        values[name] = numbers if len(numbers) > 1 or written.startswith("[") else numbers[0]
    return values
