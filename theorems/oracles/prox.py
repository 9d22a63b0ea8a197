"""`prox(h, t, y)` minimises h(z) + ‖z − y‖² / 2t: it is y − t·s, for a subgradient s of h at the answer."""

from boundcheck.theorems.classes.records import CONVEX
from boundcheck.theorems.oracles.records import LENGTH, Implicit, Sample, Slot
from boundcheck.theorems.syntax.tree import FUNCTION, SCALAR, VECTOR, Binary

PROX = Implicit(
    name="prox",
    slots=(Slot(FUNCTION), Slot(SCALAR, (2, -1), positive="step"), Slot(VECTOR, LENGTH)),
    answer=Slot(VECTOR, LENGTH),
    latex=lambda tex, h, t, y: (rf"\mathrm{{prox}}_{{{tex(Binary('*', t, h))}}}", y),
    sample=lambda s, t, y: Sample(y - s * t, s),
    fresh="element",
    rule="optimality of prox",
    method="prox",
    unique=True,
    exact=True,
    requires=CONVEX,  # without it, a stationary point need not be the minimiser
)
