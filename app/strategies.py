"""The instances of a spec as a Hypothesis strategy, for tests of your own.

@given(instances("constant-step"))
def test_mine(case):
    case.check(mine(case.oracle, case.x0, case.steps, alpha=case.params["alpha"]))
"""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hypothesis import currently_in_test_context, target
from hypothesis.errors import InvalidArgument
from hypothesis.strategies import SearchStrategy

from boundcheck.checks.search.counterexample.refuting import confirmed_failure, words_for
from boundcheck.checks.search.implementation.calling import Oracle, argument
from boundcheck.checks.search.implementation.comparison import Subject, compare
from boundcheck.checks.search.implementation.mismatches import placed, subject_for
from boundcheck.checks.search.instances.search_plan import plan_for
from boundcheck.checks.search.trial.attempts import Outcome, Unmet, floating
from boundcheck.checks.search.trial.drawing import Direct, draw_attempt, missing_family
from boundcheck.theorems.errors import Place, SpecError
from boundcheck.theorems.loading.lookup import load
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import free_names

__all__ = ["Case", "instances"]

_TRIES = 12  # for an instance that meets the assumptions, before the example is rejected


def instances(spec: Spec | str | os.PathLike[str]) -> SearchStrategy["Case"]:
    """Problems that meet the assumptions of a spec, a spec file or a catalogue id.

    Raises SpecError if the spec is malformed, has no method to compare with, or has no instances to draw.
    """
    if not isinstance(spec, Spec | str | os.PathLike):
        raise TypeError(f"`spec` must be one spec, file or id, not {type(spec).__name__}")
    spec = spec if isinstance(spec, Spec) else load(spec)
    subject = subject_for(spec, lambda *_: None)  # each case puts the iterates that it is given in its place
    assert subject is not None
    plan = plan_for(spec, "default")
    if note := missing_family(plan):
        raise SpecError(Place(spec.path or spec.id), note)

    def draw(data: Any) -> Case:
        found = draw_attempt(data, plan, _TRIES)
        if isinstance(found, Unmet):
            data.mark_invalid(found.reason)
        assert isinstance(found, Outcome)
        return Case(found, subject)

    return Direct(f"instances({spec.id!r})", draw)


class Case:
    """One problem. Run your method on it, and give the iterates to `check`. Every array is your own copy."""

    def __init__(self, outcome: Outcome, subject: Subject) -> None:
        self._outcome, self._subject, self._trial = outcome, subject, outcome.trial
        self.oracle = Oracle(self._trial, subject.differentiated, subject.asked_of)
        self.steps: int = self._trial.horizon

    def __repr__(self) -> str:
        return f"<{words_for(self._outcome)}>"

    @property
    def x0(self) -> Any:
        with floating():
            return self._trial.element("x", 0).copy()

    @property
    def params(self) -> dict[str, Any]:
        """The spec's parameters, and any free point that its method names. A sequence is an array."""
        spec = self._trial.spec
        named = {name for line in spec.method for name in free_names(line.right)}
        points = [name for name, free in spec.free.items() if free.vector]
        return {
            name: argument(self._trial, name) for name in (*spec.params, *filter(named.__contains__, points))
        }

    @property
    def f_star(self) -> float | None:
        """None if the spec has no objective, as with online losses."""
        return argument(self._trial, "f_star") if self._trial.spec.objective else None

    @property
    def x_star(self) -> Any:
        return argument(self._trial, "x_star") if self._trial.spec.objective else None

    def check(self, iterates: Iterable[Any]) -> None:
        """Raises AssertionError if x[0], ..., x[steps] depart from the method, or the run breaks the claim.

        The oracle then starts afresh, so that another method can be run on the same case.
        """
        __tracebackhide__ = True
        mismatch = compare(replace(self._subject, run=lambda *_: iterates), self._trial, self.oracle)
        self.oracle.restart()
        self._steer()
        if mismatch:
            failure = placed(mismatch, words_for(self._outcome)).message
        else:
            failure = confirmed_failure(self._outcome)
        if failure:
            raise AssertionError(failure)

    def _steer(self) -> None:
        """Towards breaking a claim that has no proof. With one, varied instances test the code better."""
        spec = self._trial.spec
        if not spec.proof and currently_in_test_context():
            with suppress(InvalidArgument):  # an example is scored once
                target(self._outcome.score, label=f"nearness to breaking {spec.id}")
