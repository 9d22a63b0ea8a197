"""Following a hint never changes what was meant, and what the language lacks is named."""

import random
import re
from fractions import Fraction

import pytest

from boundcheck.theorems.errors import LineError
from boundcheck.theorems.syntax.parser import parse
from boundcheck.theorems.syntax.sizes import constant_value


def offered(cause):
    return re.findall(r"`([^`]*)`", re.split("write (?:`\\*` to multiply, as in)?|did you mean", cause)[1])


@pytest.mark.parametrize(
    ("bound", "readings"),
    [
        ("L * R^2 / 8N", ["/ (8 * N)"]),
        ("R² / 2√N", ["/ (2 * √N)"]),
        ("R / -2N", ["/ (-2 * N)"]),
        ("R / LN^2", ["/ (L * N^2)"]),
        ("R / αLN", ["/ (alpha * L * N)"]),
        ("1/2L", ["/ (2 * L)", "/ 2 * L"]),
        ("R^2 / 2 alpha N + 1", ["/ (2 * alpha * N)", "/ 2 * alpha * N"]),
        ("R / 2(k+1)", ["/ (2 * (k+1))", "/ 2 * (k+1)"]),
        ("R / N(N+1)", ["/ (N * (N+1))", "/ N * (N+1)"]),
        ("R / Lsqrt(N)", ["/ (L * sqrt(N))", "/ L * sqrt(N)"]),
        ("L/2 norm(x[0])^2", ["/ 2 * norm(x[0])^2", "/ (2 * norm(x[0])^2)"]),
        ("1/2L ‖g[0]‖²", ["/ (2 * L) * ‖g[0]‖²", "/ (2 * L * ‖g[0]‖²)", "/ 2 * L * ‖g[0]‖²"]),
        ("2^2N", ["2^(2 * N)", "2^2 * N"]),
        ("R^2L", ["R^2 * L", "R^(2 * L)"]),
        ("2^-alpha N", ["2^(-alpha * N)", "2^-alpha * N"]),
        ("√2N", ["√(2 * N)", "√2 * N"]),
        ("‖x[0]‖2", ["‖x[0]‖^2", "‖x[0]‖ * 2"]),
        ("(1 - alpha)^N R", ["(1 - alpha)^N * R"]),
        ("R / (2 L)", ["2 * L"]),
        ("norm(x[0] - ‖2g[0]‖ * x[1])", ["2 * g[0]"]),
        ("norm(alphag[0])", ["alpha * g[0]"]),
    ],
)
def test_a_product_with_no_sign_gets_each_reading_that_it_has_on_paper(bound, readings, written, refusal):
    assert offered(refusal(written(claim=f"f(x[N]) <= {bound}"))[0]) == readings


def test_a_hint_for_a_divisor_always_offers_to_divide_by_all_of_it():
    values = {"a": 3, "(a + 2)": 5, "(7)": 7, "a^(2)": 9}
    draw = random.Random(0)
    for _ in range(300):
        line, divisor = f"1 +{draw.choice(['a / ', '3/', '(a) /'])}2", Fraction(2)
        head = line[: line.index("/")]
        for factor in draw.sample(list(values), draw.randint(1, 3)):
            if line[-1] == "a" and factor[0] == "(":  # that would be a call
                continue
            line += (" " if line[-1] == "a" else draw.choice(["", " "])) + factor
            divisor *= values[factor]
        with pytest.raises(LineError) as caught:
            parse(f"{line} - 1")
        found = [constant_value(parse(f"{head}{hint} - 1"), {"a": 3}) for hint in offered(caught.value.cause)]
        assert pytest.approx(3 / divisor) in found, line


@pytest.mark.parametrize(
    ("keys", "fix"),
    [
        ({"params": ["L > 0", "R > 0", "alpha > 0", "1 <= R / αL"]}, "`/ (alpha * L)`"),
        ({"params": "L, R, alpha > 0"}, '"L > 0", "R > 0", "alpha > 0"'),
        ({"define": "F(a) = a / LR", "claim": "F(1) <= 1"}, "in brackets if it is a divisor"),
        ({"claim": "f(x[N]) <= 1,000"}, "thousands with no mark"),
        ({"claim": "f(x[N]) <= 10 000"}, "no spaces"),
        ({"claim": "f(x[N]) <= R2"}, "`R^2`"),
        ({"claim": "f(x[N]) <= 1 / log2(N)"}, "`(log(a) / log(base))`"),
        ({"claim": "f(x[N]) <= 1 / sqrt N"}, "`sqrt(...)`"),
        ({"claim": "f(xN) <= 1"}, "`x[N]`"),
        ({"claim": "f(x_k+1) <= 1"}, "`x[k+1]`"),
        ({"claim": "f(x[k]) <= 1 / k, k >= 1"}, "`k >= 1 implies ...`"),
        ({"claim": "f(x[k]) <= 1 / k for all k >= 1"}, "`k >= 1 implies ...`"),
        ({"claim": "norm(x[0] if L > 1 else x[1]) <= 1"}, "+ (0 if c else 1) * q"),
        ({"claim": "f(x[N]) <= L\n(f(x[0])) <= 1"}, "a string of its own"),
        ({"proof": 'invariant = "f(x[N-1]) <= L"'}, "write `x[k-1]`"),
    ],
)
def test_advice_keeps_the_meaning(keys, fix, written, refusal):
    assert fix in refusal(written(**keys))[0]


@pytest.mark.parametrize(
    "line", ["concave(f)", "nonsmooth(f)", "f(x_bar) <= 1", "f_best <= 1", "sin(L) <= 1"]
)
def test_a_name_that_means_something_else_is_not_offered(line, written, refusal):
    assert "did you mean" not in refusal(written(assume=line))[0]


@pytest.mark.parametrize(
    ("keys", "there", "cause"),
    [
        ({"claim": "f(x[T]) <= 1"}, "T]", "horizon is always called `N`"),
        ({"claim": "f(x[n]) <= 1"}, "n]", "horizon is always called `N`"),
        ({"claim": "f(x[N]) <= 1 / K"}, "K", "horizon is always called `N`"),
        ({"params": ["L", "R", "alpha", "T >= 1"], "claim": "f(x[T]) <= 1"}, "T]", "always called `N`"),
        ({"horizon": "T >= 1"}, ">=", "always called `N`"),
        ({"method": "x[t+1] = x[t] - grad(f, x[t])"}, "x[t+1]", "write `k` for `t`"),
        ({"claim": "f(x[t+1]) <= f(x[t])"}, "t+1", "index is always called `k`"),
        ({"claim": "f(x[0]) => f(x[N])"}, "=>", "write `>=`"),
        ({"params": ["L => 0", "R", "alpha"]}, "=>", "write `>=`"),
        ({"horizon": "N => 1"}, "=>", "write `>=`"),
        ({"claim": "||x[N]||_2^2 <= R"}, "||_2", "drop the subscript"),
        ({"claim": "‖x[N]‖₂ <= R"}, "‖₂", "drop the subscript"),
        ({"claim": "||x[N] - x*||^2 <= R"}, "x*", "`x_star`"),
        ({"points": "x_star"}, "x_star", "leave this out"),
        ({"assume": "x_star = argmin(f)"}, "x_star", "leave this out"),
        ({"claim": "f(x[N]) <= min(f)"}, "min", "`f_star`"),
        ({"claim": "norm(proj(x[0], X_star)) <= 1"}, "proj", "`proj(Q, p)`"),
        ({"assumptions": "convex(f)"}, "assumptions", "did you mean `assume`"),
        ({"assume": "f is convex"}, "f is", "`convex(f)`"),
        ({"assume": "f is L-smooth"}, "f is", "`smooth(f, L)`"),
        ({"assume": "strongly convex(f, L)"}, "strongly", "`strongly_convex(f, mu)`"),
        ({"assume": "lipschitz(grad(f), L)"}, "grad", "`smooth(f, L)`"),
        ({"method": "x = x - grad(f, x)"}, "x =", "`x[k+1] = x[k] - ...`"),
        ({"method": "for k in range(N): x[k+1] = x[k]"}, "for", "stands for every k"),
    ],
)
def test_a_habit_from_papers_is_named(keys, there, cause, written, refusal):
    found, rest = refusal(written(**keys))
    assert cause in found and rest.startswith(there)


@pytest.mark.parametrize("quote", "\"'")
@pytest.mark.parametrize("form", ["claim = {0}1 <=\n  2{0}\ntitle = {0}a{0}", "claim = [{0}1 <= \\\n 2{0}]"])
def test_a_line_break_inside_quotes_is_named_at_the_opening_quote(quote, form, refusal):
    cause, rest = refusal(form.format(quote))
    assert "a line break inside" in cause and '"""' in cause and rest.startswith(f"{quote}1 <=")


UNSUPPORTED = {
    "expectations": ["E[f(x[N])] <= 1", "E(f(x[N])) <= 1", "𝔼 f(x[N]) <= 1", "E[g[k] | x[k]] == 0"],
    "Hessians": ["norm(hess(f, x[0])) <= 1", "‖∇²f(x[0])‖ <= 1"],
    "matrices": ["norm(A * x[0]) <= 1", "norm(inv(L) * x[0]) <= 1", "g[0]^T x[0] <= 1", "g[0].T @ x[0] <= 1"],
    "other norms": ["||x[N]||_1 <= 1", "‖x[N]‖₁ <= 1", "‖x[N]‖_∞ <= 1", "norm(x[N], 1) <= 1"],
    "big-O": ["f(x[N]) <= O(1 / N)", "f(x[N]) ≲ 1 / N"],
    "limits": [
        "lim f(x[k]) == 0",
        "liminf(norm(g[k])) == 0",
        "f(x[k]) -> f_star",
        "x[k] converges to x_star",
    ],
    "`exists`": ["exists k: f(x[k]) <= 1", "any(f(x[i]) <= 1 for i in range(N))", "∃k f(x[k]) <= 1"],
    "`while`": ["while norm(g[k]) > 1", "alpha == line_search(f, x[0])"],
    "coordinate": ["x[N][0] <= 1", "x_star[1] <= 1", "norm(g[0] * g[0]) <= 1", "norm(sqrt(g[0])) <= 1"],
    "Bregman": ["D_h(x[0], x_star) <= 1", "V(x[0], x_star) <= 1"],
    "integrals": ["∫ f <= 1", "integral(f, 0, 1) <= 1"],
    "rounding": ["f(x[floor(N / 2)]) <= 1", "⌈L⌉ <= 1"],
}


@pytest.mark.parametrize(
    ("what", "claim"), [(what, one) for what in UNSUPPORTED for one in UNSUPPORTED[what]]
)
def test_what_is_not_supported_is_named(what, claim, written, refusal):
    cause = refusal(written(claim=claim))[0]
    assert what in cause and "not supported" in cause


def test_a_word_with_a_hint_may_still_be_a_name(spec):
    mine = spec("E[k] = f(x[k]) - T * lim", params=["L", "R", "alpha", "T", "lim"], claim="E[k+1] <= E[k]")
    assert {"T", "lim"} < set(mine.params) and not mine.warnings
