"""Writes the comparisons that simplify by themselves as identities that need no facts."""

from collections.abc import Iterator
from itertools import chain

from boundcheck.checks.proof.facts.symbolic import Evident, shown
from boundcheck.checks.proof.kernel.logic import conjuncts, met
from boundcheck.checks.proof.kernel.polynomials import Scalar
from boundcheck.checks.proof.obligations.goals import Obligation
from boundcheck.checks.proof.writing.identities import with_indices
from boundcheck.checks.proof.writing.sentences import quantity, sentence
from boundcheck.checks.proof.writing.tidying import tidied
from boundcheck.checks.result import Identity
from boundcheck.theorems.syntax import tree
from boundcheck.theorems.syntax.tree import NEGATED, Compare, Expr, Fold, Logic


def evident_identities(obligation: Obligation) -> list[Identity]:
    """Beside goals that took work, those behind a premise or inside a loop are left out."""
    if not isinstance(obligation.statement, Expr):
        return []
    parts = list(tree.conjuncts(obligation.statement))
    concluded, found = list(_concluded(obligation.statement)), {}
    for one in obligation.evident:
        is_part = any(one.comparison is part for part in parts)
        is_true = one.comparison.op == "!=" or one.at_least_zero == (one.comparison.op not in ("<", ">"))
        if is_true and (is_part or (not obligation.closed and one.comparison in concluded)):
            identity = _identity(one, is_part)
            found[identity.goal] = identity
    return list(found.values())


def _concluded(statement: Expr) -> Iterator[Expr]:
    match statement:
        case Logic("implies", (_, part)) | Fold("all", part):
            yield from _concluded(part)
        case Logic("and" | "or", parts):
            yield from chain.from_iterable(map(_concluded, parts))
        case _:
            yield statement


def _identity(evident: Evident, is_defined: bool) -> Identity:
    gap, written = evident.gap, evident.comparison
    small, large = evident.small, evident.large
    # A strict comparison is the negation of a weak one: a < b is `not a >= b`.
    op, sides = ("<=", (small, large)) if written.op in ("<=", ">") else (">=", (large, small))
    remainder = quantity(gap if evident.at_least_zero else -gap) if isinstance(gap, Scalar) else "0"
    if written.op == "==" and remainder == "0":
        claim = written
    else:
        claim = Compare(op if evident.at_least_zero else NEGATED[op], *sides)
    conditions = gap.conditions.union(*(index.conditions for index in evident.env.values()))
    where = [] if is_defined else [sentence(one) for one in conjuncts(met(conditions))]
    return with_indices(gap.table.indices, Identity(tidied(shown(claim, evident.env)), [], remainder, where))
