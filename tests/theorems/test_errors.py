"""A malformed spec is refused at the place of its fault, with the likely fix."""

import pytest

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.lookup import load

# The claim, the text at the place named, and a part of the cause.
CLAIMS = [
    ("f(x[N]) <= 2 alpha", "alpha", "write `2 * alpha`"),
    ("f(x[N]) <= 2alpha", "alpha", "write `2 * alpha`"),
    ("f(x[N]) <= L(N + 1)", "L(", "`*` to multiply"),
    ("f(x[N]) <= LR", "LR", "did you mean `L * R`"),
    ("f(x[N]) <= alpah", "alpah", "did you mean `alpha`"),
    ("f(x[N]) <= fstar", "fstar", "did you mean `f_star`"),
    ("f(x[N]) - f* <= 1", "<= 1", "`f_star`"),
    ("norm(x[N] - x^*) <= 1", "*)", "`x_star`"),
    ("f(x_N) <= 1", "x_N", "did you mean `x[N]`"),
    ("f(x(N)) <= 1", "x(N)", "write `x[...]`"),
    ("f(x) <= 1", "x)", "is a sequence"),
    ("f(x[N]) <= L[0]", "L[0]", "not a sequence"),
    ("f(x[N]) <= sqr(N)", "sqr", "did you mean `sqrt`"),
    ("f(x[N]) <= pow(N, 2)", "pow", "`a^b`"),
    ("f(x[N]) <= e^N", "e^N", "exp(1)"),
    ("f(x[N]) <= np.sqrt(N)", ".sqrt", "plain names"),
    ("f(x[N]) <= 0,5", ",5", "decimals with a point"),
    ("f(x[N]) = 0", "= 0", "write `==`"),
    ("f(x[N]) <= (1 + L", '"', "expected `)`"),
    ("f(x[N]) <= \\frac{1}{N}", "\\\\frac", "not LaTeX"),
    ("|f(x[N])| <= 1", "|f", "abs(...)"),
    ("f(x₀) <= 1", "₀", "square brackets"),
    ("<g[0], x[0]> <= 1", "<g", "dot(p, q)"),
    ("f(x[k]) <= 1 for k in range(N)", "for", "`all(... for k in range(N))`"),
    ("min([f(x[i]) for i in range(N)]) <= 1", "[f", "a loop needs none"),
    ("f(x[N])", "f(", "compare it with something"),
    ("norm(x[N] + 1) <= R", "+ 1", "cannot add a vector and a scalar"),
    ("x[N] <= R", "<= R", "is `norm(...)`"),
    ("x[N] <= x[0]", "<= x", "vectors cannot be compared"),
    ("g[0] * x[0] <= 1", "* x", "dot(p, q)"),
    ("g[0]^2 <= 1", "^2", "norm(p)^2"),
    ("1 / g[0] <= 1", "/ g", "divide by a vector"),
    ("norm(L) <= 1", "L)", "expected a vector"),
    ("(1 < 2) + 1 <= 1", "< 2", "found a statement"),
    ("norm(x[0] if L > 1 else x[1]) <= 1", "if", "between scalars"),
    ("norm(grad(x[0])) <= 1", "grad", "takes a function, a vector"),
    ("dist(x[N], Q) <= 1", "Q)", "closed_convex(Q)"),
    ("f(x[N+1]) <= 1", "x[N+1]", "outside the run"),
    ("f(x[N-2]) <= 1", "x[N-2]", "x[-1] when N = 1"),
    ("f(x[2*k]) <= 1", "x[2*k]", "outside the run"),
    ("f(x[k]) <= 1 and f(x[k+1]) <= f(x[k])", "<= 1", "leave out k = 1 when N = 1"),
    ("L > 1 implies f(x[k]) <= 1 and f(x[k]) <= f(x[k-1])", "implies", "leave out k = 0"),
    ("f(x[N]) =< 1", "=<", "write `<=`"),
    ("f(x[N]) <= O(1 / N)", "O(", "no asymptotics"),
    ("f(x[N/2]) <= 1", "/2", "whole multiples"),
    ("f(x[L]) <= 1", "L]", "whole multiples"),
    ("min(f(x[i]) for i in range(1, N)) <= 1", "min", "empty range when N = 1"),
    ("sum(L for L in range(N)) <= 1", "sum", "already in use"),
    ("convex(f)", "convex", "under `assume`"),
]


@pytest.mark.parametrize(("claim", "there", "fix"), CLAIMS, ids=[claim for claim, _, _ in CLAIMS])
def test_a_faulty_claim(claim, there, fix, written, refusal):
    cause, rest = refusal(written(claim=claim))
    assert fix in cause and rest.startswith(there)


@pytest.mark.parametrize(
    ("method", "there", "fix"),
    [
        (["a = b", "b = a"], "a =", "circular: a needs b needs a"),
        (["x[k+1] = x[k] - grad(f, x[k+1])"], "x[k+1] =", "circular: x[1] needs x[1]"),
        (["y[k] = x[k+1]", "x[k+1] = y[k]"], "y[k] =", "circular"),
        (["x[k+1] = x[k] - x[k-1]"], "x[k-1]", "such as `x[1] = ...`"),
        (["x[k+1] = x[k] - x[k-1]", "x[-1] = x[0]"], "x[-1]", "write out the first step"),
        (["x[k+1] = y[k]", "y[k+1] = x[k]"], "y[k+1]", "add a line `y[0] = ...`"),
        (["x[k+1] = x[k]", "x[k] = x[0]"], "x[k] = x[0]", "defined twice"),
        (["x[k+2] = x[k]"], "x[k+2]", "`name[k+1]`"),
        (["x[k+1] = f(x[k])"], "f(x[k])", "expected a vector"),
        (["x[k+1] = x[k] - h[k] * x[k]", "h[k] = 1 + x[k]"], "+ x[k]", "cannot add"),
        (["x[k+1] == x[k]"], "==", "a definition has the form"),
        (["x[k+1] = x[k]", "h = k"], 'k"', "no meaning on this line"),
        (["x[k+1] = x[k]", "norm = 1"], "norm =", "part of the language"),
        (["x[k+1] = x[k]", "F(p) = 1"], "F(p)", "under `define`"),
        (["x[k+1] = t[k] * x[k]", "t[k] = 1 if k == N else t[k+1] / 2"], "x[k+1] =", "use `t[N - k]`"),
        (["x[k+1] = prox(f, 1, x[k]) + prox(h, 1, x[k])"], "h, 1", "not a function"),
    ],
)
def test_a_faulty_method(method, there, fix, written, refusal):
    cause, rest = refusal(written(method=method))
    assert fix in cause and rest.startswith(there)


def test_a_run_that_no_method_defines(written, refusal):
    cause, rest = refusal(written(method=None))
    assert "add `x[k+1] = ...`" in cause and rest.startswith("x[N]")


@pytest.mark.parametrize(
    ("keys", "there", "fix"),
    [
        ({"claims": "1 <= 2"}, "claims", "did you mean `claim`"),
        ({"Title": "a"}, "Title", "did you mean `title`"),
        ({"zzz": "a"}, "zzz", "the keys are title"),
        ({"invariant": "k >= 0"}, "invariant", "under a line `[proof]`"),
        ({"proof": 'horizon = "N == 1"'}, "horizon", "above the line `[proof]`"),
        ({"proof": 'invariants = "k >= 0"'}, "invariants", "did you mean `invariant`"),
        ({"proof": 'invariant = "x[k] <= R"'}, "<= R", "cannot compare"),
        ({"claim": None}, "params", "no claim"),
        ({"claim": 3}, "claim", "a string in quotes"),
        ({"expect": "prooved"}, "expect", "did you mean `proved`"),
        ({"horizon": 5}, "horizon", "a string in quotes"),
        ({"horizon": "N != 5"}, "!= 5", '"N == 5"'),
        ({"horizon": "5 <= N <= 2"}, "<= N", "no N meets"),
        ({"horizon": "N >= 1.5"}, "1.5", "whole number"),
        ({"objective": "2 * f"}, "* f", "a sum of different ones"),
        ({"assume": ["convx(f)"]}, "convx", "did you mean `convex`"),
        ({"assume": ["smooth(f)"]}, "smooth", "write `smooth(f, L)`"),
        ({"assume": ["convex(f[0])"]}, "f, x[k]", "with and without an index"),
        ({"params": ["L, R, alpha > 0"]}, ", R", "a string of its own"),
        ({"params": ["L > 0", "R > 0", "α > 0", "αL <= 1"]}, "αL", "did you mean `alpha * L`"),
        ({"params": ["L > 0", "R > 0", "0 < alpha <= 1 / l"]}, 'l"', "did you mean `L`"),
        ({"points": ["x_star"]}, "x_star", "part of the language"),
        ({"define": ["F(a) = F(a)"], "claim": "F(1) <= 1"}, "F(1)", "only those above it"),
        ({"define": ["F(a) = a"], "claim": "F(1, 2) <= 1"}, "F(1, 2)", "takes 1 argument"),
        ({"define": ["inside(p, Q) = p in Q"]}, "in Q", "a sequence or a set"),
        ({"define": ["start(x) = x[0]"]}, "x[0]", "a sequence or a set"),
        ({"assume": ["smooth(L, f)"]}, "smooth", "the function comes first"),
        ({"proof": 'invariant = "f(x[N]) <= L"'}, "x[N]", "write `x[k]`"),
        ({"horizon": "N <= 4", "claim": "f(x[2*k]) <= 1"}, "<= 1", "leave out k = 0 when N = 1"),
        ({"define": ["F(a) = a * k"]}, "F(a)", "pass it as an argument"),
    ],
)
def test_a_faulty_key(keys, there, fix, written, refusal):
    cause, rest = refusal(written(**keys))
    assert fix in cause and rest.startswith(there)


@pytest.mark.parametrize(
    ("content", "there", "fix"),
    [
        ("claim = “1 <= 2”", "“", "typographic quotes"),
        ('claim: "1 <= 2"', ": ", "with no colon"),
        ('[theorem]\nclaim = "1 <= 2"', "theorem]", "remove the line `[theorem]`"),
        ("title = Descent", "Descent", "put the value in quotes"),
        ('claim = "1 <= 2"\nclaim = "2 <= 3"\n', "", "a key appears once"),
        ('claim = [\n"1 <= 2"\n"2 <= 3"]', '"2 <= 3"', "comma"),
        ('```toml\nclaim = "1 <= 2"\n```', "```", "Markdown fence"),
        ('claim = "\\alpha <= 2"', "lpha", "LaTeX"),
        ('claim = "\\beta <= 2"', "\\beta", "LaTeX"),
        ('claim = """\n1 <= 2\n2 <= 3\n"""', "2 <= 3", "a string of its own"),
    ],
)
def test_faulty_toml(content, there, fix, refusal):
    cause, rest = refusal(content)
    assert fix in cause and rest.startswith(there)


@pytest.mark.parametrize(
    "content",
    [
        '# claim = "1 <= oops"\nclaim = "1 <= oops"  # here',
        'note = "a, claim = 1"\ntitle = "1 <= oops"\nclaim = "1 <= oops"  # here',
        "claim = [\n  '1 <= 2',  # '1 <= oops'\n  '1 <= oops',  # here\n]",
        'claim = "1\\t\\u2264 oops"  # here',
        'claim = """\n1 + \\\n   1 <=\n oops"""  # here',
        "\"claim\" = '''\n1 <=\n oops'''  # here",
    ],
)
def test_the_place_is_exact_among_comments_escapes_and_line_breaks(content, refusal):
    rest = refusal(content)[1]
    assert rest.startswith("oops") and rest.endswith("# here")


def test_an_error_in_a_file_names_its_path(tmp_path):
    path = tmp_path / "mine.thm.toml"
    path.write_bytes(b'title = "a"\r\rclaim = "1 <= b"\r')
    with pytest.raises(SpecError) as caught:
        load(path)
    assert str(caught.value).startswith(f"{path}:3:15: unknown name `b`")


def test_a_misspelt_id_gets_the_nearest():
    with pytest.raises(SpecError, match="did you mean `constant-step`"):
        load("constant_step")


def test_a_folder_is_not_a_spec(tmp_path):
    with pytest.raises(SpecError, match="folder"):
        load(tmp_path)
