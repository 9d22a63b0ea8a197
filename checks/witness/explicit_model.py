"""Verifies a witness whose functions and sets are given by formulas, so that their classes are known.

    "model": "explicit",
    "functions":  {"f": {"kind": "pieces", "slopes": [[1], [-1]], "intercepts": [0, 0], "mu": 0}},
    "optimality": {"f": {"weights": ["1/2", "1/2"]}},
    "sets":       {"Q": {"kind": "box", "low": [-1], "high": [1]}},
    "answers":    {"grad(f, x[0])": {"weights": [1, 0]}}

That function is max(⟨slopes[j], x⟩ + intercepts[j]) + mu/2 ‖x‖². Under `optimality` are convex weights on
the pieces that are largest at x_star: the subgradient that they give must be 0, or normal to Q. Where
pieces tie, `grad` takes the first, unless `answers` says otherwise. Online losses are a list of functions,
repeated if it is short. The other kind of function is a "bowl". The keys of every kind are the fields of
its class, which `reading` lists. `model` reads the parameters and the points.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from boundcheck.checks.arithmetic.exact import Real, real
from boundcheck.checks.arithmetic.points import UnknownError, Vector, shown
from boundcheck.checks.explicit.answers import Answer, inexact_subgradient, subgradient
from boundcheck.checks.explicit.constants import Setting, constant
from boundcheck.checks.explicit.formulas import Explicit
from boundcheck.checks.explicit.minimisers import Summand, is_centred, is_minimiser, minimisers
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.model import Model, RejectedError, entry
from boundcheck.checks.witness.reading import FUNCTIONS, SETS, read_kind, read_record
from boundcheck.theorems.classes.of_functions import CLASSES
from boundcheck.theorems.evaluate import Function, OutsideError, UndefinedError
from boundcheck.theorems.loading.resolving import stated, template
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Property, free_names, name_of


@contextmanager
def _known(what: str) -> Iterator[None]:
    try:
        yield
    except UnknownError as error:
        raise RejectedError(f"{what} cannot be certified: {error}") from None


class ExplicitModel(Model):
    def __init__(self, spec: Spec, witness: Witness) -> None:
        super().__init__(spec, witness)
        self.functions = {name: self._read_functions(name) for name in spec.functions}
        self.sets: dict[str, Region] = {
            name: read_kind(self, SETS, entry(witness.get("sets"), name, "`sets`"), f"`{name}`")
            for name in spec.sets
        }
        self.feasible = self.sets.get("Q", Region())
        self.answers, self.optimality = self._read_answers("answers"), self._read_answers("optimality")
        self.given: dict[str, Vector] = {}  # the oracle's answers, by term
        self._projections: dict[tuple[str, int], Vector] = {}

    def _read_functions(self, name: str) -> list[Explicit]:
        written = entry(self.witness.get("functions"), name, "`functions`")
        several = self.spec.functions[name] and isinstance(written, list) and written
        return [read_kind(self, FUNCTIONS, one, f"`{name}`") for one in (written if several else [written])]

    def _read_answers(self, key: str) -> dict[str, Answer]:
        written = self.witness.get(key, {})
        if not isinstance(written, dict):
            raise RejectedError(f"`{key}` must be a table")
        return {term: read_record(self, Answer, written[term], f"`{key}` for {term}") for term in written}

    def explicit(self, function: Function) -> Explicit:
        name, index = function
        if not 0 <= (index or 0) <= self.horizon:
            raise OutsideError(f"{name}[{index}] is outside the run")
        return self.functions[name][(index or 0) % len(self.functions[name])]

    def objective(self) -> list[Summand]:
        return [(self.functions[name][0], self.optimality.get(name)) for name in self.spec.objective]

    def region(self, target: str) -> Region:
        if target != "X_star":
            return self.sets[target]
        with _known("X_star"):
            return minimisers(self.objective(), self.feasible, self.named("x_star"))

    def apply(self, function: Function, point: Vector, at: str) -> Real:
        return real(self.explicit(function).value(point))

    def grad(self, function: Function, point: Vector, at: str, term: str) -> Vector:
        if term not in self.given:
            with _known(term):
                answer = self.answers.get(term, Answer())
                self.given[term] = Vector(subgradient(self.explicit(function), point, answer)[0])
        return self.given[term]

    def inexact_grad(
        self, function: Function, point: Vector, at: str, term: str, delta: Real, on_set: bool
    ) -> Vector:
        if term not in self.given:
            f, answer = self.explicit(function), self.answers.get(term, Answer())
            with _known(term):
                region = self.feasible if on_set else Region()
                self.given[term] = Vector(inexact_subgradient(f, point, answer, delta, region)[0])
        return self.given[term]

    def project(self, target: str, point: Vector, term: str) -> Vector:
        nearest = Vector(self.region(target).project(point))
        return self._projections.setdefault((target, id(nearest)), nearest)

    def prox(self, function: Function, step: Real, point: Vector, term: str) -> Vector:
        if step <= 0:
            raise UndefinedError("the step of a prox is not positive")
        with _known(term):
            return Vector(self.explicit(function).prox(step, point))

    def contains(self, target: str, point: Vector, at: str) -> bool:
        # Intervals cannot tell that a projection is on the boundary, but it is.
        return (target, id(point)) in self._projections or self.region(target).contains(point)

    def check_model(self) -> None:
        centred = False
        if objective := self.objective():
            x_star = self.named("x_star")
            with _known("x_star"):
                if not is_minimiser(objective, self.feasible, x_star):
                    raise RejectedError("x_star is not certified to be a minimiser")
            centred = len(objective) == 1 and is_centred(objective[0], x_star)
        for prop in self.spec.properties:
            name = name_of(prop.function)
            for k in range(self.horizon + 1 if self.spec.functions[name] else 1):
                setting = Setting(
                    self.explicit((name, k)), self.feasible, centred and name in self.spec.objective
                )
                with _known(f"`{text(prop)}`"):
                    self._check_class(prop, setting, k)

    def _check_class(self, prop: Property, setting: Setting, k: int) -> None:
        args: dict[str, Any] = {name: self.value(arg, {"k": k}) for name, arg in stated(prop).args.items()}
        for test in CLASSES[prop.name].member:
            names = free_names(template(test)) - args.keys() - {"f_star"}
            known = {name: real(constant(name, setting, args.__getitem__)) for name in sorted(names)}
            if not self.holds(template(test), args | known):
                values = "".join(f", and {name} is {value}" for name, value in known.items())
                raise RejectedError(f"`{text(prop)}` needs {test}{values}")

    def describe(self) -> list[str]:
        """Each function and set as a formula, and the answers that the oracle was free to choose."""
        lines = []
        for name, functions in self.functions.items():
            for n, f in enumerate(functions):
                if len(functions) == 1:
                    lines.append(f"{name}{'[k]' * self.spec.functions[name]}(x) = {f}")
                elif len(functions) > self.horizon:
                    lines.append(f"{name}[{n}](x) = {f}")
                else:
                    lines.append(f"{name}[k](x) = {f} for k mod {len(functions)} = {n}")
        lines += [f"{name} = {region}" for name, region in self.sets.items()]
        return lines + [f"{term} = {shown(g)}" for term, g in self.given.items() if term in self.answers]
