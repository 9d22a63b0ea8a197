"""Published bounds that are tight, written as specs."""

import json

from boundcheck.theorems.loading.loader import load_text
from boundcheck.theorems.spec import Spec

START = "norm(x[0] - x_star) <= R"
LIPSCHITZ = {"params": ["G > 0", "R > 0"], "assume": ["convex(f)", "lipschitz(f, G)", START]}
SMOOTH = {"params": ["L > 0", "R > 0"], "assume": ["convex(f)", "smooth(f, L)", START]}
WELL_CONDITIONED = {
    "params": ["0 < mu < L", "R > 0"],
    "assume": ["strongly_convex(f, mu)", "smooth(f, L)", START],
}
TUNED = "x[k+1] = x[k] - R / (G * sqrt(N)) * grad(f, x[k])"
DESCENT = "x[k+1] = x[k] - grad(f, x[k]) / L"
BEST = "min(f(x[i]) for i in range(N)) - f_star"
LAST = "f(x[N]) - f_star"

# name: (setting, left side, right side)
TIGHT = {
    # Shor's bound, which the resisting oracle of Nemirovski and Yudin attains
    "tuned step": (LIPSCHITZ | {"method": [TUNED]}, BEST, "G * R / sqrt(N)"),
    "averaged iterate": (
        LIPSCHITZ | {"method": [TUNED]},
        "f(sum(x[i] for i in range(N)) / N) - f_star",
        "G * R / sqrt(N)",
    ),
    "projected subgradient": (
        {
            "params": LIPSCHITZ["params"],
            "assume": [*LIPSCHITZ["assume"], "closed_convex(Q)", "x[0] in Q"],
            "method": ["x[k+1] = proj(Q, x[k] - R / (G * sqrt(N)) * grad(f, x[k]))"],
        },
        BEST,
        "G * R / sqrt(N)",
    ),
    # Zamani and Glineur
    "last iterate with linear decay": (
        LIPSCHITZ | {"method": ["x[k+1] = x[k] - R * (N - k) / (G * sqrt((N + 1)^3)) * grad(f, x[k])"]},
        LAST,
        "G * R / sqrt(N + 1)",
    ),
    # Zinkevich
    "online descent": (
        {
            "params": ["G > 0", "R > 0"],
            "points": ["u"],
            "assume": ["convex(f[k])", "lipschitz(f[k], G)", "norm(x[0] - u) <= R"],
            "method": ["x[k+1] = x[k] - R / (G * sqrt(N)) * grad(f[k], x[k])"],
        },
        "sum(f[i](x[i]) - f[i](u) for i in range(N))",
        "G * R * sqrt(N)",
    ),
    # Drori and Teboulle
    "gradient descent": (SMOOTH | {"method": [DESCENT]}, LAST, "L * R^2 / (4 * N + 2)"),
    # Taylor, Hendrickx and Glineur
    "gradient norm": (SMOOTH | {"method": [DESCENT]}, "norm(grad(f, x[N]))", "L * R / (N + 1)"),
    # Polyak
    "contraction": (
        WELL_CONDITIONED | {"method": ["x[k+1] = x[k] - 2 / (L + mu) * grad(f, x[k])"]},
        "norm(x[N] - x_star)^2",
        "((L - mu) / (L + mu))^(2 * N) * R^2",
    ),
    # Taylor, Hendrickx and Glineur
    "contraction of values": (
        {
            "params": ["0 < mu < L", "D > 0"],
            "assume": ["strongly_convex(f, mu)", "smooth(f, L)", "f(x[0]) - f_star <= D"],
            "method": [DESCENT],
        },
        LAST,
        "(1 - mu / L)^(2 * N) * D",
    ),
    # Kim and Fessler
    "optimised gradient method": (
        SMOOTH
        | {
            "method": [
                "t[0] = 1",
                "t[k+1] = (1 + sqrt(1 + (8 if k == N - 1 else 4) * t[k]^2)) / 2",
                "y[0] = x[0]",
                "y[k+1] = x[k] - grad(f, x[k]) / L",
                "x[k+1] = y[k+1] + (t[k] - 1) / t[k+1] * (y[k+1] - y[k]) + t[k] / t[k+1] * (y[k+1] - x[k])",
            ]
        },
        LAST,
        "L * R^2 / (2 * t[N]^2)",
    ),
    # Taylor, Hendrickx and Glineur
    "proximal point": (
        {
            "params": ["h > 0", "R > 0"],
            "assume": ["convex(f)", START],
            "method": ["x[k+1] = prox(f, h, x[k])"],
        },
        LAST,
        "R^2 / (4 * h * N)",
    ),
    "proximal gradient": (
        {
            "params": SMOOTH["params"],
            "assume": [*SMOOTH["assume"], "convex(h)"],
            "objective": "f + h",
            "method": ["x[k+1] = prox(h, 1 / L, x[k] - grad(f, x[k]) / L)"],
        },
        "f(x[N]) + h(x[N]) - f_star",
        "L * R^2 / (4 * N)",
    ),
    # Abbaszadehpeivasti, de Klerk and Zamani
    "nonconvex descent": (
        {
            "params": ["L > 0", "D > 0"],
            "assume": ["smooth(f, L)", "f(x[0]) - f_star <= D"],
            "method": [DESCENT],
        },
        "min(norm(grad(f, x[i]))^2 for i in range(N + 1))",
        "4 * L * D / (3 * N + 2)",
    ),
}


def spec_of(keys: dict[str, object], **more: object) -> Spec:
    return load_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in (keys | more).items()))


def tight(name: str, factor: str = "1", horizon: str = "N >= 1") -> Spec:
    setting, left, right = TIGHT[name]
    return spec_of(setting, claim=f"{left} <= {factor} * ({right})", horizon=horizon)
