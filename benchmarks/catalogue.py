"""Time and memory of the main job, and how the time grows with the number of specs and with the horizon.

python benchmarks/catalogue.py

Memory is read from /proc, so this runs on Linux.
"""

import tempfile
import time
from pathlib import Path

from measuring import cost_of_check

import boundcheck

SPEC = boundcheck.load("constant-step").text


def measure(label: str, folder: Path, *arguments: str) -> float:
    cost = cost_of_check(folder, arguments)
    print(
        f"{label:<40}{cost.seconds:7.1f} s{cost.peak_mib:7.0f} MiB{'' if cost.passed else '  FAILED'}",
        flush=True,
    )
    return cost.seconds


def copies(folder: Path, count: int) -> str:
    (folder / f"copies-{count}").mkdir()
    for number in range(count):  # each has a bound of its own, so that no cache helps
        text = SPEC.replace('alpha * G^2 / 2"', f'alpha * G^2 / 2 + {number} * G * R"')
        (folder / f"copies-{count}" / f"copy-{number}.thm.toml").write_text(text, encoding="utf-8")
    return f"copies-{count}"


def at_horizon(folder: Path, horizon: int) -> str:
    (folder / f"long-{horizon}.thm.toml").write_text(f'horizon = "N == {horizon}"\n{SPEC}', encoding="utf-8")
    return f"long-{horizon}"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        whole = measure("the catalogue", folder)
        reporting = time.time() - (folder / "progress").stat().st_mtime  # since the last result came in
        size = (folder / "boundcheck-report" / "report.html").stat().st_size
        print(f"  report.html: {size / 1e6:.1f} MB")
        print(f"  writing the report: {reporting / (whole - reporting):.0%} more time")
        measure("constant-step", folder, "constant-step")
        measure("sharp-theorem-2", folder, "sharp-theorem-2")
        few, many = (measure(f"{count} specs", folder, copies(folder, count)) for count in (10, 100))
        print(f"  ten times the specs: {many / few:.1f} times the time")
        short, long = (measure(f"runs of {n} steps", folder, at_horizon(folder, n)) for n in (200, 2000))
        print(f"  ten times the horizon: {long / short:.1f} times the time")


if __name__ == "__main__":
    main()
