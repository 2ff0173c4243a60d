"""Making a logged call here, and comparing the outcome with R's."""

import dataclasses
import inspect
import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pybayesprop.golden._log import Call, RandomState
from pybayesprop.golden._obstacles import obstacle
from pybayesprop.golden._rules import OUTCOME, REPORT, Difference, Rule, Run, rules
from pybayesprop.golden._values import Opaque
from pybayesprop.rcompat.results import RList, python_name

Verdict = Literal["agrees", "documented", "unexplained", "unsupported"]

# What a rule raises on a result that has not the form that R gives it.
_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
_REMARK = re.compile(r"\s\[[^\[\]]*\]$")


class Mismatch(NamedTuple):
    field: str
    detail: str
    kind: str | None = None  # the documented difference that explains it


@dataclasses.dataclass(frozen=True)
class Outcome:
    """What came of replaying one call.

    Attributes
    ----------
    line : int
        Its line in the log.
    function : str
        As ``package::function``.
    arguments : str
        The arguments, shortened for reading.
    verdict : str
        ``"agrees"``, ``"documented"``, ``"unexplained"``, or ``"unsupported"`` for a call that
        cannot be replayed.
    mismatches : tuple
        A named tuple ``(field, detail, kind)`` for each field that differs. ``kind`` names the
        documented difference that explains it, or is None.
    warnings : tuple of str
        What the Python function warned of.

    Examples
    --------
    >>> import io
    >>> from pybayesprop import golden
    >>> log = io.StringIO(
    ...     '{"format": "pybayesprop-golden", "version": 1, "r": "4.2.2", "packages": {}}\\n'
    ...     '{"package": "PropCIs", "function": "limit", "arguments": {}, "result": 1}'
    ... )
    >>> golden.check(log).outcomes[0].verdict
    'unsupported'
    """

    line: int
    function: str
    arguments: str
    verdict: Verdict
    mismatches: tuple[Mismatch, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        lines = [f"line {self.line}, {self.function}({self.arguments}): {self.verdict}"]
        for field, detail, kind in self.mismatches:
            label = "" if field == OUTCOME else f"{field or 'value'}: "
            lines.append(f"  {label}{detail}" + (f" [{kind}]" if kind else ""))
        return "\n".join(map(printable, lines))


def printable(text: str) -> str:
    """Text from a log, without the control codes that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.size <= 6:
        return f"c({', '.join(map(_brief, value.tolist()))})"
    if isinstance(value, np.ndarray | list | dict):
        return f"<{value.size if isinstance(value, np.ndarray) else len(value)} values>"
    if isinstance(value, Opaque):
        return f"<{value:.40}>"
    if isinstance(value, str):
        return f'"{value:.40}"'
    return (
        f"{value:.15g}" if isinstance(value, float) else str(value).upper().replace("NONE", "NULL")
    )


def _outcome(
    call: Call, verdict: Verdict, mismatches: tuple[Mismatch, ...], warned: tuple[str, ...] = ()
) -> Outcome:
    arguments = ", ".join(f"{name} = {_brief(value)}" for name, value in call.arguments.items())
    return Outcome(call.line, call.name, arguments, verdict, mismatches, warned)


def replay(call: Call, *, seeded: bool = False) -> Outcome:
    """Make the call, and say of each mismatch whether a documented difference explains it.

    ``seeded`` chooses the seeded replay of a function that has both kinds.
    """
    rule = rules().get(call.name)
    if rule is not None and seeded and rule.seeded is not None:
        rule = dataclasses.replace(rule.seeded, always_seeded=True)
    problem = obstacle(call, rule)
    if rule is None or problem:
        return _outcome(call, "unsupported", (Mismatch(OUTCOME, f"not replayed: {problem}"),))
    try:
        stream = _stream(call.random) if rule.always_seeded and call.random else None
    except ValueError as error:
        broken = Mismatch(OUTCOME, f"not replayed: the random state is not one of R's ({error})")
        return _outcome(call, "unsupported", (broken,))
    try:
        run = _run(call, rule, stream)
        with warnings.catch_warnings(action="ignore"):
            mismatches = tuple(_explain(found, run, rule) for found in _mismatches(run, rule))
    except (*_MALFORMED, MemoryError) as error:  # one call must not cost the report on the others
        crash = Mismatch(OUTCOME, f"the replay failed with {type(error).__name__}: {error}")
        return _outcome(call, "unexplained", (crash,))
    if not mismatches:
        return _outcome(call, "agrees", (), run.warnings)
    explained = all(mismatch.kind for mismatch in mismatches)
    return _outcome(call, "documented" if explained else "unexplained", mismatches, run.warnings)


def _stream(random: RandomState) -> Any:
    from pybayesprop.rcompat.stream import RStream

    if random.seed is not None:
        return RStream(random.seed)
    return RStream.from_random_seed([random.kind, *(random.state or ())])


def _run(call: Call, rule: Rule, stream: Any) -> Run:
    arguments = {
        python_name(name): value
        for name, value in call.arguments.items()
        if not (isinstance(value, Opaque) and value == "promise")  # R never used it
    }
    parameters = inspect.signature(rule.face).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    result = refusal = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            if stream is not None:
                arguments["seed"] = stream
            result = rule.face(**arguments)
        except (ValueError, TypeError) as error:
            refusal = str(error)
    return Run(call, defaults | arguments, result, refusal, tuple(str(w.message) for w in caught))


def _applies(difference: Difference, run: Run) -> bool:
    try:
        return difference.applies(run)
    except _MALFORMED:
        return False


def _explain(mismatch: Mismatch, run: Run, rule: Rule) -> Mismatch:
    for difference in rule.differences:
        if mismatch.field in difference.fields and _applies(difference, run):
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
    if isinstance(theirs, list) and isinstance(ours, list | tuple) and len(theirs) == len(ours):
        for their_item, item in zip(theirs, ours, strict=True):
            yield from _compare(run, rule, field, their_item, item)
    elif not isinstance(theirs, dict):
        if detail := _compare_vectors(run, rule, field, theirs, ours):
            yield Mismatch(field, detail)
    elif not hasattr(ours, "keys"):  # a data frame need not be a Mapping
        yield Mismatch(field, "a list in R, but not here")
    else:
        names = {python_name(key): key for key in ours.keys()}  # noqa: SIM118
        for r_name, value in theirs.items():
            name = python_name(r_name)
            path = f"{field}${name}" if field else name
            if name in names:
                yield from _compare(run, rule, path, value, ours[names[name]])
            else:
                yield Mismatch(path, "missing here")


def _vector(value: Any) -> NDArray[Any]:
    """An array in which NA, of whatever type, is NaN."""
    array = np.atleast_1d(value)
    if array.dtype != object:
        return array
    items = [np.nan if item is None else item for item in array.flat]
    numeric = all(isinstance(item, int | float) for item in items)
    return np.array(items, dtype=float if numeric else object).reshape(array.shape)


def _compare_vectors(run: Run, rule: Rule, field: str, r_value: Any, value: Any) -> str | None:
    if isinstance(r_value, list):
        return f"a list of {len(r_value)} without names in R, but not here"
    if isinstance(value, Mapping):
        return "a list here, but not in R"
    theirs, ours = _vector(r_value), _vector(value)
    if theirs.shape != ours.shape:
        return f"shape {theirs.shape} in R, {ours.shape} here"
    same = theirs.astype(object) == ours.astype(object)
    if theirs.dtype.kind == "f" and ours.dtype.kind in "iuf":
        with np.errstate(invalid="ignore"):
            close = np.abs(theirs - ours) <= np.asarray(rule.tolerance(run, field, ours))
        same |= close & np.isfinite(theirs) & np.isfinite(ours)
    same |= (theirs != theirs) & (ours != ours)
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
