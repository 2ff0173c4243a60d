"""The recorded calls of reference/, in the form in which the rules of the golden check see them."""

import dataclasses
from pathlib import Path

import numpy as np

from pybayesprop.golden._arguments import defaults, python_arguments
from pybayesprop.golden._habits import as_meant
from pybayesprop.golden._judge import _holds
from pybayesprop.golden._log import Call, RandomState, read_log
from pybayesprop.golden._rules import Case, Run
from pybayesprop.golden.packages import PACKAGES, rules

REFERENCE = Path(__file__).parents[2] / "reference"
# The calls on which DFBA and PropCIs are right, each with whether it is replayed with a seed.
# Agresti's functions share names and rules with PropCIs'.
PLAIN = [
    (call, log.stem.endswith("_seeded"))
    for log in sorted(REFERENCE.glob("*.jsonl"))
    for call in read_log(log)
    if call.note is None and call.error is None and PACKAGES[call.package].version
]
FIRST = {call.function: call for call, _ in reversed(PLAIN)}
STOPS = {"error": "it stopped", "result": None}


def rule_and_case(call, seeded=False):
    rule, face = rules()[call.name], PACKAGES[call.package].face(call.function)
    if seeded and rule.seeded:
        rule = dataclasses.replace(rule.seeded, always_seeded=True)
    arguments = defaults(face) | as_meant(python_arguments(call, face, rule.tables))
    return rule, Case(call, arguments, rule.always_seeded)


def invented(function, arguments, *, seeded=False, **outcome):
    """A rule and a case for a call that nobody made. Other arguments are as first recorded."""
    random = RandomState(10403, 1, None) if seeded else None
    call = dataclasses.replace(FIRST[function], random=random, **outcome)
    rule, case = rule_and_case(call, seeded)
    return rule, dataclasses.replace(case, arguments={**case.arguments, **arguments})


def written(name, arguments, *, seeded=False, **outcome):
    """A rule and a case for a call that has just these arguments, as a log would give them."""
    package, function = name.split("::")
    logged = {key: _as_logged(value) for key, value in arguments.items()}
    random = RandomState(10403, 1, None) if seeded else None
    call = Call(1, {}, package, function, logged, None, random, None, None, None)
    return rule_and_case(dataclasses.replace(call, **outcome), seeded)


def _as_logged(value):
    if isinstance(value, str):
        return value
    return np.array(value, float) if np.ndim(value) else float(value)


def faults(rule, case, field=None):
    """The kinds of R's faults that the case provokes, in any field or in this one."""
    reaching = (each for each in rule.differences if field is None or field in each.fields)
    with np.errstate(all="ignore"):
        return {each.kind for each in reaching if _holds(each.applies, case)}


def due_warnings(rule, case):
    announced = tuple(each for each in rule.differences if each.announced)
    return faults(dataclasses.replace(rule, differences=announced), case)


def allowed(rule, case, field, ours, result=None):
    """The tolerance of a field, given our value of it."""
    return rule.tolerance(Run(case, result, None, ()), field, np.atleast_1d(ours))
