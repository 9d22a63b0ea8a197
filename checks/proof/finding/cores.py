"""Asks z3 which of some contradictory formulas it needs, so that a certificate can leave out the rest."""

from collections.abc import Callable, Iterable
from contextlib import suppress

import z3

from boundcheck.checks.proof.kernel.logic import Atom, Formula
from boundcheck.checks.proof.kernel.smt import STEPS, Script, load


def core(formulas: Iterable[Formula], opaque: Callable[[Atom], bool]) -> set[int] | None:
    """The places of some of the formulas that already cannot all hold; None if z3 finds no such set."""
    script = Script(formulas, opaque)
    guarded = (f"(declare-const a{n} Bool)(assert (=> a{n} {one}))" for n, one in enumerate(script.formulas))
    source = script.declared + "".join(guarded)
    for tactic in ("nlsat", "smt"):
        context = z3.Context()
        solver = z3.Then("simplify", "tseitin-cnf", tactic, ctx=context).solver()
        solver.set(unsat_core=True)
        load(solver, source, STEPS)
        with suppress(z3.Z3Exception):
            if solver.check([z3.Bool(f"a{n}", context) for n in range(len(script.formulas))]) == z3.unsat:
                return {int(str(guard)[1:]) for guard in solver.unsat_core()}
    return None
