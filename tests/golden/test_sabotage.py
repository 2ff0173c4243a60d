"""The check fails when a face is broken, on every recorded call that the fault touches.

Each face is broken in turn, and the calls on which R is documented as wrong are among those tried.
"""

import dataclasses
import functools
import importlib
import inspect
import math
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from pybayesprop.golden._log import read_log
from pybayesprop.golden._replay import replay
from pybayesprop.golden.packages import FOLLOWED, PACKAGES
from pybayesprop.rcompat.differences import warn_of_difference
from pybayesprop.rcompat.frame import Frame
from pybayesprop.rcompat.results import python_name

REFERENCE = Path(__file__).parents[2] / "reference"
PLAIN_CALLS = 2  # of each function in each log, besides all that differ or fail
SLOW = ("bayes_intervals_seeded", 24)  # a search of seconds; two more calls show its fault


def recorded_calls():
    """For each function, its calls, each with whether its replay is seeded."""
    found = defaultdict(list)
    for log in sorted(REFERENCE.glob("*.jsonl")):
        plain = defaultdict(int)
        for call in read_log(log):
            is_plain = call.note is None and call.error is None
            plain[call.name] += is_plain
            is_spare = (is_plain and plain[call.name] > PLAIN_CALLS) or (
                log.stem,
                call.line,
            ) == SLOW
            if PACKAGES[call.package] in FOLLOWED and not is_spare:
                found[call.name].append((call, log.stem.endswith("_seeded")))
    return found


CALLS = recorded_calls()
each_function = pytest.mark.parametrize("function", CALLS)


def has_an_answer(call):
    if call.note is None:
        return call.error is None
    return call.note not in ("bad-input", "split-hpd-region")


@pytest.fixture
def passing(monkeypatch):
    """The calls that still pass when ``fault(face, arguments)`` stands in for the face."""

    def replay_with(function, fault, among=has_an_answer):
        package, name = function.split("::")
        module, face = importlib.import_module(PACKAGES[package].faces), python_name(name)
        original = getattr(module, face)
        broken = functools.wraps(original)(lambda **arguments: fault(original, arguments))
        with monkeypatch.context() as patch:
            patch.setattr(module, face, broken)
            outcomes = [replay(c, seeded=seeded) for c, seeded in CALLS[function] if among(c)]
        assert outcomes
        return [str(outcome) for outcome in outcomes if outcome.verdict != "unexplained"]

    return replay_with


def raising(error):
    def fault(face, arguments):
        raise error

    return fault


def changed(value, change):
    if isinstance(value, Frame):
        return Frame({name: changed(column, change) for name, column in value.items()})
    if dataclasses.is_dataclass(value):
        return dataclasses.replace(value, **{key: changed(value[key], change) for key in value})
    return value if isinstance(value, str) else change(value)


def nudged(value):
    """Another number, by little; infinity becomes finite."""
    return np.nan_to_num(value, posinf=1e6) * 1.01 + 1e-3


@each_function
@pytest.mark.parametrize(
    "error",
    [
        ValueError("conf_level must lie strictly between 0 and 1, as 0.95 does, got 0.95"),
        TypeError("samples must be a whole number, and a0 must be a positive beta shape"),
        ValueError("difference has an HPD region that is not one interval"),
    ],
    ids=["level", "count", "region"],
)
def test_a_plausible_refusal(passing, function, error):
    assert passing(function, raising(error)) == []


@each_function
@pytest.mark.parametrize("error", [ValueError(), RuntimeError()], ids=repr)
def test_an_error_without_a_message_even_on_bad_input(passing, function, error):
    assert passing(function, raising(error), among=lambda call: True) == []


@each_function
@pytest.mark.parametrize("change", [nudged, lambda value: value * math.nan], ids=["nudged", "nan"])
def test_wrong_numbers(passing, function, change):
    assert passing(function, lambda face, arguments: changed(face(**arguments), change)) == []


@each_function
def test_no_result(passing, function):
    assert passing(function, lambda face, arguments: None) == []


@each_function
def test_a_warning_that_r_is_wrong_where_it_is_right(passing, function):
    kinds = {call.note for call, _ in CALLS[function]} - {None} | {"no-such-kind"}
    first = next(call for call, _ in CALLS[function] if call.note is None and call.error is None)
    for kind in sorted(kinds):

        def fault(face, arguments, kind=kind):
            warn_of_difference(kind, "R is wrong")
            return face(**arguments)

        assert passing(function, fault, among=lambda call: call is first) == [], kind


EXCUSED = {
    f"{call.function}:{call.line}:{call.note}": (call, seeded)
    for calls in CALLS.values()
    for call, seeded in calls
    if call.note and call.error is None and has_an_answer(call)
}


@pytest.mark.parametrize("place", EXCUSED)
def test_one_wrong_field_where_r_is_wrong_too(passing, place):
    call, seeded = EXCUSED[place]
    fields = {mismatch.field for mismatch in replay(call, seeded=seeded).mismatches} - {"<report>"}
    assert fields

    def slightly_off(value):
        return np.nan_to_num(value, posinf=1e6) * (1 + 1e-5) + 1e-9 * np.equal(value, 0)

    for field in sorted(fields):

        def fault(face, arguments, field=field):
            result, name = face(**arguments), field.partition("$")[0]
            if not name:
                return slightly_off(result)
            value = result[name]
            if isinstance(value, Frame):  # only the simulated columns
                value = Frame(
                    {key: slightly_off(x) if "power" in key else x for key, x in value.items()}
                )
            else:
                value = slightly_off(value)
            return dataclasses.replace(result, **{name: value})

        assert passing(call.name, fault, among=lambda other: other is call) == [], field


@pytest.mark.parametrize("function", ["scoreci", "exactci", "riskscoreci", "orscoreci"])
def test_repeating_a_mistake_of_r(passing, function):
    name = f"PropCIs::{function}"
    for call in (call for call, _ in CALLS[name] if call.note and call.error is None):
        if has_an_answer(call):

            def fault(face, arguments, call=call):
                return dataclasses.replace(face(**arguments), conf_int=call.result["conf.int"])

            assert passing(name, fault, among=lambda other, call=call: other is call) == []


def test_the_words_of_a_warning_excuse_nothing(passing):
    def fault(face, arguments):
        warnings.warn("see 'coarse-grid' in docs/r-differences.md", stacklevel=1)
        return changed(face(**arguments), nudged)

    assert passing("PropCIs::scoreci", fault) == []


TINY_CHANCES = {
    f"{call.function}:{call.line}:{name}": (call, name)
    for call, seeded in EXCUSED.values()
    if call.note == "rounded-tail" and not seeded
    for name, value in call.result.items()
    if name.startswith(("post", "pr", "pH")) and isinstance(value, float) and value < 1e-16
}


@pytest.mark.parametrize("place", TINY_CHANCES)
def test_a_wrong_probability_that_is_too_small_for_r(passing, place):
    call, name = TINY_CHANCES[place]

    def fault(face, arguments):
        result = face(**arguments)
        return dataclasses.replace(result, **{name: 2 * result[name] + 1e-300})

    assert passing(call.name, fault, among=lambda other: other is call) == []


def test_another_default_where_r_has_none(monkeypatch):
    face = inspect.unwrap(PACKAGES["PropCIs"].face("wald2ci"))
    monkeypatch.setattr(face, "__defaults__", ("Wald",))
    calls = [call for call, _ in CALLS["PropCIs::wald2ci"] if call.note == "default-adjust"]
    assert {replay(call).verdict for call in calls} == {"unexplained"}
