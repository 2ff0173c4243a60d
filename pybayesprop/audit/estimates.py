"""The check of a printed estimate."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pybayesprop.audit import methods, software
from pybayesprop.audit.fits import Fit
from pybayesprop.audit.recompute import recompute_quietly
from pybayesprop.audit.rows import Design, Finding, Recipe, Row, is_often_in_percent
from pybayesprop.audit.significance import may_lie_among, other_models
from pybayesprop.audit.software import Leeway
from pybayesprop.audit.words import as_percentage
from pybayesprop.inference.compare import compare
from pybayesprop.inference.effect_measures import DIFFERENCE
from pybayesprop.inference.intervals import strata
from pybayesprop.inference.intervals.catalogue import METHODS
from pybayesprop.inference.intervals.conditional import conditional_odds_ratio
from pybayesprop.inference.proportion import proportion

# As the level falls to 0, an interval closes in on the estimate of its own method.
_NO_LEVEL, _CLOSED = 1e-6, 1e-4
_SEVEN_DIGITS = 2e-7


class _Candidate(NamedTuple):
    value: float
    words: str = ""
    leeway: Leeway | None = None


def check_estimates(rows: Sequence[Row], fits: Sequence[Fit | None]) -> list[Finding]:
    """``fits`` has None for a row whose interval was not recomputed."""
    plain = [_Candidate(sample_estimate(row.recipe)) if row.estimate else None for row in rows]
    wanted = [
        _own_recipes(row, fit) if sample and fit and not _gives(row, sample) else []
        for row, fit, sample in zip(rows, fits, plain, strict=True)
    ]
    recipes = [recipe for each in wanted for recipe in each]
    closed = recompute_quietly([replace(recipe, level=_NO_LEVEL) for recipe in recipes])
    own = {
        recipe: _Candidate(sum(ends) / 2, _estimate_of(recipe))
        for recipe, ends in zip(recipes, closed, strict=True)
        if not isinstance(ends, ValueError)
        and math.isclose(*ends, rel_tol=_CLOSED, abs_tol=_CLOSED / 10)
    }
    return [
        _finding(row, fit, sample, [own[recipe] for recipe in each if recipe in own])
        if sample
        else Finding(None, "skipped", row.unread.get("estimate", ""))
        for row, fit, sample, each in zip(rows, fits, plain, wanted, strict=True)
    ]


def sample_estimate(recipe: Recipe) -> float:
    """The observed value of the measure, or Mantel and Haenszel's; NaN where it is 0 / 0."""
    measure = recipe.measure
    with np.errstate(all="ignore"):
        if measure.groups == 1:
            return float(np.divide(recipe.counts[0], recipe.counts[1]))
        if recipe.design is Design.PERSON_TIME:
            x1, t1, x2, t2 = recipe.counts
            gap = np.log(np.divide(x1 * t2, x2 * t1))
        else:
            cells = methods.cells_of_strata(recipe.counts)
            gap = strata.mantel_haenszel(measure.link, cells, np.ones(1))[0, 0]
        return float(measure.scale.from_gap(gap))


def _own_recipes(row: Row, fit: Fit) -> list[Recipe]:
    """The recipes whose own estimates the row may print."""
    recipes = list(fit.formulas) or [fit.best.version.recipe, *software.formulas(row)]
    if row.recipe.design is Design.TABLE:
        recipes += [replace(r, method=METHODS["tail"]) for r in recipes if r.prior is not None]
        if row.recipe.measure.link != "identity" and software.has_empty_cell(row.recipe):
            recipes.append(replace(row.recipe, method=METHODS["wald+0.5"], prior=None))
    return recipes


def _estimate_of(recipe: Recipe) -> str:
    if recipe.prior is None:
        return f"as the estimate that goes with {methods.label(recipe)}"
    return f"as the posterior {'mode' if 'hpd' in recipe.method.name else 'median'}"


def _gives(row: Row, candidate: _Candidate) -> bool:
    assert row.estimate is not None
    value = candidate.value
    if not math.isfinite(value):
        return not math.isnan(value) and row.estimate.matches(value)
    leeway = candidate.leeway or software.within(_SEVEN_DIGITS * abs(value))
    return row.estimate.meets(*leeway(value))


def _finding(row: Row, fit: Fit | None, sample: _Candidate, own: list[_Candidate]) -> Finding:
    def candidates() -> Iterator[_Candidate]:
        yield from (sample, *own)
        yield from _rarer_estimates(row, fit, [sample, *own])

    if found := next((each for each in candidates() if _gives(row, each)), None):
        return Finding(found.value, "matches", found.words)
    if math.isnan(sample.value):
        return Finding(None, "skipped", "the counts give no estimate")
    others = [model.estimate for model in other_models(row)]
    is_open = others and row.estimate and may_lie_among(row.estimate, others)
    if row.obstacle or is_open or (row.doubt and not (fit and fit.fitting)):
        cause = "it is not the observed value, but the row's method may have an estimate of its own"
        return Finding(sample.value, "skipped", cause)
    # Beside an empty cell, the estimate that goes with the interval is the one to compare with.
    is_extreme = sample.value in row.recipe.measure.range or row.recipe.design is Design.STRATA
    value = own[0].value if own and is_extreme else sample.value
    return Finding(value, "differs", _cause(row))


def _rarer_estimates(row: Row, fit: Fit | None, usual: list[_Candidate]) -> Iterator[_Candidate]:
    recipe, measure = row.recipe, row.recipe.measure
    if row.time_rounding and recipe.design is Design.PERSON_TIME:
        leeway = software.within_share(measure, row.time_rounding)
        for each in usual:
            yield _Candidate(each.value, "within the rounding of the person-time", leeway)
    attempts = (fit.fitting or (fit.best,)) if fit else ()
    # Until an interval settles what the row means, the estimate of each meaning is right.
    meanings = [attempt.row.recipe for attempt in attempts] if fit and fit.fitting else row.rivals
    for other in {(each.measure, each.design, each.counts): each for each in meanings}.values():
        yield _Candidate(sample_estimate(other))
    for attempt in attempts:
        other = attempt.row.recipe
        if other.method is METHODS["agresti-coull"]:
            yield _Candidate(sum(attempt.values) / 2, "as the centre of the interval")
        if other.method is METHODS["mid-p"] and measure.link == "logit":
            for ends in recompute_quietly([replace(other, level=_NO_LEVEL)]):
                if not isinstance(ends, ValueError):
                    words = "as R prints the median-unbiased estimate"
                    yield _Candidate(ends[0], words, software.root_search(measure))
    if recipe.design is not Design.TABLE:
        return
    if measure.link == "logit":
        with np.errstate(divide="ignore"):
            gap = np.log(conditional_odds_ratio(*np.array(recipe.counts, dtype=float)[:, None]))
        words = "as the conditional estimate, which R's fisher.test prints"
        yield _Candidate(float(measure.from_gaps(gap)[0]), words, software.root_search(measure))
    for attempt in attempts:
        if attempt.row.recipe.prior is not None and attempt.row.recipe.design is Design.TABLE:
            yield _Candidate(_posterior_mean(attempt.row.recipe), "as the posterior mean")


def _posterior_mean(recipe: Recipe) -> float:
    if recipe.measure.groups == 1:
        x, n = recipe.counts
        return float(proportion(x, n, recipe.prior).mean())
    x1, n1, x2, n2 = recipe.counts
    measure = methods.in_catalogue(recipe.measure)
    mean = float(compare(x1, n1, x2, n2, recipe.prior)._law(measure).mean())
    return mean if measure is recipe.measure else 1 - mean


def _cause(row: Row) -> str:
    printed, recipe = row.estimate, row.recipe
    assert printed is not None
    may_lack_sign = is_often_in_percent(recipe.measure) and printed.digits
    if may_lack_sign and as_percentage(printed).matches(sample_estimate(recipe)):
        return "would match as a percentage (type it with %)"
    if recipe.measure.groups == 1 or printed.digits < 2 or recipe.design is Design.STRATA:
        return ""
    if printed.matches(
        sample_estimate(replace(recipe, counts=recipe.counts[2:] + recipe.counts[:2]))
    ):
        return "would match with the groups swapped"
    if recipe.measure is DIFFERENCE:
        first, second = (Decimal(printed.number.show(x / n, 0)) for x, n in recipe.groups)
        if first - second == printed.number.decimal:
            return "would match as the difference of the rounded proportions"
    return ""
