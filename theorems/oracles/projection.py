"""`proj(Q, y)` is the point of Q nearest to y: it is y − n, for a normal n of Q at the answer.

X_star need not be convex, so `proj(X_star, y)` is any nearest minimiser, and adds no sample.
"""

from boundcheck.theorems.oracles.records import LENGTH, Implicit, Sample, Slot
from boundcheck.theorems.syntax.tree import SET, VECTOR

PROJECTION = Implicit(
    name="proj",
    slots=(Slot(SET), Slot(VECTOR, LENGTH)),
    answer=Slot(VECTOR, LENGTH),
    latex=lambda tex, target, y: (rf"\Pi_{{{tex(target)}}}", y),
    sample=lambda n, y: Sample(y - n, n),
    fresh="element",
    rule="projection",
    method="project",
    unique=True,
    exact=True,
)
