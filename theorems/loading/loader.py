"""Builds a Spec from the text of a file."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.errors import Place, SpecError, suggestion
from boundcheck.theorems.loading import slips, source
from boundcheck.theorems.loading.declarations import (
    Parsed,
    class_name,
    declare_functions,
    declare_macros,
    declare_params,
    declare_points,
    parse_all,
    read_objective,
    refuse_misspelt_params,
    split_classes,
)
from boundcheck.theorems.loading.definitions import Written, define, read_definitions
from boundcheck.theorems.loading.horizon import read_horizon
from boundcheck.theorems.loading.lines import LineReader
from boundcheck.theorems.loading.look_alikes import look_alikes
from boundcheck.theorems.loading.proof_table import PROOF_KEYS, read_proof
from boundcheck.theorems.loading.resolving import assumed, resolve
from boundcheck.theorems.loading.table import Table, Text
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.loading.vocabulary import MINIMISER_NAMES
from boundcheck.theorems.loading.zeros import zeros
from boundcheck.theorems.oracles import implicit_calls
from boundcheck.theorems.spec import VERDICTS, Spec
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    Apply,
    Element,
    Name,
    free_names,
    integer,
    name_of,
    walk,
)

SUFFIX = ".thm.toml"
_KEYS = (
    *("title", "source", "note", "expect", "erratum", "repair", "differs", "params", "points", "define"),
    *("assume", "method", "claim", "horizon", "objective", "implementation", "proof"),
)


def id_of(path: Path) -> str:
    return path.name.removesuffix(".toml").removesuffix(".thm")


def load_file(path: Path) -> Spec:
    return load_text(source.read(path), id_of(path), str(path))


@lru_cache(maxsize=128)  # a Spec is immutable
def load_text(content: str, spec_id: str = "spec", path: str = "") -> Spec:
    file = path or spec_id + SUFFIX
    try:
        return _build(Table.parse(content, file), spec_id, path)
    except RecursionError:
        raise SpecError(Place(file), "the definitions are nested too deeply") from None


def _build(table: Table, spec_id: str, path: str) -> Spec:
    for key, value in table.data.items():
        if key != "proof" and isinstance(value, dict) and "claim" in value:
            raise table.error(key, f"remove the line `[{key}]`: a spec's only table is `[proof]`")
    table.allow(*_KEYS, elsewhere=PROOF_KEYS, where="under a line `[proof]`")
    proof_table = table.table("proof")
    if proof_table:
        proof_table.allow(*PROOF_KEYS, elsewhere=_KEYS, where="above the line `[proof]`")
    expect = table.string("expect")
    if expect is not None and expect not in VERDICTS:
        fix = suggestion(expect, VERDICTS) or f"; the verdicts are {', '.join(VERDICTS)}"
        raise table.error("expect", f"unknown verdict `{expect}`{fix}")
    if not table.strings("claim"):
        raise SpecError(Place(table.layout.file, 1, 1), 'the spec has no claim: add `claim = "... <= ..."`')

    params, assume, claims = (parse_all(table.strings(key)) for key in ("params", "assume", "claim"))
    written = read_definitions(table.strings("method"))

    scope = Scope()
    explicit = declare_macros(scope, table.strings("define"))
    assume = [(line, part) for line, expr in assume for part in split_classes(scope, expr)]
    everything = [expr for _, expr in params + assume + claims] + [line.right for line in written]
    formulas = [line.right for line in explicit]
    objective = read_objective(table)
    declare_functions(scope, assume, objective, everything + formulas)
    free, free_starts = declare_points(scope, table.strings("points"), written)
    free = declare_params(scope, params, {line.name for line in written}) | free
    refuse_misspelt_params(scope, params, everything + formulas)
    method, constants, sequences = define(scope, written, free_starts, {})
    least, greatest = read_horizon(parse_all(table.strings("horizon")))

    reader = LineReader(scope, constants, sequences, least, greatest)
    reader.check_definitions(written)
    with_class = []
    for line, expr in assume:
        if (name := class_name(scope, expr)) not in (None, "closed_convex") and isinstance(expr, Apply):
            with line.blame():
                with_class.append(assumed(scope.check_class(expr, name or "")))
                reader.check_reach(with_class[-1].line, {"k": 0})
    spec = Spec(
        id=spec_id,
        title=table.string("title") or spec_id,
        source=table.string("source") or "",
        path=path,
        text=table.layout.text,
        expect=expect,
        note=table.string("note") or "",
        erratum=table.string("erratum") or "",
        repair=table.string("repair"),
        differs=table.string("differs") or "",
        implementation=table.string("implementation"),
        free=free,
        ranges=tuple(
            reader.read_stated(line, expr) for line, expr in params if not isinstance(expr, Name | Element)
        ),
        functions=scope.functions,
        sets=tuple(scope.sets),
        assumed=tuple(with_class),
        classes=resolve(scope, with_class),
        conditions=tuple(
            reader.read_stated(line, expr) for line, expr in assume if not class_name(scope, expr)
        ),
        explicit=explicit,
        method=method,
        constants=constants,
        sequences=sequences,
        claims=tuple(reader.read_stated(line, expr) for line, expr in claims),
        least_horizon=least,
        greatest_horizon=greatest,
        has_horizon=True,
        objective=objective,
        proof=None,
    )
    spec = _settled(spec, table)
    proof = read_proof(proof_table, spec, scope) if proof_table else None
    return replace(spec, proof=proof, warnings=_warnings(spec, table, params + assume + claims, written))


def _warnings(spec: Spec, table: Table, statements: Parsed, written: list[Written]) -> tuple[str, ...]:
    """In the order of the file. They leave the meaning of the spec as it is."""
    defined = [(line.source, line.left) for line in written]
    lines = statements + [(line.source, line.right) for line in written]
    lines += zip(table.strings("define"), (line.right for line in spec.explicit), strict=True)
    if proof := table.table("proof"):
        texts = [
            item for key in ("invariant", "steps") for item in proof.items(key) if isinstance(item, Text)
        ]
        lines += parse_all(texts)
    found = {
        *table.escape_warnings(),
        *slips.in_lines(lines),
        *(() if "objective" in table.data else slips.in_objective(spec, table.strings("claim"))),
        *look_alikes(spec, parse_all(table.strings("points")) + defined + statements),
        *zeros(spec, {source.place: source for source, _ in lines}),
    }
    ordered = sorted(found, key=lambda slip: (slip[0].line, slip[0].column, slip[1]))
    return tuple(f"{place}: {cause}" for place, cause in ordered)


def _settled(spec: Spec, table: Table) -> Spec:
    """Drop the horizon and the minimiser where the statement has none, and check what needs them."""
    nodes = [node for expr in spec.expressions() for node in walk(expr)]
    names = frozenset().union(*map(free_names, spec.expressions()))
    moves_on = any(isinstance(node, Element) and node.index != integer(0) for node in nodes)
    if not (names & {"N", "k"} or moves_on or any(sequence.rule for sequence in spec.sequences.values())):
        spec = replace(spec, has_horizon=False, greatest_horizon=spec.least_horizon)

    for oracle, name in implicit_calls(spec.expressions()):
        if (trait := oracle.requires) and trait not in spec.classes[name].traits:
            subject = "set" if oracle.of_set else "function"
            raise table.error(
                "assume", f"`{oracle.name}` needs a {trait} {subject}: assume `{trait}({name})`"
            )
    own = [p for p in spec.properties if CLASSES[p.name].of_objective]
    if not own and not names & MINIMISER_NAMES:
        return replace(spec, objective=())
    for name in spec.objective:
        if spec.functions.get(name, True):
            cause = f"`x_star` minimises `{name}`, which must be one function with no formula and no index"
            raise table.error("objective", f"{cause}: set `objective`, or compare with a point `u`")
    for prop in own:
        if spec.objective != (name_of(prop.subject),):
            raise table.error(
                "assume", f"`{text(prop)}` speaks of minimisers, so it needs the whole objective"
            )
    unused = [name for name in spec.objective if name not in names]
    if unused and len(spec.functions) > len(unused) and "objective" not in table.data:
        raise table.error("assume", "`x_star` minimises `f`, which the spec does not use: set `objective`")
    moves = {name for oracle, name in implicit_calls(line.right for line in spec.method) if oracle.of_set}
    if "Q" not in spec.sets and (other := sorted(moves - {"X_star"})):
        raise table.error("method", f"`x_star` minimises over the set named `Q`: rename `{other[0]}` to `Q`")
    return spec
