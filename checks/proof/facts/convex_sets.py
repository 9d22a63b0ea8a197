"""Closed convex sets: membership, normals, and convex combinations."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from boundcheck.checks.proof.facts.folds import Folds
from boundcheck.checks.proof.facts.sums import Summed
from boundcheck.checks.proof.kernel.knowledge import Knowledge, Rule, Truth, compatible, labelled, rule
from boundcheck.checks.proof.kernel.logic import FALSE, TRUE, Formula, both, implies
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec


@dataclass(frozen=True)
class Normal:
    """Wherever its conditions are met, `vector` is an outward normal of the set at the atom `foot`."""

    rule: str
    target: str
    foot: Vec
    vector: Vec
    origin: Vec | None  # a point that would be the foot if it were in the set


class Sets:
    def __init__(self, knowledge: Knowledge, folds: Folds, names: Iterable[str]) -> None:
        self.knowledge, self.folds = knowledge, folds
        self.points: dict[str, dict[Hashable, tuple[Vec, Formula]]] = {name: {} for name in names}
        self._normals: list[Normal] = []
        self._admitted: dict[Hashable, str] = {}  # the rule that puts a point in a set

    def contains(self, target: str, point: Vec) -> Truth:
        inside, applied = self.premise(target, point)
        self.knowledge.applied.update(applied)
        return Truth(inside, point.conditions)

    def premise(self, target: str, point: Vec) -> tuple[Formula, list[str]]:
        """That the point is in the set, and any rule that says so. An undeclared set is the whole space."""
        if target not in self.points:
            return TRUE, []
        if point.key not in self.points[target]:
            prop = self.knowledge.prop(("in", target, point.key), lambda: f"{point} in {target}", point.scope)
            self.points[target][point.key] = self.knowledge.bare(point), prop
        return self.points[target][point.key][1], self.admitted_by(target, point)

    def admit(self, target: str, point: Vec, rule: str) -> None:
        """For a new atom that lies in the set by the rule that defines it."""
        if target in self.points:
            self.points[target][point.key] = point, TRUE
            self._admitted[target, point.key] = rule

    def admitted_by(self, target: str, *points: Vec) -> list[str]:
        keys = ((target, point.key) for point in points)
        return [self._admitted[key] for key in keys if key in self._admitted]

    def add_normal(self, normal: Normal) -> None:
        self.admit(normal.target, normal.foot, normal.rule)
        self._normals.append(normal)

    def extend(self, tier: int) -> None:
        knowledge = self.knowledge
        for number, normal in enumerate(self._normals):
            knowledge.square(normal.vector)
            if tier and normal.origin:
                self.premise(normal.target, normal.origin)
            scope = normal.foot.scope
            for member, inside in list(self.points[normal.target].values()):
                wanted = compatible(scope, member.scope) and (tier or not scope | member.scope)
                if wanted and knowledge.first("normal", number, member.key):
                    knowledge.state(
                        Rule(normal.rule, _normal),
                        normal=normal.vector,
                        foot=normal.foot,
                        point=member,
                        inside=inside,
                        applied=self.admitted_by(normal.target, member),
                    )
        for target, points in self.points.items():
            for point, inside in list(points.values()):
                if inside != TRUE and not point.scope:
                    self._combine(target, point, inside)
                    for summed in self.folds.sums.vectors:
                        self._average(target, point, inside, summed)

    def _combine(self, target: str, point: Vec, inside: Formula) -> None:
        knowledge, weights = self.knowledge, point.parts
        if len(weights) > 1 and sum(weights.values(), knowledge.table.number(-1)).is_zero:
            members = both(*(self._part_of(target, knowledge.table.unit(a) * w) for a, w in weights.items()))
            mass = knowledge.table.number(1).provided(point.conditions)
            knowledge.state(_convex_combination, weighted_members=members, mass=mass, inside=inside)

    def _part_of(self, target: str, term: Vec) -> Formula:
        """That `term` is a member of the set times a weight that is not negative."""
        if len(term.parts) > 1:
            return FALSE
        parts = [
            both(
                self.knowledge.at_least_zero(weight),
                self.contains(target, self.knowledge.table.unit(atom)).formula,
            )
            for atom, weight in term.parts.items()
        ]
        return both(*parts)

    def _average(self, target: str, point: Vec, inside: Formula, summed: Summed) -> None:
        knowledge, loop, total = self.knowledge, summed.loop, summed.value
        if not point.parts or point.parts.keys() != total.parts.keys() or len(summed.body.parts) != 1:
            return
        scale = point.parts[min(point.parts)] * knowledge.inverse(total.parts[min(point.parts)])
        if (total * scale - point).parts or not knowledge.first("average", target, point.key, total.key):
            return
        (weight,) = summed.body.parts.values()
        mass = self.folds.sums.total(weight, loop, summed.position) * scale
        members = self.folds.throughout(loop, lambda term: self._part_of(target, term * scale))
        mass = mass.provided(total.conditions | point.conditions)
        knowledge.state(_convex_combination, weighted_members=members, mass=mass, inside=inside)


def _normal(knowledge: Knowledge, normal: Vec, foot: Vec, point: Vec, inside: Formula) -> Truth:
    label = labelled(f"dot({normal}, {foot - point})".__str__)
    return knowledge.not_negative(knowledge.dot(normal, foot - point), label).given(inside)


@rule("convex combination")
def _convex_combination(
    knowledge: Knowledge, weighted_members: Formula, mass: Scalar, inside: Formula
) -> Truth:
    """A point is `inside` if its terms are members, with weights that are not negative and add up to 1."""
    return Truth(implies(both(weighted_members, knowledge.is_zero(mass - 1)), inside), mass.conditions)
