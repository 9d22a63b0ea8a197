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

from boundcheck.checks.arithmetic.exact import Real, real
from boundcheck.checks.arithmetic.points import UnknownError, Vector, shown
from boundcheck.checks.explicit.answers import Answer, closed_form, inexact_subgradient, subgradient
from boundcheck.checks.explicit.constants import Setting, constant, set_constant
from boundcheck.checks.explicit.formulas import Explicit
from boundcheck.checks.explicit.minimisers import Summand, is_centred, is_minimiser, minimisers
from boundcheck.checks.explicit.regions import Region
from boundcheck.checks.result import Witness
from boundcheck.checks.witness.model import Model, RejectedError, entry
from boundcheck.checks.witness.reading import FUNCTIONS, SETS, read_kind, read_record
from boundcheck.theorems.classes.resolved import Assumed
from boundcheck.theorems.evaluate import OutsideError, UnsupportedError
from boundcheck.theorems.run import Function, Question
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import free_names, name_of


@contextmanager
def _known(what: str) -> Iterator[None]:
    try:
        yield
    except (UnknownError, UnsupportedError) as error:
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
        self._members: dict[tuple[str, int], Vector] = {}  # the answers of oracles on sets, by identity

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

    def answer(self, question: Question) -> Vector:
        question.check_defined()
        oracle, term, name = question.oracle, question.term, question.subject[0]
        subject = self.region(name) if oracle.of_set else self.explicit(question.subject)
        with _known(term):
            found = Vector(closed_form(oracle, subject, question.args, self.answers.get(term, Answer()))[0])
        if not oracle.unique:
            found = self.given.setdefault(term, found)
        if oracle.of_set:
            self._members[name, id(found)] = found
        return found

    def contains(self, target: str, point: Vector, at: str) -> bool:
        # Intervals cannot tell that such an answer is on the boundary, but it is.
        return (target, id(point)) in self._members or self.region(target).contains(point)

    def check_model(self) -> None:
        centred = False
        if objective := self.objective():
            x_star = self.named("x_star")
            with _known("x_star"):
                if not is_minimiser(objective, self.feasible, x_star):
                    raise RejectedError("x_star is not certified to be a minimiser")
            centred = len(objective) == 1 and is_centred(objective[0], x_star)
        for assumed in self.spec.assumed:
            name = name_of(assumed.line.subject)
            for k in range(self.horizon + 1 if self.spec.functions.get(name) else 1):
                with _known(f"`{text(assumed.line)}`"):
                    self._check_class(assumed, (name, k), centred and name in self.spec.objective)

    def _check_class(self, assumed: Assumed, subject: Function, centred: bool) -> None:
        args = {name: self.value(arg, {"k": subject[1]}) for name, arg in assumed.args.items()}

        def known(name: str) -> Real:
            if subject[0] in self.sets:
                return real(set_constant(name, self.sets[subject[0]]))
            return real(
                constant(name, Setting(self.explicit(subject), self.feasible, centred), args.__getitem__)
            )

        for written, test in assumed.member.items():
            constants = {name: known(name) for name in sorted(free_names(test) - args.keys() - {"f_star"})}
            if not self.holds(test, args | constants):
                values = "".join(f", and {name} is {value}" for name, value in constants.items())
                raise RejectedError(f"`{text(assumed.line)}` needs {written}{values}")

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
