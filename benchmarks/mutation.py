"""Alters every proved spec of the catalogue, and counts the mutants that are refuted, proved or neither.

python benchmarks/mutation.py [ID ...]

It fails if a mutant has both a proof and a witness, if a survivor is not labelled `true` or `open` in
survivors.toml, or if that file labels a mutant that does not survive.
"""

import sys
import threading
import tomllib
from collections.abc import Iterator, Mapping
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
Name = tuple[str, str]  # of a mutant: its spec, and its key in survivors.toml


def outcome(result: Result) -> str:
    proved = bool(result.proof and result.proof.accepted)
    if result.witness:
        return "both" if proved else "refuted"
    return "proved" if proved else "neither"


def faults(outcomes: Mapping[Name, str], labels: Mapping[Name, str]) -> Iterator[tuple[Name, str]]:
    for name, found in outcomes.items():
        if found == "both":
            yield name, "it has both a proof and a witness"
        elif found == "neither" and name not in labels:
            yield name, "it survives, and has no label"
        elif found == "neither" and not labels[name].startswith(("true:", "open:")):
            yield name, f"it survives, and is labelled {labels[name].partition(':')[0]}"
    for name in labels:
        if outcomes.get(name) != "neither":
            yield (
                name,
                f"its label is stale: the outcome is {outcomes.get(name, 'that there is no such mutant')}",
            )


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

    written = tomllib.loads(SURVIVORS.read_text(encoding="utf-8"))
    checked = {spec.id for spec in specs} if names else written.keys()
    labels = {(id_, key): label for id_ in written if id_ in checked for key, label in written[id_].items()}
    outcomes = {}
    for number, mutant in enumerate(found):
        name, result = (mutant.spec.id, mutant.key), results[number]
        outcomes[name] = outcome(result)
        if outcomes[name] == "neither":
            unlabelled = f"{result.verdict}, tightness {result.tightness}: {mutant.change}"
            print(f"{', '.join(name)}: {labels.get(name, unlabelled)}")
    failures = [f"FAULT {', '.join(name)}: {fault}" for name, fault in faults(outcomes, labels)]
    print("", *failures, f"{len(failures)} fault(s)", sep="\n")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
