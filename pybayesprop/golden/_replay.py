"""Making a logged call here, and its outcome."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from pybayesprop._door import Doors
from pybayesprop.golden._arguments import defaults, python_arguments, shown_arguments
from pybayesprop.golden._habits import as_meant, without_labels
from pybayesprop.golden._judge import judge
from pybayesprop.golden._log import Call
from pybayesprop.golden._obstacles import obstacle
from pybayesprop.golden._rules import OUTCOME, Case, Run
from pybayesprop.golden.packages import PACKAGES, rules

Verdict = Literal["agrees", "documented", "unexplained", "unsupported"]


class Mismatch(NamedTuple):
    """One way in which a replayed call departs from R.

    Attributes
    ----------
    field : str
        A field of the result (``""`` for a bare vector), or ``"<report>"``, ``"<warning>"``, or
        ``"<outcome>"`` when R or Python raises an error.
    detail : str
        The two values, in words.
    kind : str or None
        The documented difference that explains it.

    Examples
    --------
    >>> from pybayesprop import golden
    >>> golden.Mismatch("conf_int", "0.1 in R, 0.2 here").kind is None
    True
    """

    field: str
    detail: str
    kind: str | None = None


@dataclasses.dataclass(frozen=True)
class Outcome(Doors):
    """What came of replaying one call.

    Attributes
    ----------
    line : int
        Its line in the log.
    function : str
        As ``package::function``.
    arguments : str
        The arguments. Numbers have all their digits, and a long vector gives its length.
    verdict : str
        ``"agrees"``, ``"documented"``, ``"unexplained"``, or ``"unsupported"`` for a call that
        cannot be replayed.
    mismatches : tuple
        A named tuple ``(field, detail, kind)`` for each field that differs. ``kind`` names the
        documented difference that explains it, or is None.
    warnings : tuple of str
        What the Python function warned of.
    refused : bool
        Whether R ran the call and pybayesprop refuses it, for a documented reason or not.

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
    refused: bool = False

    def __str__(self) -> str:
        lines = [f"line {self.line}, {self.function}({self.arguments}): {self.verdict}"]
        for field, detail, kind in self.mismatches:
            label = "" if field == OUTCOME else f"{field or 'value'}: "
            lines.append(f"  {label}{detail}" + (f" [{kind}]" if kind else ""))
        return "\n".join(map(printable, lines))


def printable(text: str) -> str:
    """Text from a log, without the control codes that a terminal would obey."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def replay(call: Call, *, seeded: bool = False) -> Outcome:
    """Make the call, and say of each mismatch whether a documented difference explains it.

    ``seeded`` chooses the seeded replay of a function that has both kinds.
    """
    package = PACKAGES.get(call.package)
    if package is not None and call.function in package.inner_steps:
        return _not_replayed(
            call, f"this is an inner step of {package.name}, and has no counterpart here"
        )
    if package is None or (rule := rules().get(call.name)) is None:
        return _not_replayed(call, "pybayesprop has no counterpart of this function")
    face = rule.face or package.face(call.function)
    if seeded and rule.seeded is not None:
        rule = dataclasses.replace(rule.seeded, always_seeded=True)
    try:
        if package.keeps_labels and any(each.is_labelled for each in call.types.values()):
            call = without_labels(call)
        given = python_arguments(call, face, rule.tables)
        case = Case(call, defaults(face) | as_meant(given), rule.always_seeded)
        if problem := obstacle(case, face):
            return _not_replayed(call, problem)
        run = _run(case, face, given)
        with warnings.catch_warnings(action="ignore"):
            mismatches = tuple(Mismatch(*found) for found in judge(run, rule))
    except Exception as error:  # one call must not cost the report on the others
        crash = Mismatch(OUTCOME, f"the replay failed with {error!r}")
        return Outcome(call.line, call.name, shown_arguments(call), "unexplained", (crash,), ())
    return Outcome(
        call.line,
        call.name,
        shown_arguments(call),
        _verdict(mismatches),
        mismatches,
        tuple(map(str, run.warnings)),
        refused=run.refusal is not None and not case.r_failed,
    )


def _not_replayed(call: Call, reason: str) -> Outcome:
    mismatch = Mismatch(OUTCOME, f"not replayed: {reason}")
    return Outcome(call.line, call.name, shown_arguments(call), "unsupported", (mismatch,), ())


def _verdict(mismatches: tuple[Mismatch, ...]) -> Verdict:
    if not mismatches:
        return "agrees"
    return "documented" if all(mismatch.kind for mismatch in mismatches) else "unexplained"


def _run(case: Case, face: Callable[..., Any], given: dict[str, Any]) -> Run:
    stream = case.stream()
    result = refusal = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = face(**given) if stream is None else face(**given, seed=stream)
        except (ValueError, TypeError) as error:
            if not (refusal := str(error).strip()):
                raise  # a refusal gives its reason, so this is a crash
    return Run(case, result, refusal, tuple(each.message for each in caught))
