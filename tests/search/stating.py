"""Builds specs for the tests of the search."""

import json
import tomllib
from pathlib import Path

from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec

UNSEEN = tomllib.loads(Path(__file__).with_name("unseen.toml").read_text(encoding="utf-8"))


def spec_of(**keys: object) -> Spec:
    return load_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items()), "example")


def unseen(name: str, claim: str = "claim") -> Spec:
    keys = {key: value for key, value in UNSEEN[name].items() if key != "false"}
    return spec_of(**keys | {"claim": UNSEEN[name][claim]})
