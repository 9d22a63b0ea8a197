"""The classes of sets. Every set is closed, convex and not empty. In a rule, p and q are points of it."""

from boundcheck.theorems.classes.records import Class

OF_SETS: dict[str, Class] = {}

# The convex hull of finitely many points that meet the exact rules of one of these is in all its classes.
INTERPOLABLE_SETS: frozenset[frozenset[str]] = frozenset({frozenset()})

# The powers of length and of height in each constant that a `member` test names.
SET_UNITS: dict[str, tuple[int, int]] = {}
