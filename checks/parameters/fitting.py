"""Chooses each parameter in the range that the conditions leave it, often where one of them binds."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from boundcheck.checks.arithmetic.floats import Floats
from boundcheck.checks.parameters.conditions import Condition, fitting_order
from boundcheck.checks.parameters.ranges import (
    FLIPPED,
    TIGHT,
    Place,
    Range,
    Rounding,
    crossing,
    isolate,
    path_to,
)
from boundcheck.theorems.evaluate import Env, UndefinedError
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.caching import cached_on_argument
from boundcheck.theorems.syntax.tree import Compare, Element, Expr, Fold, Name, children, free_names

Part = tuple[Compare, Env, bool]  # one comparison, its indices, and whether it is measured
_PASSES = 4


class Adjustable(Floats):
    """A run whose parameters are in `params`, where they can be changed."""

    def __init__(self, spec: Spec, horizon: int, dimension: int = 1) -> None:
        super().__init__(spec, horizon, dimension)
        self.params: dict[str, Any] = {}

    def free(self, name: str, index: int | None) -> Any:
        if name not in self.params:
            raise UndefinedError(f"`{name}` is needed before it is chosen")
        return self.params[name] if index is None else self.params[name][index]

    def set(self, name: str, index: int | None, value: float) -> None:
        if index is None:
            self.params[name] = value
        else:
            self.params[name][index] = value
        self.assign(name if index is None else (name, index), value)


def failing(run: Floats, conditions: Iterable[Condition]) -> list[Condition]:
    return [condition for condition in conditions if not run.holds(condition.statement, {})]


class Fitter:
    """Chooses parameters one at a time, in an order that is worked out once for a spec."""

    def __init__(self, spec: Spec, conditions: list[Condition]) -> None:
        self.spec = spec
        self.conditions = conditions
        self.owned = fitting_order(spec, conditions)
        self.stepping = frozenset().union(*(free_names(line.right) for line in spec.method))
        # The parameters, such as L or R, that alone answer for every bound on the instance that names them.
        self.bounds = {
            name
            for name, owned in self.owned.items()
            if any(c.measured for c in owned)
            and not any(c.measured and name in c.direct and c not in owned for c in conditions)
        }
        # In the first pass, a parameter cannot heed the conditions that depend on later ones.
        order = list(self.owned)
        self._ready = {
            name: [
                condition for condition in self.owned[name] if condition.through.isdisjoint(order[n + 1 :])
            ]
            for n, name in enumerate(order)
        }

    def fit(
        self,
        run: Adjustable,
        places: Callable[[str, int | None], Place],
        scales: Mapping[str, float],
        rounding: Rounding | None = None,
    ) -> list[Condition]:
        """Set every parameter of `run`, and return the conditions that still fail."""
        run.params.clear()
        run.restart()
        failed: list[Condition] = []
        for attempt in range(_PASSES):
            moved = attempt == 0
            for name, owned in self.owned.items():
                ready = self._ready[name] if attempt == 0 else owned
                ready = ready + [other for other in failed if name in other.direct and other not in owned]
                if attempt == 0 or any(c.measured or len(c.direct | c.through) > 1 for c in ready):
                    moved |= self._choose(run, name, ready, places, scales[name], rounding, attempt)
            failed = failing(run, self.conditions)
            if not (moved and any(condition.direct for condition in failed)):
                break
        return failed

    def _choose(
        self,
        run: Adjustable,
        name: str,
        conditions: list[Condition],
        places: Callable[[str, int | None], Place],
        scale: float,
        rounding: Rounding | None,
        attempt: int,
    ) -> bool:
        """Says whether the parameter changed."""
        indexed = self.spec.free[name].indexed
        indices: list[Any] = list(range(run.horizon + 1)) if indexed else [None]
        if name not in run.params:
            guesses = [abs(places(name, index).size) * scale for index in indices]
            run.params[name] = guesses if indexed else guesses[0]
        before = list(run.params[name]) if indexed else run.params[name]
        parts, joint = self._by_member(run, name, conditions)
        # A parameter may bound the run and also set its steps, as G does. Each new value then moves the
        # bound that it must meet, so later passes overshoot by more and more.
        chased = attempt > 1 and any(c.dynamic and name in c.through for c in conditions)
        for index in indices:
            allowed = Range()
            for part, path in parts.get(index, ()):
                try:
                    self._narrow(run, allowed, part, path, name, index)
                except ArithmeticError:
                    continue
            place = places(name, index)
            if chased and place.end == TIGHT:
                place = Place(0, 4.0 ** (attempt - 3) * abs(run.free(name, index)) / scale)
            run.set(name, index, allowed.shorten(allowed.pick(place, scale), rounding))
        for part in joint:
            self._rescale(run, name, part, places(name, 0).end == TIGHT, rounding)
        if (changed := bool(run.params[name] != before)) and name in self.stepping:
            run.restart()
        return changed

    def _by_member(
        self, run: Adjustable, name: str, conditions: list[Condition]
    ) -> tuple[dict[int | None, list[tuple[Part, list[int] | None]]], list[Part]]:
        """The comparisons that name `name`, by the last member read; then those that loop over it."""
        parts: dict[int | None, list[tuple[Part, list[int] | None]]] = {}
        joint = []
        for condition in conditions:
            for statement, env in run.parts(condition.statement, {}):
                if not isinstance(statement, Compare) or statement.vector or statement.op == "!=":
                    continue
                part = (statement, env, condition.measured)
                uses = _uses(statement, name)
                if uses is None:
                    joint.append(part)
                elif not self.spec.free[name].indexed:
                    parts.setdefault(None, []).append((part, uses[0][1] if uses else None))
                elif uses:
                    at = [run.index(node.index, env) for node, _ in uses if isinstance(node, Element)]
                    path = uses[at.index(max(at))][1] if at.count(max(at)) == 1 else None
                    parts.setdefault(max(at), []).append((part, path))
        return parts, joint

    def _narrow(
        self,
        run: Adjustable,
        allowed: Range,
        part: Part,
        path: list[int] | None,
        name: str,
        index: int | None,
    ) -> None:
        statement, env, measured = part
        if path is not None:
            allowed.narrow(*isolate(run, statement, env, path), measured)
            return

        def gap(value: float) -> float:
            run.set(name, index, value)
            if not measured:
                run.restart()
            return run.value(statement.left, env) - run.value(statement.right, env)

        start = run.free(name, index)
        try:
            found = crossing(gap, start or 1.0, 8)
        finally:
            run.set(name, index, start)
            if name in self.stepping:
                run.restart()
        if found:
            op = statement.op if found[1] else FLIPPED[statement.op]
            allowed.narrow(op, found[0], measured)

    def _rescale(
        self, run: Adjustable, name: str, part: Part, tight: bool, rounding: Rounding | None
    ) -> None:
        """Multiply a whole sequence so as to meet a condition such as sum(w[i] for i in range(N)) <= 1."""
        statement, env, _ = part
        if run.holds(statement, env) and not tight:
            return
        shape = list(run.params[name])

        def gap(factor: float) -> float:
            for index, value in enumerate(shape):
                run.set(name, index, factor * value)
            return run.value(statement.left, env) - run.value(statement.right, env)

        allowed = Range()
        if found := crossing(gap, 1.0, 8):
            op = statement.op if found[1] else FLIPPED[statement.op]
            allowed.narrow(op, found[0], True)
        gap(allowed.shorten(allowed.pick(Place(TIGHT, 1.0), 1.0), rounding))


@cached_on_argument
def _uses(statement: Compare, name: str) -> list[tuple[Expr, list[int] | None]] | None:
    """The distinct mentions of `name`, each with its isolating path; None if a loop has members."""
    found: list[Expr] = []
    stack: list[tuple[Expr, bool]] = [(statement, False)]
    while stack:
        node, inside = stack.pop()
        if node == Name(name) or (isinstance(node, Element) and node.name == name):
            if inside and isinstance(node, Element):
                return None
            found += [] if node in found else [node]
        stack += [(child, inside or isinstance(node, Fold)) for child in children(node)]
    return [(node, path_to(statement, node)) for node in found]
