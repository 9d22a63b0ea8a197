"""Runs Hypothesis on the instances of a spec: the same for the same seed, and unseen by the caller."""

import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import numpy as np
from hypothesis import HealthCheck, Phase, Verbosity, control, find, reject, settings, target
from hypothesis.errors import Flaky, NoSuchExample, Unsatisfiable
from hypothesis.internal.conjecture.providers import HypothesisProvider

from boundcheck.checks.search.instances.search_plan import Plan
from boundcheck.checks.search.trial.attempts import Outcome, Unmet
from boundcheck.checks.search.trial.drawing import Direct, draw_attempt

_SHRINKS = 50  # instances that Hypothesis may try after the first that fails
_SHRINK_STEPS = 2_000  # and steps of the method in them
_ONE_AT_A_TIME = threading.RLock()


class Enough(BaseException):
    """Ends an exploration at once. Hypothesis would take an Exception for a failure, and shrink it."""


@dataclass(frozen=True)
class Exploration:
    """It offers the same instances each time that it is run, until one fails."""

    plan: Plan
    seed: int
    examples: int  # that meet the assumptions
    steered: bool  # the second half of them climb towards a failure of the claim

    def run(self, fails: Callable[[Outcome | Unmet], object]) -> None:
        """Hypothesis shrinks the first instance that `fails`, which may raise Enough."""
        errors: list[Exception] = []

        def example(data: Any) -> bool:
            try:
                found = draw_attempt(data, self.plan)
                failed = bool(fails(found))
                if self.steered and isinstance(found, Outcome):
                    target(found.score)
            except Exception as error:
                errors.append(error)
                raise Enough from None
            return failed if isinstance(found, Outcome) else reject()

        # Each setting is given, since the defaults follow the environment and the user's own profile.
        chosen = settings(
            max_examples=self.examples,
            derandomize=False,
            database=None,
            deadline=None,
            phases=(Phase.generate, Phase.target, Phase.shrink),
            verbosity=Verbosity.quiet,
            suppress_health_check=list(HealthCheck),
            print_blob=False,
            backend="hypothesis",
        )
        with _apart(), suppress(Enough, NoSuchExample, Unsatisfiable, Flaky):
            find(Direct("instances", example), bool, settings=chosen, random=random.Random(self.seed))
        if errors:
            raise errors[0]

    def shrunk(self, fails: Callable[[Outcome], object]) -> Outcome | None:
        """What Hypothesis makes of the first instance that fails. `fails` may run a user's code."""
        failures: list[Outcome] = []
        generators = _Generators()
        tries = steps = 0

        def sees(found: Outcome | Unmet) -> bool:
            nonlocal tries, steps
            tries += bool(failures)
            if tries > _SHRINKS or steps > _SHRINK_STEPS:
                raise Enough
            if isinstance(found, Unmet):
                return False
            steps += found.trial.horizon * bool(failures)
            with generators.resumed():
                failed = bool(fails(found))
            failures.extend([found] * failed)
            return failed

        try:
            self.run(sees)
        finally:
            generators.resume()
        return min(reversed(failures), key=lambda outcome: outcome.size, default=None)


class _Generators:
    """The caller's global random generators, which Hypothesis seeds again for every example."""

    def __init__(self) -> None:
        self._keep()

    def _keep(self) -> None:
        self._states = random.getstate(), np.random.get_state(legacy=False)

    def resume(self) -> None:
        random.setstate(self._states[0])
        np.random.set_state(self._states[1])

    @contextmanager
    def resumed(self) -> Iterator[None]:
        """They go on from where the caller's code last left them."""
        seeded = _Generators()
        self.resume()
        try:
            yield
        finally:
            self._keep()
            seeded.resume()


@contextmanager
def _apart() -> Iterator[None]:
    """Hypothesis has no setting for either of these.

    It refuses to start inside a test of the caller's. And it reads every local module for constants, which
    takes a second and leaves a folder in the working directory, though none of them could be drawn.
    """
    with (
        _ONE_AT_A_TIME,
        control._current_build_context.with_value(None),
        patch.object(HypothesisProvider, "_maybe_draw_constant", lambda *_, **__: None, create=True),
    ):
        yield
