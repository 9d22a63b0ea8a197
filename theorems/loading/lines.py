"""Types a statement and finds the values of k for which it stands."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise, product

from boundcheck.theorems.errors import LineError
from boundcheck.theorems.loading.definitions import Written
from boundcheck.theorems.loading.growth import Growth
from boundcheck.theorems.loading.reach import MethodError, Reach
from boundcheck.theorems.loading.table import Text
from boundcheck.theorems.loading.typecheck import Scope
from boundcheck.theorems.spec import Line, Sequence
from boundcheck.theorems.syntax.printer import text
from boundcheck.theorems.syntax.tree import (
    STATEMENT,
    Compare,
    Element,
    Expr,
    Logic,
    Name,
    free_names,
    integer,
)

_MARGINS = sorted(product(range(3), repeat=2), key=sum)  # how many k a line may lose at each end


class LineReader:
    def __init__(
        self,
        scope: Scope,
        constants: Mapping[str, Expr],
        sequences: Mapping[str, Sequence],
        least: int,
        greatest: int | None,
    ) -> None:
        self.scope = scope
        self.growth = Growth(constants, sequences)
        tried = {least, least + 1, least + 2, least + 7, greatest or least + 1000}
        self.runs = [
            Reach(constants, sequences, n) for n in sorted(tried) if greatest is None or n <= greatest
        ]
        self.short = Reach(constants, sequences, 3, ranges=False)

    def check_reach(self, expr: Expr, indices: Mapping[str, int]) -> None:
        self.growth.check(expr)
        for run in self.runs:
            run.visit(expr, indices)

    def check_definitions(self, written: list[Written]) -> None:
        """A `name[k]` line is checked where it is used, since it need not exist at every k."""
        for line in written:
            with line.source.blame():
                self.growth.check(line.left)
        for line in written:
            with line.source.blame():
                if isinstance(line.left, Name):
                    self.check_reach(line.left, {})
                    continue
                for n in range(4):
                    if line.shift is not None or line.index == n:
                        self.short.visit(Element(line.name, integer(n)), {})
                for run in self.runs:
                    sequence = run.sequences[line.name]
                    members = range(sequence.first, run.horizon + 1)
                    if line.shift is not None and (sequence.recursive or line.name == "x"):
                        typed = sequence.rule or line.right
                        for n in (*members[:2], *members[2:][-2:]):
                            run.visit(typed, {"k": n - line.shift}, (f"{line.name}[{n}]",))
                    elif line.index is not None and line.index <= run.horizon:
                        run.visit(sequence.initial[line.index], {}, (f"{line.name}[{line.index}]",))

    def read(self, source: Text, parsed: Expr) -> Line:
        with source.blame():
            return self._ranged(
                Line(source.value, self.scope.check(parsed, STATEMENT, ("k",))[0], source.place)
            )

    def read_stated(self, source: Text, parsed: Expr) -> Line:
        """A line of the theorem: it may lose no k at which it, or a part of it, says something."""
        line = self.read(source, parsed)
        with source.blame():
            for run, k in self._lost(line):
                for part in _parts(line.expr):
                    if "k" in free_names(part) and _speaks(run, part, k):
                        cause = f"the line's indices leave out k = {k} when N = {run.horizon}"
                        fix = "give it a line of its own, or write `all(... for i in range(...))`"
                        raise LineError(f"{cause}, where `{text(part)}` has a meaning: {fix}", part.at)
        return line

    def _ranged(self, whole: Line) -> Line:
        if "k" not in free_names(whole.expr):
            self.check_reach(whole.expr, {})
            return whole
        faults = []
        for first, back in _MARGINS:
            line = replace(whole, has_k=True, first=first, back=back)
            try:
                self.check_reach(line.closed, {})
            except MethodError:
                raise
            except LineError as fault:
                faults.append(fault)
            else:
                if first + back <= self.runs[-1].horizon:
                    return line
        raise faults[0]

    def _lost(self, line: Line) -> Iterator[tuple[Reach, int]]:
        for run in self.runs:
            stop = run.horizon + 1
            for k in (*range(min(line.first, stop)), *range(max(stop - line.back, 0), stop)):
                yield run, k


def _parts(statement: Expr) -> Iterator[Expr]:
    """What `and` joins, each under its premises. A chain such as `0 < a[k] <= a[k-1]` is one part."""
    match statement:
        case Logic("and", parts) if not all(
            isinstance(a, Compare) and isinstance(b, Compare) and a.right == b.left
            for a, b in pairwise(parts)
        ):
            for part in parts:
                yield from _parts(part)
        case Logic("implies", (premise, conclusion)):
            yield from (replace(statement, args=(premise, part)) for part in _parts(conclusion))
        case _:
            yield statement


def _speaks(run: Reach, statement: Expr, k: int) -> bool:
    """Whether its indices are in the run, and do not make it true by themselves."""
    try:
        return not run.visit(statement, {"k": k})
    except MethodError:
        raise
    except LineError:
        return False
