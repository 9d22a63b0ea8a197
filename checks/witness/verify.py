"""The verifier: accepts a witness only if, in exact arithmetic, the assumptions hold and the claim fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from boundcheck.checks.arithmetic.exact import UndecidedError, precise
from boundcheck.checks.result import Violation, Witness
from boundcheck.checks.witness.explicit_model import ExplicitModel
from boundcheck.checks.witness.interpolation_model import InterpolationModel
from boundcheck.checks.witness.model import Model, NoViolationError, RejectedError, entry
from boundcheck.theorems import limits
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import NEGATED, Compare, Expr

T = TypeVar("T")
FORMAT = 1
_MODELS: dict[str, Callable[[Spec, Witness], Model]] = {
    "explicit": ExplicitModel,
    "interpolation": InterpolationModel,
}
_DIMENSIONS = 2_000


@dataclass(frozen=True)
class Refutation:
    """The part of the claim that fails, with its sides as written: exact where they are short."""

    model: Model
    statement: str
    left: float
    right: float
    relation: str  # such as "2 > 5/3"


def verify(spec: Spec, witness: Witness) -> Refutation:
    """Raises RejectedError unless `witness` refutes `spec`."""
    return _on_instance(spec, witness, _failure)


def confirm(spec: Spec, instance: Witness) -> None:
    """Raises RejectedError unless `instance` meets every assumption, and the claim says something of it."""

    def claims_something(model: Model) -> None:
        if not any(next(model.parts(line.closed, {}), None) for line in spec.claims):
            raise RejectedError("the premise of the claim does not hold")

    _on_instance(spec, instance, claims_something)


def _on_instance(spec: Spec, witness: Witness, read_claim: Callable[[Model], T]) -> T:
    horizon, dimension = entry(witness, "N", "the witness"), entry(witness, "dimension", "the witness")
    if type(horizon) is not int or horizon > limits.HORIZON or not spec.allows(horizon):
        raise RejectedError(f"N = {horizon} is not a horizon that the spec claims")
    if type(dimension) is not int or not 1 <= dimension <= _DIMENSIONS:
        raise RejectedError(f"the dimension must be a whole number from 1 to {_DIMENSIONS}")
    kind = entry(witness, "model", "the witness")
    if not isinstance(kind, str) or kind not in _MODELS:
        raise RejectedError(f"`model` must be one of {', '.join(_MODELS)}")
    try:
        with precise(horizon):
            model = _MODELS[kind](spec, witness)
            model.complete()
            _check_assumptions(model)
            found = read_claim(model)
            model.check_model()
            return found
    except UndefinedError as error:
        raise NoViolationError(f"the run is not defined: {error}") from None
    except UndecidedError as error:
        raise RejectedError(f"undecided: {error}") from None


def _check_assumptions(model: Model) -> None:
    for line in model.spec.assumptions:
        if not model.holds(line.closed, {}):
            raise RejectedError(f"the assumption `{line.text}` does not hold")
    for cause, condition in model.spec.domains:
        if not model.holds(condition, {}):
            raise RejectedError(cause)


def _failure(model: Model) -> Refutation:
    undecided = None
    for line in model.spec.claims:
        for part, env in model.parts(line.closed, {}):
            try:
                if not model.holds(part, env):
                    return _described(model, part, env)
            except UndecidedError as error:
                undecided = error
    raise undecided or NoViolationError("the claim holds on this instance")


def _described(model: Model, part: Expr, env: Env) -> Refutation:
    statement = text(part) + "".join(f", at {name} = {value}" for name, value in env.items())
    if not isinstance(part, Compare):
        return Refutation(model, statement, 1.0, 0.0, "it is false")
    left, right = model.value(part.left, env), model.value(part.right, env)
    if part.vector:
        gap = (left - right) @ (left - right)
        return Refutation(
            model, statement, math.sqrt(abs(float(gap))), 0.0, f"the squared difference is {gap}"
        )
    relation = f"{left} {NEGATED[part.op]} {right}"
    if str(left) == str(right) and part.op in ("<=", "==", ">="):
        relation += ", past the digits shown"
    return Refutation(model, statement, float(left), float(right), relation)


def certify(spec: Spec, data: Witness, instance: str) -> tuple[Witness, Violation]:
    """Verify what a search found, and make it a self-contained witness. Raises RejectedError."""
    found = verify(spec, data)
    if not (math.isfinite(found.left) and math.isfinite(found.right)):
        raise RejectedError("the two sides are too large to report")
    summary = {"instance": instance, "statement": found.statement, "relation": found.relation}
    sides = {"left": found.left, "right": found.right}
    witness = {"format": FORMAT, "id": spec.id, **summary, **sides, **data, "spec": spec.text}
    return witness, Violation(instance, data["N"], found.left, found.right, abs(found.left - found.right))


def replay(witness: object) -> Refutation:
    """Verify a saved witness against the spec that it carries. Raises RejectedError."""
    if not isinstance(witness, dict) or not isinstance(witness.get("spec"), str):
        raise RejectedError("this is not a witness: it carries no spec")
    if witness.get("format") != FORMAT:
        raise RejectedError(f"unknown witness format {witness.get('format')!r}")
    try:
        found = verify(load_text(witness["spec"], str(witness.get("id"))), witness)
    except SpecError as error:
        raise RejectedError(f"its spec is malformed: {error}") from None
    for side, value in (("left", found.left), ("right", found.right)):
        written = witness.get(side, value)
        if isinstance(written, Decimal) and written.is_finite():
            written = float(written)
        is_number = type(written) is float or (type(written) is int and abs(written) < 1e308)
        if not (is_number and math.isclose(written, value, rel_tol=1e-9)):
            raise RejectedError(f"the {side} side is {value:.9g}, and the witness says {str(written)[:40]}")
    return found
