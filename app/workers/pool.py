"""Spreads jobs over reusable workers. A job that crashes or hangs costs only its own result."""

import os
import threading
from collections import deque
from collections.abc import Iterator, Mapping

from boundcheck.checks.result import Result
from boundcheck.workers.jobs import Job
from boundcheck.workers.process import PROGRESS, Worker, WorkerError, cause, wait

_MOST_WORKERS = 4  # by default; each holds SymPy, z3 and a solver


def default_size() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


class Pool:
    """The first jobs start on entry, and every worker is killed on exit."""

    def __init__(self, jobs: Mapping[int, Job], size: int, limit: float) -> None:
        self._jobs = jobs
        self._size = size
        self._limit = limit
        self._waiting = deque(jobs)
        self._busy: dict[Worker, int] = {}
        self._wake = threading.Event()

    def __enter__(self) -> "Pool":
        for _ in range(min(self._size, len(self._jobs))):
            self._start(Worker(self._wake))
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._busy:
            worker.close()

    def _start(self, worker: Worker) -> None:
        self._busy[worker] = key = self._waiting.popleft()
        worker.send(self._limit, self._jobs[key].run, PROGRESS)

    def results(self, stop: threading.Event) -> Iterator[tuple[int, Result]]:
        """Each job's key and result as it finishes, until all have or `stop` is set."""
        while self._busy:
            stopping = stop.is_set()
            for worker in [worker for worker in self._busy if worker.ready()]:
                key = self._busy[worker]
                try:
                    result = worker.answer()
                except WorkerError as error:
                    result = self._jobs[key].unfinished(str(error), error.progress, by_time=error.by_time)
                except Exception as error:
                    result = self._jobs[key].unfinished(cause(error))
                del self._busy[worker]
                if stopping or not self._waiting or not worker.alive:
                    worker.close()
                if self._waiting and not stopping:
                    self._start(worker if worker.alive else Worker(self._wake))
                yield key, result
            if stopping:
                return
            if self._busy:
                wait(self._wake)
