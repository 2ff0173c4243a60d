"""What else would have given a printed interval, with as few coincidences as can be."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from pybayesprop._progress import progress
from pybayesprop.audit.methods import COMMON_PRIORS, available, in_catalogue
from pybayesprop.audit.recompute import Limits, prior_name, recompute_quietly
from pybayesprop.audit.rows import (
    ODDS_EFFICACY,
    Design,
    Limit,
    Recipe,
    Row,
    as_printed,
    is_often_in_percent,
)
from pybayesprop.audit.words import readings
from pybayesprop.inference.effect_measures import EFFICACY, MEASURES, ODDS_RATIO, RISK_RATIO
from pybayesprop.inference.intervals.catalogue import METHODS
from pybayesprop.inference.priors import Beta, GroupPrior, Howard, LogitNormal
from pybayesprop.rcompat import grids

LEVELS = (0.95, 0.9, 0.99, 0.8, 0.975)
RARE_PRIORS = (Beta(2, 2), Beta(0, 0), "zellner", LogitNormal(1), LogitNormal(2), LogitNormal(3))
CORRELATED_PRIORS = (*(LogitNormal(sigma, 0.5) for sigma in (1, 2, 3)), Howard(1))
MOST_OWN_PRIORS = 8

# The wider a search, the more printed digits it takes to tell a find from luck.
DIGITS_FOR_ONE_CHANGE, DIGITS_FOR_TWO_CHANGES = 2, 6
DIGITS_THAT_CONVINCE = 4
MOST_SHOWN = 3
_USUAL_METHODS = 3
_GRID_STEP = 2e-3
ROWS_AT_ONCE = 100

Reading: TypeAlias = Callable[[Limit, float], bool]


class Guess(NamedTuple):
    words: str
    recipe: Recipe
    reading: Reading = Limit.matches
    change: Callable[[Limits], Limits] | None = None  # of both limits, before they are read


def explain(rows: Sequence[Row], table: Sequence[Row]) -> list[list[str]]:
    """For each row, the changes that give its print. Those that explain more rows come first."""
    stated = Counter(row.recipe.prior for row in table if row.recipe.prior is not None)
    own = [prior for prior, _ in stated.most_common(MOST_OWN_PRIORS)]
    found: list[list[str]] = []
    for start in progress(range(0, len(rows), ROWS_AT_ONCE), description="Seeking causes"):
        batch = rows[start : start + ROWS_AT_ONCE]
        causes: list[list[str]] = [[] for _ in batch]
        for applies, least, guesses in _STAGES:
            left = [
                i
                for i, row in enumerate(batch)
                if not causes[i] and applies(row) and digits(row) >= least
            ]
            trials = [(i, guess) for i in left for guess in guesses(batch[i].recipe, own)]
            results = recompute_quietly([guess.recipe for _, guess in trials])
            for (i, guess), limits in zip(trials, results, strict=True):
                if not isinstance(limits, ValueError) and _gives(batch[i], guess, limits):
                    causes[i].append(guess.words)
        found += causes
    support = Counter(chain.from_iterable(found))
    return [sorted(causes, key=lambda words: -support[words]) for causes in found]


def digits(row: Row) -> int:
    return sum(limit.digits for limit in row.limits if limit)


def in_words(row: Row, causes: Sequence[str]) -> str:
    text = f"would match with {', or '.join(causes[:MOST_SHOWN])}"
    if len(causes) > MOST_SHOWN:
        text += f" (and {len(causes) - MOST_SHOWN} more)"
    if digits(row) < DIGITS_THAT_CONVINCE:
        text += "; with so few digits this may be chance"
    return text


def _gives(row: Row, guess: Guess, values: tuple[float, float]) -> bool:
    if guess.change:
        values = guess.change(values)
    is_share = is_often_in_percent(guess.recipe.measure)
    scales = readings(replace(row, may_be_in_percent=row.may_be_in_percent and is_share))
    return any(_reads_so(each, guess, values) for each in scales)


def _reads_so(row: Row, guess: Guess, values: tuple[float, float]) -> bool:
    return all(
        not math.isnan(value) and guess.reading(limit, as_printed(limit, value, guess.recipe))
        for limit, value in zip(row.limits, values, strict=True)
        if limit
    )


def _reversed(recipe: Recipe) -> Guess:
    return Guess("the limits in reverse order", recipe, change=lambda ends: (ends[1], ends[0]))


def _truncated(limit: Limit, value: float) -> bool:
    if limit.bound or value == 0:
        return limit.matches(value)
    half = limit.number.half_unit
    return limit.matches(value - half if value > 0 else value + half)


def _in_percent(limit: Limit, value: float) -> bool:
    return limit.matches(100 * value)


def _methods(recipe: Recipe, priors: Iterable[Any], kinds: Sequence[str]) -> Iterator[Guess]:
    for prior in dict.fromkeys(priors):
        if recipe.measure.groups == 1 and not isinstance(prior, str | GroupPrior):
            continue
        for method in (METHODS[kind] for kind in dict.fromkeys(kinds)):
            if in_catalogue(recipe.measure).name not in method.measures:
                continue
            changes = [method.title] if method is not recipe.method else []
            changes += [f"the {prior_name(prior)} prior"] if prior != recipe.prior else []
            if changes:
                yield Guess(" under ".join(changes), replace(recipe, method=method, prior=prior))


def _usual_methods(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    if recipe.prior is None:
        yield from _classical(recipe)
        yield from _methods(recipe, (*COMMON_PRIORS, *own), ["tail"])
    else:
        yield from _methods(recipe, (*COMMON_PRIORS, *own), [recipe.method.name])
        # Where "adjusted" differs from "tail" it is "hpd", so it need not be tried itself.
        yield from _methods(recipe, [recipe.prior], ["tail", "hpd", "log-hpd"])
        yield from _classical(recipe)


def _classical(recipe: Recipe) -> Iterator[Guess]:
    for method in available(recipe):
        if not method.takes_prior and method is not recipe.method:
            yield Guess(method.title, replace(recipe, method=method, prior=None))


def _mix_ups(recipe: Recipe) -> Iterator[Guess]:
    """The same method, applied to or reported as something else."""
    pairs = recipe.groups
    if len(pairs) > 1:
        swapped = tuple(chain.from_iterable(pairs[i ^ 1] for i in range(len(pairs))))
        yield Guess("the groups swapped", replace(recipe, counts=swapped))
    if recipe.design is not Design.PERSON_TIME:
        failures = tuple(chain.from_iterable((n - x, n) for x, n in pairs))
        yield Guess("success and failure swapped", replace(recipe, counts=failures))
    for level in LEVELS:
        if level != recipe.level:
            yield Guess(f"a level of {100 * level:g}%", replace(recipe, level=level))
    yield Guess("truncation in place of rounding", recipe, _truncated)
    if is_often_in_percent(recipe.measure):
        yield Guess("the limits read as percentages (type them with %)", recipe, _in_percent)
    measures = [*MEASURES.values(), *([ODDS_EFFICACY] if recipe.measure is EFFICACY else [])]
    for measure in measures if len(pairs) > 1 else ():
        other = replace(recipe, measure=measure)
        if measure is not recipe.measure and recipe.method in available(other):
            yield Guess(f"the {measure.title} as the measure", other)


def _overshoots(recipe: Recipe) -> Iterator[Guess]:
    """PropCIs walks outwards from 5% or 10% off the estimate, and so misses a nearer limit."""
    if recipe.design is not Design.TABLE:
        return
    if recipe.measure is ODDS_RATIO:
        function, method, grid = "orscoreci", "score-corrected", grids.odds_ratio_grid
    elif recipe.measure is RISK_RATIO and any(x == n for x, n in recipe.groups):
        function, method, grid = "riskscoreci", "score", grids.risk_ratio_grid
    else:
        return
    x1, n1, x2, n2 = recipe.counts
    words = f"PropCIs' {function} (its search can start beyond a limit)"
    score = replace(recipe, method=METHODS[method], prior=None)
    yield Guess(words, score, change=partial(_if_far, partial(grid, (x1, n1, x2, n2))))


def _if_far(grid: Callable[[Limits], Limits], exact: Limits) -> Limits:
    """NaN, which gives no print, where the grid is as good as the method itself."""
    moved = grid(exact)
    is_same = all(
        math.isclose(*pair, rel_tol=_GRID_STEP) for pair in zip(exact, moved, strict=True)
    )
    return (math.nan, math.nan) if is_same else moved


def _one_change(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    yield from _overshoots(recipe)
    yield from _usual_methods(recipe, own)
    yield from _mix_ups(recipe)
    yield _reversed(recipe)
    totals = tuple(chain.from_iterable((x, x + n) for x, n in recipe.groups))
    yield Guess("n read as the failures, not the trials", replace(recipe, counts=totals))


def _rare_priors(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    priors: list[Any] = [*RARE_PRIORS, *(CORRELATED_PRIORS if len(recipe.counts) == 4 else ())]
    if isinstance(recipe.prior, tuple):
        priors.insert(0, recipe.prior[::-1])
    elif isinstance(recipe.prior, GroupPrior):
        priors.insert(0, recipe.prior._reflected())
    yield from _methods(recipe, priors, ["tail" if recipe.prior is None else recipe.method.name])
    yield from _methods(recipe, (*COMMON_PRIORS, *own), ["tail", "hpd"])


def _two_changes(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    for first in _usual_methods(recipe, own):
        for second in _mix_ups(first.recipe):
            yield second._replace(words=f"{first.words} and {second.words}")


def _one_change_of_design(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    yield from _classical(recipe)
    yield from _mix_ups(recipe)
    yield _reversed(recipe)


def _any_method_mixed_up(recipe: Recipe, own: Sequence[Any]) -> Iterator[Guess]:
    """Every method with every mix-up would explain anything, so the commonest few stand for all."""
    yield from _overshoots(recipe)
    for method in [each for each in available(recipe) if not each.takes_prior][:_USUAL_METHODS]:
        usual = replace(recipe, method=method, prior=None)
        for guess in (*_mix_ups(usual), _reversed(usual)):
            yield guess._replace(words=f"{method.title} and {guess.words}")


def _is_plain(row: Row) -> bool:
    return row.recipe.design is Design.TABLE and not row.takes_any_method


def _is_of_rates_or_strata(row: Row) -> bool:
    return row.recipe.design is not Design.TABLE and not row.takes_any_method


# A stage is reached only by the rows that the earlier ones leave unexplained.
_STAGES = (
    (_is_plain, DIGITS_FOR_ONE_CHANGE, _one_change),
    (_is_plain, DIGITS_THAT_CONVINCE, _rare_priors),
    (_is_plain, DIGITS_FOR_TWO_CHANGES, _two_changes),
    (_is_of_rates_or_strata, DIGITS_FOR_ONE_CHANGE, _one_change_of_design),
    (attrgetter("takes_any_method"), DIGITS_THAT_CONVINCE, _any_method_mixed_up),
)
