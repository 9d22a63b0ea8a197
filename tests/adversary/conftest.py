import pytest

from boundcheck.checks.result import REQUIRED_RUNS, Findings, Search


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """As in a worker process. On matrices this small, further threads only spin."""
    try:
        from threadpoolctl import threadpool_limits
    except ImportError:
        yield
    else:
        import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be limited)

        with threadpool_limits(1):
            yield


@pytest.fixture
def blind_runs(monkeypatch):
    """Random runs that find nothing, so that a check reaches the adversary however good the real ones are."""
    nothing = Findings([Search("random runs", True)], runs=REQUIRED_RUNS)
    monkeypatch.setattr("boundcheck.checks.search.runs.random_runs", lambda *_, **__: nothing)
