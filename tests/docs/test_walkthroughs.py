"""Follows the README and the manual as a reader would."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from boundcheck.checks.proof.prove import prove
from boundcheck.theorems.loading.loader import load_text

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def edited(spec, block):
    """A line replaces the one with the same key, or else goes at the end."""
    lines = {line.split()[0]: line for line in (spec + block).splitlines() if line}
    return "\n".join(lines.values()) + "\n"


def pattern(shown):
    return ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_each_command_prints_what_the_page_shows(name, tmp_path):
    page = (ROOT / name).read_text(encoding="utf-8")
    file, spec = tmp_path / re.search(r"`(\w+\.thm\.toml)`", page)[1], ""
    blocks = re.findall(r"(?s)```(toml|console)\n(.*?)```", page)
    assert {kind for kind, _ in blocks} == {"toml", "console"}
    for kind, block in blocks:
        if kind == "toml":
            file.write_text(spec := edited(spec, block), encoding="utf-8")
            continue
        command, shown = block.removeprefix("$ ").split("\n", 1)
        arguments = (sys.executable, "-m", *shlex.split(command))
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert re.fullmatch(pattern(shown), " ".join(done.stdout.split())), done.stdout + done.stderr
        assert done.returncode == ("failed" in shown)


@pytest.mark.parametrize(
    "content", re.findall(r"(?s)```toml\n(.*?)```", (ROOT / "docs" / "proofs.md").read_text(encoding="utf-8"))
)
def test_a_proof_in_the_manual_is_accepted(content):
    assert prove(load_text(content)).accepted


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}
