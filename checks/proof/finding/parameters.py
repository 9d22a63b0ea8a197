"""Has z3 solve what a spec assumes of its parameters alone, where choosing them one at a time fails."""

from fractions import Fraction

from boundcheck.checks.arithmetic.rationals import fraction
from boundcheck.checks.proof.facts.symbolic import Symbolic
from boundcheck.checks.proof.kernel import smt
from boundcheck.checks.proof.kernel.certificate import Task
from boundcheck.checks.proof.kernel.logic import FALSE, both
from boundcheck.checks.proof.kernel.polynomials import TooLargeError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import conjuncts


def solve_parameters(spec: Spec, horizon: int) -> dict[str, Fraction | list[Fraction]] | None:
    """A guess for the verifier to check: z3 knows no logarithms, and its answer may be irrational."""
    world = Symbolic(spec, horizon, horizon)
    statements = [*(line.closed for line in spec.assumptions), *(condition for _, condition in spec.domains)]
    parts = [part for one in statements for part in conjuncts(one) if spec.is_parametric(part)]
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
