"""What an entry for a class holds. Its statements are written in the spec language."""

from dataclasses import dataclass

# Traits: what an engine may need to know of a function or a set, whichever class it comes from.
CONVEX = "convex"
DIFFERENTIABLE = "differentiable"  # it has one subgradient at each point
BOUNDED = "bounded"


@dataclass(frozen=True)
class Rule:
    """An inequality that holds for every member of a class, and that proofs take on trust."""

    name: str
    statement: str
    given: str = ""  # a second class that the function must be in
    exact: bool = False  # one of the conditions under which data extend to a member
    replaces: tuple[str, ...] = ()  # exact rules that this one implies
    costly: bool = False  # brings new quantities into a proof, so it is tried last
    on_request: bool = False  # has a free scalar t, so a proof names it under `uses`
    unconstrained: bool = False  # needs the function to be the whole objective, with no Q
    symmetric: bool = False  # says the same of q and p as of p and q


@dataclass(frozen=True)
class Class:
    args: tuple[str, ...]
    words: str  # how a statement reads it, with its arguments in braces
    member: tuple[str, ...]  # tests on an explicit function or set; other names are its known constants
    rules: tuple[Rule, ...] = ()
    domain: tuple[str, ...] = ()  # where the arguments have a meaning
    traits: tuple[str, ...] = ()
    implies: tuple[str, ...] = ()  # classes that contain this one and take no argument
    subclass: str = ""  # a class within this one that has exact rules, sharing argument names
    of_objective: bool = False  # speaks of the function's own minimisers
