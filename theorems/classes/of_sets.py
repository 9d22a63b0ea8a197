"""The classes of sets. Every set is closed, convex and not empty. In a rule, p and q are points of it."""

from boundcheck.theorems.classes.records import BOUNDED, Class, Rule

OF_SETS = {
    "diameter": Class(
        args=("D",),
        words="of diameter at most {D}",
        member=("diameter <= D",),
        domain=("D >= 0",),
        traits=(BOUNDED,),
        rules=(Rule("diameter", "norm(p - q)^2 <= D^2", exact=True, symmetric=True),),
    ),
}

# The convex hull of finitely many points that meet the exact rules of one of these is in all its classes.
INTERPOLABLE_SETS = frozenset(frozenset(names) for names in ((), ("diameter",)))

# The powers of length and of height in each constant that a `member` test names.
SET_UNITS = {"diameter": (1, 0)}
