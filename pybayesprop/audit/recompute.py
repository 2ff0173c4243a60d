"""The limits that a row's recipe gives, in floating point or from the oracle."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from functools import partial
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np

from pybayesprop._errors import AccuracyWarning
from pybayesprop.audit.rows import ODDS_EFFICACY, Design, Recipe
from pybayesprop.inference.distribution import refuse_pieces
from pybayesprop.inference.effect_measures import DIFFERENCE, ODDS_RATIO, gap_measure
from pybayesprop.inference.intervals.method import Request
from pybayesprop.inference.mixture_prior import BetaMixture

Limits: TypeAlias = tuple[float, float]

MOST_DIGITS = 100  # that a user may ask of the oracle

# An exponential needs more digits of its argument than it returns.
_SPARE_DIGITS_OF_A_LOG = 4


def recompute(recipes: Sequence[Recipe]) -> list[Limits | ValueError]:
    """The limits of each recipe, or the reason that it has none. Like recipes go in one call."""
    groups: defaultdict[tuple[object, ...], list[Recipe]] = defaultdict(list)
    for recipe in dict.fromkeys(recipes):
        groups[recipe.measure, recipe.method, recipe.prior, len(recipe.counts)].append(recipe)
    found: dict[Recipe, Limits | ValueError] = {}
    for group in groups.values():
        found.update(zip(group, _isolating_failures(group), strict=True))
    return [found[recipe] for recipe in recipes]


def recompute_quietly(recipes: Sequence[Recipe]) -> list[Limits | ValueError]:
    """The same for recipes that are only guesses: a doubtful result counts as none."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", AccuracyWarning)
        return recompute(recipes)


def _isolating_failures(group: list[Recipe]) -> list[Limits | ValueError]:
    try:
        return list(_group_limits(group))
    except (ValueError, AccuracyWarning) as error:
        if len(group) == 1:
            return [error if isinstance(error, ValueError) else ValueError(str(error))]
    half = len(group) // 2
    return _isolating_failures(group[:half]) + _isolating_failures(group[half:])


def _group_limits(group: list[Recipe]) -> list[Limits]:
    first = group[0]
    if first.measure is ODDS_EFFICACY:
        ratios = _group_limits([replace(recipe, measure=ODDS_RATIO) for recipe in group])
        return [(1 - high, 1 - low) for low, high in ratios]
    counts = tuple(np.array([recipe.counts for recipe in group], dtype=float).T)
    levels = np.array([recipe.level for recipe in group])
    limits, split = first.method._regions(Request(counts, first.measure, levels, first.prior))
    refuse_pieces(first.measure.title, split, levels.shape)
    return list(zip(*limits.tolist(), strict=True))


def oracle_limits(recipe: Recipe, digits: int) -> tuple[Decimal, Decimal] | None:
    """The limits to ``digits`` digits, or None where the oracle lacks them."""
    from mpmath import mp, nstr

    oracle = import_module("pybayesprop.oracle")
    route = _ORACLE_ROUTES.get(recipe.method.name)
    if route is None or recipe.design is not Design.TABLE or recipe.measure is ODDS_EFFICACY:
        return None
    try:
        with mp.workdps(digits + 10):
            if (limits := route(oracle, recipe, digits)) is None:
                return None
            low, high = (Decimal(nstr(limit, digits, strip_zeros=False)) for limit in limits)
    except (oracle.ConvergenceError, ValueError):
        return None
    return low, high


def _credible(kind: str, oracle: Any, recipe: Recipe, digits: int) -> Any:
    settings = {"prior": _in_decimals(recipe.prior), "level": repr(recipe.level), "kind": kind}
    if recipe.measure.groups == 1:
        return oracle.proportion_interval(*recipe.counts, digits=digits, **settings)
    return oracle.interval(*recipe.counts, recipe.measure.name, digits=digits, **settings)


def _adjusted(oracle: Any, recipe: Recipe, digits: int) -> Any:
    if recipe.measure is DIFFERENCE:
        x1, n1, x2, n2 = recipe.counts
        if abs(x1 * n2 - x2 * n1) == n1 * n2 > 0:
            return _credible("hpd", oracle, recipe, digits)
    return _credible("tail", oracle, recipe, digits)


def _hpd_of_log(oracle: Any, recipe: Recipe, digits: int) -> Any:
    from mpmath import exp

    logged = replace(recipe, measure=gap_measure(recipe.measure))
    return map(exp, _credible("hpd", oracle, logged, digits + _SPARE_DIGITS_OF_A_LOG))


def _score(correction: bool, oracle: Any, recipe: Recipe, digits: int) -> Any:
    if recipe.measure.groups == 1:
        return None
    settings = {"level": repr(recipe.level), "digits": digits, "correction": correction}
    return oracle.score_interval(*recipe.counts, recipe.measure.name, **settings)


# The methods that the oracle has too.
_ORACLE_ROUTES: dict[str, Callable[[Any, Recipe, int], Any]] = {
    "tail": partial(_credible, "tail"),
    "hpd": partial(_credible, "hpd"),
    "adjusted": _adjusted,
    "log-hpd": _hpd_of_log,
    "score": partial(_score, False),
    "score-corrected": partial(_score, True),
}


def _in_decimals(prior: Any) -> Any:
    """A typed 0.1 means that decimal, and not the nearest double."""
    if isinstance(prior, tuple):
        return tuple(map(_in_decimals, prior))
    if isinstance(prior, str):
        return prior
    if isinstance(prior, BetaMixture):
        raise ValueError("a mixture keeps only doubles, which would spoil the later digits")
    return type(prior)(*(repr(getattr(prior, f.name)) for f in fields(prior) if f.compare))


def prior_name(prior: Any) -> str:
    """As a table would spell it; empty for none."""
    if isinstance(prior, tuple):
        return ":".join(map(prior_name, prior))
    if isinstance(prior, BetaMixture):
        prior = prior._spelling()
    return str(prior or "").casefold().replace(" ", "")
