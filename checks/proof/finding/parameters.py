"""Has z3 solve what a spec assumes of its parameters alone, where choosing them one at a time fails."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from boundcheck.checks.arithmetic.rationals import fraction
from boundcheck.checks.proof.facts.symbolic import Symbolic
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.certificate import Task
from boundcheck.checks.proof.kernel.logic import FALSE, both
from boundcheck.checks.proof.kernel.polynomials import TooLargeError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.spec import Proof, Spec
from boundcheck.theorems.syntax.tree import Expr, conjuncts


def _world(spec: Spec, horizon: int) -> Symbolic:
    empty = Proof((), None, (), (), frozenset(), (), spec.constants, spec.sequences)
    return Symbolic(replace(spec, proof=empty), horizon, horizon)


def solve_parameters(
    spec: Spec, horizon: int, also: Sequence[Expr] = ()
) -> dict[str, Fraction | list[Fraction]] | None:
    """A guess for the verifier to check: z3 knows no logarithms, and its answer may be irrational."""
    world = _world(spec, horizon)
    lines = [replace(line, expr=part).closed for line in spec.assumptions for part in conjuncts(line.expr)]
    parts = filter(spec.is_parametric, [*lines, *(condition for _, condition in spec.domains), *also])
    try:
        assumed = both(*(world.truth(part, {}).and_defined for part in parts))
        facts = Task(world.knowledge, FALSE, assumed, lambda _: world.knowledge.facts).facts(0)
        answer = smt.solve((fact.formula for fact in facts), lambda _: False)
    except TooLargeError:
        return None
    if answer.status != "sat":
        return None
    found = {world.knowledge.table.symbols[symbol].name: value for symbol, value in answer.values.items()}
    return {
        name: [fraction(found.get(f"{name}[{n}]", 1.0)) for n in range(horizon + 1)]
        if spec.free[name].indexed
        else fraction(found.get(name, 1.0))
        for name in spec.params
    }


def is_algebraic(spec: Spec, horizon: int, statements: Sequence[Expr]) -> bool:
    """Whether they have no logarithm, exponential or power with an unknown exponent."""
    world = _world(spec, horizon)
    try:
        for statement in statements:
            world.truth(statement, {})
    except (TooLargeError, UnsupportedError):
        return False
    return world.scalars.is_algebraic
