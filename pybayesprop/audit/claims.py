"""What one row of a table claims: its measure, level and method, and its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from pybayesprop.audit import methods, names, results, software, totals, words
from pybayesprop.audit.columns import Cells, Share
from pybayesprop.audit.names import Level, NamedMeasure, Pooling, Posterior
from pybayesprop.audit.rows import Design, Limit, Recipe, Row, is_often_in_percent
from pybayesprop.inference import prior_spellings
from pybayesprop.inference.effect_measures import (
    DIFFERENCE,
    MEASURES,
    PROPORTION,
    RISK_RATIO,
    Measure,
)
from pybayesprop.inference.intervals.catalogue import METHODS, look_up
from pybayesprop.tables import numbers

SETTINGS = ("measure", "method", "prior", "level")
LEAST_DRAWS = 100

# For each set of rows that a total may pool: their counts in turn, and words for the rows.
Strata: TypeAlias = Mapping[tuple[float, ...], str]


class Defaults(NamedTuple):
    """What the user says of the rows that are silent."""

    method: str = ""
    measure: str = ""
    level: str = ""


@dataclass(frozen=True)
class Claim:
    row: Row
    counts: Mapping[str, float]  # as printed
    level: float  # as printed, though it be one-sided
    assumed: tuple[str, ...]  # the settings that were left to their defaults
    unknown: Mapping[str, str]  # the settings that were not understood, as typed
    shares: Sequence[Share]
    shows_percent: bool


class _CannotRecompute(Exception):
    """A setting keeps the interval from being recomputed. The other rows go on."""

    def __init__(self, setting: str, typed: str, reason: str) -> None:
        self.setting, self.typed, self.reason = setting, typed, reason


def claim_of(cells: Cells, defaults: Defaults, strata: Strata, is_stratum: bool) -> Claim:
    has_counts = not (strata and cells.lacks_count)
    counts = cells.counts if has_counts else next(iter(strata))
    design = Design.PERSON_TIME if has_counts and "t1" in cells.count_names else Design.TABLE
    result, method = cells.result, cells.filled("method") or defaults.method
    level, obstacle = _level(cells, defaults, method)
    stated = level.value or 0.95
    two_sided = round(2 * stated - 1, 14) if level.is_one_sided else stated
    usual = RISK_RATIO if design is Design.PERSON_TIME else DIFFERENCE
    base = methods.placeholder(counts, PROPORTION if len(counts) == 2 else usual, two_sided, design)
    if strata:
        base = replace(base, counts=next(iter(strata)), design=Design.STRATA)
    draws = cells.parse("draws", _draws) if cells.filled("draws") else None
    row = Row(base, (result.low, result.high), draws, estimate=result.estimate, p=cells.p)
    row = replace(row, is_one_sided=level.is_one_sided, strata=strata, obstacle=obstacle)

    given = {"measure": len(counts) == 2, "method": True, "prior": True, "level": level.value}
    unknown, unread = {}, dict(cells.unread)
    try:
        if named := _measure(cells, defaults, base):
            row, given["measure"] = replace(row, recipe=_of_measure(cells, base, named)), True
        row, unsaid = _with_method(row, cells, method, is_stratum)
        given |= dict.fromkeys(unsaid, False)
    except _CannotRecompute as error:
        row, unknown = replace(row, obstacle=error.reason), {error.setting: error.typed}
        if error.setting == "measure":
            given["measure"] = True
            unknown["method"] = method
            if row.estimate:
                row, unread["estimate"] = replace(row, estimate=None), error.reason
    if "result" in unread and not any(row.limits):
        row = replace(row, obstacle=unread["result"])
    shares = cells.shares() if has_counts else []
    printed = dict(zip(cells.count_names, counts, strict=True)) if has_counts else {}
    designs = {recipe.design for recipe in (row.recipe, *row.rivals)}
    if cells.has_time and Design.PERSON_TIME in designs:
        row = replace(row, time_rounding=cells.time_rounding)
        printed |= dict(zip(("t1", "t2"), cells.rates[1::2], strict=True))
    assumed = tuple(name for name in SETTINGS if not given[name])
    shows_percent = _shows_percent(row, cells, shares)
    return Claim(
        replace(row, unread=unread), printed, stated, assumed, unknown, shares, shows_percent
    )


def _level(cells: Cells, defaults: Defaults, method: str) -> tuple[Level, str]:
    """The row's level, and words for a conflict between its cells."""
    own = [
        cells.parse("level", names.level, text)
        for text in (cells.text("level"), cells.result.level)
    ]
    own.append(names.level_among(method))
    heading = results.LEVEL_LABEL.search(cells.columns.heading)
    shared = [
        names.level(results.stated_level(heading) if heading else ""),
        names.level(defaults.level),
    ]
    values = list(dict.fromkeys(level.value for level in own if level.value))
    conflict = "its cells state different levels" if len(values) > 1 else ""
    first = next((level for level in (*own, *shared) if level.value), Level())
    return first._replace(is_one_sided=any(a.is_one_sided for a in (*own, first))), conflict


def _measure(cells: Cells, defaults: Defaults, base: Recipe) -> NamedMeasure | None:
    texts = [text for text in (cells.filled("measure"), cells.result.measure) if text]
    heading = results.LEVEL_LABEL.sub("", cells.columns.heading).strip(" ()[],%")
    # A heading such as "Hazard ratio (95% CI)" must not be taken for the default measure.
    texts = texts or [text for text in (defaults.measure, heading) if text][:1]
    if texts == [heading] and names.is_neutral_heading(heading):
        return None
    found = []
    for text in texts:
        if (named := names.measure(text)) is None:
            reason = f"the measure {text!r} is not one that we compute from counts"
            raise _CannotRecompute("measure", text, reason)
        is_one_group = len(base.counts) == 2
        if (named.measure.groups == 1) != is_one_group:
            allowed = ", ".join((PROPORTION.name,) if is_one_group else MEASURES)
            design = "one group" if is_one_group else "two groups"
            raise cells.refusal("measure", f"must be {allowed} for {design}, got {text!r}")
        found.append(named)
    if len({named.measure for named in found}) > 1 and not found[1].measure.is_relative_change:
        raise _CannotRecompute("measure", texts[0], f"its cells name both {' and '.join(texts)}")
    return found[0] if found else None


def _of_measure(cells: Cells, base: Recipe, named: NamedMeasure) -> Recipe:
    recipe = replace(base, measure=named.measure)
    if named.needs_person_time and cells.has_time:
        return replace(recipe, counts=cells.rates, design=Design.PERSON_TIME)
    if named.needs_person_time:
        reason = "a ratio of rates needs person-time, in the columns t1 and t2"
        raise _CannotRecompute("measure", cells.filled("measure") or "rate_ratio", reason)
    if not methods.available(recipe):
        reason = f"person-time gives a rate ratio or an efficacy, and no {named.measure.title}"
        raise _CannotRecompute("measure", named.measure.name, reason)
    return recipe


def _with_method(row: Row, cells: Cells, text: str, is_stratum: bool) -> tuple[Row, list[str]]:
    """The row with its recipes, and which of method and prior it leaves to the default."""
    bases = [row.recipe]
    if (
        row.recipe.design is Design.TABLE
        and row.recipe.measure.is_relative_change
        and cells.has_time
    ):
        bases.insert(0, replace(row.recipe, counts=cells.rates, design=Design.PERSON_TIME))
    may_lack_a_group = cells.table.export or names.means_any(text) or names.pooling(text)
    if may_lack_a_group and not all(n for _, n in row.recipe.groups):
        raise _CannotRecompute("method", text, "a group has no subjects")
    prior_text, unsaid = cells.filled("prior"), []
    target = methods.in_catalogue(row.recipe.measure)
    if misplaced := names.classical_methods(prior_text, target):
        if cells.filled("method") and misplaced != names.classical_methods(text, target):
            raise _contradiction(cells)
        text, prior_text = prior_text, ""
    elif prior_text and not (cells.filled("method") or names.means_any(text)):
        text = ""  # the row's own prior comes before the user's default method
    stated = _posterior(cells, prior_text, target)
    if names.means_any(text or prior_text):
        row, recipes = _allowing_any(row, bases, stated.prior)
    elif pooling := names.pooling(text):
        recipes = _pooled(row, cells, text, pooling, is_stratum)
        row = replace(row, doubt=_doubt_of_pooled(row, recipes, pooling, is_stratum))
    elif not (recipes := [r for base in bases for r in methods.classical(base, text)]):
        stated = _both_posteriors(cells, text, stated, target)
        recipes = [recipe for base in bases for recipe in methods.credible(base, stated)]
        unsaid = [name for name, value in stated._asdict().items() if not value]
        if not recipes:
            raise _not_offered(text or prior_text, row)
    if row.is_one_sided:
        recipes = [each for each in recipes if each.method.name not in methods.TWO_SIDED_ONLY]
        if not recipes:
            raise _CannotRecompute("method", text, f"the method {text!r} has no one-sided form")
    return replace(row, recipe=recipes[0], rivals=tuple(recipes[1:])), unsaid


def _allowing_any(row: Row, bases: list[Recipe], prior: Any) -> tuple[Row, list[Recipe]]:
    row = replace(row, takes_any_method=True)
    if row.strata:
        bases = [replace(row.recipe, counts=counts) for counts in row.strata]
        sums = [tuple(sum(counts[start::4]) for start in range(4)) for counts in row.strata]
        bases += [replace(row.recipe, counts=crude, design=Design.TABLE) for crude in sums]
        doubt = (
            "no crude or stratified interval that we know gives this total, "
            "which may come from another model, such as random effects by REML"
        )
        row = replace(row, doubt=doubt)
    return row, [recipe for base in bases for recipe in methods.standard(base, prior)]


def _pooled(row: Row, cells: Cells, text: str, pooling: Pooling, is_stratum: bool) -> list[Recipe]:
    offered = methods.available(row.recipe)
    if pooling is Pooling.PETO and methods.PETO not in offered:
        raise _not_offered(text, row)
    if row.strata:
        if pooling is Pooling.OTHER:
            raise _CannotRecompute("method", text, f"we do not recompute a total by {text!r}")
        return [
            replace(row.recipe, counts=counts, method=method)
            for counts in row.strata
            for method in methods.FOR_POOLING[pooling]
            if method in offered
        ]
    if not totals.total_label(cells.labels):
        if pooling is Pooling.PETO:
            return [replace(row.recipe, method=methods.PETO)]
        if names.heads_a_forest_plot(text) or (is_stratum and pooling is not Pooling.OTHER):
            return methods.classical(row.recipe, "MN" if pooling is Pooling.SCORE else "wald")
    reason = f"{text!r} needs the counts of each stratum, in adjacent rows that add up to this one"
    raise _CannotRecompute("method", text, reason)


def _doubt_of_pooled(row: Row, recipes: list[Recipe], pooling: Pooling, is_stratum: bool) -> str:
    """Why a row that names a way of pooling may be right although no recipe gives it."""
    if not (row.strata or is_stratum):
        return "it is not the interval of one study, and no adjacent rows add up to it"
    if row.strata and pooling is Pooling.MAYBE_RANDOM:
        return (
            "neither a fixed effect nor DerSimonian and Laird's method gives this total, "
            "which may come from another estimator, such as REML"
        )
    weighs_by_variance = pooling in (Pooling.INVERSE_VARIANCE, Pooling.DERSIMONIAN_LAIRD)
    if row.strata and weighs_by_variance and any(map(software.has_empty_cell, recipes)):
        return "no usual correction for empty cells gives this total, but there are others"
    return ""


def _posterior(cells: Cells, text: str, target: Measure) -> Posterior:
    """What the cell ``prior`` says."""
    if names.means_any(text):
        return Posterior()
    if (found := cells.parse("prior", partial(names.posterior, target=target), text)) is None:
        problem = f"must be a method ({', '.join(METHODS)}) or a prior ({prior_spellings.FORMS})"
        raise cells.refusal("prior", f"{problem}, got {text!r}")
    return found


def _both_posteriors(cells: Cells, text: str, second: Posterior, target: Measure) -> Posterior:
    """Either column may hold a kind of credible interval, a prior, or both."""
    first = names.posterior_if_any(text, target)
    if first is None:
        known = " for the " + target.title if look_up(text, target) else ""
        reason = f"the method {text!r} is not one that we know{known}; 'any' tries those that we do"
        raise _CannotRecompute("method", text, reason)
    if any(a and b and a != b for a, b in zip(first, second, strict=True)):
        raise _contradiction(cells)
    return Posterior(first.method or second.method, first.prior or second.prior)


def _contradiction(cells: Cells) -> ValueError:
    method, prior = cells.text("method"), cells.text("prior")
    return cells.refusal("prior", f"contradicts the method {method!r}, got {prior!r}")


def _not_offered(text: str, row: Row) -> _CannotRecompute:
    measure = row.measure_name.replace("_", " ")
    return _CannotRecompute(
        "method", text, f"the method {text!r} is not one that we know for the {measure}"
    )


def _draws(text: str) -> float:
    draws = numbers.count(text)
    if not (draws >= LEAST_DRAWS and draws.is_integer()):
        raise ValueError(f"must be a whole number, at least {LEAST_DRAWS}, got {text.strip()!r}")
    return draws


def _shows_percent(row: Row, cells: Cells, shares: Sequence[Share]) -> bool:
    """By a sign, a unit, or a number beyond 1."""
    measure = row.recipe.measure
    if cells.table.export or not is_often_in_percent(measure):
        return False
    figures: list[Limit] = [each for each in (*row.limits, row.estimate) if each]
    finite = [each for each in figures if each.number.decimal.is_finite()]
    heading = results.LEVEL_LABEL.sub("", cells.columns.heading)
    return (
        cells.result.in_percent
        or any(names.PERCENT_UNIT.search(text) for text in (cells.text("measure"), heading))
        or any(words.has_percent_sign(each) for each in (*figures, *(s.printed for s in shares)))
        or any(abs(each.number.value) > 1 for each in finite)
    )
