"""A crash, a hang or Ctrl-C loses no finished result and leaves no process behind."""

import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest

from boundcheck.theorems.loading.lookup import load
from boundcheck.workers import process as process_module
from boundcheck.workers.jobs import Job
from boundcheck.workers.limited import close_workers, run_limited
from boundcheck.workers.pool import Pool
from boundcheck.workers.process import Worker, WorkerError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
OPTIONS = ("--implementation", "optimiser.py:run", "--jobs", "1", "--effort", "quick", "--out", "out")


def saved():
    return json.loads(Path("out/results.json").read_text("utf-8"))


@pytest.fixture
def hanging(specs, eventually):
    """Starts `check` on some specs and then on `hang`, and returns it once it hangs."""
    started = []

    def start(*names):
        command = (sys.executable, "-m", "boundcheck", "check", *names, "hang", *OPTIONS)
        started.append(
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        )
        eventually(lambda: Path("pids").exists() or started[0].poll() is not None)
        return started[0]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.mark.slow
def test_crash_and_ctrl_c_cost_only_the_specs_that_were_running(hanging, all_ended):
    process = hanging("crash", "good")
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    crash, good, hang = saved()["results"]
    assert [result["verdict"] for result in (crash, good, hang)] == ["error", "tested", "error"]
    assert "crashed" in crash["message"]
    assert "interrupted" in hang["message"]
    assert (saved()["interrupted"], saved()["passed"]) == (True, False)
    assert all_ended()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_run_that_is_killed_before_any_result_keeps_the_last_report(hanging, all_ended, name):
    Path("out").mkdir()
    Path("out/results.json").write_text('{"generator": "boundcheck"}')
    process = hanging()
    process.send_signal(getattr(signal, name))
    assert process.wait() != 0
    assert all_ended()
    assert (os.listdir("out"), saved()) == (["results.json"], {"generator": "boundcheck"})


def test_worker_past_its_limit_is_killed_with_all_that_it_started(here, eventually, all_ended):
    with Worker() as worker:
        worker.send(1e-9, os.system, "sleep 600 & echo $PPID $! > part; mv part pids; wait")
        eventually(Path("pids").exists)
        assert worker.ready()
        with pytest.raises(WorkerError, match="time limit"):
            worker.answer()
        assert all_ended()


def test_time_limit_gives_each_spec_an_error_of_its_own(boundcheck, specs):
    assert boundcheck("check", "hang", "good", "--timeout", "1e-6", "--jobs", "1", "--out", "out").status == 1
    assert [result["message"] for result in saved()["results"]] == [
        "stopped at the time limit of 1e-06 s"
    ] * 2


def test_worker_is_reused_and_has_one_blas_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with Worker() as worker:
        first = worker.call(60, os.getpid)
        with pytest.raises(ValueError, match="invalid literal"):
            worker.call(60, int, "x")
        assert worker.call(60, os.getpid) == first != os.getpid()
        assert worker.call(60, os.getenv, "OPENBLAS_NUM_THREADS") == "1"


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs getrusage")
def test_worker_that_has_grown_gives_its_answer_and_ends():
    peak = "__import__('resource').getrusage(0).ru_maxrss"
    with Worker() as worker:
        size = worker.call(60, eval, peak) * (1 if sys.platform == "darwin" else 1024) + 400 * 2**20
        assert worker.alive
        assert worker.call(60, eval, f"len(b'x' * {size})") == size
        assert not worker.alive


def test_worker_survives_a_print_as_its_interpreter_starts(here, monkeypatch):
    (here / "sitecustomize.py").write_text("print('welcome', end='', flush=True)\nprint('buffered')\n")
    monkeypatch.syspath_prepend(here)
    with Worker() as worker:
        assert worker.call(60, abs, -3) == 3
        assert worker.call(60, eval, "__import__('sitecustomize').__file__") == str(here / "sitecustomize.py")


@pytest.mark.slow
@pytest.mark.parametrize("through", ["pool", "api"])
def test_proof_survives_a_search_that_runs_into_the_time_limit(here, monkeypatch, through):
    """The search hangs once it has begun, and only then does the clock pass the limit."""
    (here / "sitecustomize.py").write_text(
        "import pathlib, time\nfrom boundcheck.checks.search import runs\n"
        "runs.random_runs = lambda *_, **__: (pathlib.Path('begun').touch(), time.sleep(600))\n"
    )
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(
        process_module, "time", SimpleNamespace(monotonic=lambda: 1e6 * Path("begun").exists())
    )
    job = Job(load("constant-step"), 0, "default")
    if through == "pool":
        with Pool({0: job}, 1, 100) as pool:
            ((_, result),) = pool.results(threading.Event())
    else:
        close_workers()
        result = run_limited(job, 100)
    assert (result.verdict, result.runs, result.proof.accepted) == ("proved", 0, True)
    assert result.message.endswith("the search was stopped at the time limit of 100 s")
