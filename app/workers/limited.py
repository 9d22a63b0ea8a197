"""Runs one job within a time limit, for callers in Python."""

import atexit
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from boundcheck.checks.result import Result
from boundcheck.workers.jobs import Job
from boundcheck.workers.process import PROGRESS, Worker, WorkerError, overtime

# Starting a worker costs a second or two of imports, so it is kept for the next call.
_idle: list[Worker] = []


class _Overtime(BaseException):
    """No `except Exception` in an implementation or a search may swallow it."""


def run_limited(job: Job, limit: float) -> Result:
    """In a worker, unless the job holds a callable: that need not pickle, and may be being debugged."""
    reached: list[Result | None] = [None]
    try:
        if callable(job.implementation):
            with _alarm(limit):
                return job.run(reached.append)
        return _in_worker(job, limit)
    except _Overtime:
        return job.unfinished(overtime(limit), reached[-1], by_time=True)
    except WorkerError as error:
        return job.unfinished(str(error), error.progress, by_time=error.by_time)


def _in_worker(job: Job, limit: float) -> Result:
    worker = _idle_worker() or Worker()
    try:
        result = worker.call(limit, job.run, PROGRESS)
    except BaseException:
        worker.close()
        raise
    if job.implementation:  # its modules may be edited before the next call
        worker.close()
    else:
        _idle.append(worker)
    return result


def _idle_worker() -> Worker | None:
    with suppress(IndexError):
        while True:
            worker = _idle.pop()
            if worker.owner == os.getpid():  # a forked process must leave its parent's workers alone
                if worker.alive:
                    return worker
                worker.close()
    return None


@atexit.register
def close_workers() -> None:
    while worker := _idle_worker():
        worker.close()


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Only the main thread gets signals. An alarm of the caller's is put back afterwards."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def ring(*_: object) -> None:
        raise _Overtime

    started = time.monotonic()
    handler = signal.signal(signal.SIGALRM, ring)
    # It rings again each second, in case a bare `except` swallows the first.
    remaining, interval = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
        if remaining:
            signal.setitimer(signal.ITIMER_REAL, max(remaining - time.monotonic() + started, 1e-3), interval)
