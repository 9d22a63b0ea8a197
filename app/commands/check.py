"""`boundcheck check`."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from boundcheck.checks.result import Result
from boundcheck.commands import BAD_INPUT, FAILED, PASSED, InputError, say, tell, warn
from boundcheck.reports import folder
from boundcheck.reports.document import Report, as_json
from boundcheck.reports.escape import one_line
from boundcheck.reports.wording import INTERRUPTED
from boundcheck.theorems.errors import Place, SpecError
from boundcheck.theorems.loading.loader import SUFFIX, id_of
from boundcheck.theorems.loading.lookup import catalogue, in_folder, locate, skipped_in
from boundcheck.workers.jobs import TIME_LIMITS, Job, try_implementation
from boundcheck.workers.pool import Pool, default_size
from boundcheck.workers.process import Worker, WorkerError
from boundcheck.workers.user_code import ImplementationError


def check(
    names: Sequence[str],
    *,
    json: bool,
    out: Path,
    seed: int,
    jobs: int | None,
    effort: str,
    implementation: str | None,
    timeout: float | None,
) -> int:
    if implementation is not None and not names:
        raise InputError("--implementation needs the spec that the code follows: give its id or its file")
    limit = timeout or TIME_LIMITS[effort]
    targets = _targets(names)
    work = {n: Job(t, seed, effort, implementation) for n, t in enumerate(targets) if isinstance(t, Path)}
    missing = {n: target for n, target in enumerate(targets) if isinstance(target, Result)}
    skipped = _skipped(names, [job.spec for job in work.values() if isinstance(job.spec, Path)])
    if not work and not json:
        warn(skipped)
        raise InputError("\n".join(result.message for result in missing.values()))
    if implementation is not None:
        _try(implementation, limit)
    try:
        if work:
            folder.prepare(out)
    except folder.OutputError as error:
        raise InputError(error) from None

    with _Stop() as stop:
        finished = _run(work, jobs or default_size(), limit, stop)
        known = missing | finished
        results = [known.get(n) or work[n].unfinished(INTERRUPTED) for n in range(len(targets))]
        report = Report(results, seed, effort, len(finished) < len(work), implementation)
        # A run that checked nothing must not replace the last report.
        checked = any(not result.malformed for result in finished.values())
        saved = _publish(report, out if checked else None, json)
    if finished and not checked and (out / "report.html").exists():
        tell(f"No spec could be read, so {out} still holds the last report.")
    warn(skipped)
    if report.interrupted:
        tell(f"interrupted: {len(finished)} of {len(work)} specs were finished")
        return 128 + stop.number
    if not saved or any(result.malformed for result in results):
        return BAD_INPUT
    return PASSED if all(result.passed for result in results) else FAILED


def _targets(names: Sequence[str]) -> list[Path | Result]:
    """The files that the names stand for, each once, and an error in the place of a name that has none."""
    found: dict[str, Path | Result] = {}
    for name in names:
        try:
            for path in _files(name):
                found.setdefault(os.path.abspath(path), path)
        except SpecError as error:
            found[name] = Result(id_of(Path(name)) or name, "error", message=str(error), malformed=True)
    return list(found.values() if names else catalogue().values())


def _files(name: str) -> list[Path]:
    if not os.path.isdir(name):
        return [locate(name)]
    if inside := in_folder(Path(name)):
        return inside
    try:
        return [locate(name)]
    except SpecError:
        raise SpecError(Place(name), f"this folder holds no *{SUFFIX} file") from None


def _skipped(names: Sequence[str], taken: Sequence[Path]) -> list[str]:
    """A warning for each file in the named folders that looks like a spec, and was not named itself."""
    found: dict[str, str] = {}
    for name in filter(os.path.isdir, names):
        found |= {os.path.abspath(path): warning for path, warning in skipped_in(Path(name)).items()}
    named = set(map(os.path.abspath, taken))
    return [warning for path, warning in found.items() if path not in named]


def _try(implementation: str, limit: float) -> None:
    try:
        with Worker() as worker:
            worker.call(limit, try_implementation, implementation)
    except ImplementationError as error:
        raise InputError(f"--implementation: {error}") from None
    except WorkerError as error:
        raise InputError(f"--implementation: cannot import {implementation}: {error}") from None


class _Stop(threading.Event):
    """Turns Ctrl-C and SIGTERM into a flag, so that they can cut short neither a result nor the report."""

    number = 0

    def __enter__(self) -> "_Stop":
        names = ("SIGINT", "SIGTERM", "SIGHUP")
        numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup
            numbers.remove(signal.SIGHUP)
        self._handlers = {number: signal.signal(number, self._caught) for number in numbers}
        return self

    def _caught(self, number: int, _: object) -> None:
        if not self.number:
            self.number = number
            self.set()

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)


def _run(jobs: dict[int, Job], size: int, limit: float, stop: threading.Event) -> dict[int, Result]:
    finished = {}
    with Pool(jobs, size, limit) as pool, _progress(len(jobs)) as advance:
        import_module("boundcheck.reports.html")  # pandas and Jinja load while the workers do
        for position, result in pool.results(stop):
            finished[position] = result
            advance(len(finished), f"{one_line(result.id)}: {result.verdict}")
    return finished


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int, str], None]]:
    """A bar on a terminal; in a log, a line for each result."""
    if not sys.stderr.isatty():
        yield lambda done, last: tell(f"[{done}/{total}] {last}")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("checking", total=total)
        yield lambda done, last: bar.update(task, completed=done, description=last)


def _publish(report: Report, out: Path | None, json: bool) -> bool:
    """Write and print the report. If it cannot be written, it is still printed, and this returns False."""
    from boundcheck.reports.terminal import print_report

    files: list[str | None] = [None] * len(report.results)
    fault = None
    try:
        if out:
            files = folder.write(report, out)
    except folder.OutputError as error:
        fault = error
    if json:
        sys.stdout.write(as_json(report, files))
        for result in report.results:
            warn(result.warnings)
            if result.malformed:
                tell(f"error: {result.message}")
    else:
        print_report(report, [str(out / file) if out and file else None for file in files])
        if out and not fault:
            say(f"Report: {out / 'report.html'}")
    sys.stdout.flush()  # in a log, what follows on standard error stays after this
    if fault:
        tell(f"error: {fault}")
    return not fault
