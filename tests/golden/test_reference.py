"""Replay every call that reference/ records from R."""

import dataclasses
import functools
import importlib
import inspect
import re
from pathlib import Path

import pytest

from pybayesprop.golden._log import read_log
from pybayesprop.golden._replay import replay
from pybayesprop.golden._rules import WRAPPED_NUMBERS
from pybayesprop.golden.packages import FOLLOWED, rules

ROOT = Path(__file__).parents[2]
LOGS = sorted((ROOT / "reference").glob("*.jsonl"))
CALLS = {f"{log.stem}:{call.line}": call for log in LOGS for call in read_log(log)}


@functools.cache
def replayed(place):
    return replay(CALLS[place], seeded="_seeded:" in place)


@pytest.mark.parametrize("place", CALLS)
def test_call_agrees_with_r_or_differs_as_its_note_says(place):
    call = CALLS[place]
    outcome = replayed(place)
    if call.note is None:
        assert outcome.verdict == "agrees", str(outcome)
        assert not outcome.warnings
    else:
        assert outcome.verdict == "documented", str(outcome)
        assert {mismatch.kind for mismatch in outcome.mismatches} == {call.note}


@pytest.mark.parametrize(
    ("place", "factor", "verdict"),
    [
        ("bayes_intervals:24", 1, "agrees"),  # R's last two vertices tie to 6e-15
        ("bayes_intervals:24", 1 + 1e-7, "unexplained"),
        ("bayes_intervals:2", 1, "agrees"),
        ("bayes_intervals:2", 1 + 1e-10, "unexplained"),
    ],
)
def test_a_seeded_search_has_leeway_only_after_a_near_tie(place, factor, verdict):
    call = dataclasses.replace(CALLS[place], result=CALLS[place].result * factor)
    assert replay(call, seeded=True).verdict == verdict


@pytest.mark.parametrize("package", FOLLOWED, ids=lambda package: package.name)
def test_every_face_has_a_rule_and_a_recorded_result(package):
    answered = (c for c in CALLS.values() if c.package == package.name and c.error is None)
    module = importlib.import_module(package.faces)
    faces = set(filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)))
    logged = {call.function for call in answered}
    assert faces == set(map(package.face, logged.union(package.unlogged)))


@pytest.mark.parametrize("package", FOLLOWED, ids=lambda package: package.name)
def test_the_logs_come_from_the_followed_version(package):
    assert {call.versions.get(package.name) for call in CALLS.values()} == {package.version}


def test_a_wrong_number_of_r_comes_with_a_warning_unless_it_is_slight():
    page = (ROOT / "docs" / "r-differences.md").read_text(encoding="utf-8")
    announced = set(re.findall(r"^\| `([a-z-]+)` \| [`\w].* \| .* \|$", page, re.MULTILINE))
    silent = [
        (call.function, call.note)
        for place, call in CALLS.items()
        if call.note in announced and not replayed(place).warnings
    ]
    assert len(announced) > 15
    # Given a nearly whole count, the others stop, give NaN, or are off by next to nothing.
    for function in ("dfba_gamma", "midPci", "riskscoreci", "orscoreci", "oddsratioci.mp"):
        assert (function, "nearly-whole-count") not in silent
    assert [(function, note) for function, note in silent if note != "nearly-whole-count"] == [
        ("exactci", "approximate-f-quantile"),
        ("riskscoreci", "lost-digits"),
        ("diffscoreci", "lost-digits"),
    ]


def test_every_difference_is_documented_and_recorded():
    every_rule = [*rules().values(), *(rule.seeded for rule in rules().values() if rule.seeded)]
    known = {each.kind for rule in every_rule for each in (*rule.differences, *rule.refusals)}
    known |= {"bad-input", WRAPPED_NUMBERS.kind}
    page = (ROOT / "docs" / "r-differences.md").read_text(encoding="utf-8")
    assert known == set(re.findall(r"^### `([a-z0-9-]+)`", page, re.MULTILINE))
    assert known == {call.note for call in CALLS.values()} - {None}


def test_every_log_has_its_cases_file():
    cases = (ROOT / "tools" / "reference_cases").glob("*.R")
    assert {log.stem for log in LOGS} == {path.stem for path in cases}
