"""Replay every call that reference/ records from R."""

import re
from pathlib import Path

import pytest

from pybayesprop import dfba, propcis
from pybayesprop.golden._log import read_log
from pybayesprop.golden._replay import replay
from pybayesprop.golden._rules import rules

ROOT = Path(__file__).parents[2]
LOGS = sorted((ROOT / "reference").glob("*.jsonl"))
CALLS = {f"{log.stem}:{call.line}": call for log in LOGS for call in read_log(log)}


@pytest.mark.parametrize("place", CALLS)
def test_call_agrees_with_r_or_differs_as_its_note_says(place):
    call = CALLS[place]
    outcome = replay(call, seeded="_seeded:" in place)
    if call.note is None:
        assert outcome.verdict == "agrees", str(outcome)
        assert not outcome.warnings
    else:
        assert outcome.verdict == "documented", str(outcome)
        assert {mismatch.kind for mismatch in outcome.mismatches} == {call.note}


def test_every_face_has_a_rule_and_a_recorded_result():
    recorded = {rules()[call.name].face for call in CALLS.values() if call.error is None}
    faces = {getattr(package, name) for package in (dfba, propcis) for name in package.__all__}
    assert faces <= recorded


def test_every_difference_is_documented_and_recorded():
    every_rule = [*rules().values(), *(rule.seeded for rule in rules().values() if rule.seeded)]
    known = {difference.kind for rule in every_rule for difference in rule.differences}
    page = (ROOT / "docs" / "r-differences.md").read_text(encoding="utf-8")
    assert known == set(re.findall(r"^### `([a-z0-9-]+)`", page, re.MULTILINE))
    assert known == {call.note for call in CALLS.values()} - {None}


def test_every_log_has_its_cases_file():
    cases = (ROOT / "tools" / "reference_cases").glob("*.R")
    assert {log.stem for log in LOGS} == {path.stem for path in cases}
