"""Every interval method, defined once for `confint`, `coverage` and the verifier."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache, partial

import numpy as np

from pybayesprop._errors import InputError
from pybayesprop.inference.effect_measures import (
    ALL_MEASURES,
    DIFFERENCE,
    LINEAR,
    MEASURES,
    PROPORTION,
    Measure,
    on_links,
)
from pybayesprop.inference.hpd import Regions
from pybayesprop.inference.intervals import classical, credible, large_sample, normal, one_group
from pybayesprop.inference.intervals.conditional import MID_P, WHOLE, by_probability, equal_tails
from pybayesprop.inference.intervals.method import Formula, IntervalMethod, Request

_ALL, _TWO_GROUPS = tuple(ALL_MEASURES.values()), tuple(MEASURES.values())
_RATIOS = tuple(measure for measure in _ALL if measure.is_ratio)
_FILLERS = re.compile(r"\b(and|method|interval|confidence|ci)\b|['\u2019]s\b")
_ON_A_LOG_SCALE, _OF_ODDS = on_links("log", "logit"), on_links("logit")


def _credible(
    name: str,
    title: str,
    aliases: str,
    formula: Formula,
    measures: Iterable[Measure] = _ALL,
    *,
    symmetric: Iterable[Measure] = (),
    by_density: bool = False,
) -> IntervalMethod:
    """``symmetric`` has the measures whose limits are mirrored when the groups are exchanged."""
    formulas = {measure.name: formula for measure in measures}
    return IntervalMethod(
        name,
        title,
        _listed(aliases),
        formulas,
        takes_prior=True,
        _symmetric=frozenset(measure.name for measure in symmetric),
        _needs_trials=False,
        _tables_at_once=512 if by_density else 4096,
    )


def _classical(
    name: str,
    title: str,
    aliases: str,
    limits: Mapping[Measure, classical.Limits],
    *,
    needs_trials: bool = True,
    narrow_aliases: Mapping[str, Iterable[Measure]] | None = None,
) -> IntervalMethod:
    """A method that treats the two groups alike, and success and failure too.

    ``narrow_aliases`` are further aliases, each list with the only measures that it suits.
    """

    def formula(request: Request) -> Regions:
        return Regions(np.array(limits[request.measure](request)), {})

    names = [measure.name for measure in limits]
    narrow = {
        alias: frozenset(measure.name for measure in suited)
        for listing, suited in (narrow_aliases or {}).items()
        for alias in _listed(listing)
    }
    return IntervalMethod(
        name,
        title,
        (*_listed(aliases), *narrow),
        dict.fromkeys(names, formula),
        _symmetric=frozenset(names),
        _needs_trials=needs_trials,
        _narrow_aliases=narrow,
    )


def _listed(aliases: str) -> tuple[str, ...]:
    return tuple(filter(None, aliases.split(", ")))


def _with_continuity_correction(*names: str) -> str:
    forms = (
        "{} CC, {} with continuity correction, {} continuity-corrected, continuity-corrected {}, "
        "{} with Yates correction"
    )
    return ", ".join(forms.replace("{}", name) for name in names)


# The commoner come first, which is the order in which the verifier offers them as causes.
_METHODS = (
    _credible(
        "tail",
        "the equal-tail interval",
        "tails, equal-tail, equal tails, equal-tailed, ETI, central, Bayes, Bayesian, credible",
        partial(credible.of_kind, "tail"),
        symmetric=_ALL,
    ),
    _credible(
        "hpd",
        "the HPD interval",
        "HDI, HDR, highest density, highest posterior density",
        partial(credible.of_kind, "hpd"),
        # A region of highest density does not survive a change of scale such as 1 / ratio.
        symmetric=[measure for measure in _ALL if measure.scale is LINEAR],
        by_density=True,
    ),
    _credible(
        "adjusted",
        "the adjusted interval",
        "adjusted tail",
        partial(credible.of_kind, "adjusted"),
        symmetric=_ALL,
    ),
    _credible(
        "log-hpd",
        "the HPD interval of the log",
        "HPD log",
        credible.hpd_of_log,
        _RATIOS,
        symmetric=_RATIOS,
    ),
    _classical(
        "wald",
        "the Wald interval",
        "normal, asymptotic, normal approximation, Wald asymptotic",
        {
            PROPORTION: classical.one_group_wald(0),
            **dict.fromkeys(_TWO_GROUPS, classical.two_group_wald(0)),
        },
        narrow_aliases={
            "log, log Wald, Wald log, Katz, Katz log": _ON_A_LOG_SCALE,
            "logit, logit Wald, Wald logit, Woolf, Woolf logit": _ON_A_LOG_SCALE,
        },
    ),
    _classical(
        "score",
        "the score interval without N/(N-1)",
        "Wilson, Wilson score, Mee, Koopman, Cornfield, score uncorrected, uncorrected score, "
        "score without N/(N-1)",
        {
            PROPORTION: classical.closed(normal.wilson_limits),
            **dict.fromkeys(_TWO_GROUPS, classical.score(False)),
        },
        needs_trials=False,
    ),
    _classical(
        "score-corrected",
        "the score interval with N/(N-1)",
        "Miettinen-Nurminen, Miettinen-Nurminen score, MN, MN score, score MN, corrected score, "
        "score N/(N-1), score with N/(N-1)",
        dict.fromkeys(_TWO_GROUPS, classical.score(True)),
        needs_trials=False,
    ),
    _classical(
        "wald+0.5",
        "the Wald interval with 0.5 added to each cell",
        "Gart, Haldane-Anscombe",
        dict.fromkeys(_TWO_GROUPS, classical.two_group_wald(0.5)),
    ),
    _classical(
        "agresti-caffo",
        "the Agresti-Caffo interval",
        "AC",
        {DIFFERENCE: classical.two_group_wald(1)},
    ),
    _classical(
        "newcombe",
        "Newcombe's interval",
        "Newcombe hybrid, Newcombe hybrid score, Newcombe-Wilson, Newcombe score",
        {DIFFERENCE: classical.closed(large_sample.newcombe_limits)},
    ),
    _classical(
        "yates",
        "the Wald interval with continuity correction",
        f"Wald-Yates, {_with_continuity_correction('Wald')}",
        {DIFFERENCE: classical.closed(large_sample.yates_limits)},
    ),
    _classical(
        "wald+0.5-if-zero",
        "the Wald interval with 0.5 added to a table with an empty cell",
        "RevMan, metafor, Wald with zero-cell correction",
        dict.fromkeys(_ON_A_LOG_SCALE, classical.two_group_wald(classical.half_if_a_cell_is_empty)),
    ),
    _classical(
        "fisher",
        "the exact conditional interval",
        "Fisher exact, Fisher exact test, exact, exact conditional, conditional exact, "
        "conditional, Cornfield exact, exact Cornfield, Cornfield exact conditional, fisher.test",
        dict.fromkeys(_OF_ODDS, classical.given_margins(equal_tails, WHOLE)),
        needs_trials=False,
    ),
    _classical(
        "clopper-pearson",
        "the Clopper-Pearson interval",
        "exact, CP, exact binomial, binomial exact, Clopper-Pearson exact, exact Clopper-Pearson, "
        "binom.test",
        {PROPORTION: classical.from_lower_logit(one_group.clopper_pearson)},
    ),
    _classical(
        "wilson-cc",
        "the Wilson interval with continuity correction",
        _with_continuity_correction("Wilson", "Wilson score", "score"),
        {PROPORTION: classical.closed(normal.corrected_wilson_limits)},
    ),
    _classical(
        "agresti-coull",
        "the Agresti-Coull interval",
        "AC, adjusted Wald, modified Wald",
        {PROPORTION: classical.one_group_wald(lambda request: request.z2 / 2)},
    ),
    _classical(
        "plus-four",
        "the plus-four interval",
        "plus 4, add 4",
        {PROPORTION: classical.one_group_wald(2)},
    ),
    _classical(
        "mid-p",
        "the mid-P interval",
        "mid-P exact, exact mid-P",
        {
            PROPORTION: classical.from_lower_logit(one_group.mid_p),
            **dict.fromkeys(_OF_ODDS, classical.given_margins(equal_tails, MID_P)),
        },
        narrow_aliases={
            "Clopper-Pearson mid-P": [PROPORTION],
            "conditional mid-P, Cornfield mid-P, Fisher mid-P": _OF_ODDS,
        },
    ),
    _classical("blaker", "Blaker's interval", "Blaker exact", {PROPORTION: classical.blaker}),
    _classical(
        "wald-cc",
        "the Wald interval with continuity correction",
        _with_continuity_correction("Wald"),
        {PROPORTION: classical.closed(large_sample.corrected_wald_limits)},
    ),
    _classical(
        "logit",
        "the logit interval",
        "logit Wald, Wald logit, logit-transformed, logit transformation",
        {PROPORTION: classical.closed(large_sample.logit_limits)},
    ),
    _classical(
        "likelihood-ratio",
        "the likelihood-ratio interval",
        "LR, LRT, likelihood, profile, profile likelihood",
        {
            PROPORTION: classical.from_lower_logit(one_group.likelihood_ratio),
            **dict.fromkeys(_OF_ODDS, classical.profile),
        },
    ),
    _classical(
        "newcombe-cc",
        "Newcombe's interval with continuity correction",
        _with_continuity_correction(
            "Newcombe", "Newcombe score", "Newcombe hybrid score", "Newcombe-Wilson"
        ),
        {DIFFERENCE: classical.closed(partial(large_sample.newcombe_limits, corrected=True))},
    ),
    _classical(
        "hauck-anderson",
        "the Hauck-Anderson interval",
        "HA, Anderson-Hauck",
        {DIFFERENCE: classical.closed(large_sample.hauck_anderson_limits)},
    ),
    _classical(
        "scas",
        "the skewness-corrected score interval",
        "skewness-corrected score, skewness-corrected asymptotic score, skew-corrected score, "
        "Laud, scasci",
        dict.fromkeys(_TWO_GROUPS, classical.scas),
        needs_trials=False,
    ),
    _classical(
        "baptista-pike",
        "the Baptista-Pike interval",
        "Baptista-Pike exact, Baptista-Pike exact conditional, Sterne, minlike",
        dict.fromkeys(_OF_ODDS, classical.given_margins(by_probability, WHOLE)),
        needs_trials=False,
    ),
    _classical(
        "baptista-pike-mid-p",
        "the Baptista-Pike mid-P interval",
        "mid-P Baptista-Pike",
        dict.fromkeys(_OF_ODDS, classical.given_margins(by_probability, MID_P)),
        needs_trials=False,
    ),
)
METHODS = {method.name: method for method in _METHODS}


@lru_cache(maxsize=1024)
def letters(text: str) -> str:
    """A name without regard to case, punctuation and such words as "interval"."""
    return re.sub(r"[\W_]", "", _FILLERS.sub("", text.casefold()))


def methods_for(measure: Measure) -> list[IntervalMethod]:
    return [method for method in METHODS.values() if measure.name in method.measures]


def look_up(text: str, measure: Measure) -> IntervalMethod | None:
    """The method of this name or alias for ``measure``, or else one that lacks that measure."""
    key, apt = letters(text), methods_for(measure)
    names = [(method.name, method) for method in apt]
    names += [(alias, method) for method in apt for alias in method._aliases_for(measure)]
    others = [method for method in METHODS.values() if method not in apt]
    names += [(name, method) for method in others for name in (method.name, *method.aliases)]
    return next((method for name, method in names if letters(name) == key), None)


def checked_method(name: str, text: object, measure: Measure) -> IntervalMethod:
    """The method that the argument ``name`` asks for, if it has an interval for ``measure``."""
    if not isinstance(text, str):
        raise TypeError(f"{name} must be a name such as 'score', got {text!r}")
    method, apt = look_up(text, measure), methods_for(measure)
    if method is None or method not in apt:
        names = ", ".join(repr(method.name) for method in apt)
        raise InputError(name, (), f"must be one of {names} for the {measure.title}, got {text!r}")
    return method
