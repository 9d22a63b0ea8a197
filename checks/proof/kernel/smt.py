"""Asks z3 whether formulas over the reals can all hold. Each question gets a fresh context."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import z3

from boundcheck.checks.proof.kernel.logic import And, Atom, Formula, Not, Prop, atom
from boundcheck.checks.proof.kernel.numerators import Polynomial
from boundcheck.checks.proof.kernel.polynomials import Scalar, TooLargeError

# z3 counts its own steps, so that an answer does not depend on the machine or its load. The clock is a
# backstop for the few routines that do not count; a worker that outlives even that is killed.
SECONDS = 15
STEPS = 400_000  # for each question and strategy
_HUGE = Fraction(10**100)
_STRATEGIES = (("qfnra-nlsat", 0), ("smt", 0), ("qfnra-nlsat", 1), ("qfnra-nlsat", 2))


@dataclass(frozen=True)
class Answer:
    status: str  # unsat, sat or unknown
    values: Mapping[int, float]  # of the symbols
    chosen: Mapping[Atom | Prop, bool]  # for propositions, and for the atoms that were left opaque


class Script:
    """Formulas in SMT-LIB. An opaque atom is a mere name: that only forgets, so `unsat` can be believed."""

    def __init__(self, formulas: Iterable[Formula], opaque: Callable[[Atom], bool]) -> None:
        self.opaque = opaque
        self.names: dict[Atom | Prop, str] = {}
        self.symbols: set[int] = set()
        self.formulas = [self._write(formula) for formula in formulas]
        self.declared = "".join(f"(declare-const v{symbol} Real)" for symbol in sorted(self.symbols))
        self.declared += "".join(f"(declare-const {name} Bool)" for name in self.names.values())

    @property
    def asserted(self) -> str:
        return self.declared + "".join(f"(assert {one})" for one in self.formulas)

    def _polynomial(self, value: Scalar) -> str:
        self.symbols.update(value.num.symbols)
        return _sum(value.num)

    def _write(self, formula: Formula) -> str:
        match formula:
            case Atom(_, value) if not self.opaque(formula):
                return f"(>= {self._polynomial(value)} 0.0)"
            case Atom() | Prop():
                return self.names.setdefault(formula, f"b{len(self.names)}")
            case Not(part):
                return f"(not {self._write(part)})"
            case And((Atom() as one, Atom() as other)) if not self.opaque(one) and atom(-one.value) == other:
                return f"(= {self._polynomial(one.value)} 0.0)"
        head = "and true" if isinstance(formula, And) else "or false"
        return f"({head} {' '.join(map(self._write, formula.parts))})"


def solve(formulas: Iterable[Formula], opaque: Callable[[Atom], bool], steps: int = STEPS) -> Answer:
    script = Script(formulas, opaque)
    status, model = _ask(script.asserted, steps, with_model=True)
    values = {symbol: model.get(f"v{symbol}", 1.0) for symbol in sorted(script.symbols)}
    return Answer(status, values, {leaf: bool(model.get(name)) for leaf, name in script.names.items()})


def refutes(formulas: Iterable[Formula], opaque: Callable[[Atom], bool], steps: int = STEPS) -> bool:
    """Whether z3 shows that they cannot all hold."""
    return _ask(Script(formulas, opaque).asserted, steps)[0] == "unsat"


@lru_cache(maxsize=1024)
def _sum(polynomial: Polynomial) -> str:
    terms = []
    for monomial, coefficient in polynomial.terms:
        factors = " ".join(f"v{symbol}" for symbol, power in monomial for _ in range(power))
        terms.append(f"(* 1.0 {_number(coefficient)} {factors})")
    return f"(+ 0.0 0.0 {' '.join(terms)})"


def _number(value: Fraction) -> str:
    size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    return size if value >= 0 else f"(- {size})"


def load(solver: z3.Solver, script: str, steps: int) -> None:
    """Left to itself, z3 would catch Ctrl-C and answer `unknown`."""
    solver.set(rlimit=steps, timeout=SECONDS * 1000, ctrl_c=False)
    solver.from_string(script)


@lru_cache(maxsize=256)
def _ask(script: str, steps: int, *, with_model: bool = False) -> tuple[str, dict[str, float]]:
    for tactic, seed in _STRATEGIES:
        context = z3.Context()
        if seed:
            solver = z3.With(z3.Tactic(tactic, context), seed=seed, shuffle_vars=True).solver()
        else:
            solver = z3.Tactic(tactic, context).solver()
        load(solver, script, steps)
        try:
            status = str(solver.check())
        except z3.Z3Exception:
            continue
        if status != "unknown":
            return status, _read(solver.model(), context, script) if with_model and status == "sat" else {}
        if solver.reason_unknown() == "timeout":
            raise TooLargeError(f"z3 gave no answer in {SECONDS} seconds")
    return "unknown", {}


def _read(model: z3.ModelRef, context: z3.Context, script: str) -> dict[str, float]:
    """Most entries are Booleans, and those are read much faster from the text."""
    values = dict.fromkeys(re.findall(r"define-fun (b\d+) \(\) Bool\s+true", model.sexpr()), 1.0)
    for name in re.findall(r"declare-const (v\d+)", script):
        if (value := model[z3.Real(name, context)]) is not None:
            exact = Fraction((value.approx(20) if z3.is_algebraic_value(value) else value).as_string())
            values[name] = float(max(-_HUGE, min(_HUGE, exact)))
    return values
