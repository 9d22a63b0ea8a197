"""Builds specs for the tests of the proof checker, which run no search."""

import json

from boundcheck.checks.proof.prove import prove
from boundcheck.theorems.loading.loader import load_text

PROOF_KEYS = ("invariant", "start", "let", "steps", "uses", "without")


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


def written(keys):
    def lines(of_proof):
        return "".join(f"{key} = {toml(keys[key])}\n" for key in keys if (key in PROOF_KEYS) == of_proof)

    return f"{lines(False)}[proof]\n{lines(True)}"


def report(keys):
    return prove(load_text(written(keys), "example"))
