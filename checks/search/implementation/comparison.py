"""Compares each step of an implementation with the method lines, from its own iterates and answers."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from boundcheck.checks.arithmetic.floats import ROUNDING, length
from boundcheck.checks.parameters.fitting import failing
from boundcheck.checks.result import Mismatch
from boundcheck.checks.search.implementation.calling import (
    Implementation,
    Oracle,
    ProtocolError,
    Returned,
    arguments,
    call,
)
from boundcheck.checks.search.trial.attempts import floating
from boundcheck.checks.search.trial.claims import is_broken, readings
from boundcheck.checks.search.trial.float_run import Chosen, Reply, Trial
from boundcheck.theorems.run import Function, Question

_ULPS = 16  # roundings that one step may add up
_SHAKES = 8  # in opposite pairs, since a clipped step moves one way only


@dataclass(frozen=True)
class Subject:
    """An implementation, and the functions and sets that its oracle answers for."""

    run: Implementation
    differentiated: str
    asked_of: Mapping[str, str]  # by the name of an implicit oracle


class _Given:
    """The answers that an implementation got from one implicit oracle, as samples of a graph."""

    def __init__(self, answers: list[Chosen]) -> None:
        self.points = np.array([one.point for one in answers])
        self.elements = np.array([q.oracle.sample(point, *q.args).element for q, point, _ in answers])

    def fitting(self, question: Question, error: float) -> list[Any]:
        """Those that answer this question too, up to rounding. The likeliest is first."""
        theirs, ours = self.elements, question.oracle.sample(self.points, *question.args).element
        reach = 4 * error * np.arange(1, len(theirs) + 1)
        gaps = _lengths(theirs - ours)
        near = gaps <= reach * np.maximum.accumulate(_lengths(theirs))
        # A positive multiple of a normal is a normal.
        parallel = question.oracle.of_set & (_lengths(_directions(theirs) - _directions(ours)) <= reach)
        order = np.lexsort((gaps, ~parallel))
        return list(
            {point.tobytes(): point for point in self.points[order][(near | parallel)[order]]}.values()
        )


def _lengths(vectors: Any) -> Any:
    return np.hypot.reduce(vectors, axis=-1, initial=0.0)


def _directions(vectors: Any) -> Any:
    """Zero stays zero."""
    lengths = _lengths(vectors)[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


class _Replay(Trial):
    """The method lines, with the implementation's iterates as x and the answers that it was given."""

    def __init__(self, trial: Trial, returned: Returned, oracle: Oracle) -> None:
        super().__init__(trial.plan, trial.instance)
        self.params = trial.params
        self.known.update({("x", k): x for k, x in enumerate(returned.iterates)})
        self.error = max(_ULPS * returned.precision, ROUNDING)
        self._start = length(returned.iterates[0])
        self._given = {asked: _Given(answers) for asked, answers in oracle.chosen.items()}
        # Of questions that repeat at once, one is kept.
        replies = oracle.replies
        keys = [(reply.function, reply.point.tobytes()) for reply in replies]
        self._asked = [reply for n, reply in enumerate(replies) if not n or keys[n] != keys[n - 1]]
        self._last = 0
        self._other_minimisers: list[tuple[str, Chosen]] = []  # that fit the questions of this step
        self._gradients_asked: list[str] = []  # in this step

    def _reach(self, point: Any) -> float:
        """How far rounding may have moved a question by now."""
        return 4 * self.error * (self._last + 1) * (length(point) + self._start)

    def _recorded(self, function: Function, point: Any) -> Reply | None:
        """The answer at the nearest point that differs from this one by rounding. Questions come in order."""
        reach, everywhere = self._reach(point), range(len(self._asked))
        for positions in (everywhere[self._last : self._last + 4], everywhere):
            # Of two that are as near, the later one has not been used yet.
            distance, _, position = min(
                (
                    (math.hypot(*(self._asked[n].point - point)), n == self._last, n)
                    for n in positions
                    if self._asked[n].function == function and np.isfinite(self._asked[n].point).all()
                ),
                default=(math.inf, False, 0),
            )
            if distance <= reach:
                self._last = position
                return self._asked[position]
        return None

    def grad(self, function: Function, point: Any, at: str, term: str) -> Any:
        if term not in self.replies and (reply := self._recorded(function, point)):
            self.replies[term] = reply._replace(point=point)
            self._gradients_asked.append(term)
        return super().grad(function, point, at, term)

    def inexact_grad(
        self, function: Function, point: Any, at: str, term: str, delta: float, on_set: bool
    ) -> Any:
        return self.grad(function, point, at, term)

    def _choose(self, question: Question) -> Chosen:
        """An answer that the implementation was given, if up to rounding it answers this question too."""
        given = self._given.get((question.oracle.name, question.subject))
        points = given.fitting(question, self.error) if given else []
        if not points:
            return super()._choose(question)
        first, *others = (Chosen(question, point) for point in points)
        self._other_minimisers += [(question.term, other) for other in others]
        return first

    def _forget(self) -> None:
        """Keep the iterates and the oracles' answers, and nothing that was computed from them."""
        self.known = {key: x for key, x in self.known.items() if key[0] == "x" and type(key) is tuple}
        self._reached, self._partial = {}, {}

    def begin_step(self) -> None:
        self._other_minimisers, self._gradients_asked = [], []

    def _alternatives(self) -> Iterator[tuple[dict[str, Any], str, Any]]:
        """Other answers that the code was given to the questions of this step, each with its table and key.

        A run that keeps coming back to a kink gets a subgradient from either side, as rounding decides.
        """
        yield from ((self.chosen, term, other) for term, other in list(self._other_minimisers))
        for term in [term for term in self._gradients_asked if term in self.replies]:
            used = self.replies[term]
            near = {
                reply.gradient.tobytes(): reply._replace(point=used.point)
                for reply in self._asked
                if reply.function == used.function
                and math.hypot(*(reply.point - used.point)) <= self._reach(used.point)
            }
            yield from ((self.replies, term, other) for other in near.values())

    def explains(self, k: int, came: Any, expected: Any, size: float) -> bool:
        """Whether step k can come out so, by rounding, or from another answer that the code was given."""

        def is_near(point: Any) -> bool:
            gap = math.hypot(*(came - point))
            return gap <= self.error * size or (k > 0 and gap <= self.leeway(k, point))

        if is_near(expected):
            return True
        for table, term, other in self._alternatives():
            kept, table[term] = table[term], other
            self._forget()
            if is_near(self.expected(k)):
                return True
            table[term] = kept
            self._forget()
        return False

    def expected(self, k: int) -> Any:
        sequence = self.spec.sequences["x"]
        assert sequence.rule is not None
        if k in sequence.initial:
            return self.value(sequence.initial[k], {})
        return self.value(sequence.rule, {"k": k - sequence.shift})

    def leeway(self, k: int, expected: Any) -> float:
        """How far rounding could move step k: far, if it divides a difference of values by a small slope."""
        spread = 0.0
        for seed in range(_SHAKES):
            with self.shaken(seed // 2, self.error * (-1) ** seed):
                self._forget()
                spread = max(spread, length(self.expected(k) - expected))
        return 4 * spread

    def bound_broke(self) -> bool | None:
        """None if the run that came leaves the assumptions, or the claim is not defined on it."""
        try:
            if not failing(self, self.plan.conditions):
                return any(is_broken(self, reading, max(self.error, 1e-11)) for reading in readings(self))
        except ArithmeticError:
            pass
        return None


def compare(subject: Subject, trial: Trial, oracle: Oracle | None = None) -> Mismatch | None:
    """The mismatch has no `instance` yet, and its message continues "the implementation ...".

    `oracle` is one that the implementation has already been asking.
    """
    oracle = oracle or Oracle(trial, subject.differentiated, subject.asked_of)
    planned = trial.iterates()
    try:
        returned = call(subject.run, oracle, planned[0], trial.horizon, arguments(subject.run, trial))
    except ProtocolError as error:
        if error.cause == "raised" and _strayed_to_zero(trial, oracle):
            return None
        return Mismatch(error.cause, "", message=str(error))
    with floating():
        replay = _Replay(trial, returned, oracle)
        mismatch = _first_departure(replay, returned, planned[0], oracle)
        if mismatch and mismatch.cause != "not finite":
            return replace(mismatch, bound_broke=replay.bound_broke())
    return mismatch


def _strayed_to_zero(trial: Trial, oracle: Oracle) -> bool:
    """Whether rounding took it to a zero subgradient that the method lines did not meet."""
    met = any(not reply.gradient.any() for reply in trial.replies.values())
    return not met and bool(oracle.replies) and not oracle.replies[-1].gradient.any()


def _first_departure(replay: _Replay, returned: Returned, x0: Any, oracle: Oracle) -> Mismatch | None:
    # Squares of numbers outside this range overflow or vanish in a short type.
    limit = 1e150 if returned.precision < 1e-10 else 1e17 if returned.precision < 1e-5 else 200.0
    size = 0.0
    for k, came in enumerate(returned.iterates):
        try:
            replay.begin_step()
            expected = replay.expected(k) if k else x0
            if not np.isfinite(expected).all():
                return None
            size = max(size, length(expected))
            finite = bool(np.isfinite(came).all())
            if finite and replay.explains(k, came, expected, size):
                continue
        except ArithmeticError:  # the method lines stop here, as at a zero subgradient
            return None
        slopes = [math.hypot(*reply.gradient) for reply in oracle.replies[:k]]
        if size > limit or any(slope > limit or 0 < slope < 1 / limit for slope in slopes):
            return None
        if not finite:
            return Mismatch(
                "not finite", "", k, expected.tolist(), message=f"returned x[{k}] = {_shown(came)}"
            )
        message = f"returned x[{k}] = {_shown(came)}, where the method lines give {_shown(expected)}"
        # An iterate that repeats the last good one, as after an early stop, was not overwritten.
        aliased = k in returned.shared and k - 1 not in returned.shared
        if aliased:
            message += ": its iterates share one array, so append a copy of each"
        cause = "aliased iterates" if aliased else "departs"
        return Mismatch(cause, "", k, expected.tolist(), came.tolist(), message=message)
    return None


def _shown(point: Any) -> str:
    written = ", ".join(f"{t:.9g}" for t in point[:6]) + ", …" * (len(point) > 6)
    return written if len(point) == 1 else f"({written})"
