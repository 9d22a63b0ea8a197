"""Notation that people bring from papers and programs: what to write for it, or that it is not supported."""

import re

from boundcheck.theorems.errors import LineError

RANDOMNESS = "expectations and probabilities are not supported: methods are deterministic"
HESSIANS = "Hessians and higher derivatives are not supported in an expression"
MATRICES = "matrices and linear operators are not supported"
NORMS = "other norms than the Euclidean one, `norm(p)`, are not supported"
ASYMPTOTICS = "big-O is not supported, as the language has no asymptotics: give the bound with its constant"
LIMITS = "limits and infinity are not supported: state a bound that holds at every finite N"
EXISTENCE = (
    "`exists` and `any` are not supported: for some step, bound `min(... for i in range(N))`; "
    "for some point or constant, give its formula"
)
CONTROL = (
    "`while` loops, line searches and stopping rules are not supported: "
    "a method takes N steps, each by a formula"
)
COORDINATES = "operations on each coordinate are not supported; one coordinate is `dot(p, basis(i))`"
BREGMAN = (
    "Bregman divergences and mirror maps are not supported as such; "
    "write one out under `define`, with `grad` and `dot`"
)
INTEGRALS = "integrals and continuous time are not supported"
ROUNDING = "rounding and remainders are not supported: state an inequality instead"
TRANSPOSES = f"transposes are not supported: write `dot(p, q)` for an inner product; {MATRICES} either"
QUANTIFIERS = (
    "a line with k already stands for every k, and `k >= 1 implies ...` leaves some out. "
    "To claim it for every point, list that under `points`; to assume it for every point is not supported"
)
GRADIENT = "write `grad(f, p)`, which is any subgradient of f at p"
SEPARATE = 'give each statement a string of its own, in a list: ["...", "..."]'
LATEX = "this is not LaTeX: use round brackets and plain names"
BACKSLASH = "TOML reads a backslash as an escape, and this is not LaTeX: use plain names"
RANGE = "where i runs from 0 to N - 1"
CLASSES = (
    "write a class as `convex(f)`, `strongly_convex(f, mu)`, `smooth(f, L)`, `lipschitz(f, G)` "
    "or `closed_convex(Q)`"
)
GIVEN = "the objective's minimiser `x_star` and minimum `f_star` are always there: leave this out"
EVERY_STEP = "a definition stands for every k: drop the range, and give a first member a line of its own"

# For a character that the language does not have.
CHARACTERS = {
    **dict.fromkeys("₀₁₂₃₄₅₆₇₈₉ₖᵢⱼₙₜ", "write an index in square brackets, as in x[0]"),
    **dict.fromkeys("\\\b\f", BACKSLASH),
    **dict.fromkeys("\u0302\u0303\u0304\u0305", "write an accent as part of the name, as in x_hat or x_bar"),
    **dict.fromkeys("'′", "write grad(f, p) for a derivative and dot(p, q) for p'q; a name has no prime"),
    **dict.fromkeys("⋆★", "write x_star or f_star"),
    **dict.fromkeys("{}$", LATEX),
    **dict.fromkeys("∂∇", GRADIENT),
    **dict.fromkeys("&∧", "write `and`"),
    **dict.fromkeys("≈≲≳≪≫", ASYMPTOTICS),
    **dict.fromkeys("⌈⌉⌊⌋%", ROUNDING),
    **dict.fromkeys("⪯⪰≼≽≺≻⊗", MATRICES),
    **dict.fromkeys("⊙⊘∘", COORDINATES),
    **dict.fromkeys("⊂⊆∩∪∅", "operations on sets are not supported: a set is a name, as in closed_convex(Q)"),
    **dict.fromkeys("⇔⟺", "write two lines, each with `implies`"),
    "∨": "write `or`",
    "¬": "write `not`",
    "∉": "write `not (p in Q)`",
    "!": "write `not` to negate; a factorial is prod(i for i in range(1, N + 1))",
    ":": f"a loop is `for i in range(N)`, {RANGE}, and a condition is followed by `implies`",
    "#": "a comment goes outside the quotes",
    ";": "give each statement a string of its own",
    ".": "a line ends with no full stop, and a decimal has one point",
    "∑": f"write sum(... for i in range(N)), {RANGE}",
    "∏": f"write prod(... for i in range(N)), {RANGE}",
    "|": "write abs(...) for a scalar or norm(...) for a vector",
    "@": f"write dot(p, q) for two vectors; {MATRICES}",
}

_SEARCHED = 2_000  # characters of a line, which keeps a refusal quick
_BAR = r"(?:‖|∥|\|\|)"
_WORDS = "a line is a formula, with no words: "
# Tried in order on a line that does not parse. `{0}` stands for the text that was matched.
_PHRASES = (
    (r"𝔼|\bE_?\{|\bE ?[‖∥|]|\bE +(f|norm)\b|\b(E|Pr?)[\[(][^|]{0,200} \| |[~∼]|\\mathbb\{[EP]", RANDOMNESS),
    (r"\b(with (high )?probability|in expectation|almost surely|a\.s\.|w\.p\.)", RANDOMNESS),
    (r"(∇|\\?\bnabla|\bgrad)(²|\^\{?2)|\bf(''|′′|″)", HESSIANS),
    (rf"(?<=[\w)\]])(?:{_BAR}|\))(_\{{?2\}}?(?!\w)|₂)", "a norm is Euclidean: drop the subscript 2"),
    (rf"(?<=[\w)\]])(?:{_BAR}|\|)(_|[₀-₉∞ₚ])|, *(ord|p) *=[^=]", NORMS),
    (r"(?<![^\W_])(lim(inf|sup)?(_?[{(][^)}]{0,40}(→|->)|_\{| +\w)|(converges|tends) to)|∞|\\infty", LIMITS),
    (r"(→|->|\\to)\s*(0|inf\w*|oo|[xf]_star)\s*($|as\b)", LIMITS),
    (r"→|->|==>", "write `implies` for an implication; limits are not supported"),
    (
        r"∃|\b(there (is|exists?)|exists? +(?!(in|if|and|or)\b)\w|for some)|\bany\([^\n]{0,200}? for\b",
        EXISTENCE,
    ),
    (r"^\s*(while|repeat|until|stop|break|return)\b(?! *[=\[])|[\w)\]] +(while|until) ", CONTROL),
    (r"\b(smallest|largest|first) \w+ (such that|with)\b|\b(backtracking|line[ -]search) \w", CONTROL),
    (r"∫|\\int(?![a-z])|\bint_\{|\bd\w*/dt *=(?!=)", INTEGRALS),
    (r"(?<=[\])])(\[|_\w)|(?<=\w)\[[\w+\- ]{0,20}[,:]", COORDINATES),
    (r"[ᵀ⊤]|\.T\b|\^\{?\\top|\]\^\{?T\}? *[\w(]", TRANSPOSES),
    (r"^\s*for\b[^=]*:.*[^<>=!]=(?!=)|^[^<>]*[^<>=!]=[^=<>]*, *[kt] *(=|>=|≥|∈|in\b)", EVERY_STEP),
    (r"\b[xXf](?=\^?[*∗] *(‖|∥|\|\|)($|\^|²| *[-+*/<>=≤≥)]))", "write `{0}_star`"),
    (r"^\s*[xf]_star *(=|in|∈) *(arg ?)?min", GIVEN),
    (r"∀|\b(forall +\w|for (all|every|each|any)\b)", QUANTIFIERS),
    (
        r"\bis (a |an |[\w-]+[ -])?(convex|smooth|[Ll]ipschitz|closed|bounded|compact|differentiable)|"
        r"^\s*[A-Za-z](\[k\])?( is | are |: *| +)([\w-]+[ -])?(convex|smooth|[Ll]ipschitz|closed)\b|"
        r"\b(strongly|quasi|closed|weakly)[ -](quasi)?convex|\b(convex|smooth|lipschitz) +[A-Za-z]",
        _WORDS + CLASSES,
    ),
    (r"(?<=[\w)\],] )(where|with) +\w", _WORDS + "define a name under `method`, and assume under `assume`"),
    (
        r"^\s*if\b|(?<=[\w)\],] )(when|whenever|then|otherwise|provided|such that|s\.t\.)(?!\w)",
        _WORDS + "write `condition implies statement`, or `a if condition else b` for a scalar",
    ),
    (r"(?<=[\w)\]] )(is|are|has) +\w", _WORDS + "write a comparison, or a class such as `convex(f)`"),
    (r"Σ(?=_)", f"write a sum as `sum(... for i in range(N))`, {RANGE}"),
    (
        r"\b(sum|prod|min|max)(?=_(\{|\(?[ijkt] *=|[ijkt] +\S)| +[\w‖])",
        f"write a loop as `{{0}}(... for i in range(N))`, {RANGE}",
    ),
    (
        r"\barg ?min(_\w+ +\w|_\{| +\w)",
        "write `argmin(dot(c, y) for y in Q)`, `prox(h, step, p)` or `proj(Q, p)`",
    ),
    (r"\bgrad +[A-Za-z]|\bnabla +f\b|\bgrad\(\w+\)\(", GRADIENT),
    (
        r"\b(sqrt|log|ln|exp|abs|norm)(?= +[\w‖])",
        "`{0}` takes brackets around all of its argument: `{0}(...)`",
    ),
    (r"\b(sqrt|log|ln|exp|abs|norm)(?=(\^\d|²) *[\w(])", "a power goes after the brackets: `{0}(...)^2`"),
    (r"[\^_]\{", "this is not LaTeX: write an index as `x[k+1]`, and an exponent as `a^(k+1)`"),
    (r"(?<=[A-Za-z\]])\.[A-Za-z]", "functions have plain names, such as sqrt and norm"),
    (r"\.\.|…|⋯", f"there are no dots: write `sum(... for i in range(N))`, {RANGE}, or a line with k"),
    (r":=|←|[-+*/]=", "define with `=`, as in `x[k+1] = x[k] - ...`, and compare with `==`"),
    (r"//", ROUNDING),
    (r"<>", "write `!=`"),
    (r"(\bin|∈) *[(\[]", "write an interval as inequalities, such as `0 < h <= 1`"),
    (r"^[^|<>=]*+[<>=][^|]*+\|\|[^|<>=]*+[<>=][^|]*+$", "write `or` for `||`; a norm is `norm(p)`"),
)


def recognised(line: str) -> LineError | None:
    """For a line that does not parse: the notation in it that the language lacks, if it is a known one."""
    for pattern, cause in _PHRASES:
        if found := re.search(pattern, line[:_SEARCHED]):
            return LineError(cause.replace("{0}", found[0]), found.start())
    return None
