"""Runs `boundcheck check`, and measures it with every process that it starts.

Memory is read from /proc, so this runs on Linux.
"""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    passed: bool


def resident(pid: int) -> int:
    """The bytes held by a process and its descendants. Pages that they share count each time."""
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")[2].split()[0]) * 1024
        children = (path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/children"))
        return own + sum(resident(int(child)) for some in children for child in some)
    return 0


def cpu_of_children() -> float:
    """Of those that have been waited for. `check` waits for its workers, so they count."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def cost_of_check(
    folder: Path, arguments: Sequence[str], environment: Mapping[str, str] = os.environ
) -> Cost:
    """It runs in `folder`, and leaves there its report and the file `progress`."""
    started, cpu_before, peak = time.perf_counter(), cpu_of_children(), 0
    command = (sys.executable, "-m", "boundcheck", "check", *arguments)
    with (
        (folder / "progress").open("w") as log,
        subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=log) as job,
    ):
        while job.poll() is None:
            peak = max(peak, resident(job.pid))
            time.sleep(0.05)
    seconds, cpu_seconds = time.perf_counter() - started, cpu_of_children() - cpu_before
    return Cost(seconds, cpu_seconds, peak / 2**20, job.returncode == 0)
