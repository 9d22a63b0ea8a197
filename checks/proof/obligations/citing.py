"""Turns an entry of `uses` into a statement about the citing spec: given these conditions, that claim."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from boundcheck.checks.proof.obligations.statements import K, N, defined, every, plus, within_run
from boundcheck.theorems import limits
from boundcheck.theorems.classes import CLASSES
from boundcheck.theorems.classes.resolved import Classes
from boundcheck.theorems.errors import SpecError, suggestion
from boundcheck.theorems.oracles import assumes_an_answer
from boundcheck.theorems.spec import Free, Sequence, Spec, Use
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    VECTOR,
    Binary,
    Compare,
    Element,
    Expr,
    Fold,
    Logic,
    Member,
    Name,
    children,
    free_names,
    integer,
    name_of,
    rebuild,
    substitute,
    whole_run,
)


class MisfitError(Exception):
    """What is cited is about other functions, classes or methods. The proof fails, but the spec is sound."""


def cited_rule(spec: Spec, use: Use) -> Expr:
    """A rule of a class at the points, and the further scalars, that the proof names."""
    for subject in (*(name for name, online in spec.functions.items() if not online), *spec.sets):
        for typed in spec.classes[subject].rules:
            rule, statement, args = typed.rule, typed.statement, typed.args
            if rule.name != use.rule or (rule.unconstrained and not spec.is_unconstrained_objective(subject)):
                continue
            wanted = free_names(statement) - args.keys() - {"f", "Q", "f_star", "X_star"}
            kinds = {name: value.kind == VECTOR for name, value in use.values.items()}
            if kinds != {name: name in ("p", "q") for name in wanted}:
                raise SpecError(
                    use.place, f"`with` must give exactly {', '.join(sorted(wanted))}: {rule.statement}"
                )
            for point in typed.points if subject in spec.sets else ():
                statement = Logic("implies", (Member(Name(point), subject), statement))
            return substitute(statement, {**args, **use.values, "f": Name(subject)})
    raise MisfitError(f"no function or set of this spec is in a class that has the rule `{use.rule}`")


class Citation:
    """The cited spec's parameters and points take the values under `with`, or else their namesakes'."""

    def __init__(self, spec: Spec, cited: Spec, use: Use) -> None:
        assert spec.proof
        self.spec, self.cited, self.use = spec, cited, use
        self.sequences = spec.proof.sequences
        self._check_names()

    def _refuse(self, cause: str) -> SpecError:
        return SpecError(self.use.place, f"cannot cite `{self.cited.id}`: {cause}")

    def _misfit(self, cause: str) -> MisfitError:
        return MisfitError(f"cannot cite `{self.cited.id}`: {cause}")

    def _check_names(self) -> None:
        spec, cited = self.spec, self.cited
        allowed = {name: free.vector for name, free in cited.free.items()}
        allowed |= {"x_star": True} if cited.objective else {}
        for name, value in self.use.values.items():
            if allowed.get(name) != (value.kind == VECTOR):
                fix = suggestion(name, allowed) if name not in allowed else ""
                raise self._refuse(f"`{name}` is not one of its parameters or points of this type{fix}")
        assert spec.proof
        ours = dict(spec.free)
        ours |= {
            name: Free(body.kind == VECTOR, indexed=False) for name, body in spec.proof.constants.items()
        }
        ours |= {name: Free(sequence.vector, indexed=True) for name, sequence in self.sequences.items()}
        for name, free in cited.free.items():
            if name not in self.use.values and ours.get(name) != free:
                raise self._refuse(f'give its `{name}` a value: with = {{{name} = "..."}}')
        if not cited.functions.items() <= spec.functions.items():
            raise self._misfit(f"this spec lacks its functions, {', '.join(cited.functions)}")
        if not set(cited.sets) - {"Q"} <= set(spec.sets):
            raise self._misfit(f"this spec lacks its sets, {', '.join(cited.sets)}")
        if cited.objective and (
            cited.objective != spec.objective or ("Q" in spec.sets and "Q" not in cited.sets)
        ):
            raise self._misfit("its x_star minimises another function, or over another set")

    def _valued(self, expr: Expr) -> Expr:
        """Puts in the values under `with`. The cited spec's k must be bound by now: their k is ours."""
        return substitute(expr, self._plain_values())

    def _plain_values(self) -> Mapping[str, Expr]:
        free = self.cited.free
        values = {
            name: value
            for name, value in self.use.values.items()
            if name not in free or not free[name].indexed
        }
        # The cited spec's names have carried a prime until now, so that none is confused with one of ours.
        return {_apart(name): values.get(name, Name(name)) for name in (*free, "x_star")}

    def _written_out(self, expr: Expr) -> Expr:
        cited = self.cited
        match expr:
            case Name(name) if name in cited.constants:
                return self._written_out(cited.constants[name])
            case Name(name) if name in cited.free or name == "x_star":
                return Name(_apart(name))
            case Element(name, index) if name in self.use.values:
                return substitute(self.use.values[name], {"k": self._written_out(index)})
            case Element(name, index) if name in cited.sequences and _is_plain(
                sequence := cited.sequences[name]
            ):
                assert sequence.rule
                return substitute(self._written_out(sequence.rule), {"k": self._written_out(index)})
            case Name(name) if name not in ("k", "N", "f_star", "X_star", *cited.functions, *cited.sets):
                return Name(_apart(name))
            case Fold(var=var) if var != "k":
                return rebuild(replace(expr, var=_apart(var)), self._written_out)
        return rebuild(expr, self._written_out)

    def _conditions(self) -> Iterator[Expr]:
        cited = self.cited
        if cited.has_horizon:
            yield Compare(">=", N, integer(cited.least_horizon))
            if cited.greatest_horizon is not None:
                yield Compare("<=", N, integer(cited.greatest_horizon))
        for name, free in cited.free.items():
            exists = defined(Element(name, K) if free.indexed else Name(name), free.vector)
            yield every(exists, 0, plus(N, 1)) if free.indexed else exists
        if cited.objective:
            yield Member(Name("x_star"), "X_star")
        yield from (line.closed for line in cited.assumptions)
        # It takes the answers that its method asks for to exist, even those that its claim does not use.
        for line in cited.method:
            sequence = cited.sequences.get(line.left.name) if isinstance(line.left, Element) else None
            compared = sequence and sequence.rule and not _is_plain(sequence)  # by `_same_method`
            if not compared and assumes_an_answer(line.right):
                yield whole_run(defined(line.right, line.right.kind == VECTOR))

    def _same_classes(self) -> Iterator[Expr]:
        for wanted in self.cited.assumed:
            prop = wanted.line
            options = [
                Logic(
                    "and",
                    (
                        _TRUE,
                        *(Compare("==", self._written_out(wanted.args[a]), ours.args[a]) for a in ours.args),
                    ),
                )
                for ours in self.spec.classes.get(name_of(prop.subject), Classes()).stated
                if ours.name == prop.name
            ]
            if not options or ("Q" in CLASSES[prop.name].args and "Q" not in self.spec.sets):
                raise self._misfit(f"it assumes `{text(prop)}`, and this spec does not")
            condition = Logic("or", tuple(options))
            yield every(condition, 0, plus(N, 1)) if isinstance(prop.subject, Element) else condition

    def _same_method(self) -> Iterator[Expr]:
        """Its recurrences are ours if they start alike and have the same rule."""
        names = frozenset().union(*map(free_names, self.cited.expressions()))
        for name, theirs in self.cited.sequences.items():
            if _is_plain(theirs) or (name not in names and not theirs.rule):
                continue
            ours = self.sequences.get(name)
            if not ours or ours.vector != theirs.vector:
                raise self._misfit(f"this spec has no sequence `{name}` like its own")
            for n in range(theirs.first):
                member = Element(name, integer(n))
                value = self._written_out(theirs.initial[n]) if n in theirs.initial else member
                same = Compare("==", member, value, theirs.vector)
                yield same if theirs.static else within_run(same, integer(n), 0)
            if theirs.rule:
                if (
                    not ours.rule
                    or ours.shift != theirs.shift
                    or ours.first > theirs.first
                    or theirs.static > ours.static
                ):
                    raise self._misfit(f"it defines `{name}` in another way")
                same = Compare("==", self._written_out(theirs.rule), ours.rule, theirs.vector)
                last = plus(Binary("*", integer(2), N), limits.PAST_THE_RUN) if theirs.static else N
                theirs_alone, ours_alone = (self._valued(every(side, 0, N)) for side in children(same))
                # Scalar rules that read alike need no proof, which is as well: none could follow them past N.
                if not (theirs.static and theirs_alone == ours_alone):
                    yield every(same, theirs.first - theirs.shift, plus(last, 1 - theirs.shift))

    def statement(self) -> Expr:
        conditions = (
            *map(self._written_out, self._conditions()),
            *self._same_classes(),
            *self._same_method(),
        )
        claims = tuple(self._written_out(line.closed) for line in self.cited.claims)
        return self._valued(Logic("implies", (Logic("and", (_TRUE, *conditions)), Logic("and", claims))))


_TRUE = Compare("==", integer(0), integer(0))


def _apart(name: str) -> str:
    return name + "'"


def _is_plain(sequence: Sequence) -> bool:
    """Whether each member is a formula that can be written out where it is used."""
    return bool(sequence.rule) and not sequence.recursive and not sequence.initial
