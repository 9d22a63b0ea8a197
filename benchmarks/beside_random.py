"""How often Hypothesis breaks a false claim, beside plain random draws of the same instances.

python benchmarks/beside_random.py

Each side gets the same number of instances, whether or not they meet the assumptions. It fails if plain
random draws find more failures.
"""

import sys
import tomllib
from collections.abc import Iterator

import pandas as pd
from mutants import mutants
from mutation import SURVIVORS
from rich.progress import track

import boundcheck
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.search.instances.recipes import Recipe
from boundcheck.checks.search.instances.search_plan import Plan, plan_for
from boundcheck.checks.search.trial.attempts import Outcome, Unmet, attempt
from boundcheck.checks.search.trial.exploring import Enough, Exploration
from boundcheck.theorems.loading.lookup import catalogue

EXAMPLES, SEEDS = 200, 5


def false_specs() -> Iterator[boundcheck.Spec]:
    """The catalogue's, and each theorem's mutant whose bound is moved by 1%, if that makes it false."""
    survivors = tomllib.loads(SURVIVORS.read_text(encoding="utf-8"))
    for spec in map(boundcheck.load, catalogue()):
        if spec.expect == "refuted":
            yield spec
        elif spec.proof and "constant" not in survivors.get(spec.id, {}):
            moved = (mutant.spec for mutant in mutants(spec) if mutant.kind == "constant")
            yield from (mutant for mutant in moved if not prove(mutant).accepted)


def breaks(found: Outcome | Unmet) -> bool:
    return isinstance(found, Outcome) and found.broken is not None


def by_plain_draws(plan: Plan, seed: int) -> bool:
    return any(breaks(attempt(plan, Recipe(seed * EXAMPLES + n))) for n in range(EXAMPLES))


def by_hypothesis(plan: Plan, seed: int, *, steered: bool) -> bool:
    seen: list[bool] = []

    def record(found: Outcome | Unmet) -> None:
        seen.append(breaks(found))
        if seen[-1] or len(seen) == EXAMPLES:
            raise Enough

    Exploration(plan, seed, EXAMPLES, steered).run(record)
    return any(seen)


def main() -> int:
    plans = [plan_for(spec, "default") for spec in false_specs()]
    table = pd.DataFrame(
        {
            "seed": seed,
            "plain random": by_plain_draws(plan, seed),
            "Hypothesis, not steered": by_hypothesis(plan, seed, steered=False),
            "Hypothesis": by_hypothesis(plan, seed, steered=True),
        }
        for plan in track(plans, "Specs", transient=True)
        for seed in range(SEEDS)
    )
    found = table.groupby("seed").sum()
    found.loc["all"] = found.sum()
    print(f"Of {len(plans)} false specs, those broken within {EXAMPLES} instances\n\n{found}")
    return int(found.loc["all", "Hypothesis"] < found.loc["all", "plain random"])


if __name__ == "__main__":
    sys.exit(main())
