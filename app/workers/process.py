"""A process that runs calls for its parent and can be killed, with all that it started, at any moment.

It is a plain `python -m` child that speaks pickle over pipes. Unlike multiprocessing, that needs no
`__main__` guard, and works in a notebook and under pytest-xdist.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

T = TypeVar("T")

_GROWTH = 350 * 2**20  # bytes by which a worker may grow before it is replaced: compiled libraries leak
_POLL = 0.2  # seconds between looks at whether the process still lives
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    **dict.fromkeys(("VECLIB_MAXIMUM_THREADS", "RAYON_NUM_THREADS"), "1"),
    "PYTHONHASHSEED": "0",
    # z3 takes and frees megabytes for each question. glibc would return them to the system every time.
    "MALLOC_MMAP_THRESHOLD_": str(16 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}
_YOUNG_OBJECTS = 100_000  # between two looks for garbage; with Python's 700, a tenth of a check goes on that
# Leads the worker's process group, and kills it when the pipe from the parent closes. Being a process of
# its own, it works even if the parent is killed outright while the worker is stuck in compiled code.
_GUARD = ("/bin/sh", "-c", "read -r _; kill -s KILL 0")
# As an argument of a call, it becomes a function by which the call reports how far it has got.
PROGRESS = "<progress>"
_READY = b"boundcheck worker ready\n"  # whatever comes before it was printed as the interpreter started


class WorkerError(Exception):
    """The worker died or ran out of time."""

    by_time = False
    progress: Any = None  # the last that the call reported


def overtime(seconds: float) -> str:
    return f"stopped at the time limit of {seconds:g} s"


def cause(error: Exception) -> str:
    """Why a call gave no answer, when it is not the input's fault."""
    if isinstance(error, WorkerError):
        return str(error)
    return f"boundcheck failed: {type(error).__name__}: {error}"


class Worker:
    """Runs one call at a time. `wake` is set whenever an answer arrives."""

    def __init__(self, wake: threading.Event | None = None) -> None:
        self.owner = os.getpid()
        self._wake = wake or threading.Event()
        self._answers: queue.SimpleQueue[tuple[bool, Any, bool]] = queue.SimpleQueue()
        self._progress: Any = None
        self._limit = self._deadline = 0.0
        self._guard = None
        if os.name == "posix":
            self._guard = subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
        self._process = subprocess.Popen(
            (sys.executable, "-P", "-m", __name__),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            process_group=self._guard.pid if self._guard else None,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
            for line in pipe:
                if line.endswith(_READY):
                    break
            while True:
                is_answer, message = pickle.load(pipe)
                if is_answer:
                    self._answers.put(message)
                    self._wake.set()
                else:
                    self._progress = message
        self._wake.set()

    def send(self, limit: float, function: Callable[..., Any], *args: Any) -> None:
        """Start `function(*args)` in the current folder, with `limit` seconds to finish."""
        assert self._process.stdin
        self._limit, self._deadline, self._progress = limit, time.monotonic() + limit, None
        with suppress(OSError):  # `ready` reports a worker that has died
            self._process.stdin.write(pickle.dumps((os.getcwd(), function, args)))
            self._process.stdin.flush()

    def ready(self) -> bool:
        return not self._answers.empty() or not self.alive or time.monotonic() > self._deadline

    def answer(self) -> Any:
        """Once `ready`: what the call returned or raised. With no answer, ends the worker: WorkerError."""
        if self._answers.empty():
            by_time = self.alive
            error = WorkerError(overtime(self._limit) if by_time else _death(self._process.returncode))
            self.close()
            self._reader.join(_POLL)
            error.by_time, error.progress = by_time, self._progress
            raise error
        returned, value, grown = self._answers.get()
        if grown:
            self.close()
        if not returned:
            raise value
        return value

    def call(self, limit: float, function: Callable[..., T], *args: Any) -> T:
        self.send(limit, function, *args)
        while not self.ready():
            wait(self._wake)
        answer: T = self.answer()
        return answer

    def close(self) -> None:
        if self._guard and self._guard.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)
        for process in filter(None, (self._process, self._guard)):
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def wait(wake: threading.Event) -> None:
    wake.wait(_POLL)
    wake.clear()


def _death(status: int) -> str:
    if status >= 0:
        return f"the worker process crashed: it exited with status {status}"
    return f"the worker process crashed: {signal.strsignal(-status)} (signal {-status})"


def _serve() -> None:
    # The pipes move aside, so that a user's implementation can print, or read its input, without harm.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    limit = _peak_memory() + _GROWTH
    gc.set_threshold(_YOUNG_OBJECTS)

    def send(message: bytes) -> None:
        answers.write(message)
        answers.flush()

    def report(progress: Any) -> None:
        send(pickle.dumps((False, progress)))

    send(_READY)
    while requests.peek(1):
        folder, function, args = pickle.load(requests)
        try:
            os.chdir(folder)
            value = function(*(report if isinstance(arg, str) and arg == PROGRESS else arg for arg in args))
            answer = pickle.dumps((True, (True, value, _peak_memory() > limit)))
        except Exception as error:
            answer = pickle.dumps((True, (False, _portable(error), _peak_memory() > limit)))
        send(answer)
        gc.collect(1)  # before this call's garbage counts as old


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _portable(error: Exception) -> Exception:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return WorkerError(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    _serve()
