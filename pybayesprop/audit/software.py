"""Where standard programs print something other than the textbook's interval."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from pybayesprop._typing import Floats
from pybayesprop.audit import methods
from pybayesprop.audit.meta_analysis import padded
from pybayesprop.audit.methods import MANTEL_HAENSZEL, OF_STUDIES, from_limits, pooled_limits
from pybayesprop.audit.rows import Design, Recipe, Row
from pybayesprop.inference.effect_measures import DIFFERENCE, PROPORTION, Measure
from pybayesprop.inference.intervals import large_sample, strata
from pybayesprop.inference.intervals.catalogue import METHODS
from pybayesprop.inference.intervals.conditional import half_where_empty
from pybayesprop.inference.intervals.method import Request
from pybayesprop.inference.intervals.normal import Estimate
from pybayesprop.inference.intervals.null_fit import informative

# From a recomputed number, the least and the greatest that the program might give for it.
Leeway: TypeAlias = Callable[[float], tuple[float, float]]

ROUNDED_Z = {0.95: (1.96,), 0.9: (1.645, 1.64, 1.65), 0.99: (2.576, 2.58), 0.8: (1.28,)}
_IN_REVMAN = {"wald", "mantel-haenszel", *(method.name for method in OF_STUDIES)}
_USE_Z = _IN_REVMAN | {
    *("wald-cc", "wald+0.5", "wald+0.5-if-zero", "yates", "logit", "hauck-anderson"),
    *("score", "score-corrected", "wilson-cc", "newcombe", "newcombe-cc"),
    *("agresti-caffo", "agresti-coull", "plus-four"),
}
ROOT_TOLERANCE = 2.0**-13  # the default of R's uniroot, 1.2e-4
_SINGLE_PRECISION = 2e-7
_INTERPOLATION = 1e-3
_AS_META = "as R's meta prints it, with 0.5 added to the events and the totals"


class Version(NamedTuple):
    """One program's way with a method. ``words`` completes "matches ..."."""

    words: str
    recipe: Recipe
    leeway: Leeway | None = None
    is_rare: bool = False


def within(distance: float) -> Leeway:
    return lambda value: (value - distance, value + distance)


def within_share(measure: Measure, share: float) -> Leeway:
    """For a ratio that is known to this share of itself, in any of its guises."""
    return _of_ratio(measure, lambda ratio: (ratio * (1 - share), ratio * (1 + share)))


def root_search(measure: Measure) -> Leeway:
    """R seeks an odds ratio below 1, and the reciprocal of one above."""

    def leeway(ratio: float) -> tuple[float, float]:
        if ratio <= 1:
            return max(ratio - ROOT_TOLERANCE, 0), ratio + ROOT_TOLERANCE
        nearest = 1 / ratio - ROOT_TOLERANCE
        return 1 / (1 / ratio + ROOT_TOLERANCE), 1 / nearest if nearest > 0 else math.inf

    return _of_ratio(measure, leeway)


def _of_ratio(measure: Measure, leeway: Leeway) -> Leeway:
    def converted(value: float) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            ratio = float(np.exp(measure.scale.to_gap(value)))
            if not 0 < ratio < math.inf:
                return value, value
            least, greatest = measure.from_gaps(np.log(leeway(ratio)))
        return least, greatest

    return converted


def _capped_yates(request: Request) -> Any:
    x1, n1, x2, n2 = request.counts
    gap = large_sample.gap(x1, n1, x2, n2)
    low, high = gap.wald_limits(request.z2)
    return low - abs(gap.value), high + abs(gap.value)


@np.errstate(divide="ignore", invalid="ignore")
def _revman_difference(request: Request, *, pads_weights: bool = False) -> Any:
    """Mantel-Haenszel weights on Wald variances (Greenland and Robins 1985).

    The 0.5 for an empty cell enters the variance, and not the estimate.
    """
    a, b, c, d = cells = methods.cells_of_strata(request.counts)
    tables = a, a + b, c, c + d
    halves = half_where_empty(cells)
    n1, n2 = (size + 2 * halves if pads_weights else size for size in (a + b, c + d))
    weights = n1 * n2 / (n1 + n2)
    weights /= weights.sum(axis=-1, keepdims=True)
    gap = (weights * large_sample.gap(*tables).value).sum(axis=-1)
    variances = large_sample.gap(*tables, halves).variance
    return Estimate(gap, (weights**2 * variances).sum(axis=-1)).wald_limits(request.z2)


def _revman_ratio(request: Request) -> Floats:
    return pooled_limits(strata.mantel_haenszel, request, partial(padded, request.measure.link))


_CAPPED_YATES = from_limits("yates", "yates", _capped_yates)
_mantel_haenszel_by = partial(from_limits, MANTEL_HAENSZEL.name, MANTEL_HAENSZEL.title)
_REVMAN_DIFFERENCE = _mantel_haenszel_by(_revman_difference)
_META_DIFFERENCE = _mantel_haenszel_by(partial(_revman_difference, pads_weights=True))
_REVMAN_RATIO = _mantel_haenszel_by(_revman_ratio)


def versions(recipe: Recipe, row: Row) -> Iterator[Version]:
    """The textbook's interval, and then each that a program prints in its name."""
    exact = [Version("", recipe), *_other_formulas(recipe)]
    yield from exact
    yield from _searches(recipe)
    if recipe.design is Design.PERSON_TIME and row.time_rounding:
        leeway = within_share(recipe.measure, row.time_rounding)
        yield Version("within the rounding of the person-time", recipe, leeway)
    for words, each, *_ in exact if recipe.method.name in _USE_Z else ():
        for z in ROUNDED_Z.get(recipe.level, ()):
            rounded = replace(each, level=float(special.erf(z / math.sqrt(2))))
            yield Version(f"{words}{', ' * bool(words)}with z = {z}", rounded)
        if recipe.method.name in _IN_REVMAN and recipe.measure.groups == 2:
            is_ratio = recipe.measure.link != "identity"
            near = partial(within_share, recipe.measure) if is_ratio else within
            words = words or "as RevMan prints it, which keeps about 7 digits"
            yield Version(words, each, near(_SINGLE_PRECISION))


def formulas(row: Row) -> list[Recipe]:
    """What a row may mean when no interval settles it: its recipe, or a total's every recipe."""
    meanings = [row.recipe, *(each for each in row.rivals if each.design is Design.STRATA)]
    return [version.recipe for recipe in meanings for version in versions(recipe, row)]


def _other_formulas(recipe: Recipe) -> Iterator[Version]:
    method, measure, counts = recipe.method, recipe.measure, recipe.counts
    capped = "as R's prop.test prints it, which caps the continuity correction"
    halves = "as RevMan and metafor print it, with 0.5 added to a table with an empty cell"
    if method is MANTEL_HAENSZEL and measure is DIFFERENCE:
        words = "as RevMan prints it, with the variance of Greenland and Robins"
        yield Version(words, replace(recipe, method=_REVMAN_DIFFERENCE))
        if has_empty_cell(recipe):
            words = "as R's meta prints it, whose weights count the 0.5 added for an empty cell"
            yield Version(words, replace(recipe, method=_META_DIFFERENCE), is_rare=True)
    elif method is MANTEL_HAENSZEL and has_empty_cell(recipe):
        words = "as RevMan prints it, with 0.5 added to each table with an empty cell"
        yield Version(words, replace(recipe, method=_REVMAN_RATIO))
    elif method in OF_STUDIES and has_empty_cell(recipe):
        yield from _other_corrections(recipe)
    elif method is METHODS["wilson-cc"] and 2 * counts[0] == counts[1]:
        yield Version(capped, replace(recipe, method=METHODS["score"]))
    elif method is METHODS["yates"]:
        x1, n1, x2, n2 = counts
        if abs(x1 * n2 - x2 * n1) < (n1 + n2) / 2:
            yield Version(capped, replace(recipe, method=_CAPPED_YATES))
    elif method is METHODS["wald"] and measure.groups == 2 and has_empty_cell(recipe):
        if measure is DIFFERENCE:
            words = "as RevMan prints it, with 0.5 added to each cell for the variance"
            yield Version(words, replace(recipe, method=_REVMAN_DIFFERENCE))
            halves = "as metafor prints it, with 0.5 added to a table with an empty cell"
        yield Version(halves, replace(recipe, method=METHODS["wald+0.5"]))
        if measure.link == "log":
            yield Version(_AS_META, _adjusted_log(recipe))
        if measure is not DIFFERENCE:
            words = "as statsmodels' Table2x2 prints it, with 0.5 in the empty cells alone"
            yield Version(words, _with_cells(recipe, np.maximum(_cells(recipe), 0.5)), is_rare=True)
    elif method is METHODS["wald+0.5"] and measure.link == "log":
        words = "as statsmodels prints it, with 0.5 added to the events and the totals"
        yield Version(words, _adjusted_log(recipe), is_rare=True)


def _adjusted_log(recipe: Recipe) -> Recipe:
    return replace(recipe, method=METHODS["wald"], counts=tuple(n + 0.5 for n in recipe.counts))


def _other_corrections(recipe: Recipe) -> Iterator[Version]:
    """What programs other than RevMan do with a study that has an empty cell."""
    cells, link = _cells(recipe), recipe.measure.link
    halves = half_where_empty(cells)
    words = "as metafor prints it, with 0.5 added to every table with an empty cell"
    yield Version(words, _with_cells(recipe, cells + halves))
    if link != "logit" and (kept := informative("logit", cells)).any():
        words = "as metafor prints it with drop00, without studies that have only one outcome"
        yield Version(words, _with_cells(recipe, (cells + halves)[:, kept]))
    if link == "log":
        to_events = np.outer([1, 0, 1, 0], halves * informative(link, cells))
        yield Version(_AS_META, _with_cells(recipe, cells + to_events))


def _cells(recipe: Recipe) -> Floats:
    """With the axes (4, strata)."""
    return methods.cells_of_strata(recipe.counts)[:, 0]


def _with_cells(recipe: Recipe, cells: Floats) -> Recipe:
    a, b, c, d = cells
    return replace(recipe, counts=tuple(np.ravel([a, a + b, c, c + d], order="F").tolist()))


def has_empty_cell(recipe: Recipe) -> bool:
    return not _cells(recipe).all()


def _searches(recipe: Recipe) -> Iterator[Version]:
    """Programs that stop short of the root."""
    measure, name = recipe.measure, recipe.method.name
    if recipe.design is not Design.TABLE:
        return
    if measure is PROPORTION:
        grids = {
            "mid-p": ("midPci", 5e-4),
            "blaker": ("blakerci", 1e-5),
            "score": ("scoreci", 5e-5),
        }
        if name in grids:
            function, step = grids[name]
            yield Version(f"on the grid of PropCIs' {function}", recipe, within(step))
    elif measure.link == "logit":
        searches = {
            "fisher": ("as R's fisher.test prints it, whose search stops at 1.2e-4", None),
            "mid-p": ("as R prints it, whose search stops at 1.2e-4", None),
            "score-corrected": ("on the grid of PropCIs' orscoreci", 2e-3),
            "score": ("on the grid of Agresti's orscoreci", 2e-3),
            "likelihood-ratio": ("as R's confint interpolates it for a glm", _INTERPOLATION),
        }
        if name in searches:
            words, share = searches[name]
            leeway = root_search(measure) if share is None else within_share(measure, share)
            yield Version(words, recipe, leeway)
    elif measure.link == "log" and name == "score" and any(x == n for x, n in recipe.groups):
        yield Version("on the grid of PropCIs' riskscoreci", recipe, within_share(measure, 2e-4))
    elif measure is DIFFERENCE and name in ("score", "score-corrected"):
        yield Version("as PropCIs' diffscoreci prints it, to 7 decimals", recipe, within(2e-7))
