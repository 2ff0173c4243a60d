"""The verdicts on a table that a user typed from a paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from pybayesprop._errors import InputError, SplitRegionError
from pybayesprop._progress import progress
from pybayesprop.audit import causes, words
from pybayesprop.audit.estimates import check_estimates, sample_estimate
from pybayesprop.audit.fits import Fit, Lead, find_fits
from pybayesprop.audit.methods import label
from pybayesprop.audit.recompute import oracle_limits, recompute_quietly
from pybayesprop.audit.rows import Finding, Limit, Row, as_printed
from pybayesprop.audit.significance import check_p
from pybayesprop.audit.slips import find_slip
from pybayesprop.audit.software import Version, within

VERDICTS = ("differs", "simulation_error", "matches", "skipped")  # the gravest first
STANDARD_ERRORS = 4

# A miss below this share of the limit is beyond what floating point is trusted to judge.
_FLOAT_ACCURACY = 1e-8
_CLOSED_FORM_ACCURACY = 1e-13
_SPARE_DIGITS = 6


_NOT_PRINTED = Finding(None, "skipped")


@dataclass(frozen=True)
class CheckedRow:
    row: Row  # as it was read in the end, and with the recipe that the findings come from
    findings: tuple[Finding, ...]  # the lower limit, then the upper
    alternatives: tuple[str, ...] = ()  # every change that would have given the print
    fit: Fit | None = None
    estimate: Finding = _NOT_PRINTED
    p: Finding = _NOT_PRINTED

    @property
    def verdict(self) -> str:
        """On the interval."""
        return min((finding.verdict for finding in self.findings), key=VERDICTS.index)


class Checked(NamedTuple):
    rows: list[CheckedRow]
    leads: list[Lead]


def check_rows(rows: Sequence[Row], digits: int | None = None) -> Checked:
    """Recompute each row. One that has no interval raises an InputError with its position."""
    open_rows = [index for index, row in enumerate(rows) if not row.obstacle]
    found, leads = find_fits([rows[index] for index in open_rows])
    fits = dict(zip(open_rows, found, strict=True))
    checked = []
    for index, row in enumerate(progress(rows, description="Checking")):
        fit = fits.get(index)
        if fit is None:
            checked.append(_skipped(row, row.obstacle))
        elif isinstance(fit, SplitRegionError):
            checked.append(_skipped(row, f"the posterior {fit._finding()}"))
        elif isinstance(fit, InputError):
            raise fit._at((index,))
        elif isinstance(fit, ValueError):
            raise InputError("prior", (index,), f"fails here: {fit}")
        else:
            checked.append(_judge(fit, digits))
    wrong = [index for index, item in enumerate(checked) if item.verdict == "differs"]
    explained = causes.explain([checked[index].row for index in wrong], rows) if wrong else []
    for index, alternatives in zip(wrong, explained, strict=True):
        checked[index] = _with_causes(checked[index], alternatives)
    estimates = check_estimates([item.row for item in checked], [item.fit for item in checked])
    whole = [
        replace(item, estimate=estimate, p=_p_finding(item))
        for item, estimate in zip(checked, estimates, strict=True)
    ]
    return Checked(whole, leads)


def _p_finding(item: CheckedRow) -> Finding:
    return check_p(item.row, item.fit.formulas if item.fit else (), item.verdict == "matches")


def _skipped(row: Row, reason: str) -> CheckedRow:
    """The scale of numbers without a percent sign is then settled by the estimate, if at all."""
    if row.may_be_in_percent and row.estimate:
        in_percent = words.as_percentage(row.estimate)
        if in_percent.matches(sample_estimate(row.recipe)):
            row = replace(row, estimate=in_percent)
    return CheckedRow(row, (Finding(None, "skipped", reason),) * 2)


def _judge(fit: Fit, digits: int | None) -> CheckedRow:
    row, version, result, _ = fit.best
    if row.doubt and not fit.fitting:
        return replace(_skipped(row, row.doubt), fit=fit)
    pairs = list(zip(row.limits, result, strict=True))
    values: Sequence[float | Decimal] = [as_printed(a, value, row.recipe) for a, value in pairs]
    is_textbook = not (version.words or row.is_one_sided)
    if is_textbook and (digits or any(_too_close(*pair, _FLOAT_ACCURACY) for pair in pairs)):
        printed = max((limit.digits for limit in row.limits if limit), default=0)
        values = oracle_limits(row.recipe, max(digits or 0, printed + _SPARE_DIGITS)) or values
    findings = [
        _finding(limit, value, version) for limit, value in zip(row.limits, values, strict=True)
    ]
    if row.draws and row.recipe.prior is not None:
        findings = _allowing_for_simulation(row, row.draws, findings)
    return CheckedRow(row, tuple(findings), fit=fit)


def _too_close(limit: Limit | None, value: float, accuracy: float) -> bool:
    if limit is None or not limit.digits or not math.isfinite(value) or limit.matches(value):
        return False
    return limit.number.gap(value) <= accuracy * abs(value)


def _finding(limit: Limit | None, value: float | Decimal, version: Version) -> Finding:
    if math.isnan(value):
        return Finding(None, "skipped", "the counts give no such limit")
    if limit is None:
        return Finding(value, "skipped", "no limit was typed")
    if version.words and limit.meets(*(version.leeway or within(0))(float(value))):
        return Finding(value, "matches", version.words)
    if isinstance(value, float) and _too_close(limit, value, _CLOSED_FORM_ACCURACY):
        return Finding(value, "skipped", "it has more digits than floating point can check")
    return Finding(value, "matches" if limit.matches(value) else "differs")


def _allowing_for_simulation(row: Row, draws: float, findings: list[Finding]) -> list[Finding]:
    """A sample quantile is the true quantile of a mass that has binomial noise."""
    recipe = row.recipe
    if all(finding.verdict != "differs" for finding in findings):
        return findings
    tail = (1 - recipe.level) / 2
    noise = STANDARD_ERRORS * math.sqrt(tail * (1 - tail) / draws)
    masses = max(tail - noise, tail / 1000), min(tail + noise, 0.4999)
    wide, narrow = recompute_quietly([replace(recipe, level=1 - 2 * mass) for mass in masses])
    if isinstance(wide, ValueError) or isinstance(narrow, ValueError):
        return findings
    cause = f"within {STANDARD_ERRORS} standard errors of a simulation of {draws:,.0f} draws"
    return [
        replace(finding, verdict="simulation_error", cause=cause)
        if finding.verdict == "differs" and limit and limit.meets(min(ends), max(ends))
        else finding
        for finding, limit, *ends in zip(findings, row.limits, wide, narrow, strict=True)
    ]


def _with_causes(checked: CheckedRow, alternatives: list[str]) -> CheckedRow:
    if alternatives:
        cause = causes.in_words(checked.row, alternatives)
    elif checked.row.takes_any_method:
        # Among so many methods, some one is often a slip away from the print.
        cause = f"no standard method gives it; the nearest is {label(checked.row.recipe)}"
    else:
        values = [float(finding.recomputed or 0) for finding in checked.findings]
        slip = find_slip(checked.row, values)
        cause = slip.words if slip else ""
    findings = (replace(f, cause=cause) if f.verdict == "differs" else f for f in checked.findings)
    return replace(checked, findings=tuple(findings), alternatives=tuple(alternatives))
