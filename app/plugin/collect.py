"""A spec as a pytest item, and the recorder behind `--boundcheck-report`."""

import base64
import pickle
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from boundcheck.checks.result import Result
from boundcheck.reports import folder
from boundcheck.reports.document import Report
from boundcheck.reports.escape import one_line
from boundcheck.reports.explain import explain
from boundcheck.reports.wording import INTERRUPTED
from boundcheck.theorems.loading.loader import SUFFIX, id_of
from boundcheck.workers.jobs import TIME_LIMITS, Job
from boundcheck.workers.limited import run_limited


class SpecFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        """The file is not read here, since an error in collection would stop every other test."""
        item = SpecItem.from_parent(self, name=id_of(self.path))
        item.add_marker("boundcheck")
        yield item


class SpecItem(pytest.Item):
    result: Result | None = None

    def runtest(self) -> None:
        option = self.config.option
        job = Job(self.path, option.boundcheck_seed, option.boundcheck_effort)
        self.result = run_limited(job, option.boundcheck_timeout or TIME_LIMITS[job.effort])
        if not self.result.passed:
            pytest.fail(explain(self.result), pytrace=False)
        for warning in (*self.result.warnings, *self.result.caveats):
            self.warn(pytest.PytestWarning(one_line(warning)))

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"theorem {self.name}"


class Recorder:
    """Results travel on pytest's own test reports, which brings them from xdist's workers to one place."""

    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.folder = config.invocation_params.dir / config.option.boundcheck_report
        self.writes = not hasattr(config, "workerinput")
        self.results: dict[str, Result] = {}
        self.collected: set[str] = set()
        self.skipped: set[str] = set()
        self.outcome = "boundcheck: no spec was checked, so no report was written"

    def pytest_sessionstart(self) -> None:
        try:
            if self.writes:
                folder.prepare(self.folder)
        except folder.OutputError as error:
            raise pytest.UsageError(str(error)) from None

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        self.collected |= {item.nodeid for item in session.items if isinstance(item, SpecItem)}

    @pytest.hookimpl(optionalhook=True)
    def pytest_xdist_node_collection_finished(self, ids: list[str]) -> None:
        self.collected |= {node for node in ids if _file(node).name.endswith(SUFFIX)}

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, pytest.TestReport]:
        report = yield
        if isinstance(item, SpecItem) and item.result and report.when == "call":
            report.boundcheck_result = base64.b64encode(pickle.dumps(item.result)).decode()
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if packed := getattr(report, "boundcheck_result", None):
            self.results[report.nodeid] = pickle.loads(base64.b64decode(packed))
        elif report.skipped:
            self.skipped.add(report.nodeid)
        elif report.failed and report.nodeid in self.collected:
            cause = report.longreprtext.strip().rpartition("\n")[2]
            self.results.setdefault(
                report.nodeid, _lost(report.nodeid, f"pytest could not finish it: {cause}")
            )

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if not (self.writes and self.results):
            return
        unfinished = self.collected - self.skipped - self.results.keys()
        results = self.results | {node: _lost(node, INTERRUPTED) for node in unfinished}
        if all(result.malformed for result in results.values()):
            return  # the last report stays
        order = sorted(results, key=lambda node: (_file(node).parent, results[node].id))
        option = self.config.option
        report = Report(
            [results[node] for node in order],
            option.boundcheck_seed,
            option.boundcheck_effort,
            bool(unfinished),
        )
        try:
            folder.write(report, self.folder)
            self.outcome = f"boundcheck report: {self.folder / 'report.html'}"
        except folder.OutputError as error:
            self.outcome = f"boundcheck: {error}"
            session.exitstatus = pytest.ExitCode.USAGE_ERROR

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.write_line(self.outcome)


def _file(node: str) -> Path:
    return Path(node.partition("::")[0])


def _lost(node: str, cause: str) -> Result:
    return Result(node.rpartition("::")[2], "error", message=cause)
