"""`boundcheck show` and `new`."""

import shlex
import sys
from pathlib import Path

from boundcheck.commands import PASSED, InputError, say, tell
from boundcheck.reports.escape import one_line
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import SUFFIX
from boundcheck.theorems.loading.lookup import load
from boundcheck.theorems.spec import Spec

_TEMPLATE = """\
# A theorem for boundcheck. Check it with `boundcheck check` and the name of this file, or with `pytest`.
title = "The subgradient method with a constant step"

# Real parameters, with their ranges.
params = ["G > 0", "R > 0", "alpha > 0"]

# Classes and conditions. x_star minimises f, and f_star is the minimum.
assume = ["convex(f)", "lipschitz(f, G)", "norm(x[0] - x_star) <= R"]

# A run has x[0], ..., x[N]. grad is any subgradient.
method = ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - alpha * g[k]"]

# It must hold in every dimension and for every N >= 1. Change the last 2 to 4 to see it refuted.
claim = "min(f(x[i]) for i in range(N)) - f_star <= R^2 / (2 * alpha * N) + alpha * G^2 / 2"

# With no [proof], the claim is tested by search. An invariant, shown by induction on k, gets it proved.
[proof]
invariant = [
  "norm(x[k] - x_star)^2 + 2 * alpha * sum(f(x[i]) - f_star for i in range(k)) <= R^2 + k * alpha^2 * G^2",
]
"""


def show(name: str, latex: bool) -> int:
    spec = load(name)
    if latex:
        sys.stdout.write(_latex(spec))
        return PASSED
    from boundcheck.reports.repairs import falsity, printed_versions
    from boundcheck.reports.statement import outline, plain, statement

    say(one_line(f"{spec.id}: {spec.title}"))
    facts = {"Source": spec.source, "Expect": spec.expect, "Note": spec.note, "Erratum": spec.erratum}
    repaired = "; ".join(f"{false.id}, which is {falsity(false)}" for false in printed_versions(spec))
    facts |= {"Repair": spec.repair, "Repairs": repaired, "Differs": spec.differs}
    facts |= {"Runs": spec.implementation, "File": spec.path}
    blocks = [
        [(label, list(map(plain, phrases))) for label, phrases in sections]
        for sections in (statement(spec), outline(spec))
    ]
    for block in filter(None, (*blocks, [(label, [fact]) for label, fact in facts.items() if fact])):
        say("")
        for label, lines in block:
            for position, line in enumerate(lines):
                say(f"{'' if position else label:<11}{one_line(line)}")
    return PASSED


def _latex(spec: Spec) -> str:
    from boundcheck.reports.latex import as_latex
    from boundcheck.workers.jobs import TIME_LIMITS, prove
    from boundcheck.workers.process import Worker, cause

    proof = None
    if spec.proof:
        try:
            with Worker() as worker:
                proof = worker.call(TIME_LIMITS["default"], prove, spec)
        except SpecError:
            raise
        except Exception as error:
            tell(f"the proof was not checked: {cause(error)}")
    return as_latex(spec, proof)


def new(name: str) -> int:
    given = Path(name)
    stem = given.name.removesuffix(".toml").removesuffix(".thm")
    if not stem.strip() or stem.startswith(".") or name.endswith("/"):
        raise InputError(f"`{name}` cannot name a spec: try `boundcheck new my-theorem`")
    path = given.with_name(stem + SUFFIX)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(_TEMPLATE)
    except FileExistsError as error:
        cause = "already exists, and was left as it is" if path.parent.is_dir() else "is not a folder"
        raise InputError(f"{error.filename} {cause}") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    say(f"Wrote {path}. Check it with: boundcheck check {shlex.quote(str(path))}")
    return PASSED
