"""The checker's scalars and formulas, as short lines of the spec language."""

from boundcheck.checks.proof.kernel.identity import gap
from boundcheck.checks.proof.kernel.logic import And, Atom, Formula, Not, Or, Prop, atom, leaf, written
from boundcheck.checks.proof.kernel.polynomials import Scalar
from boundcheck.checks.proof.writing.factoring import compared, factored
from boundcheck.checks.proof.writing.tidying import read, tidied
from boundcheck.theorems.syntax.printer import text


def quantity(value: Scalar) -> str:
    return text(factored(expr)) if (expr := read(str(value))) else str(value)


def against_zero(op: str, difference: str) -> str:
    return text(compared(op, expr)) if (expr := read(difference)) else f"{difference} {op} 0"


def sentence(formula: Formula) -> str:
    match formula:
        case And((Atom() as one, Atom() as other)) if atom(-one.value) == other:
            return against_zero("==", str(one.value))
        case Or((Not(Atom() as one), Not(Atom() as other))) if atom(-one.value) == other:
            return against_zero("!=", str(one.value))
        case And(parts) | Or(parts):
            lines = (f"({sentence(one)})" if isinstance(one, And | Or) else sentence(one) for one in parts)
            joined = (" and " if isinstance(formula, And) else " or ").join(dict.fromkeys(lines))
            return tidied(joined) if parts else written(formula)
    own = leaf(formula)
    if isinstance(formula, Prop) or isinstance(own, Prop) or own.label:
        return tidied(written(formula))
    return against_zero(">" if isinstance(formula, Not) else ">=", str(gap(formula)))
