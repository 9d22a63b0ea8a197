"""The run of a verified explicit witness in floats, so that an implementation can be run on it."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, NoReturn

import numpy as np

from boundcheck.checks.arithmetic.exact import Real, precise
from boundcheck.checks.arithmetic.points import Point, UnknownError, Vector
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.result import Witness
from boundcheck.checks.search.instances.instance import Instance
from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.float_run import Reply, Trial
from boundcheck.checks.witness.explicit_model import ExplicitModel
from boundcheck.theorems.run import Function


def _floats(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{field.name: _floats(getattr(value, field.name)) for field in fields(value)})
    if isinstance(value, list | Vector):
        return list(map(_floats, value))
    return float(value) if isinstance(value, Real) else value


class _Exact(ExplicitModel):
    """It keeps the point of each question with its answer."""

    def __init__(self, plan: Plan, witness: Witness) -> None:
        super().__init__(plan.spec, witness)
        self.replies: dict[str, Reply] = {}

    def _kept(self, function: Function, point: Vector, term: str, answer: Vector) -> Vector:
        self.replies[term] = Reply(function, np.array(_floats(point)), np.array(_floats(answer)))
        return answer

    def grad(self, function: Function, point: Vector, at: str, term: str) -> Vector:
        return self._kept(function, point, term, super().grad(function, point, at, term))

    def inexact_grad(
        self, function: Function, point: Vector, at: str, term: str, delta: Real, on_set: bool
    ) -> Vector:
        return self._kept(
            function, point, term, super().inexact_grad(function, point, at, term, delta, on_set)
        )


class _Witnessed(Instance):
    def __init__(self, model: ExplicitModel) -> None:
        self.model, self.horizon, self.dimension = model, model.horizon, model.dimension
        self.functions = {name: _floats(losses) for name, losses in model.functions.items()}
        self.sets = {name: _floats(region) for name, region in model.sets.items()}

    def point(self, name: str, term: str) -> Point:
        if term not in self.model.witness.get("points", {}):
            raise UnknownError(f"the witness has no use for {term}")
        return list(_floats(self.model.read_vector(self.model.witness["points"][term])))

    def lean(self, term: str) -> Point:
        return [0.0] * self.dimension

    def minimisers(self) -> Region:
        with precise():
            region: Region = _floats(self.model.region("X_star"))
        return region

    def inexact(self, term: str, on_set: bool) -> NoReturn:
        raise UnknownError(f"the witness has no use for {term}")

    def coefficients(self, term: str, lengths: list[float]) -> NoReturn:
        raise UnknownError(f"the witness has no use for {term}")


def trial_of(plan: Plan, witness: Witness) -> Trial:
    """Its iterates and answers are the exact ones, rounded."""
    with precise(witness["N"]):
        model = _Exact(plan, witness)
        iterates = model.iterates()
        trial = Trial(plan, _Witnessed(model))
        for name, written in witness.get("params", {}).items():
            members = range(len(written)) if isinstance(written, list) else None
            trial.params[name] = _floats(
                model.free(name, None) if members is None else [model.free(name, n) for n in members]
            )
        trial.known.update({("x", k): np.array(_floats(x)) for k, x in enumerate(iterates)})
    trial.replies = model.replies
    return trial
