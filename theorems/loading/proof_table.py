"""Reads the `[proof]` table of a spec."""

from boundcheck.theorems import limits
from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.errors import LineError, SpecError, suggestion
from boundcheck.theorems.loading.definitions import define, read_definitions
from boundcheck.theorems.loading.lines import LineReader
from boundcheck.theorems.loading.table import Table, Text
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.loading.vocabulary import MINIMISER_NAMES
from boundcheck.theorems.spec import Line, Proof, Spec, Step, Use
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tokens import plain_name
from boundcheck.theorems.syntax.tree import SCALAR, Element, Expr, Name, free_names, substitute, walk

PROOF_KEYS = ("invariant", "start", "let", "steps", "uses", "without")
_RULES = frozenset(rule.name for kind in CLASSES.values() for rule in kind.rules)


def _unknown(rule: str) -> str:
    return (
        f"unknown rule `{rule}`{suggestion(rule, _RULES) or '; only the rule of a class can be named here'}"
    )


def read_proof(table: Table, spec: Spec, scope: Scope) -> Proof:
    written = read_definitions(table.strings("let"))
    definitions, constants, sequences = define(scope, written, frozenset(), spec.sequences)
    constants, sequences = {**spec.constants, **constants}, {**spec.sequences, **sequences}
    reader = LineReader(scope, constants, sequences, spec.least_horizon, spec.greatest_horizon)
    reader.check_definitions(written)
    recurrences = {name for name, sequence in sequences.items() if sequence.recursive}

    def parsed(source: Text) -> Expr:
        with source.blame():
            expr = parse(source.value)
            if not spec.objective and free_names(scope.expand(expr)) & MINIMISER_NAMES:
                raise LineError("the statement names no minimiser, so its proof cannot", expr.at)
            return expr

    def statement(source: Text) -> Line:
        return reader.read(source, parsed(source))

    def invariant(source: Text) -> Line:
        line = statement(source)
        for node in () if line.has_k else walk(line.expr):
            if isinstance(node, Element) and "N" in free_names(node.index) and node.name in recurrences:
                at_k = text(substitute(node, {"N": Name("k")}))
                cause = f"an invariant speaks of step k: write `{at_k}` for `{text(node)}`"
                raise SpecError(source.place_of(node.at), cause)
        return line

    def quantity(source: Text, kind: str | None) -> Expr:
        with source.blame():
            expr = scope.check(parsed(source), kind, ("k",))[0]
            reader.growth.check(expr)
            return expr

    def step(item: Text | Table) -> Step:
        if isinstance(item, Text):
            return Step(statement(item))
        item.allow("show", "weights", "facts")
        shown, weights, facts = (item.strings(key) for key in ("show", "weights", "facts"))
        if len(shown) != 1 or len(weights) != len(facts):
            raise table.error("steps", "a step has one `show`, and as many `weights` as `facts`")
        pairs = zip(weights, facts, strict=True)
        found = Step(statement(shown[0]), tuple((quantity(w, SCALAR), statement(fact)) for w, fact in pairs))
        if not found.line.has_k and any("k" in free_names(w) or fact.has_k for w, fact in found.weights):
            raise item.error("show", "its weights or facts have a k, so `show` must have one too")
        return found

    def use(item: Text | Table) -> Use:
        if isinstance(item, Text):
            return Use(item.value, "", {}, item.place)
        item.allow("spec", "rule", "with")
        cited, rule, given = item.string("spec") or "", item.string("rule") or "", item.table("with")
        if bool(cited) == bool(rule):
            raise table.error("uses", "each entry of `uses` names either a `spec` or a `rule`")
        if rule and rule not in _RULES:
            raise item.error("rule", _unknown(rule))
        values = {}
        for name in given.data if given else ():
            if given and given.string(name) is not None:
                values[plain_name(name)] = quantity(given.strings(name)[0], None)
        return Use(cited, rule, values, table.place("uses"))

    for line in written:
        if not spec.objective and free_names(scope.expand(line.right)) & MINIMISER_NAMES:
            raise SpecError(line.source.place, "the statement names no minimiser, so its proof cannot")
    start = table.data.get("start")
    if start is not None and (type(start) is not int or not 0 <= start <= limits.NESTING):
        raise table.error("start", f"`start` is a whole number from 0 to {limits.NESTING}, without quotes")
    for name in table.strings("without"):
        if name.value not in _RULES:
            raise SpecError(name.place, _unknown(name.value))
    return Proof(
        invariants=tuple(map(invariant, table.strings("invariant"))),
        start=start,
        steps=tuple(map(step, table.items("steps"))),
        uses=tuple(map(use, table.items("uses"))),
        without=frozenset(name.value for name in table.strings("without")),
        definitions=definitions,
        constants=constants,
        sequences=sequences,
    )
