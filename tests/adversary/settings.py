"""Parts of specs that the tests of the adversary vary."""

START = "norm(x[0] - x_star) <= R"
LIPSCHITZ = {"params": ["G > 0", "R > 0"], "assume": ["convex(f)", "lipschitz(f, G)", START]}
SMOOTH = {"params": ["L > 0", "R > 0"], "assume": ["convex(f)", "smooth(f, L)", START]}
TUNED = "x[k+1] = x[k] - R / (G * sqrt(N)) * grad(f, x[k])"
DESCENT = "x[k+1] = x[k] - grad(f, x[k]) / L"
BEST = "min(f(x[i]) for i in range(N)) - f_star"
LAST = "f(x[N]) - f_star"
