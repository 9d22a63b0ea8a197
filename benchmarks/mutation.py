"""Alters every proved spec of the catalogue, and counts the mutants that are refuted, proved or neither.

python benchmarks/mutation.py [ID ...]

It fails if a mutant has both a proof and a witness, or survives with no entry in survivors.toml.
"""

import sys
import threading
import tomllib
from pathlib import Path

import pandas as pd
from mutants import mutants
from rich.progress import track

import boundcheck
from boundcheck.checks.result import Result
from boundcheck.theorems.loading.lookup import catalogue
from boundcheck.workers.jobs import TIME_LIMITS, Job
from boundcheck.workers.pool import Pool, default_size

SURVIVORS = Path(__file__).with_name("survivors.toml")


def outcome(result: Result) -> str:
    proved = bool(result.proof and result.proof.accepted)
    if result.witness:
        return "both" if proved else "refuted"
    return "proved" if proved else "neither"


def main(names: list[str]) -> int:
    specs = [spec for spec in map(boundcheck.load, names or catalogue()) if spec.proof]
    found = [mutant for spec in specs for mutant in mutants(spec)]
    jobs = {number: Job(mutant.spec, 0, "default") for number, mutant in enumerate(found)}
    with Pool(jobs, default_size(), TIME_LIMITS["default"]) as pool:
        results = dict(track(pool.results(threading.Event()), "Mutants", total=len(jobs), transient=True))
    table = pd.DataFrame(
        {"id": one.spec.id, "kind": one.kind, "change": one.change, "outcome": outcome(results[number])}
        for number, one in enumerate(found)
    )
    print(f"{len(table)} mutants of {len(specs)} specs\n")
    print(pd.crosstab(table["kind"], table["outcome"], margins=True), end="\n\n")

    reasons = tomllib.loads(SURVIVORS.read_text(encoding="utf-8"))
    faults = 0
    for number, mutant in enumerate(found):
        result = results[number]
        if outcome(result) in ("both", "neither"):
            label = mutant.change if mutant.kind == "assumption" else mutant.kind
            reason = reasons.get(result.id, {}).get(label) if outcome(result) == "neither" else None
            faults += not reason
            unexplained = f"UNEXPLAINED {result.verdict}, tightness {result.tightness}: {mutant.change}"
            print(f"{result.id}, {label}: {reason or unexplained}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
