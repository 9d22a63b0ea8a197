"""Calls an implementation under the protocol, on an instance, and records what it asks and returns."""

import inspect
import math
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.floats import length
from boundcheck.checks.explicit.answers import Answer, subgradient
from boundcheck.checks.search.trial.float_run import Chosen, Reply, Trial
from boundcheck.theorems.oracles import ORACLES, PROJECTION, PROX
from boundcheck.theorems.oracles.records import Implicit
from boundcheck.theorems.run import Function, Question
from boundcheck.theorems.syntax.tree import VECTOR

Implementation = Callable[..., Any]


class ProtocolError(Exception):
    """The implementation did not return a run."""

    def __init__(self, cause: str, detail: str) -> None:
        super().__init__(detail)
        self.cause = cause


class Oracle:
    """What the implementation sees. It gets copies, and one point always gets one answer."""

    def __init__(self, trial: Trial, differentiated: str, asked_of: Mapping[str, str]) -> None:
        self._trial, self._differentiated, self._asked_of = trial, differentiated, asked_of
        self._planned = [reply for reply in trial.replies.values() if reply.function[0] == differentiated]
        # One way of choosing among minimisers for the whole run, so that a direction always gets one answer.
        self._tie_break = next((one.answer for one in trial.chosen.values() if one.answer), None)
        self.restart()

    def restart(self) -> None:
        """Forget what was asked, for a new run."""
        self._answered: dict[tuple[Function, bytes], Any] = {}
        self.replies: list[Reply] = []
        self.chosen: dict[tuple[str, Function], list[Chosen]] = {}  # by the oracle and what it was asked of
        self.precision = 0.0  # the coarsest of the points that it was given

    def _read(self, x: Any) -> Any:
        point = np.array(x, dtype=np.float64)
        if point.shape != (self._trial.dimension,):
            wanted = (self._trial.dimension,)
            raise ProtocolError(
                "wrong shape", f"gave the oracle a point of shape {point.shape}, not {wanted}"
            )
        self.precision = max(self.precision, precision(x))
        return point

    def value(self, x: Any) -> float:
        trial, point = self._trial, self._read(x)
        name = self._differentiated
        functions: list[Function] = [(summand, None) for summand in trial.spec.objective or (name,)]
        if trial.spec.functions[name]:
            functions = [(name, k) for k in range(trial.horizon)]
        try:
            return sum(trial.apply(function, point, "") for function in functions)
        except ArithmeticError:
            return math.nan

    def grad(self, x: Any) -> Any:
        trial, point, count = self._trial, self._read(x), len(self.replies)
        online = trial.spec.functions[self._differentiated]
        function = (self._differentiated, min(count, trial.horizon) if online else None)
        if (key := (function, point.tobytes())) not in self._answered:
            self._answered[key] = self._answer(function, point, self._planned[count : count + 1])
        self.replies.append(Reply(function, point, self._answered[key]))
        return self._answered[key].copy()

    def _answer(self, function: Function, point: Any, planned: list[Reply]) -> Any:
        """On the path of the method lines it answers as it did for them, with the same choices at kinks."""
        gaps = [(length(reply.point - point), reply) for reply in planned if reply.function == function]
        for gap, reply in gaps:
            if gap <= 1e-12 * length(point):
                return reply.gradient
        f = self._trial.explicit(function)
        found = _at(point, lambda: subgradient(f, point.tolist(), Answer())[0])
        # Rounding may take a run past a kink at the origin, to a zero slope that the spec rules out.
        for gap, reply in [] if found.any() else gaps:
            if gap <= 1e-12 * length(self._planned[0].point):
                return reply.gradient
        return found

    def prox(self, step: float, x: Any) -> Any:
        """With no function to take it of, it is the prox of Q, which is the projection."""
        if np.ndim(step) and not np.ndim(x):
            raise ProtocolError("wrong shape", "called `oracle.prox(x, step)`: the step comes first")
        return self._ask(PROX, step, x) if PROX.name in self._asked_of else self.project(x)

    def project(self, x: Any) -> Any:
        return self._ask(PROJECTION, x)

    def __getattr__(self, method: str) -> Callable[..., Any]:
        """Any other implicit oracle, under the name that its record gives."""
        for oracle in ORACLES.values():
            if isinstance(oracle, Implicit) and oracle.method == method:
                return partial(self._ask, oracle)
        raise AttributeError(f"the oracle has no `{method}`")

    def _ask(self, oracle: Implicit, *given: Any) -> Any:
        kinds = [slot.kind for slot in oracle.slots[1:]]
        if len(given) != len(kinds):
            raise TypeError(f"`oracle.{oracle.method}` takes {' and '.join(kinds)}")
        args = [
            self._read(arg) if kind == VECTOR else float(arg) for kind, arg in zip(kinds, given, strict=True)
        ]
        subject = self._asked_of.get(oracle.name, "Q" if oracle.of_set else self._differentiated)
        question = Question(oracle, (subject, None), tuple(args), "")
        question.check_defined()
        if oracle.of_set and oracle.exists_if and subject not in self._trial.spec.sets:
            raise ValueError(f"`oracle.{oracle.method}` needs a set, and this spec has none")
        point = _at(args[kinds.index(VECTOR)], lambda: self._trial.compute(question, self._tie_break)[0])
        if not oracle.unique and np.isfinite(point).all():
            self.chosen.setdefault((oracle.name, question.subject), []).append(Chosen(question, point))
        return point.copy()


def _at(point: Any, compute: Callable[[], Any]) -> Any:
    """NaN where floats overflow or vanish: the oracle's own failure must not be blamed on its caller."""
    if np.isfinite(point).all():
        with suppress(ArithmeticError):
            return np.array(compute(), float)
    return np.full_like(point, np.nan)


def precision(array: Any) -> float:
    """The machine epsilon of an array's type."""
    dtype = np.asarray(array).dtype
    if dtype.name == "bfloat16":
        return 2.0**-7
    return float(np.finfo(dtype if dtype.kind == "f" else np.float64).eps)


def arguments(implementation: Implementation, trial: Trial) -> dict[str, Any]:
    """The parameters, f_star and x_star that its signature names, and the constants that it needs."""
    spec = trial.spec
    offered = [*spec.params, *(("f_star", "x_star") if spec.objective else ())]
    offered += [name for name, free in spec.free.items() if free.vector]
    try:
        signature = inspect.signature(implementation)
    except (TypeError, ValueError):
        return {}
    names: dict[str, str] = {}
    for parameter in list(signature.parameters.values()):
        name = parameter.name if parameter.name in offered else parameter.name.removesuffix("_")  # lambda_
        needed = parameter.default is parameter.empty and name in spec.constants
        if parameter.kind is parameter.VAR_KEYWORD:
            names |= {name: name for name in spec.params if name not in names.values()}
        elif (name in offered or needed) and parameter.name not in list(signature.parameters)[:3]:
            names[parameter.name] = name
    try:
        signature.bind(None, None, None, **names)
    except TypeError as error:
        detail = f"cannot be called as run(oracle, x0, steps, ...): {error}"
        raise ProtocolError(
            "wrong signature", f"{detail}; the spec offers {', '.join(offered) or 'no more'}"
        ) from None
    return {key: argument(trial, name) for key, name in names.items()}


def argument(trial: Trial, name: str) -> Any:
    if name in trial.params:
        value = trial.params[name]
    elif name in trial.spec.free and trial.spec.free[name].indexed:
        value = [trial.element(name, k) for k in range(trial.horizon + 1)]
    else:
        value = trial.named(name)
    return np.array(value, float) if np.ndim(value) else float(value)


@dataclass(frozen=True)
class Returned:
    iterates: list[Any]  # as float64
    precision: float
    shared: frozenset[int]  # the k at which x[k] and x[k+1] are one array


def call(
    implementation: Implementation, oracle: Oracle, x0: Any, steps: int, given: Mapping[str, Any]
) -> Returned:
    """Raises ProtocolError."""
    arrays = {"x0": x0, **{name: value for name, value in given.items() if isinstance(value, np.ndarray)}}
    copies = {name: array.copy() for name, array in arrays.items()}
    try:
        with np.errstate(all="ignore"):
            result = implementation(
                oracle, copies["x0"], steps, **{n: copies.get(n, v) for n, v in given.items()}
            )
            # A generator may never end, and may hand out one array again and again.
            listed = list(islice(result, steps + 2)) if hasattr(result, "__iter__") else None
    except ProtocolError:
        raise
    except (Exception, SystemExit) as error:
        raise ProtocolError("raised", f"raised {type(error).__name__}: {error}{_place(error)}") from None
    for name, array in arrays.items():
        if not np.array_equal(array, copies[name]):
            raise ProtocolError("changed its arguments", f"changed `{name}` in place: work on a copy")
    wanted = f"x[0], ..., x[{steps}]"
    if listed is None:
        raise ProtocolError("wrong shape", f"returned {type(result).__name__}, not the list {wanted}")
    iterates = [_iterate(item, x0.shape, wanted) for item in listed]
    if len(iterates) != steps + 1:
        count = (
            len(result)
            if hasattr(result, "__len__")
            else f"{'at least ' * (len(listed) > steps)}{len(listed)}"
        )
        raise ProtocolError("wrong length", f"returned {count} iterate(s), not the {steps + 1} of {wanted}")
    coarsest = max(oracle.precision, *map(precision, listed))
    # Code that works in float32 may still hand back float64.
    with np.errstate(over="ignore"):
        if all((x.astype(np.float32) == x).all() for x in iterates[1:]):
            coarsest = max(coarsest, float(np.finfo(np.float32).eps))
    shared = frozenset(
        k
        for k, (a, b) in enumerate(pairwise(listed))
        if isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and np.shares_memory(a, b)
    )
    return Returned(iterates, coarsest, shared)


def _place(error: BaseException) -> str:
    """The last line that the error passed in the implementation's own file."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" ({Path(own[-1].filename).name}:{own[-1].lineno})" if own else ""


def _iterate(item: Any, shape: tuple[int, ...], wanted: str) -> Any:
    try:
        if np.iscomplexobj(item):
            raise TypeError
        array = np.array(item, dtype=np.float64)
    except (TypeError, ValueError, RuntimeError):
        raise ProtocolError(
            "wrong shape", f"returned a {type(item).__name__} that is no real vector"
        ) from None
    if array.shape != shape:
        detail = f"returned an iterate of shape {array.shape}, where each of {wanted} has shape {shape}"
        raise ProtocolError("wrong shape", detail)
    return array
