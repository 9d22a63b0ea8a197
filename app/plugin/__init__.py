"""The pytest plugin: each `*.thm.toml` is a test. Every pytest run loads this, so it imports little."""

import warnings
from pathlib import Path

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("boundcheck", "checking convergence theorems")
    group.addoption("--boundcheck-report", metavar="DIR", help="write the report on the specs into DIR")
    group.addoption("--boundcheck-seed", type=int, default=0, metavar="N", help="seed of the searches (0)")
    group.addoption(
        "--boundcheck-effort",
        choices=("quick", "default", "thorough"),
        default="default",
        help="how hard to search for a counterexample",
    )
    group.addoption(
        "--boundcheck-timeout",
        type=float,
        metavar="SECONDS",
        help="time limit for one spec (120; thorough 1200)",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "boundcheck: a theorem collected from a *.thm.toml file")
    if config.option.boundcheck_seed < 0:
        raise pytest.UsageError("--boundcheck-seed must not be negative")
    if config.option.boundcheck_timeout is not None and not config.option.boundcheck_timeout > 0:
        raise pytest.UsageError("--boundcheck-timeout must be positive")
    if config.option.boundcheck_report:
        from boundcheck.plugin.collect import Recorder

        config.pluginmanager.register(Recorder(config))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if not file_path.name.endswith(".thm.toml") or file_path.name.startswith("."):
        _warn_if_skipped(file_path)
        return None
    from boundcheck.plugin.collect import SpecFile

    return SpecFile.from_parent(parent, path=file_path)


def _warn_if_skipped(path: Path) -> None:
    """A misnamed spec would leave the tests green. Most files are ruled out before anything is imported."""
    name = path.name.lower()
    if "thm" in name.replace("ithm", "") or (name.endswith(".toml") and name != "pyproject.toml"):
        from boundcheck.theorems.loading.skipped import skip_warning

        if warning := skip_warning(path):
            warnings.warn_explicit(warning, pytest.PytestCollectionWarning, str(path), 0)
