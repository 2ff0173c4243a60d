"""The tables that `Distribution.summary` and `Comparison.summary` give."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pybayesprop import _checks
from pybayesprop._errors import InputError, SplitRegionError
from pybayesprop._typing import Floats
from pybayesprop.inference.effect_measures import MEASURES, Measure
from pybayesprop.inference.kinds import interval_name
from pybayesprop.numerics.batches import in_chunks
from pybayesprop.tables import digits
from pybayesprop.tables.display import (
    BeyondMargin,
    Display,
    EmptyCells,
    Estimate,
    Fraction,
    Plain,
    Probability,
    Weights,
)
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from pybayesprop.inference.compare import Comparison
    from pybayesprop.inference.distribution import Distribution

COUNTS = ("x1", "n1", "x2", "n2")


def style_of(measure: Measure) -> digits.Style:
    if measure.groups == 1:
        return digits.SHARE
    is_share = measure.link == "identity" or measure.is_relative_change
    is_wide = measure.is_ratio or measure.is_relative_change
    return digits.Style(measure.no_effect, is_wide, is_share)


def checked_measures(name: str, given: object) -> list[Measure]:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, Sequence) or not names:
        raise TypeError(f"{name} must be a name such as 'risk_ratio', or several, got {given!r}")
    return list(dict.fromkeys(MEASURES[_checks.choice(name, each, MEASURES)] for each in names))


def checked_margin(margin: object, least: float, greatest: float, title: str) -> float:
    value = _checks.number("margin", margin)
    rule = f"lie strictly between {least:g} and {greatest:g}, the range of {title}"
    _checks.require(least < value < greatest, "margin", rule, value)
    return value


def asks_above(direction: object, margin: float | None) -> bool:
    is_above = _checks.choice("direction", direction, ("greater", "less")) == "greater"
    if margin is None and not is_above:
        raise InputError("direction", (), "applies to a margin, and none was given")
    return is_above


def weight_columns(law: "Distribution") -> dict[Weights, dict[str, Floats]]:
    """For each group with a mixture prior: how its weights are shown, and their columns."""
    groups, found = law._group_weights(), {}
    for group, weights in enumerate(groups, start=1):
        if weights is not None:
            prefix, title = ("weight", "") if len(groups) == 1 else (f"weight{group}", f" {group}")
            columns = {f"{prefix}_{part}": each for part, each in enumerate(weights.T, start=1)}
            whose = f" of group{title}" if title else ""
            found[Weights(f"posterior weights{whose}", tuple(columns))] = columns
    return found


def weight_lines(found: dict[Weights, dict[str, Floats]]) -> list[str]:
    """The same for one table, as text."""
    return [f"{d.title}: {d.column(columns, False).cells[0]}" for d, columns in found.items()]


def distribution_summary(
    law: "Distribution",
    level: float,
    kind: str,
    margin: float | None,
    direction: str = "greater",
    moments: bool = True,
) -> Summary:
    level, is_above = _checks.level("level", level), asks_above(direction, margin)
    low, high = law.interval(level, kind)
    columns = {"median": law.median(), "low": low, "high": high}
    style = law._style()
    displays: list[Display] = [Estimate("median (low, high)", ("median", "low", "high"), style)]
    if moments:
        columns |= {"mean": law.mean(), "std": law.std()}
        displays += [Plain("mean", style.is_share), Plain("std", style.is_share)]
    if margin is not None:
        least, greatest = law._support(np.arange(np.size(low)))
        span = least.min(initial=np.inf), greatest.max(initial=-np.inf)
        margin = checked_margin(margin, *span, law.name) if least.size else margin
        beyond = BeyondMargin(law.name, margin, style.is_share, is_above)
        columns[beyond.name] = _mass_beyond(law, beyond)
        displays.append(beyond)
    for display, weights in weight_columns(law).items():
        columns |= weights
        displays.append(display)
    heading = [
        f"Prior: {law._prior_label}",
        f"Posterior medians and {interval_name(level, kind)} intervals",
    ]
    return Summary(columns, heading=heading, index=law._index(), _displays=displays)


def _mass_beyond(law: "Distribution", beyond: BeyondMargin) -> Any:
    return law.sf(beyond.margin) if beyond.is_above else law.cdf(beyond.margin)


def comparison_summary(
    comparison: "Comparison",
    level: float,
    kind: str,
    measures: list[Measure],
    margin: float | None,
    direction: str,
) -> Summary:
    level, is_above = _checks.level("level", level), asks_above(direction, margin)
    heading = [
        f"Prior: {comparison._gap._prior_label}",
        f"Posterior medians and {interval_name(level, kind)} intervals, group 1 against 2",
    ]
    names = [f"{each.name}_{part}" for each in measures for part in ("low", "high", "median")]
    names += ["prob_greater", "prob_less"]
    displays: list[Display] = [
        Estimate(m.title, (f"{m.name}_median", f"{m.name}_low", f"{m.name}_high"), style_of(m))
        for m in measures
    ]
    displays.append(Probability("P(p1 > p2)", "prob_greater", "prob_less"))
    beyond = None
    if margin is not None:
        if len(measures) > 1:
            problem = f"needs one measure to apply to, got {len(measures)}"
            raise InputError("margin", (), problem)
        margin = checked_margin(margin, *measures[0].range, f"the {measures[0].title}")
        beyond = BeyondMargin(measures[0].title, margin, style_of(measures[0]).is_share, is_above)
        names.append(beyond.name)
        displays.append(beyond)

    results = _in_parts(comparison, level, kind, measures, beyond)
    columns: dict[str, Any] = dict(zip(names, results, strict=True))
    for display, weights in weight_columns(comparison._gap).items():
        columns |= weights
        displays.append(display)
    if comparison._counts is not None:
        x1, n1, x2, n2 = counts = [np.ravel(count).astype(np.int64) for count in comparison._counts]
        empty = (x1 == 0) | (x1 == n1) | (x2 == 0) | (x2 == n2)
        columns = dict(zip(COUNTS, counts, strict=True)) | columns | {"empty_cell": empty}
        displays[:0] = [Fraction(f"x{i}/n{i}", f"x{i}", f"n{i}") for i in "12"]
        links = {measure.link for measure in measures} - {"identity"}
        if links and (marks := EmptyCells(of_failures="logit" in links)).marked(columns).any():
            displays.insert(2, marks)
    return Summary(columns, heading=heading, index=comparison._index(), _displays=displays)


def _in_parts(
    comparison: "Comparison",
    level: float,
    kind: str,
    measures: list[Measure],
    beyond: BeyondMargin | None,
) -> Floats:
    """A line for each column of results. Parts of the array bound the memory, and share cores."""
    shape = comparison._shape()
    rows = np.arange(np.prod(shape, dtype=np.intp))

    def work(part: slice) -> Floats:
        tables, found = comparison._take(rows[part]), []
        laws = [tables._law(measure) for measure in measures]
        try:
            for law in laws:
                found += [*law.interval(level, kind), law.median()]
        except SplitRegionError as error:
            position = np.unravel_index(rows[part][error.position], shape)
            raise error._at(tuple(map(int, position))) from None
        found += [tables.prob_greater(), tables.prob_less()]
        return np.array(found if beyond is None else [*found, _mass_beyond(laws[0], beyond)])

    return in_chunks(work, rows.size, comparison._gap._tables_at_once)
