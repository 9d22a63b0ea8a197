"""Writes a run in floats as the data of an explicit witness, and describes it in words."""

from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.rationals import fraction
from boundcheck.checks.explicit.answers import Answer
from boundcheck.checks.result import Witness
from boundcheck.checks.search.trial.float_run import Trial
from boundcheck.checks.witness.explicit_model import ExplicitModel
from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.reading import FUNCTIONS, SETS, TERMS

_KINDS = {kind: name for name, kind in (FUNCTIONS | SETS | TERMS).items()}
_WORDS = 160  # characters of formulas in a description; past that, the names of the families


def _written(value: Any) -> Any:
    if is_dataclass(value):
        record = {"kind": _KINDS[type(value)]} if type(value) in _KINDS else {}
        for field in fields(value):
            part = getattr(value, field.name)
            unused = part == [] and field.default_factory is not MISSING
            at_zero = field.name in ("centre", "core", "tilt") and not any(part)
            if not (unused or at_zero or part == field.default):
                record[field.name] = _written(part)
        return record
    if isinstance(value, dict):
        return {key: _written(part) for key, part in value.items()}
    if isinstance(value, float | int):
        exact = fraction(value)
        return exact.numerator if exact.denominator == 1 and abs(exact) < 2**53 else str(exact)
    return [_written(part) for part in value]


def witness_data(trial: Trial, *, leaning: bool = False) -> Witness:
    """If `leaning`, every subgradient leans the way it went in floats, which may have just missed a kink."""
    spec, instance = trial.spec, trial.instance
    if spec.objective:
        trial.named("x_star")
    answers = {term: reply.answer for term, reply in trial.replies.items() if reply.answer}
    if leaning:
        plain = {term: reply for term, reply in trial.replies.items() if not reply.answer}
        answers |= {term: Answer(np.sign(reply.gradient).tolist()) for term, reply in plain.items()}
    answers |= {term: chosen.answer for term, chosen in trial.chosen.items() if chosen.answer}
    tables = {
        "params": {name: trial.params[name] for name in spec.params},
        "points": trial.points,
        "functions": {name: f if spec.functions[name] else f[0] for name, f in instance.functions.items()},
        "sets": dict(instance.sets),
        "answers": {
            term: one for term, one in answers.items() if any(one.lean or ()) or one.push or one.towards
        },
        "spans": trial.spans,
    }
    head = {"model": "explicit", "N": trial.horizon, "dimension": trial.dimension}
    return head | {key: _written(table) for key, table in tables.items() if table}


def described(trial: Trial, data: Witness, families: list[str]) -> str:
    """The functions, sets, points and parameters, in one line."""
    try:
        formulas = ExplicitModel(trial.spec, data).describe()
    except (RejectedError, ArithmeticError):
        formulas = families
    if sum(map(len, formulas)) > _WORDS:
        formulas = [f"{' and '.join(families) or 'an instance'} in dimension {trial.dimension}"]
    values = {**data.get("points", {}), **data.get("params", {})}
    numbers = [f"{name} = {_shown(value)}" for name, value in values.items()]
    horizon = [f"N = {trial.horizon}"] * trial.spec.has_horizon
    return ", ".join([*formulas, *numbers[:9], *["…"] * (len(numbers) > 9), *horizon])


def _shown(value: Any) -> str:
    if not isinstance(value, list):
        return str(value) if len(str(value)) < 12 else f"{float(Fraction(value)):.6g}"
    parts = [*map(_shown, value[:5]), *["…"] * (len(value) > 5)]
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"
