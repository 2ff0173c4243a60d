"""The tables on which the manual's advice rests are those that the commands print."""

import re
import shlex
from pathlib import Path

import pytest

from pybayesprop.tables.numbers import is_plain

PAGE = (Path(__file__).parents[2] / "docs" / "choosing.md").read_text(encoding="utf-8")
SESSIONS = dict(re.findall(r"```console\n\$ pybayesprop ([^\n]*)\n(.*?)```", PAGE, re.DOTALL))


def words(text):
    return [float(word) if is_plain(word) else word for word in text.split()]


@pytest.mark.parametrize("command", SESSIONS)
def test_the_page_shows_what_the_command_prints(run, command):
    printed = run("", *shlex.split(command)).out
    # A figure on the edge of rounding may move by one in its last place.
    assert words(printed) == pytest.approx(words(SESSIONS[command]), abs=1.1e-3)
