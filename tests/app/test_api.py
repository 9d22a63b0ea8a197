"""What `import boundcheck` offers."""

import signal
import threading
from pathlib import Path

import pytest

import boundcheck


def test_every_public_name_exists_and_no_other_is_invented():
    assert all(getattr(boundcheck, name) for name in boundcheck.__all__)
    assert not hasattr(boundcheck, "chekc")


@pytest.mark.slow
def test_results_tabulate_print_render_and_replay(specs):
    true, false = (
        boundcheck.check("true.thm.toml"),
        boundcheck.check(boundcheck.load(specs / "false.thm.toml")),
    )
    table = boundcheck.table([true, false])
    assert table[["id", "verdict", "passed"]].values.tolist() == [
        ["true", "tested", True],
        ["false", "refuted", False],
    ]
    assert set(boundcheck.violations(false)["theorem"]) == {"false"}
    assert "c^2 >= c" in str(false)
    assert "Counterexample" in false._repr_html_()
    found = boundcheck.replay(false.witness)
    assert found.left < found.right
    with pytest.raises(boundcheck.RejectedError):
        boundcheck.replay(false.witness | {"params": {"c": 2}})


def test_malformed_file_is_an_error_and_a_missing_one_raises(specs):
    assert "did you mean `alpha`?" in boundcheck.check("typo").message
    with pytest.raises(boundcheck.SpecError, match="no such file"):
        boundcheck.check("absent")


def test_worst_case_of_a_file_warns_of_its_slips(specs):
    (specs / "spaced.thm.toml").write_text('params = "c > 0"\nclaim = "c / 2*c >= 0"')
    with pytest.warns(UserWarning, match="spaced.thm.toml:2:15"):
        boundcheck.worst_case("spaced", c=1)


def test_implementation_may_be_a_closure(specs):
    calls = []

    def still(oracle, x0, steps):
        calls.append(oracle.grad(x0))
        return [x0.copy() for _ in range(steps + 1)]

    assert boundcheck.check("good", implementation=still, effort="quick").verdict == "mismatch"
    assert calls


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_implementation_that_hangs_meets_the_time_limit(specs):
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread gets signals")
    result = boundcheck.check("good", lambda oracle, x0, steps: threading.Event().wait(), timeout=0.5)
    assert (result.verdict, result.message) == ("error", "stopped at the time limit of 0.5 s")


@pytest.mark.parametrize("options", [{"effort": "hard"}, {"seed": -1}, {"timeout": 0}, {"implementation": 3}])
def test_bad_argument_is_named(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        boundcheck.check("constant-step", **options)


def test_manual_s_example_runs_and_it_lists_every_public_function():
    page = (Path(__file__).parents[2] / "docs" / "interfaces.md").read_text("utf-8")
    exec(page.partition("```python\n")[2].partition("```")[0], {})
    assert [name for name in boundcheck.__all__ if f"`{name}" not in page] == ["__version__"]
