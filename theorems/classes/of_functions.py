"""The classes of functions. Each is defined here once, in the spec language, for every check.

Every function is finite and locally Lipschitz on the whole space, and `grad` is any Clarke subgradient.
In a rule, p and q are any points, and `p in Q` is true where the spec has no Q.
"""

from boundcheck.theorems.classes.records import CONVEX, DIFFERENTIABLE, Class, Rule

# A name that takes several numbers of arguments has a key for each: "name" and "name/variant".
OF_FUNCTIONS = {
    "convex": Class(
        args=(),
        words="convex",
        traits=(CONVEX,),
        member=("least_curvature >= 0",),
        rules=(Rule("subgradient inequality", "f(q) >= f(p) + dot(grad(f, p), q - p)", exact=True),),
    ),
    "strongly_convex": Class(
        args=("mu",),
        words="{mu}-strongly convex",
        member=("least_curvature >= mu",),
        domain=("mu >= 0",),
        implies=("convex",),
        rules=(
            Rule(
                "strong convexity",
                "f(q) >= f(p) + dot(grad(f, p), q - p) + mu / 2 * norm(q - p)^2",
                exact=True,
                replaces=("subgradient inequality",),
            ),
            Rule(
                "chord",
                "0 <= t <= 1 implies f(t * p + (1 - t) * q)"
                " <= t * f(p) + (1 - t) * f(q) - mu / 2 * t * (1 - t) * norm(p - q)^2",
                on_request=True,
            ),
        ),
    ),
    "lipschitz": Class(
        args=("G",),
        words="{G}-Lipschitz",
        member=("slope <= G",),
        domain=("G >= 0",),
        rules=(
            Rule("bounded subgradients", "norm(grad(f, p))^2 <= G^2", exact=True),
            Rule("Lipschitz inequality", "f(p) - f(q) <= G * norm(p - q)", costly=True),
        ),
    ),
    "lipschitz/on": Class(
        args=("G", "Q"),
        words="{G}-Lipschitz on {Q}",
        member=("slope_on_set <= G",),
        domain=("G >= 0",),
        subclass="lipschitz",
        rules=(
            Rule(
                "Lipschitz inequality on Q",
                "p in Q and q in Q implies f(p) - f(q) <= G * norm(p - q)",
                costly=True,
            ),
        ),
    ),
    "smooth": Class(
        args=("L",),
        words="{L}-smooth",
        traits=(DIFFERENTIABLE,),
        member=("smoothness <= L",),
        domain=("L > 0",),
        rules=(
            Rule("descent lemma", "f(q) <= f(p) + dot(grad(f, p), q - p) + L / 2 * norm(q - p)^2"),
            Rule(
                "smooth interpolation",
                "f(q) >= f(p) + dot(grad(f, p) + grad(f, q), q - p) / 2"
                " + norm(grad(f, p) - grad(f, q))^2 / (4 * L) - L / 4 * norm(p - q)^2",
                exact=True,
            ),
            Rule(
                "gradient step",
                "f_star <= f(p) - norm(grad(f, p))^2 / (2 * L)",
                exact=True,
                unconstrained=True,
            ),
            Rule(
                "cocoercivity",
                "f(q) >= f(p) + dot(grad(f, p), q - p) + norm(grad(f, p) - grad(f, q))^2 / (2 * L)",
                given="convex",
                exact=True,
                replaces=("subgradient inequality", "smooth interpolation", "gradient step"),
            ),
            Rule(
                "smooth strongly convex interpolation",
                "(L - mu) * (f(q) - f(p) - dot(grad(f, p), q - p) - mu / 2 * norm(q - p)^2)"
                " >= norm(grad(f, q) - grad(f, p) - mu * (q - p))^2 / 2",
                given="strongly_convex",
                exact=True,
                # Not "strong convexity": at mu == L this rule says nothing of the values.
                replaces=("cocoercivity",),
            ),
            Rule("order of curvatures", "mu <= L", given="strongly_convex", exact=True),
        ),
    ),
    "quasiconvex": Class(
        args=(),
        words="quasiconvex",
        member=("quasiconvexity >= 0",),
        subclass="convex",
        rules=(Rule("quasiconvexity", "dot(grad(f, p), q - p) > 0 implies f(q) >= f(p)"),),
    ),
    "weakly_quasiconvex": Class(
        args=("beta",),
        words="weakly {beta}-quasiconvex towards every minimiser",
        member=("beta <= weak_quasiconvexity",),
        domain=("0 < beta <= 1",),
        subclass="convex",
        of_objective=True,
        rules=(
            Rule(
                "weak quasiconvexity",
                "p in Q and q in X_star implies beta * (f(p) - f_star) <= dot(grad(f, p), p - q)",
            ),
        ),
    ),
    "sharp": Class(
        args=("alpha",),
        words="{alpha}-sharp",
        member=("alpha <= sharpness",),
        domain=("alpha >= 0",),
        of_objective=True,
        rules=(Rule("sharpness", "p in Q implies f(p) - f_star >= alpha * dist(p, X_star)"),),
    ),
    "sharp/relaxed": Class(
        args=("alpha", "Delta", "f_bar"),
        words="{alpha}-sharp up to {Delta}, from the estimate {f_bar}",
        # sharpness_defect is the supremum over Q of alpha * dist(p, X_star) - (f(p) - f_star).
        member=("f_bar >= f_star", "sharpness_defect + f_bar - f_star <= Delta"),
        domain=("alpha >= 0",),
        of_objective=True,
        rules=(
            Rule("relaxed sharpness", "p in Q implies f(p) - f_bar >= alpha * dist(p, X_star) - Delta"),
            Rule("estimate of the minimum", "f_bar >= f_star"),
        ),
    ),
    "polyak_lojasiewicz": Class(
        args=("mu",),
        words="{mu}-Polyak–Łojasiewicz",
        member=("mu <= gradient_dominance",),
        domain=("mu >= 0",),
        subclass="strongly_convex",
        of_objective=True,
        rules=(Rule("Polyak–Łojasiewicz inequality", "norm(grad(f, p))^2 >= 2 * mu * (f(p) - f_star)"),),
    ),
    "lipschitz_hessian": Class(
        args=("M",),
        words="twice differentiable with an {M}-Lipschitz Hessian",
        member=("hessian_slope <= M",),
        domain=("M >= 0",),
    ),
    "curvature_at_minimum": Class(
        args=("mu", "L"),
        words="twice differentiable at its minimiser, with the Hessian's spectrum in [{mu}, {L}]",
        member=("mu <= least_curvature_at_minimum", "greatest_curvature_at_minimum <= L"),
        of_objective=True,
    ),
}

# Finitely many points, values and subgradients that meet the exact rules of one of these combinations
# extend to a function in all its classes (Taylor, Hendrickx and Glineur). For `smooth` alone,
# "gradient step" makes x_star a global minimiser of the extension (Drori and Shamir).
INTERPOLABLE_FUNCTIONS = frozenset(
    frozenset(names)
    for names in (
        {"convex"},
        {"convex", "lipschitz"},
        {"convex", "strongly_convex"},
        {"convex", "smooth"},
        {"convex", "smooth", "lipschitz"},
        {"convex", "smooth", "strongly_convex"},
        {"smooth"},
    )
)

# The powers of length and of height in each constant that a `member` test names. The others are pure numbers.
FUNCTION_UNITS = {
    "sharpness_defect": (0, 1),
    **dict.fromkeys(("slope", "slope_on_set", "sharpness"), (-1, 1)),
    **dict.fromkeys(("least_curvature", "smoothness", "gradient_dominance"), (-2, 1)),
    **dict.fromkeys(("least_curvature_at_minimum", "greatest_curvature_at_minimum"), (-2, 1)),
    "hessian_slope": (-3, 1),
}
