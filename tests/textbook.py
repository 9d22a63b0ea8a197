"""Builds specs from their keys, and reads the theorems of textbook.toml, whose head explains its entries."""

import json
import tomllib
from pathlib import Path

from boundcheck.theorems.loading.loader import load_text

PROOF_KEYS = ("invariant", "start", "let", "steps", "uses", "without")
TEST_KEYS = ("tight", "false", "barely_false", "beyond_adversary")
TEXTBOOK = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


def text_of(keys, *, proof=False):
    """The keys of a proof go under `[proof]`. With `proof`, that table is there even if it is empty."""

    def lines(of_proof):
        return "".join(f"{key} = {toml(keys[key])}\n" for key in keys if (key in PROOF_KEYS) == of_proof)

    return lines(False) + (f"[proof]\n{lines(True)}" if proof or lines(True) else "")


def spec_of(keys=(), /, **changes):
    return load_text(text_of(dict(keys, **changes)), "example")


def having(key):
    return [name for name, entry in TEXTBOOK.items() if entry.get(key)]


def lacking(key):
    return [name for name, entry in TEXTBOOK.items() if not entry.get(key)]


def beyond_adversary(name, claim):
    return claim in TEXTBOOK[name].get("beyond_adversary", {})


def keys_of(name):
    """Those of the entry's spec, with its proof."""
    return {key: value for key, value in TEXTBOOK[name].items() if key not in TEST_KEYS}


def statement(name, which="claim", /, **changes):
    """The entry with no proof, claiming what it has under the key `which`."""
    keys = {key: value for key, value in keys_of(name).items() if key not in PROOF_KEYS}
    return spec_of(keys | {"claim": TEXTBOOK[name][which]}, **changes)


def tight(name, factor="1", horizon="N >= 1"):
    left, right = TEXTBOOK[name]["claim"].split(" <= ")
    return statement(name, claim=f"{left} <= {factor} * ({right})", horizon=horizon)
