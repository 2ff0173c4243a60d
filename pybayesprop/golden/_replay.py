"""Making a logged call here, and comparing the outcome with R's."""

import dataclasses
import inspect
import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, Literal, NamedTuple

import numpy as np

from pybayesprop.golden._log import Call
from pybayesprop.golden._rules import OUTCOME, REPORT, Rule, Run, rules
from pybayesprop.rcompat.results import RList, python_name

Verdict = Literal["agrees", "documented", "unexplained", "unsupported"]

_REMARK = re.compile(r"\s\[[^\[\]]*\]$")


class Mismatch(NamedTuple):
    field: str
    detail: str
    kind: str | None = None  # the documented difference that explains it


class Replay(NamedTuple):
    call: Call
    verdict: Verdict
    mismatches: tuple[Mismatch, ...]
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        lines = [f"line {self.call.line}, {self.call.name}: {self.verdict}"]
        for field, detail, kind in self.mismatches:
            lines.append(f"  {field or 'value'}: {detail}" + (f" ({kind})" if kind else ""))
        return "\n".join(lines)


def replay(call: Call) -> Replay:
    """Make the call, and say of each mismatch whether a documented difference explains it."""
    rule = rules().get(call.name)
    if rule is None:
        unknown = Mismatch(OUTCOME, "pybayesprop has no counterpart of this function")
        return Replay(call, "unsupported", (unknown,))
    run = _run(call, rule)
    mismatches = tuple(_explain(found, run, rule) for found in _mismatches(run, rule))
    if not mismatches:
        return Replay(call, "agrees", (), run.warnings)
    explained = all(mismatch.kind for mismatch in mismatches)
    return Replay(call, "documented" if explained else "unexplained", mismatches, run.warnings)


def _run(call: Call, rule: Rule) -> Run:
    arguments = {python_name(name): value for name, value in call.arguments.items()}
    parameters = inspect.signature(rule.face).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    result = refusal = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = rule.face(**arguments)
        except (ValueError, TypeError) as error:
            refusal = str(error)
    return Run(call, defaults | arguments, result, refusal, tuple(str(w.message) for w in caught))


def _explain(mismatch: Mismatch, run: Run, rule: Rule) -> Mismatch:
    for difference in rule.differences:
        if mismatch.field in difference.fields and difference.applies(run):
            return mismatch._replace(kind=difference.kind)
    return mismatch


def _mismatches(run: Run, rule: Rule) -> Iterator[Mismatch]:
    call = run.call
    if call.error is not None:
        if run.refusal is None:
            yield Mismatch(OUTCOME, f"R fails, and pybayesprop does not. {call.error}".strip())
    elif run.refusal is not None:
        yield Mismatch(OUTCOME, f"R returns a value, and pybayesprop refuses: {run.refusal}")
    else:
        yield from _compare(run, rule, "", call.result, run.result)
        if call.report is not None and isinstance(run.result, RList):
            yield from _compare_reports(call.report, call.result, run.result)


def _compare(run: Run, rule: Rule, field: str, theirs: Any, ours: Any) -> Iterator[Mismatch]:
    if not isinstance(theirs, dict):
        if detail := _compare_vectors(run, rule, field, theirs, ours):
            yield Mismatch(field, detail)
    elif not isinstance(ours, Mapping):
        yield Mismatch(field, "a list in R, but not here")
    else:
        for r_name, value in theirs.items():
            name = python_name(r_name)
            path = f"{field}${name}" if field else name
            if name in ours:
                yield from _compare(run, rule, path, value, ours[name])
            else:
                yield Mismatch(path, "missing here")


def _compare_vectors(run: Run, rule: Rule, field: str, r_value: Any, value: Any) -> str | None:
    if isinstance(r_value, list):
        return "a list without names in R, which no result here has"
    theirs, ours = np.atleast_1d(r_value), np.atleast_1d(value)
    if theirs.shape != ours.shape:
        return f"shape {theirs.shape} in R, {ours.shape} here"
    same = theirs.astype(object) == ours.astype(object)
    if theirs.dtype.kind == "f" and ours.dtype.kind in "iuf":
        with np.errstate(invalid="ignore"):
            close = np.abs(theirs - ours) <= np.asarray(rule.tolerance(run, field, ours))
        same |= (close & np.isfinite(theirs) & np.isfinite(ours)) | (
            np.isnan(theirs) & np.isnan(ours)
        )
    if same.all():
        return None
    at = int(np.argmin(same))
    where = f" at index {at} ({np.count_nonzero(~same)} of {same.size} differ)" * (same.size > 1)
    return f"{theirs.item(at)!r} in R, {ours.item(at)!r} here{where}"


def _compare_reports(report: tuple[str, ...], r_result: Any, ours: RList) -> Iterator[Mismatch]:
    """Print R's own numbers in our report, so that the text can be compared letter for letter."""
    numbers = {python_name(k): v for k, v in r_result.items()} if isinstance(r_result, dict) else {}
    alike = {
        name: value
        for name, value in numbers.items()
        if name in ours and _is_alike(value, ours[name])
    }
    lines = str(dataclasses.replace(ours, **alike)).splitlines()
    expected = "\n".join(report).rstrip().splitlines()
    for number, (theirs, line) in enumerate(zip_longest(expected, lines, fillvalue=""), start=1):
        if theirs.rstrip() not in (line, _REMARK.sub("", line).rstrip()):
            yield Mismatch(REPORT, f"line {number} is {theirs.rstrip()!r} in R, {line!r} here")
            return


def _is_alike(theirs: Any, ours: Any) -> bool:
    """Whether R's value is numeric, and can stand in for ours in a report."""
    return (
        isinstance(theirs, float | np.ndarray)
        and isinstance(ours, int | float | np.ndarray)
        and np.asarray(theirs).dtype.kind == "f"
        and np.shape(theirs) == np.shape(ours)
        and bool((np.isfinite(theirs) | ~np.isfinite(ours)).all())
    )
