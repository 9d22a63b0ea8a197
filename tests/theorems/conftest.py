import json

import pytest

from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_text

DESCENT = {
    "params": ["L > 0", "R > 0", "alpha > 0"],
    "assume": ["convex(f)", "smooth(f, L)", "norm(x[0] - x_star) <= R"],
    "method": ["g[k] = grad(f, x[k])", "x[k+1] = x[k] - alpha * g[k]"],
    "claim": "f(x[N]) - f_star <= L * R^2 / N",
}


@pytest.fixture
def written():
    """The text of gradient descent's spec, with keys replaced, or dropped by None, and method lines added."""

    def write(*lines, proof="", **keys):
        keys = DESCENT | keys
        if lines:
            keys["method"] = [*keys["method"], *lines]
        entries = (
            f"{key} = {json.dumps(v, ensure_ascii=False)}\n" for key, v in keys.items() if v is not None
        )
        return "".join(entries) + (f"[proof]\n{proof}\n" if proof else "")

    return write


@pytest.fixture
def spec(written):
    return lambda *lines, **keys: load_text(written(*lines, **keys))


@pytest.fixture
def refusal():
    """The cause for which a text is refused, and the rest of its line from the place that is named."""

    def refuse(content):
        with pytest.raises(SpecError) as caught:
            load_text(content, "mine")
        place = caught.value.place
        assert str(caught.value) == f"mine.thm.toml:{place.line}:{place.column}: {caught.value.cause}"
        return caught.value.cause, content.split("\n")[place.line - 1][place.column - 1 :]

    return refuse
