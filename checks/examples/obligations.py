"""Looks for values at which an open obligation fails. Only those that the verifier confirms are given."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from boundcheck.checks.adversary.search import adversary
from boundcheck.checks.arithmetic.exact import UndecidedError, precise
from boundcheck.checks.examples.candidates import standing_still
from boundcheck.checks.examples.variants import thresholds, unused_name, variant
from boundcheck.checks.proof.finding.parameters import solve_parameters
from boundcheck.checks.result import Obligation, ProofReport, Witness
from boundcheck.checks.search.runs import random_runs
from boundcheck.checks.witness.model import Model, RejectedError
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.evaluate import Env, UnsupportedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Binary,
    Call,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Member,
    Name,
    children,
    integer,
    substitute,
)

IN_A_RUN = "it is false in a run that meets every assumption"
IN_A_STATE = (
    "it does not follow from the invariant: these values meet the invariant and every assumption, "
    "though no run need reach them"
)
_LATER = (0, 1, 4)  # steps after the first, at which a state that no run need reach is sought
_ARITHMETIC = ("sqrt", "log", "exp", "abs", "min", "max")


def with_values(spec: Spec, proof: ProofReport, seed: int, witness: Witness | None) -> ProofReport:
    """The open obligation becomes `failed`, if values are found. The claim's own witness is tried first."""
    if not proof.obligations or (last := proof.obligations[-1]).status == "closed":
        return proof
    for question in _Questions(spec, proof, last).in_order():
        with suppress(SpecError, UnsupportedError):
            other = variant(spec, [question.claim], with_proof=False, **question.lines)
            if model := _refuted(other, seed, witness):
                message = IN_A_RUN if question.is_reached else IN_A_STATE
                values = _values(spec, model, with_state=not question.is_reached)
                failed = replace(last, status="failed", values=values, message=message)
                return replace(proof, obligations=[*proof.obligations[:-1], failed])
    return proof


def _refuted(spec: Spec, seed: int, witness: Witness | None) -> Model | None:
    with suppress(RejectedError):
        return verify(spec, witness or {}).model
    claim = spec.claims[0]
    for horizon in (
        (spec.least_horizon, *thresholds(spec, [claim.expr])) if spec.is_parametric(claim.expr) else ()
    ):
        if (params := solve_parameters(spec, horizon, [Logic("not", (claim.closed,))])) is not None:
            with suppress(RejectedError):
                return verify(spec, standing_still(spec, horizon, params)).model
    found = adversary(spec, seed=seed, effort="quick", earlier={})
    if not found.witness and not any(search.exact for search in found.searches):
        found = random_runs(spec, seed=seed, effort="quick")
    return verify(spec, found.witness).model if found.witness else None


class _Question:
    """The obligation as the claim of a variant, with the `lines` that the variant adds."""

    def __init__(self, claim: str, horizon: Sequence[str]) -> None:
        self.claim, self.is_reached = claim, True
        self.lines: dict[str, list[str]] = {"horizon": list(horizon), "assume": [], "method": []}

    def set_free(self, spec: Spec, indices: Sequence[int]) -> None:
        """These members of each recurrence become free. Those before them are written out."""
        assert spec.proof
        stem = unused_name(spec, "free")
        for name, sequence in spec.proof.sequences.items():
            for n in range(sequence.first, max(indices, default=-1) + 1) if sequence.recursive else ():
                if n in indices:
                    value = f"{stem}{name}{n}"
                    self.lines.setdefault("points" if sequence.vector else "params", []).append(value)
                elif sequence.rule:
                    value = text(substitute(sequence.rule, {"k": integer(n - sequence.shift)}))
                self.lines["method"].append(f"{name}[{n}] = {value}")


class _Questions:
    def __init__(self, spec: Spec, proof: ProofReport, obligation: Obligation) -> None:
        assert spec.proof
        self.spec, self.proof, self.obligation = spec, spec.proof, obligation
        self.horizon = [line for line in obligation.where if "k" not in line]
        self.least = max([spec.least_horizon, *(int(line.split()[-1]) for line in self.horizon)])
        self.steps = _range_of_k(obligation)
        starts = [
            steps[0] for one in proof.obligations if one.name[:4] == "step" and (steps := _range_of_k(one))
        ]
        self.start = starts[0] if starts else self.steps[0] if self.steps else 0

    def in_order(self) -> Iterator[_Question]:
        """In a whole run; in a run up to where it is undefined; in any state that meets the invariant."""
        name, statement, where = self.obligation.name, self.obligation.statement, self.obligation.where
        ranges = [line for line in where if line not in self.horizon]
        claim = f"{ranges[0]} implies ({statement})" if ranges else statement
        yield _Question(claim, self.horizon)
        is_general = not name.startswith(("base", "class")) and "N ==" not in "".join(where)
        if name.endswith("defined") and self.spec.has_horizon:
            mentioned = [int(index) for index in re.findall(r"\[(\d+)\]", statement)]
            yield self._at(self.steps[0] if self.steps else max(mentioned, default=0), is_reached=True)
        if is_general and self.steps and not name.startswith("conclusion"):
            yield from (self._at(k, is_reached=False) for later in _LATER if (k := self.steps[0] + later))
        elif is_general and self.proof.invariants and not any(use.spec for use in self.proof.uses):
            for horizon in (self.least + later for later in _LATER[::2]):
                yield self._unreached(_Question(claim, [f"N == {horizon}"]), horizon, range(1, horizon + 1))

    def _at(self, k: int, *, is_reached: bool) -> _Question:
        """What comes after an undefined step is no part of the run, so it is left free."""
        horizon = max(self.least, k + (self.steps[1] if self.steps else 0))
        statement = self.obligation.statement
        question = _Question(
            f"k == {k} implies ({statement})" if self.steps else statement, [f"N == {horizon}"]
        )
        later = range(k + 1, horizon + 1) if self.obligation.name.endswith("defined") else range(0)
        if is_reached:
            question.set_free(self.spec, later)
            return question
        return self._unreached(question, k, [*range(1, k + 1), *later])

    def _unreached(self, question: _Question, last: int, free: Sequence[int]) -> _Question:
        question.is_reached = False
        question.set_free(self.spec, free)
        for line in self.proof.invariants:
            indices = range(self.start, last + 1) if line.has_k else [0]
            if line.back and self.steps is None:
                indices = range(self.start, last + 1 - line.back)
            question.lines["assume"] += [text(substitute(line.expr, {"k": integer(k)})) for k in indices]
        return question


def _range_of_k(obligation: Obligation) -> tuple[int, int] | None:
    """The first k, and how far short of N the last is."""
    found = (re.fullmatch(r"(\d+) <= k <= N(?: - (\d+))?", line) for line in obligation.where)
    return next(((int(one[1]), int(one[2] or 0)) for one in found if one), None)


def _values(spec: Spec, model: Model, *, with_state: bool) -> dict[str, float]:
    """N, the indices, the parameters, the quantities of the state if wanted, and those in the obligation."""
    claim = model.spec.claims[0]
    with precise(model.horizon):
        part, env = next(one for one in model.parts(claim.closed, {}) if _fails(model, *one))
        values: dict[str, float] = {"N": model.horizon} if spec.has_horizon else {}
        values |= env
        constants = [Name(name) for name in spec.params if not spec.free[name].indexed]
        state = _state(spec, Name("k" if "k" in env else "N")) if with_state else ()
        for quantity in (*constants, *state, *_quantities(claim.expr), *_quantities(part)):
            with suppress(ArithmeticError, RejectedError, UndecidedError):
                values.setdefault(text(quantity), float(model.value(quantity, env)))
    return values


def _state(spec: Spec, index: Expr) -> Iterator[Expr]:
    """The members of the scalar recurrences at one step, and the quantities in the invariant there."""
    assert spec.proof
    for name, sequence in spec.proof.sequences.items():
        if sequence.recursive and not sequence.vector:
            yield Element(name, index)
    for line in spec.proof.invariants:
        yield from _quantities(substitute(line.expr, {"k": index}))


def _fails(model: Model, part: Expr, env: Env) -> bool:
    with suppress(UndecidedError):
        return not model.holds(part, env)
    return False


def _quantities(expr: Expr) -> Iterator[Expr]:
    """The largest scalars in a statement that are not arithmetic on others."""
    match expr:
        case Compare(_, left, right, True):
            yield Call("norm", (Binary("-", left, right),))
        case Member(point, target):
            yield Call("dist", (point, Name(target)))
        case Fold("all") | Name("N" | "k"):
            pass
        case Binary("^", Call("norm" | "dist"), exponent) if exponent == integer(2):
            yield expr
        case Name() | Element() | Fold():
            yield expr
        case Call(name) if name not in _ARITHMETIC:
            yield expr
        case _:
            for child in children(expr):
                yield from _quantities(child)
