"""How an oracle chooses among several right answers."""

from dataclasses import dataclass

from boundcheck.checks.arithmetic.points import Point


@dataclass
class Lean:
    """The side that the answer leans to, as a subgradient does at a kink. It notes being asked."""

    direction: Point
    asked: bool = False

    def ask(self) -> Point:
        self.asked = True
        return self.direction
