"""Random data, with no care for what is legal, never refute a statement that is true.

The statements are the definitions of the classes and oracles, with the constants as tight as the verifier
will take them, the proved theorems of the catalogue, and those of the textbook.
"""

import random
from contextlib import suppress
from fractions import Fraction

import pytest
from textbook import TEXTBOOK, spec_of, statement
from witness.forging import ball, bowl, box, half_space, pieces, pitted, term, witness

from boundcheck.checks.witness.model import RejectedError
from boundcheck.checks.witness.verify import verify
from boundcheck.theorems.loading.lookup import catalogue, load

DRAWS = 60
SIZES = ["1/8", "1/4", "1/2", "3/4", 1, "3/2", 2, 3, 4, 6, 12]
NUMBERS = [0, 0, 0, 1, 1, -1, -1, 2, -2, "1/2", "-1/2", 3, -5]
TANGENT = "f(v) >= f(u) + dot(grad(f, u), v - u)"

# Assumptions, and what they mean. The constant c says the most where it is least.
DEFINITIONS = {
    "convex": (["convex(f)"], TANGENT),
    "strongly convex": (["strongly_convex(f, 1 / c)"], f"{TANGENT} + norm(v - u)^2 / (2 * c)"),
    "Lipschitz": (["lipschitz(f, c)"], ["f(u) - f(v) <= c * norm(u - v)", "norm(grad(f, u))^2 <= c^2"]),
    "Lipschitz on a set": (["lipschitz(f, c, Q)"], "f(p) - f(q) <= c * norm(p - q)"),
    "smooth": (["smooth(f, c)"], "norm(grad(f, u) - grad(f, v))^2 <= c^2 * norm(u - v)^2"),
    "quasiconvex": (
        ["quasiconvex(f)"],
        ["f((u + v) / 2) <= max(f(u), f(v))", "dot(grad(f, u), v - u) > 0 implies f(v) >= f(u)"],
    ),
    "weakly quasiconvex": (
        ["weakly_quasiconvex(f, 1 / c)"],
        "f(p) - f_star <= c * dot(grad(f, p), p - proj(X_star, v))",
    ),
    "sharp": (["sharp(f, 1 / c)"], "c * (f(p) - f_star) >= dist(p, X_star)"),
    "nearly sharp": (["sharp(f, 2, c, f_star)"], "f(p) - f_star >= 2 * dist(p, X_star) - c"),
    "gradient dominance": (["polyak_lojasiewicz(f, 1 / c)"], "c * norm(grad(f, u))^2 >= 2 * (f(u) - f_star)"),
    "minimiser": ([], ["x_star in Q", "f(p) >= f_star", "f(q) >= f_star"]),
    "minimisers": (
        [],
        ["f(proj(X_star, u)) == f_star", "proj(X_star, u) in Q", "f(p) > f_star or p in X_star"],
    ),
    "projection": (["f(u) == f(u)"], "dot(u - p, q - p) <= 0"),
    "prox": (["convex(f)"], "c * f(v) >= c * f(prox(f, c, u)) + dot(u - prox(f, c, u), v - prox(f, c, u))"),
    "δ-subgradient": ([], "f(v) >= f(u) + dot(grad(f, u, c), v - u) - c"),
    "δ-subgradient on a set": ([], "f(q) >= f(u) + dot(grad(f, u, c, Q), q - u) - c"),
}


class Forger:
    """Small round numbers, so that points fall on kinks, edges and ties."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.dimension = self.rng.choice((1, 1, 2))

    def vector(self, among=NUMBERS):
        return self.rng.choices(among, k=self.dimension)

    def sometimes(self, **keys):
        return {key: value for key, value in keys.items() if self.rng.random() < 0.3}

    def pairs(self, values):
        places = sorted(self.rng.sample(SIZES[2:8], self.rng.randint(1, 2)), key=Fraction)
        return [[place, self.rng.choice(values)] for place in places]

    def term(self):
        kind = self.rng.choice(["l1", "l1", "l2", "max", "cubic", "ridge", "spline", "spline", "spline"])
        if kind == "ridge":
            return {
                "kind": kind,
                "slopes": [self.vector(), self.vector()],
                "drops": [0, self.rng.randint(0, 1)],
            }
        knots = self.pairs([0, 0, 1, 2, "1/2", "-1/4", -1]) if self.rng.random() < 0.6 else []
        return term(kind, *self.vector(SIZES[2:7]), **{"knots": knots} if kind == "spline" else {})

    def function(self):
        if self.rng.random() < 0.15:
            count = self.rng.randint(1, 3)
            return pieces([self.vector() for _ in range(count)], [0] * count, **self.sometimes(mu=1))
        bends = self.pairs([*SIZES[1:8], 0, "-1/4", -1])
        extras = self.sometimes(core=self.vector([0, 1]), bends=bends, offset=3)
        extras |= {"tilt": self.vector()} if self.rng.random() < 0.15 else {}
        return bowl(*[self.term() for _ in range(self.rng.choice((1, 1, 2)))], **extras)

    def region(self):
        return self.rng.choice(
            [
                box(self.vector([0, -1, -3]), self.vector([0, 1, 4])),
                box(self.vector([-1, -3]), self.vector([2, 4])),
                ball(self.vector([0, 0, 1]), self.rng.choice((1, 2, 5))),
                half_space(self.vector([1, -1, 2]), self.rng.choice((0, 1, 4))),
            ]
        )

    def changed_near(self, f, region):
        """Pits, which may spare this set or another; or a ledge, a cliff or more pieces where it may end."""
        kind = self.rng.randrange(4)
        if kind == 0:
            spared = self.rng.choice([{}, {"spared": region}, {"spared": region}, {"spared": self.region()}])
            return pitted(f, self.rng.choice(SIZES[4:]), **spared)
        if kind == 1:
            bends = [[self.rng.choice((1, 2, 3, 4, 5)), self.rng.choice((0, "1/8", -5))], ["41/8", 1]]
            return bowl(term(self.rng.choice(("l1", "l2", "max")), *self.vector([1, 1, 2])), bends=bends)
        if kind == 2:
            centre, bends = self.vector([-1, -2, -4]), [[1, 0], [self.rng.choice((2, 5)), 1]]
            return bowl(centre=centre, tilt=self.vector([0, 1, 1]), bends=bends)
        slopes = [self.vector() for _ in range(5)]
        return pieces(slopes, [self.rng.choice((0, 0, -1, -2, -5)) for _ in slopes])

    def answer(self):
        return {"lean": self.vector()} | self.sometimes(
            towards=self.vector(), push=self.vector(), share="1/2"
        )

    def witness(self, spec, changed=False):
        horizon = spec.least_horizon + self.rng.randint(0, 1) * spec.has_horizon
        questions = ["u", "v", "p", "u, c", "u, c, Q", "x[0]", "x[1]", "x[0], delta, Q", "x[1], delta, Q"]
        points, params = {"x[0]": self.vector()}, {}
        for name, free in spec.free.items():
            terms = [f"{name}[{k}]" for k in range(horizon + 1)] if free.indexed else [name]
            if free.vector:
                points |= {one: self.vector() for one in terms}
            else:
                values = self.rng.choices(SIZES, k=len(terms))
                params[name] = values if free.indexed else values[0]
        data = witness(
            N=horizon,
            params=params,
            functions={name: self.function() for name in spec.functions},
            sets={name: self.region() for name in spec.sets},
            answers={f"grad(f, {question})": self.answer() for question in questions},
            **points | (self.sometimes(x_star=self.vector()) if self.rng.random() < 0.5 else {}),
        )
        if changed:
            region = data["sets"].get("Q") or self.region()
            data["functions"] = {name: self.changed_near(f, region) for name, f in data["functions"].items()}
        return data


def accepted(spec, data):
    with suppress(RejectedError):
        return verify(spec, data)
    return None


def defining(assume, claim):
    return spec_of(
        params="c > 0",
        points=["u", "v"],
        assume=[*assume, "closed_convex(Q)", "f(u) == f(u)"],
        method=["p = proj(Q, u)", "q = proj(Q, v)"],
        claim=claim,
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", DEFINITIONS)
def test_what_the_verifier_certifies_meets_the_definition(name):
    assume, claim = DEFINITIONS[name]
    true = defining(assume, claim)
    # It asks the same questions, and is refuted by any data that meet the assumptions.
    lines = [claim] if isinstance(claim, str) else claim
    absurd = defining([*assume, *(f"({line}) or c > 0" for line in lines)], "0 > 1")
    legal = 0
    for seed in range(2 * DRAWS):
        forger = Forger(f"{name} {seed}")
        data = forger.witness(true, changed=seed >= DRAWS)
        for size in SIZES[seed % 2 :: 2]:
            data["params"]["c"] = size
            if accepted(absurd, data):
                legal += 1
                for _ in range(4):
                    assert not accepted(true, data), data
                    data["points"] |= {"u": forger.vector(), "v": forger.vector()}
                break
    assert legal >= DRAWS // 15


def test_no_forgery_refutes_a_proved_theorem_of_the_catalogue():
    for spec in map(load, catalogue()):
        for seed in range(DRAWS // 3 if spec.expect == "proved" else 0):
            data = Forger(f"{spec.id} {seed}").witness(spec, changed=seed >= DRAWS // 5)
            assert not accepted(spec, data), (spec.id, data)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_no_forgery_refutes_a_textbook_theorem(name):
    spec = statement(name)
    for seed in range(DRAWS // 5):
        data = Forger(f"{name} {seed}").witness(spec)
        assert not accepted(spec, data), data
