"""Checks the false claims of hard_claims.toml on several seeds, and replays each witness.

    python benchmarks/hard_claims.py [--seeds 5] [WORD ...]

Words keep the claims whose name or kind has one of them. A claim's true twin is checked on the first seed.
The exit status is 1 if a false claim was not refuted, or a true one was not left `tested` with no caveat.
"""

import argparse
import json
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import boundcheck
from boundcheck.checks.result import Result
from boundcheck.checks.witness.verify import replay

CLAIMS = Path(__file__).with_suffix(".toml")


def spec_text(table: dict[str, Any], claim: str = "claim") -> str:
    keys = {key: value for key, value in table.items() if key not in ("kind", "true")} | {
        "claim": table[claim]
    }
    return "\n".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())


def checked(text: str, seed: int) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "hard.thm.toml").write_text(text, encoding="utf-8")
        result = boundcheck.check(path, seed=seed)
    if result.witness:
        replay(json.loads(json.dumps(result.witness)))
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    options, wrong = parser.parse_args(), 0
    print("| claim | kind | refuted | N | most seconds | true twin |\n|---|---|---|---|---|---|")
    for name, table in tomllib.loads(CLAIMS.read_text(encoding="utf-8")).items():
        if options.words and not any(word in f"{name} {table['kind']}" for word in options.words):
            continue
        results = [checked(spec_text(table), seed) for seed in range(options.seeds)]
        horizons = sorted(result.witness["N"] for result in results if result.witness)
        twin = checked(spec_text(table, "true"), 0) if "true" in table else None
        wrong += len(horizons) < len(results) or bool(twin and (twin.verdict != "tested" or twin.caveats))
        cells = (
            name,
            table["kind"],
            f"{len(horizons)} of {len(results)}",
            " to ".join(map(str, dict.fromkeys(horizons[:1] + horizons[-1:]))),
            f"{max(result.seconds for result in results):.1f}",
            f"{twin.verdict}{', with a caveat' * bool(twin.caveats)}" if twin else "",
        )
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
