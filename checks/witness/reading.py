"""Reads the functions, sets and answers of an explicit witness, and refuses any that are malformed."""

from dataclasses import MISSING, fields
from typing import Any

from boundcheck.checks.explicit.answers import Answer
from boundcheck.checks.explicit.formulas import Bowl, Pieces, Pitted
from boundcheck.checks.explicit.regions import Ball, Box, HalfSpace
from boundcheck.checks.explicit.splines import SPLINES
from boundcheck.checks.explicit.terms import L1, L2, Cubic, LInfinity, Ridge
from boundcheck.checks.witness.model import Model, RejectedError, entry, read_number

FORMULAS = {"pieces": Pieces, "bowl": Bowl}
FUNCTIONS = {**FORMULAS, "pitted": Pitted}
SETS = {"box": Box, "ball": Ball, "half-space": HalfSpace}
TERMS = {"l1": L1, "l2": L2, "max": LInfinity, "cubic": Cubic, "ridge": Ridge, **SPLINES}

_NUMBERS = ("mu", "offset", "radius", "level", "share", "steepness")
_ZERO_BY_DEFAULT = ("centre", "core", "tilt")


def read_kind(model: Model, kinds: dict[str, Any], written: object, where: str) -> Any:
    kind = entry(written, "kind", where)
    if not isinstance(kind, str) or kind not in kinds:
        raise RejectedError(f"the `kind` of {where} must be one of {', '.join(kinds)}")
    assert isinstance(written, dict)
    return read_record(model, kinds[kind], {key: written[key] for key in written if key != "kind"}, where)


def read_record(model: Model, kind: Any, written: object, where: str) -> Any:
    """One of the dataclasses, from a table of its fields."""
    names = [field.name for field in fields(kind)]
    if not isinstance(written, dict) or not all(key in names for key in written):
        raise RejectedError(f"{where} must be a table with keys among {', '.join(names)}")
    values = {}
    for field in fields(kind):
        if field.name in _ZERO_BY_DEFAULT and field.name not in written:
            values[field.name] = model.zero()
        elif field.name in written or (field.default is MISSING and field.default_factory is MISSING):
            values[field.name] = _read_field(
                model, kind, field.name, entry(written, field.name, where), where
            )
    record = kind(**values)
    for fault, present in record.faults().items():
        if present:
            raise RejectedError(f"in {where}, {fault}")
    return record


def _read_field(model: Model, kind: Any, name: str, written: object, where: str) -> Any:
    if name in _NUMBERS:
        return read_number(written)
    if name in ("base", "spared"):
        return read_kind(model, FORMULAS if name == "base" else SETS, written, f"`{name}` of {where}")
    if not isinstance(written, list):
        raise RejectedError(f"`{name}` of {where} must be a list")
    if name == "terms":
        return [read_kind(model, TERMS, term, f"a term of {where}") for term in written]
    if name in ("slopes", "directions"):
        return list(map(model.read_vector, written))
    if name in ("above", "below"):
        return [_read_pairs(side, f"each entry of `{name}` of {where}") for side in written]
    if name in ("bends", "knots"):
        return _read_pairs(written, f"`{name}` of {where}")
    if name in ("intercepts", "drops") or (name == "weights" and kind is Answer):
        return list(map(read_number, written))
    return model.read_vector(written)


def _read_pairs(written: object, what: str) -> list[list[Any]]:
    if not (isinstance(written, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in written)):
        raise RejectedError(f"{what} must be a list of pairs")
    return [list(map(read_number, pair)) for pair in written]
