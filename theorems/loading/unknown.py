"""What was probably meant by a name that the spec does not have. Advice never picks one of two meanings."""

import re
from collections.abc import Collection, Set

from boundcheck.theorems.errors import LineError, suggestion
from boundcheck.theorems.loading.vocabulary import BUILTINS, CLASS_NAMES
from boundcheck.theorems.syntax import notation
from boundcheck.theorems.syntax.products import ProductError

_CLOSE = 0.8  # how alike two names must be: `alpah` is near `alpha`, and `x_bar` is not near `x_star`
_DECLARE = "declare it under `params` or `points`, or define it under `method`"
_HORIZON, _STEP = "the horizon is always called `N`", "the step's index is always called `k`"
_LETTERS = {
    **dict.fromkeys(("T", "K"), _HORIZON),
    **dict.fromkeys(("t", "i", "j"), _STEP),
    "n": f"{_HORIZON}, and the step's index `k`",
}
_SUBSCRIPTS = {"T": "N", "K": "N", "t": "k"}
_NO_SUCH_CLASS = f"this class is not supported; the classes are {', '.join(sorted(CLASS_NAMES))}"

# Each pattern is for a whole name, called or not.
_FOREIGN = {
    r"E|EE|E_\w+|Pr|(?i:expect(ation|ed)?(_?value)?|var(iance)?|prob(ability)?)": notation.RANDOMNESS,
    r"(?i:rand(om|n|int)?|sample|noise|normal|gaussian|uniform|unbiased|stoch\w*)": notation.RANDOMNESS,
    r"(?i:hess(ian)?(_?f)?|jacobian|grad2|nabla2|d2f)": notation.HESSIANS,
    r"(?i:inv(erse)?|pinv|solve|matmul|matrix|diag|tr|trace|det|eye|eig\w*|lambda_(min|max)|adjoint)|"
    r"linear_map|resolvent|(strongly_)?monotone|cocoercive|nonexpansive|transpose": notation.MATRICES,
    r"norm_?(1|inf|p|[A-Z]|max|dual)|(l1|linf|dual|max|inf)_?norm": notation.NORMS,
    r"[Oo]|[Bb]ig_?[Oo]|Theta|Omega|O_?tilde": notation.ASYMPTOTICS,
    r"lim(it)?|lim_?(inf|sup)|inf(ty|inity)?|oo|sup|converges": notation.LIMITS,
    r"exists?|any": notation.EXISTENCE,
    r"(?i:while|until|(exact_?)?line_?search|backtrack(ing)?|armijo|wolfe)": notation.CONTROL,
    r"sign|sgn|clip|clamp|coord(inate)?|each|soft_?threshold|softmax|hadamard": notation.COORDINATES,
    r"(?i:breg(man)?\w*|kl|mirror\w*|entropy)|[DBV]_[a-z]+": notation.BREGMAN,
    r"int|integra(l|te)|quad": notation.INTEGRALS,
    r"ceil|floor|round|mod": notation.ROUNDING,
    r"(arc|a)?(sin|cos|tan)h?|pi": "trigonometry and the number π are not supported",
    r"dim|len": "the dimension is not supported as a number: a claim is made in every dimension",
}
# Likewise, for a name that is called.
_CALLS = {
    r"log_?(2|10)": "write `(log(a) / log(base))`",
    r"inner(_?prod(uct)?)?|ip|scalar_product": "write `dot(p, q)`",
    r"subgrad(ient)?|gradient|nabla(_?f)?|grad_?[a-zA-Z]|df|partial|subdiff\w*": notation.GRADIENT,
    r"argmin|lmo": "write `argmin(dot(c, y) for y in Q)`",
    r"pow(er)?": "write `a^b`, with brackets around a and around b",
    r"mean|avg|average": "write `(sum(... for i in range(N)) / N)` for the mean over 0, ..., N - 1",
    r"norm_?2|l2_?norm|norm_?sq\w*|sq_?norm": "write `norm(p)`, or `norm(p)^2` for its square",
    r"(proj|P|Pi)_\w+|proj[A-Z]|Pi|project(ion)?": "write `proj(Q, p)` for the projection of p on Q",
    r"P": f"write `proj(Q, p)` for a projection; {notation.RANDOMNESS}",
    r"f_[ijkt]": "an online loss has its index in square brackets: `f[k](p)`",
    r"prox_\w+": "write `prox(h, step, p)`",
    r"lipschitz_grad(ient)?|grad(ient)?_lipschitz|L_?smooth": "write `smooth(f, L)`",
    r"compact|bounded": "for a set, assume `closed_convex(Q)` and `diameter(Q, D)`",
    r"non_?(convex|smooth)": "leave it out, as a function has only the classes that are assumed",
    r"(\w+_|quasi)?concave|(strictly|weakly|uniformly|star)_convex|relatively_\w+|\w*differentiable|"
    r"continuous|closed|proper|coercive|h(o|oe)lder\w*|self_concordant": _NO_SUCH_CLASS,
}


def _known_as(name: str, table: dict[str, str]) -> str:
    return next((cause for pattern, cause in table.items() if re.fullmatch(pattern, name)), "")


def index_advice(name: str) -> str:
    """For a name that stands in an index, and is neither k, N nor a loop variable."""
    return _LETTERS.get(name, _LETTERS["n"])


def foreign(name: str) -> str:
    """Why the construct that people know by this name is not supported; or nothing."""
    return _known_as(name, _FOREIGN)


def unknown_name(name: str, at: int, values: Set[str], sequences: Set[str], indexed: bool) -> LineError:
    """`values` are the names that need no index; `indexed` if this one was given one."""
    head, known = f"unknown name `{name}`", values | sequences
    if name == "e":
        return LineError(f"{head}: write `exp(1)` for Euler's number", at)
    if name in CLASS_NAMES:
        return LineError(f"`{name}` is a class: {notation.CLASSES}", at)
    if name in _LETTERS and not indexed:
        return LineError(f"{head}: {_LETTERS[name]}. If `{name}` is something else, {_DECLARE}", at)
    if cause := foreign(name):
        return LineError(f"{head}: {cause}. If `{name}` is something else, {_DECLARE}", at)
    if (member := re.fullmatch(r"(\w+?)_?(\d+|[kNTKtij])", name)) and not indexed:
        first, index = member[1], _SUBSCRIPTS.get(member[2], member[2])
        if first in sequences:
            whole = f" All of an index goes in the brackets, as in `{first}[k+1]`" * (index == "k")
            return LineError(f"{head}; did you mean `{first}[{index}]`?{whole}", at)
        if first in values and name == f"{first}2":
            return LineError(f"{head}; did you mean `{first}^2`? If it is new, {_DECLARE}", at)
    if (call := re.fullmatch(r"(sqrt|log|ln|exp)_?(\w+)", name)) and call[2] in values:
        return LineError(f"{head}: `{call[1]}` takes brackets around all of its argument", at)
    if names := run_together(name, values, sequences if indexed else values):
        return ProductError(f"{head}; did you mean {{}}?", at, names)
    if re.fullmatch(r"[xfX]_?(opt|min|ast|s)", name) and name[0] + "_star" in {*known, "X_star"}:
        return LineError(f"{head}; did you mean `{name[0]}_star`? If it is new, {_DECLARE}", at)
    if close := suggestion(name, known, _CLOSE):
        return LineError(f"{head}{close} If it is new, {_DECLARE}", at)
    return LineError(f"{head}: {_DECLARE}" + f"; {notation.MATRICES}" * (name in tuple("ABHIPW")), at)


def unknown_function(name: str, at: int, values: Set[str], functions: Set[str], count: int) -> LineError:
    """`functions` are all that may be called, classes included; `count` is the number of arguments."""
    head = f"unknown function `{name}`"
    if cause := _known_as(name, _CALLS) or foreign(name):
        return LineError(f"{head}: {cause}", at)
    if name in ("D", "V", "B") and count > 1:
        return LineError(f"{head}: {notation.BREGMAN}", at)
    if name.endswith("_"):
        return LineError(f"{head}: write an index in square brackets, as in `{name[:-1]}[k+1]`", at)
    if names := run_together(name, values, {*BUILTINS, "grad", "sum"} | values):
        return ProductError(f"{head}; did you mean {{}}?", at, names)
    new = f"give it a class under `assume`, such as `convex({name})`, or a formula under `define`"
    if close := suggestion(name, functions, _CLOSE):
        return LineError(f"{head}{close} If it is new, {new}", at)
    if len(name) > 3:
        return LineError(f"{head}: it is not supported as a built-in or a class. If it is yours, {new}", at)
    return LineError(f"{head}: {new}" + f"; {notation.MATRICES}" * (name in tuple("ABHT")), at)


def run_together(
    name: str, firsts: Collection[str], lasts: Collection[str], most: int = 4
) -> tuple[str, ...]:
    """`name` cut into two or more known names, as `alphaL` is; or nothing."""
    for cut in range(len(name) - 1, 0, -1) if most > 1 else ():
        first, rest = name[:cut], name[cut:]
        if first in firsts and (
            more := (rest,) if rest in lasts else run_together(rest, firsts, lasts, most - 1)
        ):
            return (first, *more)
    return ()
