"""The rules of minimisers and of δ-subgradients, which hold whatever the classes of a function are."""

from boundcheck.checks.proof.kernel.knowledge import Knowledge, Truth, labelled, rule
from boundcheck.checks.proof.kernel.logic import Formula, implies
from boundcheck.checks.proof.kernel.polynomials import Scalar, Vec


@rule("minimum")
def minimum(knowledge: Knowledge, value: Scalar, f_star: Scalar, inside: Formula) -> Truth:
    return knowledge.not_negative(value - f_star, labelled(value.__str__, "f_star".__str__)).given(inside)


@rule("minimum")
def value_at_minimiser(knowledge: Knowledge, value: Scalar, f_star: Scalar) -> Truth:
    return knowledge.not_negative(f_star - value)


@rule("nearest minimiser")
def nearest_minimiser(knowledge: Knowledge, point: Vec, nearest: Vec, other: Vec) -> Truth:
    gap = knowledge.square(point - other) - knowledge.square(point - nearest)
    label = labelled(f"norm({point - other})^2".__str__, f"dist({point}, X_star)^2".__str__)
    return knowledge.not_negative(gap, label)


@rule("optimality")
def optimality(knowledge: Knowledge, slope: Vec, x_star: Vec, point: Vec, inside: Formula) -> Truth:
    """`slope` is the subgradient that shows x_star to be a minimiser over Q."""
    label = labelled(f"dot({slope}, {point - x_star})".__str__)
    return knowledge.not_negative(knowledge.dot(slope, point - x_star), label).given(inside)


@rule("δ-subgradient")
def delta_subgradient(
    knowledge: Knowledge, p: Vec, fp: Scalar, gp: Vec, q: Vec, fq: Scalar, delta: Scalar, inside: Formula
) -> Truth:
    label = labelled(fq.__str__, f"{fp} + dot({gp}, {q - p}) - ({delta})".__str__)
    return knowledge.not_negative(fq - fp - knowledge.dot(gp, q - p) + delta, label).given(inside)


@rule("δ-subgradient")
def delta_subgradient_exists(knowledge: Knowledge, delta: Scalar, exists: Formula) -> Truth:
    """The function is convex."""
    return Truth(implies(knowledge.at_least_zero(delta), exists), delta.conditions)
