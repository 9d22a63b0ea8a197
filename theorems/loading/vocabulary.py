"""The words of the language: which are reserved, and what each of its functions takes and gives."""

from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.oracles import ARGMIN, ORACLES, VALUE
from boundcheck.theorems.syntax.tree import INDEX, SCALAR, SET, VECTOR

# name: (arguments, how many of them are required, result). The oracles have theirs in their records.
BUILTINS = {
    **dict.fromkeys(("sqrt", "log", "exp", "abs"), ((SCALAR,), 1, SCALAR)),
    "norm": ((VECTOR,), 1, SCALAR),
    "dot": ((VECTOR, VECTOR), 2, SCALAR),
    "dist": ((VECTOR, SET), 2, SCALAR),
    "basis": ((INDEX,), 1, VECTOR),
}
CLASS_NAMES = frozenset(name.partition("/")[0] for name in CLASSES) | {"closed_convex"}
MINIMISER_NAMES = frozenset({"x_star", "f_star", "X_star"})
# This set never grows: a newer word of the language gives way wherever a spec uses it as a name of its own.
RESERVED = MINIMISER_NAMES | {
    *("N", "k", "range", "sum", "prod", "min", "max", "argmax", "span", "all"),
    *("sqrt", "log", "ln", "exp", "abs", "norm", "dot", "grad", "proj", "prox", "dist", "basis"),
    *("convex", "strongly_convex", "lipschitz", "smooth", "quasiconvex", "weakly_quasiconvex", "sharp"),
    *("polyak_lojasiewicz", "lipschitz_hessian", "curvature_at_minimum", "closed_convex"),
}


def signature(name: str) -> tuple[tuple[str, ...], int, str] | None:
    """Of what a spec may call by this name."""
    if (oracle := ORACLES.get(name)) is None or oracle in (VALUE, ARGMIN):
        return BUILTINS.get(name)
    return tuple(slot.kind for slot in oracle.slots), len(oracle.slots) - oracle.optional, oracle.answer.kind
