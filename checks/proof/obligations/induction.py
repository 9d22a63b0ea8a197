"""Builds a spec's obligations from its statement, and accepts the proof only if every one is closed."""

from dataclasses import replace
from functools import reduce

from boundcheck.checks.proof.kernel.certificate import Finder
from boundcheck.checks.proof.kernel.polynomials import TooLargeError
from boundcheck.checks.proof.obligations.accepted import CheckedProof, Source, recalled, record
from boundcheck.checks.proof.obligations.citing import Citation, MisfitError, cited_rule
from boundcheck.checks.proof.obligations.goals import Goal, Hypothesis, Obligation, Setting
from boundcheck.checks.proof.obligations.statements import (
    K,
    N,
    at,
    defined,
    every,
    plus,
    premises,
    remainder,
    side_conditions,
    within_run,
)
from boundcheck.theorems.errors import Place, SpecError
from boundcheck.theorems.evaluate import UnsupportedError
from boundcheck.theorems.loading.loader import load_file
from boundcheck.theorems.loading.lookup import locate
from boundcheck.theorems.spec import Spec, Step
from boundcheck.theorems.syntax.tree import (
    Compare,
    Element,
    Expr,
    Logic,
    Name,
    Num,
    children,
    integer,
    whole_run,
)

_DIRECT = 8  # with no invariant, horizons up to this are proved one by one


class _OpenError(Exception):
    """Something could not be shown; the message says what."""


def check_proof(spec: Spec, finder: Finder, citing: tuple[str, ...] = ()) -> CheckedProof:
    """Raises SpecError for a citation that is malformed or circular."""
    assert spec.proof
    start = max(spec.proof.start or 0, _earliest_start(spec))
    proof = _Induction(spec, finder, start, citing).checked()
    last = proof.obligations[-1].name if proof.obligations else ""
    if proof.fault and spec.proof.start is None and last.startswith("base"):
        later = _Induction(spec, finder, start + 1, citing).checked()  # an invariant with 1 / k, say
        if not later.fault or (last.endswith("defined") and _progress(later) > _progress(proof)):
            proof = later
    record(spec, finder, proof)
    return proof


def _progress(proof: CheckedProof) -> int:
    return sum(not obligation.routine for obligation in proof.obligations)


def _earliest_start(spec: Spec) -> int:
    """From here on, every line of the method and of the invariant has its general form."""
    assert spec.proof
    sequences = spec.proof.sequences.values()
    firsts = [sequence.first - sequence.recursive for sequence in sequences if sequence.rule]
    return max([0, *firsts, *(line.first for line in spec.proof.invariants)])


class _Induction:
    """Shows one statement after another, and stops at the first that stays open.

    Each is shown in a Setting, whose hypotheses are the spec's assumptions and what was shown before it.
    """

    def __init__(self, spec: Spec, finder: Finder, start: int, citing: tuple[str, ...]) -> None:
        assert spec.proof
        self.spec, self.proof, self.finder, self.start, self.citing = spec, spec.proof, finder, start, citing
        self.obligations: list[Obligation] = []
        self.trusted: set[str] = set()
        self.sources: list[Source] = []

    def checked(self) -> CheckedProof:
        fault = ""
        try:
            self._prove()
        except (_OpenError, MisfitError) as error:
            fault = str(error)
        for obligation in (one for one in self.obligations if one.is_closed):
            self.trusted |= obligation.trusted
        return CheckedProof(self.obligations, frozenset(self.trusted), self.sources, fault)

    def _show(
        self, name: str, setting: Setting, statement: Expr, stated: bool = False, routine: bool = False
    ) -> None:
        try:
            for found in Goal(self.spec, setting, statement, stated).obligations(name, self.finder):
                self.obligations.append(
                    replace(found, routine=routine and found.is_closed and found.name == name)
                )
                if not found.is_closed:
                    raise _OpenError(f"{found.name}: cannot show {found.written}")
            return
        except TooLargeError as error:
            obstacle = f"too large to decide: {error}"
        except RecursionError:
            obstacle = "too large to decide: it is nested too deeply"
        except UnsupportedError as error:
            obstacle = str(error)
        self.obligations.append(Obligation(name, statement, setting, obstacle=obstacle))
        raise _OpenError(f"{name}: {obstacle}")

    def _prove(self) -> None:
        spec, proof = self.spec, self.proof
        assumed = [Hypothesis("assumption", line.closed, False, True) for line in spec.assumptions]
        anywhere, at_the_end = self._uses()
        general = Setting(spec.least_horizon, not spec.has_horizon, hypotheses=(*assumed, *anywhere))
        for _, condition in spec.domains:
            self._show(
                "class", replace(general, hypotheses=tuple(assumed), classes=False), condition, routine=True
            )
        late = [step for step in proof.steps if not step.line.has_k and self._needs_the_run(step.line.expr)]
        general = self._steps(
            general, [step for step in proof.steps if not step.line.has_k and step not in late]
        )

        last = spec.greatest_horizon
        direct = last is not None and (not spec.has_horizon or (last <= _DIRECT and not proof.invariants))
        short = range(spec.least_horizon, last + 1 if direct and last is not None else self.start)
        if not direct and (last is None or last >= self.start):
            known = self._induction(general)
            ending = replace(general, least=max(spec.least_horizon, self.start), whole_run=True)
            self._conclude("conclusion", self._steps(ending.given(*known, *at_the_end), late))
        for horizon in filter(spec.allows, short):
            name = f"conclusion at N = {horizon}" if spec.has_horizon else "conclusion"
            setting = replace(general, least=horizon, fixed=True).given(*at_the_end)
            for n in range(horizon + 1):
                self._exists(name, setting, integer(n))
            if direct:
                for step in (step for step in proof.steps if step.line.has_k or step in late):
                    self._show("intermediate step", setting, step.line.closed)
                    setting = setting.given(Hypothesis("earlier step", step.line.closed, True))
            for line in spec.claims:
                self._show(name, setting, line.closed, stated=True)

    def _needs_the_run(self, expr: Expr) -> bool:
        """Whether it speaks of members of a sequence other than the first few."""
        match expr:
            case Element(name, index) if name in self.proof.sequences and not isinstance(index, Num):
                return True
            case Name(name) if name in self.proof.constants:
                return self._needs_the_run(self.proof.constants[name])
        return any(map(self._needs_the_run, children(expr)))

    def _uses(self) -> tuple[list[Hypothesis], list[Hypothesis]]:
        """The entries of `uses` as hypotheses: those for every obligation, and those for the conclusion."""
        anywhere: list[Hypothesis] = []
        of_run: list[Hypothesis] = []
        for use in self.proof.uses:
            if use.rule in self.proof.without:
                raise _OpenError(f"`uses` names the rule `{use.rule}`, which `without` forgoes")
            if use.rule:
                self.trusted.add(use.rule)
                anywhere.append(Hypothesis(use.rule, whole_run(cited_rule(self.spec, use)), False))
            else:
                cited = self._cited(use.spec, use.place)
                statement = whole_run(Citation(self.spec, cited, use).statement())
                (of_run if cited.has_horizon else anywhere).append(Hypothesis(cited.id, statement, False))
        return anywhere, of_run

    def _cited(self, name: str, place: Place) -> Spec:
        beside, chain = self.spec.path or None, (*self.citing, self.spec.text)
        try:
            path = locate(name, beside)
        except SpecError as error:
            raise SpecError(place, f"cannot cite `{name}`: {error.cause}") from None
        cited = load_file(path)
        if cited.text in chain:
            raise SpecError(place, f"the citations are circular: `{name}` leads back to itself")
        if not cited.proof:
            raise _OpenError(f"it cites `{cited.id}`, which is not proved")
        # A cited proof forgoes what the citing one does.
        asked = replace(cited, proof=replace(cited.proof, without=cited.proof.without | self.proof.without))
        proof = recalled(asked, self.finder, chain) or check_proof(asked, self.finder, chain)
        if proof.fault:
            forgone = " or ".join(f"`{rule}`" for rule in sorted(self.proof.without))
            how = f" without {forgone}" if forgone else ""
            raise _OpenError(f"it cites `{cited.id}`, which is not proved{how}: {proof.fault}")
        self.trusted.update(proof.trusted)
        self.sources += [Source(name, beside, cited), *proof.sources]
        return cited

    def _steps(self, setting: Setting, steps: list[Step]) -> Setting:
        """Prove each in turn, and give it to all that follow."""
        for step in steps:
            line = step.line
            parts = [("intermediate step", premise) for premise in premises(step)]
            parts += [("remainder", remainder(step))] if step.weights else []
            for name, statement in (*parts, ("intermediate step", line.expr)):
                if line.has_k and (line.first > self.start or line.back > 1):
                    inside = within_run(statement, K, line.back)
                    statement = Logic("implies", (Compare(">=", K, integer(line.first)), inside))
                self._show(name, replace(setting, squares_only=name == "remainder"), statement)
                setting = setting.given(Hypothesis("earlier step", statement, True))
        return setting

    def _exists(self, name: str, setting: Setting, index: Expr) -> None:
        """That the members `index` of the recurrences, and the iterate, are defined."""
        members = [
            defined(Element(sequence, index), found.vector)
            for sequence, found in self.proof.sequences.items()
            if found.rule and (found.recursive or sequence == "x")
        ]
        if members:
            self._show(name, setting, reduce(lambda a, b: Logic("and", (a, b)), members), routine=True)

    def _induction(self, general: Setting) -> list[Hypothesis]:
        """The run exists, and each invariant holds from `start` on. Returns what is then known."""
        start, invariants = self.start, self.proof.invariants
        for n in range(start + 1):
            self._exists("base", replace(general, least=max(general.least, n)), integer(n))
        for line in invariants:
            base = replace(general, least=max(general.least, start + line.back))
            self._show("base", base, at(line.expr, integer(start)))

        held = list(invariants)
        for line in invariants:  # each is shown to be defined too, which the next step may need
            conditions = filter(self._needs_the_run, dict.fromkeys(side_conditions(line.expr)))
            held += [replace(line, expr=condition) for condition in conditions]
        setting = replace(general, least=max(general.least, start + 1), first=start, back=1)
        for line in held:
            statement = within_run(line.expr, K, line.back) if line.back else line.expr
            setting = setting.given(Hypothesis("invariant", every(statement, start, plus(K, 1)), True))
        self._exists("step", setting, plus(K, 1))
        steps = [step for step in self.proof.steps if step.line.has_k]
        setting = self._steps(setting, steps)
        for line in invariants:
            following = at(line.expr, plus(K, 1))
            self._show("step", replace(setting, back=1 + line.back), following)
            if not line.back:
                setting = setting.given(Hypothesis("invariant at k + 1", following, True))
        ranges = [("invariant", line, start, line.back) for line in held]
        for line in (step.line for step in steps):
            ranges.append(("earlier step", line, max(start, line.first), max(1, line.back)))
        return [
            Hypothesis(name, every(line.expr, first, plus(N, 1 - back)), True)
            for name, line, first, back in ranges
        ]

    def _conclude(self, name: str, setting: Setting) -> None:
        for line in self.spec.claims:
            if not line.has_k:
                self._show(name, setting, line.expr, stated=True)
                setting = setting.given(Hypothesis("earlier claim", line.expr, True))
                continue
            for n in range(line.first, self.start):
                self._show(
                    name, setting, within_run(at(line.expr, integer(n)), integer(n), line.back), stated=True
                )
            self._show(
                name,
                replace(setting, first=max(self.start, line.first), back=line.back),
                line.expr,
                stated=True,
            )
