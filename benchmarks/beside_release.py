"""CPU time and memory of `boundcheck check`, here and at an earlier revision, on that revision's catalogue.

python benchmarks/beside_release.py [REVISION]

Both versions are copied and byte-compiled, and this interpreter runs one after the other. It fails if a
verdict differs.
"""

import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from argparse import ArgumentParser
from pathlib import Path

from measuring import Cost, cost_of_check

CHECKOUT = Path(__file__).resolve().parents[1]
RELEASE = "8531426"
SUFFIX = ".thm.toml"


def unpack(revision: str, folder: Path) -> None:
    archive = folder.with_suffix(".tar")
    if subprocess.run(("git", "archive", "-o", archive, revision), cwd=CHECKOUT, check=False).returncode:
        sys.exit(f"error: git cannot give revision `{revision}` of {CHECKOUT}")
    shutil.unpack_archive(archive, folder)


def install(source: Path, site: Path) -> None:
    """Lays the folders out as a wheel would. `site` then goes on the path, before any installed version."""
    project = tomllib.loads((source / "pyproject.toml").read_text(encoding="utf-8"))
    for package, folder in sorted(project["tool"]["setuptools"]["package-dir"].items()):
        target = site.joinpath(*package.split("."))
        shutil.copytree(source / folder, target, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(site, quiet=1)


def run(label: str, source: Path, folder: Path, ids: list[str]) -> tuple[Cost, dict[str, str]]:
    """The cost, and each spec's verdict."""
    install(source, folder / "site")
    cost = cost_of_check(folder, ids, os.environ | {"PYTHONPATH": str(folder / "site")})
    report = folder / "boundcheck-report" / "results.json"
    if not report.exists():
        sys.exit(f"error: {label} wrote no report:\n{(folder / 'progress').read_text()}")
    print(f"{label:<16}{cost.cpu_seconds:8.1f} s{cost.seconds:8.1f} s{cost.peak_mib:8.0f} MiB", flush=True)
    return cost, {entry["id"]: entry["verdict"] for entry in json.loads(report.read_bytes())["results"]}


def main() -> int:
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision", nargs="?", default=RELEASE, help="default: %(default)s")
    revision = parser.parse_args().revision
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        unpack(revision, source := folder / "source")
        specs = sorted((source / "theorems" / "catalogue").rglob(f"*{SUFFIX}"))
        ids = [path.name.removesuffix(SUFFIX) for path in specs]
        print(f"{f'{len(ids)} specs':<16}{'CPU':>10}{'wall':>10}{'peak':>12}", flush=True)
        old, before = run(revision, source, folder / "old", ids)
        new, after = run("this checkout", CHECKOUT, folder / "new", ids)
    print(f"CPU time: {new.cpu_seconds / old.cpu_seconds:.2f} of that of {revision}")
    changed = [f"{one}: {before[one]}, now {after[one]}" for one in ids if before[one] != after[one]]
    print("\n".join(changed) or "Every verdict is the same.")
    return bool(changed)


if __name__ == "__main__":
    sys.exit(main())
