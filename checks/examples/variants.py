"""A spec that asks another question of the same method, so that the searches can answer it."""

import json
import tomllib
from collections.abc import Sequence
from itertools import count

from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec
from boundcheck.theorems.syntax.tree import Compare, Expr, Num, children, is_index, walk

_KEPT = ("params", "points", "define", "assume", "method", "horizon")
_LONGEST = 64  # horizon that is worth trying for a number in a statement


def unused_name(spec: Spec, stem: str) -> str:
    """No name of the spec starts with it."""
    return next(name for n in count() if (name := f"{stem}{n}") not in spec.text)


def variant(
    spec: Spec,
    claims: Sequence[str],
    *,
    with_proof: bool = False,
    defined: Sequence[str] = (),
    **more: Sequence[str],
) -> Spec:
    """With other claims, and `more` lines under some keys. Raises SpecError.

    The names in `defined` are no longer free. The `let` lines of its proof join the method, and
    `with_proof` gives it an empty proof.
    """
    data = tomllib.loads(spec.text)
    own = {key: _listed(data.get(key, [])) for key in _KEPT}
    if defined:
        starts = [name for name, one in spec.sequences.items() if one.first and 0 not in one.initial]
        own |= {"params": [], "points": [f"{name}[0]" for name in starts if name != "x"]}
        own["assume"] = [*own["assume"], *(line.text for line in spec.ranges)]
        for name, free in spec.free.items():
            own["points" if free.vector else "params"] += [name + "[k]" * free.indexed] * (
                name not in defined
            )
    lines = {key: [*own[key], *more.get(key, ())] for key in _KEPT}
    lines["method"] += _listed(data.get("proof", {}).get("let", []))
    if spec.objective:  # that a minimiser exists is assumed only where one is mentioned
        lines["method"].append(f"{unused_name(spec, 'minimum')} = f_star")
    table = {key: value for key, value in lines.items() if value} | {"claim": list(claims)}
    written = [f"{key} = [{', '.join(map(_quoted, value))}]" for key, value in table.items()]
    written += [f"objective = {_quoted(data['objective'])}"] if "objective" in data else []
    return load_text("\n".join([*written, *["[proof]"] * with_proof, ""]), spec.id)


def thresholds(spec: Spec, statements: Sequence[Expr]) -> list[int]:
    """The horizons just past the whole numbers with which the statements compare N or an index."""
    found = set()
    for node in (node for statement in statements for node in walk(statement)):
        if isinstance(node, Compare) and all(is_index(side, {"k": 0}) for side in children(node)):
            found |= {int(part.value) + 2 for part in walk(node) if isinstance(part, Num)}
    return sorted(horizon for horizon in found if spec.allows(horizon) and horizon <= _LONGEST)


def _listed(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def _quoted(line: str) -> str:
    return json.dumps(" ".join(line.split()), ensure_ascii=False)
