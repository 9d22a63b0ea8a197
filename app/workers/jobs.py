"""One spec to check, and what a worker does with it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from boundcheck.checks.result import ProofReport, Result
from boundcheck.checks.verdict import cut_short, judge, unjudged
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import id_of, load_file
from boundcheck.theorems.spec import Spec
from boundcheck.workers.user_code import load_implementation

TIME_LIMITS = {"quick": 120.0, "default": 120.0, "thorough": 1200.0}  # seconds for one spec


@dataclass(frozen=True)
class Job:
    spec: Spec | Path
    seed: int
    effort: str
    implementation: Callable[..., Any] | str | None = None

    def run(self, progress: Callable[[Result], None]) -> Result:
        try:
            spec = self._loaded()
        except SpecError as error:
            return self.unfinished(str(error))
        given = self.implementation
        implementation = load_implementation(given) if isinstance(given, str) else given
        return judge(
            spec, seed=self.seed, effort=self.effort, implementation=implementation, progress=progress
        )

    def unfinished(self, cause: str, reached: Result | None = None, *, by_time: bool = False) -> Result:
        """The result of a job that gave none of its own, but perhaps its progress."""
        if reached:
            return cut_short(reached, cause, by_time=by_time)
        try:
            spec = self._loaded()
        except SpecError as error:
            assert isinstance(self.spec, Path)
            return Result(id_of(self.spec), "error", message=str(error), malformed=True, path=str(self.spec))
        return cut_short(unjudged(spec), cause)

    def _loaded(self) -> Spec:
        return self.spec if isinstance(self.spec, Spec) else load_file(self.spec)


def try_implementation(reference: str) -> None:
    """Raises ImplementationError. The callable stays in the worker, since it need not pickle."""
    load_implementation(reference)


def prove(spec: Spec) -> ProofReport:
    """Here, so that only the worker imports the prover."""
    from boundcheck.checks.proof import prove as prover

    return prover.prove(spec)
