"""Finding the mismatches of a run, and the documented difference that explains each."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from pybayesprop._errors import RDifferenceWarning
from pybayesprop.golden._compare import differing_fields, report_difference, vector_difference
from pybayesprop.golden._habits import NEARLY_WHOLE
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    WARNING,
    WRAPPED_NUMBERS,
    Case,
    Difference,
    Near,
    Rule,
    Run,
    Test,
)
from pybayesprop.rcompat.results import RList

# A field, how it differs, and the kind of documented difference that explains it, if any.
Finding = tuple[str, str, str | None]

# What a test raises on a case that has not the form that R gives it.
_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
# Relative, between our result and its recomputation.
_RECOMPUTED_ERROR = 1e-9


def judge(run: Run, rule: Rule) -> Iterator[Finding]:
    yield from _judge_result(run, rule) if run.refusal is None else _judge_refusal(run, rule)
    for warning in run.warnings:
        if isinstance(warning, RDifferenceWarning):
            of_its_kind = (d for d in rule.differences if d.announced and d.kind == warning.kind)
            if not _first_that_applies(of_its_kind, run.case, rule):
                yield WARNING, f"nothing in the log gives cause for this: {warning}", None


def _holds(test: Test, case: Case) -> bool:
    """A test that cannot be made explains nothing."""
    try:
        return test(case)
    except _MALFORMED:
        return False


def _first_that_applies(differences: Iterable[Difference], case: Case, rule: Rule) -> str | None:
    if not _holds(rule.accepts, case):
        return None
    return next((each.kind for each in differences if _holds(each.applies, case)), None)


def _explanation(field: str, case: Case, rule: Rule) -> str | None:
    reaching = (each for each in (*rule.differences, WRAPPED_NUMBERS) if field in each.fields)
    return _first_that_applies((*reaching, NEARLY_WHOLE), case, rule)


def _reason_to_refuse(case: Case, rule: Rule) -> str | None:
    if _holds(lambda case: not rule.accepts(case), case):
        return "bad-input"
    return _first_that_applies(rule.refusals, case, rule)


def _judge_refusal(run: Run, rule: Rule) -> Iterator[Finding]:
    case = run.case
    if not case.r_failed:
        detail = f"R returns a value, and pybayesprop refuses: {run.refusal}"
        yield OUTCOME, detail, _reason_to_refuse(case, rule)
    elif (kind := _explanation(OUTCOME, case, rule)) and not _reason_to_refuse(case, rule):
        detail = f"R fails on valid input ({kind}), and pybayesprop refuses too: {run.refusal}"
        yield OUTCOME, detail, None


def _judge_result(run: Run, rule: Rule) -> Iterator[Finding]:
    findings = [
        (field, detail, _explanation(field, run.case, rule))
        for field, detail in _mismatches(run, rule)
    ]
    yield from findings
    case = run.case
    excused = [field for field, _, kind in findings if kind and field != REPORT]
    shared = _unreliable_fields(case, rule) - {field for field, _, _ in findings}
    if not excused and not shared:
        return
    expected = rule.recompute(case)
    if case.r_failed and expected:
        expected = {**_echoed_arguments(run), **expected}
        excused = list(expected)
    for field in (*excused, *(field for field in expected if field in shared)):
        if detail := _departure(run.result, field, expected):
            yield field, detail, None


def _unreliable_fields(case: Case, rule: Rule) -> set[str]:
    """Those that a fault of R's reaches, so that agreeing with R proves nothing.

    A seeded call is left out, since the tests of it would repeat every simulation.
    """
    if case.r_failed or case.stream() is not None or not _holds(rule.accepts, case):
        return set()
    if _holds(NEARLY_WHOLE.applies, case):
        return set(rule.recompute(case))
    faults = (each for each in rule.differences if each.fields and _holds(each.applies, case))
    return {field for each in faults for field in (*each.fields, *each.blurred)}


def _mismatches(run: Run, rule: Rule) -> Iterator[tuple[str, str]]:
    call = run.case.call
    if run.case.r_failed:
        yield OUTCOME, f"R fails, and pybayesprop does not. {call.error}".strip()
        return
    yield from differing_fields(call.result, run.result, partial(rule.tolerance, run))
    if call.report is not None and isinstance(run.result, RList):
        printed = call.result if call.printed is None else call.printed
        if detail := report_difference(call.report, printed, run.result):
            yield REPORT, detail


def _echoed_arguments(run: Run) -> dict[str, Any]:
    """The arguments that a result repeats, under the same name."""
    fields = run.result if isinstance(run.result, Mapping) else ()
    return {
        name: value
        for name, value in run.case.arguments.items()
        if name in fields and isinstance(value, int | float | str)
    }


def _departure(result: Any, field: str, expected: Mapping[str, Any]) -> str | None:
    """How a field that R cannot vouch for departs from its recomputation."""
    if field not in expected:
        return "R's value is known to be wrong, and the one here cannot be confirmed"
    try:
        for name in filter(None, field.split("$")):
            result = result[name]
    except (LookupError, TypeError):
        return "missing here"
    right = expected[field]
    if isinstance(right, Near):
        return vector_difference(right.value, result, lambda _: right.allowed, "recomputed")
    return vector_difference(
        right if isinstance(right, str) else np.asarray(right, float),
        result,
        lambda ours: _RECOMPUTED_ERROR * np.abs(ours),
        "recomputed",
    )
