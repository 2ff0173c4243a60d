"""The check of a printed p-value, alone and against the interval beside it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop.audit import methods, software
from pybayesprop.audit.recompute import recompute_quietly
from pybayesprop.audit.rows import Design, Finding, Limit, Recipe, Row
from pybayesprop.inference.intervals import p_values
from pybayesprop.inference.intervals.catalogue import METHODS
from pybayesprop.inference.intervals.normal import critical_square
from pybayesprop.inference.intervals.null_fit import informative
from pybayesprop.tables.digits import percentage

_SEVEN_DIGITS = 2e-7
_WALD = {
    Design.TABLE: METHODS["wald"],
    Design.PERSON_TIME: methods.FOR_RATES["wald"],
    Design.STRATA: methods.MANTEL_HAENSZEL,
}


def check_p(row: Row, fitting: Sequence[Recipe], is_confirmed: bool) -> Finding:
    """``fitting`` has the recipes that give the interval, and ``is_confirmed`` is its verdict."""
    printed = row.p
    if printed is None:
        return Finding(None, "skipped", row.unread.get("p", ""))
    if row.recipe.measure.groups == 1:
        return Finding(None, "skipped", "a test of one proportion needs its null value")
    tried = (*_tests(row), *_own_tests(fitting or dict.fromkeys(software.formulas(row))))
    tests = [(name, float(p)) for name, p in tried if not np.isnan(p)]
    if not tests:
        return Finding(None, "skipped", "the counts allow no test")
    least, greatest = (extreme(p for _, p in tests) for extreme in (min, max))
    halves = [(f"{name}, one-sided", p / 2) for name, p in tests]
    if row.is_one_sided:
        tests += [*halves, *((name, 1 - p) for name, p in halves), *_exact_tails(row.recipe)]
    for name, p in tests:
        if _gives(printed, p):
            return Finding(p, "matches", f"by {name}")
    others = [model.p for model in other_models(row)]
    is_open = others and may_lie_among(printed, [least, greatest, *others])
    if row.obstacle or is_open or (row.doubt and not is_confirmed):
        cause = "no standard test gives it, but the row's method may have a test of its own"
        return Finding(tests[0][1], "skipped", cause)
    cause = f"two-sided tests of no effect give {least:.2g} to {greatest:.2g}"
    if printed.digits > 1 and any(_gives(printed, p) for _, p in halves):
        cause += "; it would match as a one-sided p-value"
    return Finding(tests[0][1], "differs", cause)


def _gives(printed: Limit, p: float) -> bool:
    return printed.meets(p * (1 - _SEVEN_DIGITS), min(p * (1 + _SEVEN_DIGITS), 1))


def _tests(row: Row) -> Iterator[tuple[str, float]]:
    recipe = row.recipe
    counts = np.array(recipe.counts, dtype=float)[:, None]
    if recipe.design is Design.TABLE:
        x1, n1, x2, n2 = counts
        exact = p_values.exact_p_values(x1, n1, x2, n2)
        yield "the chi-square test", p_values.chi_square_p(x1, n1, x2, n2)[0]
        yield "chi-square with Yates' correction", p_values.chi_square_p(*counts, yates=True)[0]
        yield "Fisher's test", exact.fisher[0]
        yield "the mid-P test", exact.mid_p[0]
        yield "Fisher's test with the smaller tail doubled", exact.doubled[0]
        yield "the likelihood-ratio test", p_values.likelihood_ratio_p(x1, n1, x2, n2)[0]
    for version in software.versions(replace(recipe, method=_WALD[recipe.design], prior=None), row):
        if not version.leeway and version.recipe.level == recipe.level:
            yield "the Wald test", _wald_p(version.recipe)
    if recipe.design is Design.PERSON_TIME:
        yield from _tests_of_rates(*recipe.counts)
        return
    cells = methods.cells_of_strata(recipe.counts)
    yield "the Mantel-Haenszel test", p_values.mantel_haenszel_p(cells)[0]
    if recipe.design is Design.STRATA:
        corrected = p_values.mantel_haenszel_p(cells, yates=True)[0]
        yield "the Mantel-Haenszel test with continuity correction", corrected


def _own_tests(recipes: Iterable[Recipe]) -> Iterator[tuple[str, float]]:
    """Tests that are printed only beside the interval that inverts them."""
    for recipe in recipes:
        if recipe.method is methods.STRATIFIED_SCORE:
            cells = methods.cells_of_strata(recipe.counts)[:, 0]
            p = p_values.stratified_score_p(recipe.measure.link, cells)
            yield "the stratified score test", p
        elif recipe.method in methods.OF_STUDIES:
            yield f"the test that goes with {recipe.method.title}", _wald_p(recipe)
        elif recipe.method is METHODS["scas"]:
            cells = methods.cells_of_strata(recipe.counts)[:, 0]
            if informative("logit", cells).all():
                yield "the skewness-corrected score test", p_values.scas_p(cells)[0]


def _exact_tails(recipe: Recipe) -> Iterator[tuple[str, float]]:
    """Both tails hold the observed count, so the larger is not 1 less the smaller."""
    from scipy import stats

    if recipe.design is Design.STRATA:
        return
    x1, size1, x2, size2 = recipe.counts
    if recipe.design is Design.TABLE:
        name, law = "Fisher's test", stats.hypergeom(size1 + size2, x1 + x2, size1)
    else:
        name, law = "the exact conditional test", stats.binom(x1 + x2, size1 / (size1 + size2))
    for tail in (law.cdf(x1), law.sf(x1 - 1)):
        if not np.isnan(tail):
            yield f"{name}, one-sided", float(tail)


def _wald_p(recipe: Recipe) -> float:
    """The estimate over its standard error, both read from the Wald interval."""
    (limits,) = recompute_quietly([recipe])
    if isinstance(limits, ValueError):
        return math.nan
    return _read_as_wald(recipe, limits).p


class WaldReading(NamedTuple):
    estimate: float
    p: float


def _read_as_wald(recipe: Recipe, limits: Sequence[float]) -> WaldReading:
    scale = recipe.measure.scale
    with np.errstate(all="ignore"):
        low, high = np.asarray(scale.to_gap(np.array(limits)))
        square = ((high + low) / (high - low)) ** 2 * critical_square(recipe.level)
        return WaldReading(
            float(scale.from_gap((low + high) / 2)), float(special.chdtrc(1, square))
        )


def other_models(row: Row) -> list[WaldReading]:
    """The extremes of what may stand beside the printed limits of a total whose model is open.

    Two models often agree on the rounded limits, and yet differ in the estimate or the p-value.
    """
    if not (row.strata and row.doubt):
        return []
    spans = [_span(limit) if limit else (math.nan,) for limit in row.limits]
    return [_read_as_wald(row.recipe, corner) for corner in product(*spans)]


def may_lie_among(printed: Limit, values: Sequence[float]) -> bool:
    """A NaN among the values leaves their range open."""
    return any(map(math.isnan, values)) or printed.meets(min(values), max(values))


def _tests_of_rates(x1: float, t1: float, x2: float, t2: float) -> Iterator[tuple[str, float]]:
    from scipy import stats

    cases, share = int(x1 + x2), t1 / (t1 + t2)
    if not cases:
        return
    law = stats.binom(cases, share)
    own, beyond = law.pmf(x1), min(law.cdf(x1 - 1), law.sf(x1))
    yield "the exact conditional test", stats.binomtest(int(x1), cases, share).pvalue
    yield "the exact test with the smaller tail doubled", min(2 * (beyond + own), 1)
    yield "the mid-P test", min(2 * beyond + own, 1)
    yield "the score test", special.chdtrc(1, (x1 - law.mean()) ** 2 / law.var())


def contradiction(row: Row) -> str:
    """Words for an interval and a p-value that disagree beyond their rounding, if they do."""
    (low, high), p, measure = row.limits, row.p, row.recipe.measure
    if not (low and high and p) or measure.groups == 1 or row.is_one_sided or row.obstacle:
        return ""
    null, alpha = measure.no_effect, 1 - row.recipe.level
    lows, highs, (least_p, greatest_p) = _span(low), _span(high), _span(p)
    interval = f"the {percentage(row.recipe.level)} interval"
    if (lows[0] > null or highs[1] < null) and least_p >= alpha * (1 - 1e-9):
        return f"{interval} excludes {null:g}, but the p-value is above {alpha:.3g}"
    if lows[1] < null < highs[0] and greatest_p <= alpha * (1 + 1e-9):
        return f"{interval} includes {null:g}, but the p-value is below {alpha:.3g}"
    return ""


def _span(printed: Limit) -> tuple[float, float]:
    """The values that would be printed so."""
    value, half = printed.number.value, printed.number.half_unit
    if printed.bound == "<":
        return -math.inf, value + half if printed.or_equal else math.nextafter(value, -math.inf)
    if printed.bound == ">":
        return value - half if printed.or_equal else math.nextafter(value, math.inf), math.inf
    return value - half, value + half
