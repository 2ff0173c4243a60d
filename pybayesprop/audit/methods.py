"""The recipes that a row's words allow, for a table of counts, for person-time and for strata."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.audit import meta_analysis, names, words
from pybayesprop.audit.names import Pooling, Posterior
from pybayesprop.audit.recompute import prior_name
from pybayesprop.audit.rows import ODDS_EFFICACY, Design, Recipe
from pybayesprop.inference.effect_measures import (
    EFFICACY,
    MEASURES,
    ODDS_RATIO,
    PROPORTION,
    Measure,
    on_links,
)
from pybayesprop.inference.hpd import Regions
from pybayesprop.inference.intervals.catalogue import METHODS, methods_for
from pybayesprop.inference.intervals.conditional import cells_of
from pybayesprop.inference.intervals.method import IntervalMethod, Request
from pybayesprop.inference.intervals.rate_ratio import (
    RATE_METHODS,
    RateMethod,
    look_up_for_rates,
    rate_ratio_limits,
)
from pybayesprop.inference.intervals.stratified import POOLINGS
from pybayesprop.inference.rates import compare_rates

COMMON_PRIORS = ("jeffreys", "uniform")
# Their two tails are unequal, so that neither limit is a one-sided bound.
TWO_SIDED_ONLY = {"hpd", "log-hpd", "blaker", "baptista-pike", "baptista-pike-mid-p"}


def from_limits(
    name: str, title: str, limits: Callable[[Request], Any], *, takes_prior: bool = False
) -> IntervalMethod:
    """A method that is outside the catalogue, in the form that the catalogue's have."""

    def formula(request: Request) -> Regions:
        return Regions(np.array(limits(request)), {})

    formulas = dict.fromkeys(MEASURES, formula)
    return IntervalMethod(name, title, (), formulas, takes_prior, _needs_trials=False)


def _of_ratios(measure: Measure, ratios: Any) -> Floats:
    with np.errstate(divide="ignore"):
        return measure.from_gaps(np.log(ratios))


def _rate_limits(method: RateMethod, request: Request) -> Floats:
    x1, t1, x2, t2 = request.counts
    return _of_ratios(request.measure, rate_ratio_limits(method, x1, t1, x2, t2, request.levels))


def _posterior_rate_limits(request: Request) -> Floats:
    x1, t1, x2, t2 = request.counts
    prior: Any = request.prior
    ratios = compare_rates(x1, t1, x2, t2, prior).rate_ratio
    return _of_ratios(request.measure, ratios.interval(request.levels))


def cells_of_strata(counts: Sequence[Any]) -> Floats:
    """The counts of a `Design.STRATA`, with the axes (4, analyses, strata)."""
    return cells_of(*(np.atleast_2d(np.transpose(counts[start::4])) for start in range(4)))


def pooled_limits(
    gaps: Callable[..., Floats], request: Request, change: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    cells = change(cells_of_strata(request.counts))
    return request.measure.from_gaps(gaps(request.measure.link, cells, request.z2)[1:])


FOR_RATES = {
    name: from_limits(name, f"{method.title} for rates", partial(_rate_limits, method))
    for name, method in RATE_METHODS.items()
}
POSTERIOR_OF_RATES = from_limits(
    "tail", "the equal-tail interval for rates", _posterior_rate_limits, takes_prior=True
)


def _pooling(name: str, title: str, gaps: Callable[..., Floats]) -> IntervalMethod:
    return from_limits(name, f"the {title} interval", partial(pooled_limits, gaps))


MANTEL_HAENSZEL, STRATIFIED_SCORE = (
    _pooling(name, f"stratified {pooling.title}", pooling.gaps)
    for name, pooling in POOLINGS.items()
)
INVERSE_VARIANCE = _pooling("inverse-variance", "inverse-variance", meta_analysis.inverse_variance)
PETO = _pooling("peto", "Peto", meta_analysis.peto)
DERSIMONIAN_LAIRD = _pooling(
    "dersimonian-laird", "DerSimonian-Laird", meta_analysis.dersimonian_laird
)
MANTEL_HAENSZEL_RANDOM = _pooling(
    "mantel-haenszel-random",
    "Mantel-Haenszel random-effects",
    partial(meta_analysis.dersimonian_laird, about_mantel_haenszel=True),
)
OF_STUDIES = (INVERSE_VARIANCE, PETO, DERSIMONIAN_LAIRD, MANTEL_HAENSZEL_RANDOM)
FOR_POOLING = {
    Pooling.MANTEL_HAENSZEL: (MANTEL_HAENSZEL,),
    Pooling.SCORE: (STRATIFIED_SCORE,),
    Pooling.INVERSE_VARIANCE: (INVERSE_VARIANCE,),
    Pooling.PETO: (PETO,),
    Pooling.DERSIMONIAN_LAIRD: (DERSIMONIAN_LAIRD, MANTEL_HAENSZEL_RANDOM),
    Pooling.UNNAMED: (MANTEL_HAENSZEL, STRATIFIED_SCORE, INVERSE_VARIANCE, PETO),
    Pooling.MAYBE_RANDOM: (DERSIMONIAN_LAIRD, MANTEL_HAENSZEL_RANDOM, INVERSE_VARIANCE),
    Pooling.OTHER: (),
}


def in_catalogue(measure: Measure) -> Measure:
    return ODDS_RATIO if measure is ODDS_EFFICACY else measure


def available(recipe: Recipe) -> list[IntervalMethod]:
    """Every method for the recipe's design and measure."""
    is_of_odds = recipe.measure.link == "logit"
    if recipe.design is Design.STRATA:
        pooled = (MANTEL_HAENSZEL, STRATIFIED_SCORE, *OF_STUDIES)
        return [method for method in pooled if is_of_odds or method is not PETO]
    if recipe.design is Design.PERSON_TIME:
        is_apt = recipe.measure in on_links("log")
        return [POSTERIOR_OF_RATES, *FOR_RATES.values()] if is_apt else []
    return [*methods_for(in_catalogue(recipe.measure)), *([PETO] if is_of_odds else [])]


def label(recipe: Recipe) -> str:
    """A short name that tells a recipe from its rivals."""
    name = recipe.method.name
    if recipe.prior is not None:
        name += f" ({prior_name(recipe.prior)})"
    if recipe.measure is ODDS_EFFICACY:
        return f"{name} of the odds ratio"
    if recipe.design is Design.PERSON_TIME:
        return f"{name} for rates"
    return f"stratified {name}" if recipe.method is STRATIFIED_SCORE else name


def _readings(base: Recipe) -> Iterator[Recipe]:
    """Papers call three things efficacy. Group sizes may stand in for person-time."""
    yield base
    if base.measure is EFFICACY and base.design is not Design.PERSON_TIME:
        yield replace(base, measure=ODDS_EFFICACY)
        if base.design is Design.TABLE:
            yield replace(base, design=Design.PERSON_TIME)


def standard(base: Recipe, prior: Any = None) -> list[Recipe]:
    """What the method "any" accepts. A stated prior is tried beside the common ones."""
    found = []
    for each in _readings(base):
        methods = available(each)
        found += [replace(each, method=m, prior=None) for m in methods if not m.takes_prior]
        priors = dict.fromkeys([*COMMON_PRIORS, *([] if prior is None else [prior])])
        tails = [method for method in methods if method.name == "tail"]
        found += [replace(each, method=m, prior=one) for m in tails for one in priors]
    return found


def classical(base: Recipe, text: str) -> list[Recipe]:
    """What a classical method's name may mean; nothing if it is not known for the measure."""
    first, *others = ([replace(r, method=m) for m in _named(r, text)] for r in _readings(base))
    if others and names.names_the_odds_ratio(text):
        return others[0] + first
    # A mid-P or exact efficacy may be that of the odds ratio, or of the share of the cases.
    return first or [recipe for recipes in others for recipe in recipes]


def _named(recipe: Recipe, text: str) -> Sequence[IntervalMethod]:
    if recipe.design is Design.TABLE:
        return names.classical_methods(text, in_catalogue(recipe.measure))
    spellings = {
        name: (
            name,
            *method.aliases,
            method.of_share.name,
            *method.of_share._aliases_for(PROPORTION),
        )
        for name, method in RATE_METHODS.items()
    }
    known = [name for name, method in RATE_METHODS.items() if method is look_up_for_rates(text)]
    name = known[0] if known else names.named_among(text, spellings, _WORDS_FOR_RATES)
    return [FOR_RATES[name]] if name and available(recipe) else []


_WORDS_FOR_RATES = words.set_of(
    "adjusted surveillance time person follow up conditional total number cases rate poisson"
)


def credible(base: Recipe, stated: Posterior) -> list[Recipe]:
    name = stated.method.name if stated.method else "tail"
    methods = (method for method in available(base) if method.name == name)
    return [replace(base, method=method, prior=stated.prior or "jeffreys") for method in methods]


def placeholder(
    counts: tuple[float, ...], measure: Measure, level: float, design: Design
) -> Recipe:
    """A recipe whose method is yet to be filled in."""
    return Recipe(counts, measure, METHODS["wald"], None, level, design)


def is_known(text: str) -> bool:
    """Whether this names a method or a prior, for some measure or design."""
    if names.means_any(text) or names.pooling(text):
        return True
    of_rates = placeholder((), EFFICACY, 0.95, Design.PERSON_TIME)
    return bool(_named(of_rates, text)) or any(
        names.classical_methods(text, measure) or names.posterior_if_any(text, measure)
        for measure in (*MEASURES.values(), PROPORTION)
    )
