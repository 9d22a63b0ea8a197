"""Whatever the checker states, and whatever a report shows of a proof, is true of concrete runs."""

import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pytest
from markupsafe import Markup
from proof.concrete import Evaluator, Reader, all_of, any_of, runs, signed
from proof.proving import written

from boundcheck.checks.proof.facts import elementary_rules, function_rules
from boundcheck.checks.proof.facts.quantifiers import arbitrary_index
from boundcheck.checks.proof.kernel.logic import Atom, leaf, literals
from boundcheck.checks.proof.obligations.goals import Goal
from boundcheck.checks.proof.prove import prove
from boundcheck.checks.verdict import unjudged
from boundcheck.reports import html, latex, mathml, proof_text
from boundcheck.theorems.loading.loader import id_of, load_text
from boundcheck.theorems.loading.lookup import catalogue, in_folder, load
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import Binary, Compare, integer

FILES = [*catalogue().values(), *in_folder(Path(__file__).parents[2] / "examples")]
PROVED = [path for path in FILES if "[proof" in path.read_text(encoding="utf-8")]


class Checked:
    """A spec's proof, the goals that the checker set up for it, and runs to evaluate them on."""

    def __init__(self, spec, monkeypatch, count=2):
        self.spec, self.goals, start = spec, [], Goal.__init__

        def recorded(goal, of, *args):
            start(goal, of, *args)
            self.goals += [goal] * (of.id == spec.id)

        with monkeypatch.context() as patch:
            patch.setattr(Goal, "__init__", recorded)
            self.proof = prove(spec)
        self.read, self.unmet = Reader(spec, monkeypatch), []
        horizons = {spec.least_horizon, spec.least_horizon + 2, *(g.setting.least for g in self.goals)}
        count *= 1 if spec.has_horizon else 4
        found = (run for n in sorted(filter(spec.allows, horizons)) for run in runs(spec, n, count))
        self.runs = [Evaluator(self.read, run) for run in found]

    def facts(self):
        """The name and the truth of each fact, in each run and at each k and each value of its indices."""
        for goal, run in ((goal, run) for goal in self.goals for run in self.runs):
            setting, horizon, knowledge = goal.setting, run.run.horizon, goal.world.knowledge
            if horizon < setting.least or (setting.fixed and horizon != setting.least):
                continue
            steps = [0] if setting.first is None else range(setting.first, horizon - setting.back + 1)
            for env in ({"k": k} for k in steps):
                for symbol in (one for one in knowledge.table.symbols if one.sign):
                    for inner in run.choices([symbol.name], knowledge.table.indices, env):
                        value = run.named(symbol.name, inner)
                        yield (
                            "sign",
                            None if value is None else signed(">" if symbol.sign > 1 else ">=", value, 0),
                        )
                for fact in knowledge.facts:
                    choices = run.choices(names_in(fact.formula), knowledge.table.indices, env)
                    truths = [run.formula(fact.formula, inner) for inner in choices]
                    # This one rule speaks of some index: the one at which a statement fails, if it does.
                    yield fact.name, (any_of if fact.rule is arbitrary_index else all_of)(truths or [None])

    def lines(self):
        """Each line of each obligation, with its truth wherever the proof says that it holds."""
        for obligation, run in ((one, run) for one in self.proof.obligations for run in self.runs):
            for env in self.steps(obligation, run) if " exists" not in obligation.statement else ():
                yield obligation.statement, run.holds(self.read(obligation.statement), env)
        for obligation in self.proof.obligations:
            for identity in obligation.identities:
                truths = self.of_block(obligation, identity, self.runs)
                truths = truths or self.of_block(obligation, identity, self.further_runs)
                self.unmet += [identity] * (not truths)
                yield from truths

    @cached_property
    def further_runs(self):
        """For the identities whose case is rare."""
        return [Evaluator(self.read, run) for run in runs(self.spec, self.runs[-1].run.horizon, 40)]

    def of_block(self, obligation, identity, among):
        places = ((run, env) for run in among for env in self.steps(obligation, run))
        return [truth for place in places for truth in self.of_identity(identity, *place)]

    def steps(self, obligation, run):
        envs = ({"k": k} for k in range(run.run.horizon + 1))
        return [env for env in envs if all(run.holds(self.read(line), env) for line in obligation.where)]

    def of_identity(self, identity, run, env):
        read = self.read
        meanings = dict(line.split(" == ", 1) for line in identity.where if " == argmax(" in line)
        case = [line for line in identity.where if " == argmax(" not in line]
        lines = [identity.goal, *(term.statement for term in identity.terms)]
        signs = [identity.remainder, *(term.weight for term in identity.terms)]
        total = read(identity.remainder)
        for term in identity.terms:
            total = Binary("+", total, Binary("*", read(term.weight), gap(read(term.statement))))
        for inner in run.choices(lines + signs + case, meanings, env):
            if all(
                run.named(line, inner) if " exists" in line else run.holds(read(line), inner) for line in case
            ):
                yield from ((line, run.holds(read(line), inner)) for line in lines)
                yield from ((line, run.holds(Compare(">=", read(line), integer(0)), inner)) for line in signs)
                if not read(identity.goal).vector:
                    adds_up = run.holds(Compare("==", gap(read(identity.goal)), total), inner)
                    yield f"the terms add up to {identity.goal}", adds_up


def gap(inequality):
    sides = inequality.left, inequality.right
    return Binary("-", *(reversed(sides) if inequality.op[0] == "<" else sides))


def names_in(formula):
    for one in map(leaf, literals(formula)):
        if isinstance(one, Atom):
            yield from (one.value.table.symbols[symbol].name for symbol in one.value.numerator.symbols)
        else:
            yield one.name


def false_ones(truths):
    truths = list(truths)
    assert any(truth for _, truth in truths), "nothing could be evaluated"
    return sorted({name for name, truth in truths if truth is False})


def formulas_of(proof):
    """Those that `Checked.lines` evaluates, in the order of a report."""
    main, minor = proof_text.central(proof.obligations)
    for obligation in main:
        yield from proof_text.stated(obligation)
        for _, identity in proof_text.identities(obligation):
            lines = [identity.goal] * (identity.goal != obligation.statement) + identity.where
            lines += [line for term in identity.terms for line in (term.weight, term.statement)]
            lines += [identity.remainder] * (identity.remainder != "0")
            yield from (part for line in lines for part in proof_text.line(line))
    yield from (part for obligation in minor for part in proof_text.stated(obligation))


def displayed(spec, proof, monkeypatch):
    """The formulas that the page and the LaTeX document typeset for the obligations."""
    monkeypatch.setattr(mathml, "formula", lambda expr: Markup(f"⟦{text(expr)}⟧"))
    monkeypatch.setattr(latex, "latex", lambda expr: f"⟦{text(expr)}⟧")
    page = html.as_fragment(replace(unjudged(spec), proof=proof)).rpartition("<h4>Proof</h4>")[2]
    page = page[page.index("<details") : page.rindex("</details>")]
    document = latex.as_latex(spec, proof).partition(r"\medskip\textbf")[2].replace("\n", " ")
    assert "<code>" not in page
    return [re.findall("⟦(.*?)⟧", shown) for shown in (page, document)]


@pytest.mark.slow
@pytest.mark.parametrize("path", PROVED, ids=id_of)
def test_every_fact_stated_and_every_line_displayed_is_true_in_runs(path, monkeypatch):
    checked = Checked(spec := load(path), monkeypatch)
    assert checked.proof.accepted
    assert false_ones([("", True), *checked.facts()]) == []
    assert false_ones(checked.lines()) == []
    formulas = [part for part in formulas_of(checked.proof) if not isinstance(part, str)]
    assert displayed(spec, checked.proof, monkeypatch) == [list(map(text, formulas))] * 2
    for written_out in map(text, formulas):
        assert not re.search(r"(?<![\w.])0 \* |\* 0\b(?!\.)|\^0\b|^0 [<>=]=? 0$|\+ 1 \+ 1\b", written_out)


@pytest.mark.slow
def test_the_case_of_a_negative_step_is_among_the_lines_evaluated(monkeypatch):
    checked = Checked(load("sharp-theorem-2"), monkeypatch)
    assert false_ones(checked.lines()) == []
    assert checked.unmet == []
    assert ["h[k] < 0"] in [
        identity.where for one in checked.proof.obligations for identity in one.identities
    ]


@pytest.mark.parametrize(
    "keys",
    [
        {"params": ["a", "b", "t > 0"], "claim": "abs(max(a - t, 0) - max(b - t, 0)) <= abs(a - b)"},
        {"params": ["a > 0", "b > 0"], "claim": "min(a, b) <= (a + b) / 2"},
        {"claim": "dot(span(basis(i) for i in range(N)), basis(N)) == 0"},
        {
            "params": "c != 0",
            "points": ["u", "v"],
            "assume": "dot(u, v) / c >= 1",
            "claim": "dot(u, v) * c >= c^2",
        },
        {
            "points": ["u", "v"],
            "assume": ["quasiconvex(f)", "f(v) < f(u)"],
            "claim": "dot(grad(f, u), v - u) <= 0",
        },
    ],
    ids=["cases", "a minimum", "a span", "a denominator of either sign", "a contrapositive"],
)
def test_an_identity_is_true_in_its_case_and_never_supposes_its_goal(keys, monkeypatch):
    checked = Checked(load_text(written(keys)), monkeypatch)
    assert checked.proof.accepted and false_ones([("", True), *checked.lines()]) == []
    for obligation in checked.proof.obligations:
        for identity in obligation.identities:
            assert identity.goal not in identity.where
            assert "max(-a, -b)" not in str(identity)


def slightly_false(rule, slot, change):
    return replace(rule, says=lambda known, **terms: rule.says(known, **terms | {slot: change(terms[slot])}))


UV, A = {"points": ["u", "v"]}, {"params": "0 < a < 1"}
# a rule, a slot, what the slot's term becomes, and a spec whose proof states the rule
FALSIFIED = [
    ("cauchy_schwarz", "lengths", lambda p: p - p * share(p, 100), UV, "dot(u, v) <= norm(u) * norm(v)"),
    ("unfolding", "steps", lambda steps: steps + 1, A, "a^(N + 1) == a * a^N"),
    ("tangent_of_log", "log_b", lambda log: log * share(log, 2), A, "log(a) <= a - 1"),
    ("minimum", "f_star", lambda least: least + share(least, 100), UV, "f(u) >= f_star"),
    ("nearest_minimiser", "nearest", lambda p: p + p, UV, "dist(u, X_star) <= norm(u - x_star)"),
]


def share(like, parts):
    return like.table.number(parts).inverse()


@pytest.mark.parametrize(
    ("rule", "slot", "change", "keys", "claim"), FALSIFIED, ids=[one[0] for one in FALSIFIED]
)
def test_a_rule_that_is_made_false_is_caught(rule, slot, change, keys, claim, monkeypatch):
    module = elementary_rules if hasattr(elementary_rules, rule) else function_rules
    spec, true = load_text(written(keys | {"claim": claim})), getattr(module, rule)
    assert false_ones(Checked(spec, monkeypatch, count=8).facts()) == []
    monkeypatch.setattr(module, rule, slightly_false(true, slot, change))
    assert true.name in false_ones(Checked(spec, monkeypatch, count=8).facts())


def test_a_class_rule_that_is_made_false_is_caught(monkeypatch):
    keys = {"params": "L > 0", "points": ["u", "v"], "assume": "smooth(f, L)"}
    spec = load_text(written(keys | {"claim": "f(v) <= f(u) + dot(grad(f, u), v - u) + L * norm(u - v)^2"}))
    assert false_ones(Checked(spec, monkeypatch).facts()) == []
    rules = [
        replace(one, args={"L": Binary("/", one.args["L"], integer(4))}) for one in spec.classes["f"].rules
    ]
    spec = replace(spec, classes={"f": replace(spec.classes["f"], rules=tuple(rules))})
    assert "descent lemma" in false_ones(Checked(spec, monkeypatch).facts())


@pytest.mark.parametrize("part", ["remainder", "weight", "statement"])
def test_a_displayed_line_that_is_made_false_is_caught(part, monkeypatch):
    checked = Checked(load("strongly-convex"), monkeypatch)
    identities = next(one for one in checked.proof.obligations if one.name == "step").identities
    identity, term = identities[0], identities[0].terms[0]
    if part == "remainder":
        identities[0] = replace(identity, remainder=(wrong := f"-({identity.remainder})"))
    else:
        wrong = f"-({term.weight})" if part == "weight" else term.statement.replace(">=", "<=")
        identity.terms[0] = replace(term, **{part: wrong})
    assert {wrong, f"the terms add up to {identity.goal}"} <= set(false_ones(checked.lines()))
