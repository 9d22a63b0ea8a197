"""A counterexample in words and numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import shorten

from boundcheck.checks.arithmetic.exact import precise
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.explicit_model import ExplicitModel
from boundcheck.checks.witness.model import Model, RejectedError
from boundcheck.checks.witness.verify import replay
from boundcheck.reports.wording import counted
from boundcheck.theorems.loading.loader import load_text

# Past these sizes the formulas say nothing to a reader, and a replay would slow the report.
_DIMENSIONS, _HORIZON = 4, 200
_FORMULAS, _NUMBERS, _ITERATES, _MEMBERS, _WIDTH = 12, 18, 6, 8, 600
_INTERPOLATED = "a table of oracle answers that extends to functions of the assumed classes"


@dataclass(frozen=True)
class Described:
    size: str  # the horizon and the dimension, less those that mean nothing for the spec
    formulas: list[str]  # or, where there are none to show, the instance in words
    numbers: list[tuple[str, str]]
    model: Model | None  # if it is small


def describe(witness: Witness) -> Described:
    numbers = dict(list(_given(witness))[:_NUMBERS])
    formulas = [witness["instance"]] if witness["model"] == "explicit" else [_INTERPOLATED]
    if model := _small_model(witness):
        with precise(model.horizon):
            for k, x in enumerate(model.iterates()[:_ITERATES]):
                numbers.setdefault(f"x[{k}]", _written(list(x)))
            if isinstance(model, ExplicitModel):
                formulas = model.describe()
    size = [f"N = {witness['N']}"] * load_text(witness["spec"]).has_horizon
    if witness.get("points") or witness["dimension"] > 1:
        size.append(counted(witness["dimension"], "dimension"))
    formulas = [shorten(line, _WIDTH) for line in formulas[:_FORMULAS] if line] + ["…"] * (
        len(formulas) > _FORMULAS
    )
    return Described(", in ".join(size), formulas, list(numbers.items()), model)


def witness_lines(witness: Witness) -> Iterator[str]:
    described = describe(witness)
    yield f"witness ({described.size}):" if described.size else "witness:"
    yield from (f"  {line}" for line in described.formulas)
    numbers = [f"{name} = {value}" for name, value in described.numbers]
    together = ", ".join(numbers)
    yield from (f"  {line}" for line in ([together] if 0 < len(together) < 100 else numbers))
    yield f"  the claim  {witness['statement']}"
    yield f"  fails, as  {witness['relation']}"


def _small_model(witness: Witness) -> Model | None:
    if witness["dimension"] > _DIMENSIONS or witness["N"] > _HORIZON:
        return None
    try:
        return replay(witness).model
    except RejectedError:
        return None


def _given(witness: Witness) -> Iterator[tuple[str, str]]:
    """The parameters and free points of a witness, exactly as it holds them."""
    for key in ("params", "points"):
        given = witness.get(key)
        for name, value in given.items() if isinstance(given, dict) else ():
            yield name, _written(value)


def _written(value: object) -> str:
    if not isinstance(value, list):
        return str(value)
    members = ", ".join(map(str, value[:_MEMBERS])) + ", …" * (len(value) > _MEMBERS)
    return members if len(value) == 1 else f"({members})"
