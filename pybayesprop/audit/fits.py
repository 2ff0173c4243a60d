"""Which of the recipes that a row allows give its print, and which is the one to report."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pybayesprop.audit import methods, software, words
from pybayesprop.audit.recompute import Limits, recompute, recompute_quietly
from pybayesprop.audit.rows import Limit, Recipe, Row, as_printed
from pybayesprop.audit.software import Version


class Attempt(NamedTuple):
    """One version of one recipe, held against one reading of the row's numbers."""

    row: Row  # as read, and with this recipe
    version: Version
    values: Limits
    hits: int  # how many limits it gives

    @property
    def gives_all(self) -> bool:
        return 0 < self.hits == sum(limit is not None for limit in self.row.limits)

    @property
    def label(self) -> str:
        return methods.label(self.row.recipe)


@dataclass(frozen=True)
class Fit:
    best: Attempt
    fitting: tuple[Attempt, ...] = ()  # one for each recipe that gives every limit
    formulas: tuple[Recipe, ...] = ()  # every version of those recipes that does so
    departs_from: str = ""  # the method that gives most rows, if it does not give this one


class Lead(NamedTuple):
    """The methods that give the most rows of one measure, among the rows that allow any."""

    measure: str
    labels: tuple[str, ...]
    rows: int
    of: int


def find_fits(rows: Sequence[Row]) -> tuple[list[Fit | ValueError], list[Lead]]:
    """For each row its fit, or the reason that none of its recipes has an interval."""
    tried = [
        [
            (recipe, v)
            for recipe in (row.recipe, *row.rivals)
            for v in software.versions(recipe, row)
        ]
        for row in rows
    ]
    # A doubtful result is worth a warning only where the row asked for that very recipe.
    stated = [row.recipe for row in rows if not row.rivals]
    found = dict(zip(stated, recompute(stated), strict=True))
    others = [v.recipe for pairs in tried for _, v in pairs if v.recipe not in found]
    found |= zip(others, recompute_quietly(others), strict=True)

    fits: list[Fit | ValueError] = []
    for row, pairs in zip(rows, tried, strict=True):
        rivals = (row.recipe, *row.rivals) if row.rivals else ()
        attempts = [
            _attempt(replace(reading, recipe=recipe, rivals=rivals), version, values)
            for reading in words.readings(row)
            for recipe, version in pairs
            if not isinstance(values := found[version.recipe], ValueError)
            and not isinstance(found[recipe], ValueError)
        ]
        failure = found[row.recipe]
        fits.append(failure if isinstance(failure, ValueError) and not attempts else _fit(attempts))
    return _with_leads(rows, fits)


def _attempt(row: Row, version: Version, values: Limits) -> Attempt:
    if row.is_one_sided:
        values = _one_sided(row, values)
    hits = 0
    for limit, value in zip(row.limits, values, strict=True):
        if limit and not math.isnan(value):
            value = as_printed(limit, value, row.recipe)
            hits += limit.meets(*version.leeway(value)) if version.leeway else limit.matches(value)
    return Attempt(row, version, values, hits)


def _one_sided(row: Row, values: Limits) -> Limits:
    """A one-sided interval runs to one end of the measure's range."""
    (low, high), (least, greatest) = row.limits, row.recipe.measure.range
    if low and not low.bound and low.number.value <= least < values[0]:
        return -math.inf if math.isinf(low.number.value) else least, values[1]
    if high and not high.bound and high.number.value >= greatest:
        return values[0], math.inf if math.isinf(high.number.value) else greatest
    return values


def _fit(attempts: Sequence[Attempt]) -> Fit:
    fitting: dict[Recipe, Attempt] = {}
    for attempt in attempts:
        if attempt.gives_all:
            fitting.setdefault(attempt.row.recipe, attempt)
    if fitting:
        # What the textbook gives needs no excuse, and so comes first.
        ordered = sorted(fitting.values(), key=lambda attempt: bool(attempt.version.words))
        formulas = dict.fromkeys(each.version.recipe for each in attempts if each.gives_all)
        return Fit(ordered[0], tuple(ordered), tuple(formulas))
    return Fit(min(attempts, key=_distance))


def _distance(attempt: Attempt) -> tuple[bool, int, bool, float]:
    row = attempt.row
    pairs = list(zip(row.limits, attempt.values, strict=True))
    if row.estimate and not any(row.limits):
        pairs = [(row.estimate, sum(attempt.values) / 2)]
    # A coarser search, a rounded z or a rare formula is named only if it gives one more limit.
    version = attempt.version
    is_minor = bool(version.leeway) or version.is_rare or version.recipe.level != row.recipe.level
    usual = row.rivals[0] if row.rivals else row.recipe
    is_unusual = (row.recipe.measure, row.recipe.design) != (usual.measure, usual.design)
    misses = sum(_miss(limit, value) for limit, value in pairs if limit)
    return is_unusual and not attempt.hits, -attempt.hits, is_minor, misses


def _miss(limit: Limit, value: float) -> float:
    """From 0 to 1, on a scale that treats percentages, proportions and ratios alike."""
    printed = limit.number.value
    if not (math.isfinite(value) and math.isfinite(printed)):
        return float(value != printed)
    return abs(value - printed) / (abs(value) + abs(printed)) if value != printed else 0.0


def _with_leads(
    rows: Sequence[Row], fits: list[Fit | ValueError]
) -> tuple[list[Fit | ValueError], list[Lead]]:
    by_measure: defaultdict[str, dict[int, Fit]] = defaultdict(dict)
    for index, (row, fit) in enumerate(zip(rows, fits, strict=True)):
        if row.takes_any_method and not row.strata and any(row.limits) and isinstance(fit, Fit):
            by_measure[row.measure_name][index] = fit
    leads = []
    for measure, group in by_measure.items():
        tally = Counter(label for fit in group.values() for label in _labels(fit))
        most = max(tally.values(), default=0)
        if most < 2:
            continue
        leaders = tuple(label for label, count in tally.items() if count == most)
        leads.append(Lead(measure, leaders, most, len(group)))
        for index, fit in group.items():
            if led := [attempt for attempt in fit.fitting if attempt.label in leaders]:
                fits[index] = replace(fit, best=led[0])
            elif fit.fitting and 2 * most >= sum(bool(each.fitting) for each in group.values()):
                fits[index] = replace(fit, departs_from=leaders[0])
    return fits, leads


def _labels(fit: Fit) -> list[str]:
    return list(dict.fromkeys(attempt.label for attempt in fit.fitting))
