"""The Python examples in the manual run, and print what it shows."""

import doctest
from pathlib import Path

import numpy as np
import pytest

import pybayesprop as bp

ROOT = Path(__file__).parent.parent
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if "```pycon" in page.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(
        str(page),
        module_relative=False,
        globs={"bp": bp, "np": np},
        optionflags=doctest.ELLIPSIS,
        encoding="utf-8",
    )
    assert outcome.attempted
    assert not outcome.failed


def test_ci_runs_the_test_command_of_the_readme():
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    (command,) = [line for line in lines if "venv" in line and "pytest" in line]
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8")
