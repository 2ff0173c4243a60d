"""The words that papers use for measures, methods, priors and levels."""

import re
from collections.abc import Iterable, Mapping
from enum import Enum, auto
from functools import cache, lru_cache
from typing import Any, NamedTuple

from pybayesprop._errors import InputError
from pybayesprop.audit import words
from pybayesprop.audit.rows import ODDS_EFFICACY
from pybayesprop.inference import prior_spellings
from pybayesprop.inference.effect_measures import (
    ALL_MEASURES,
    DIFFERENCE,
    EFFICACY,
    ODDS_RATIO,
    PROPORTION,
    RISK_RATIO,
    Measure,
    gap_measure,
)
from pybayesprop.inference.intervals.catalogue import METHODS, letters, look_up, methods_for
from pybayesprop.inference.intervals.method import IntervalMethod
from pybayesprop.inference.intervals.normal import SMALLEST_LEVEL
from pybayesprop.inference.priors import NAMED_BETAS
from pybayesprop.tables import numbers

_ONE_SIDED = re.compile(r"\b(?:(?:one|1)[- ]?(?:sided|tailed)|upper|lower)\b", re.IGNORECASE)
_LEVEL_WORDS = re.compile(
    r"\b(?:(?:two|2)[- ]?(?:sided|tailed)|ci|cri|confidence|credible|interval|level|limit|bound)\b"
    r"|[()]|,\s",
    re.IGNORECASE,
)
_PERCENTAGE = re.compile(r"(?<![\d.])[5-9]\d(?:\.\d+)? ?%")


class Level(NamedTuple):
    value: float | None = None
    is_one_sided: bool = False


def level(text: str) -> Level:
    """Such as 0.95, 95, "95% CI" or "one-sided 97.5%". A refusal completes "<name> ..."."""
    rest, sided = _ONE_SIDED.subn("", words.plain(text))
    typed = _LEVEL_WORDS.sub("", rest).strip().replace("\N{MIDDLE DOT}", ".")
    if words.is_blank(typed):
        return Level(None, sided > 0)
    if not typed.endswith("%") and 50 <= numbers.real(typed) < 100:
        typed += "%"
    value = numbers.level(typed)
    if value < SMALLEST_LEVEL:
        raise ValueError(f"must be at least {SMALLEST_LEVEL}, got {typed}")
    if sided and value <= 0.5:
        raise ValueError(f"must be above 50% if it is one-sided, got {typed}")
    return Level(value, sided > 0)


def level_among(text: str) -> Level:
    """The level that a method's name or a heading mentions, as in "exact one-sided 95% CI"."""
    found = _PERCENTAGE.search(text)
    return Level(numbers.level(found[0]) if found else None, bool(_ONE_SIDED.search(text)))


class NamedMeasure(NamedTuple):
    measure: Measure
    needs_person_time: bool = False


_LOG_OF = re.compile(r"(?:log|ln|l)(?:ofthe|of)?(.+)")
PERCENT_UNIT = re.compile(r"%|\bper ?cent(?:age)?(?:[- ]points?)?\b|\bpp\b", re.IGNORECASE)
_MEASURE_FILLERS = re.compile(
    r"\b(?:crude|unadjusted|estimated|observed|pooled|common|ci|points?|by|from|based|on|the|as)\b"
)
_MORE_MEASURES = {
    NamedMeasure(PROPORTION): "rate, response rate, ORR, sensitivity, specificity, PPV, NPV",
    NamedMeasure(DIFFERENCE): (
        "treatment difference, between-group difference, difference in risk, "
        "difference between groups, difference in response rates"
    ),
    NamedMeasure(RISK_RATIO): "relative risk ratio",
    NamedMeasure(ODDS_RATIO): "Peto OR, Peto odds ratio",
    NamedMeasure(EFFICACY): (
        "vaccine effectiveness, effectiveness, protective efficacy, 1-RR, VE RR, VE 1-RR, "
        "VE risk ratio, efficacy RR, efficacy 1-RR, efficacy risk ratio, VE relative risk"
    ),
    NamedMeasure(ODDS_EFFICACY): (
        "1-OR, 1 - odds ratio, VE OR, VE 1-OR, VE odds ratio, efficacy OR, efficacy 1-OR, "
        "efficacy odds ratio, efficacy by odds ratio"
    ),
    NamedMeasure(RISK_RATIO, True): "rate ratio, IRR, incidence rate ratio, incidence ratio",
    NamedMeasure(EFFICACY, True): (
        "1-IRR, VE IRR, VE 1-IRR, VE rate ratio, VE person-time, efficacy 1-IRR, "
        "efficacy rate ratio, efficacy person-time"
    ),
}
_MEASURES = {
    letters(name): named for named, names in _MORE_MEASURES.items() for name in names.split(", ")
} | {
    letters(name): NamedMeasure(each)
    for each in ALL_MEASURES.values()
    for name in (each.name, *each.aliases)
}


@cache
def measure(text: str) -> NamedMeasure | None:
    lowered = re.sub(r"p_?1\s*/\s*p_?2", "rr", words.plain(text).casefold())
    bare = _MEASURE_FILLERS.sub(" ", PERCENT_UNIT.sub(" ", _PERCENTAGE.sub(" ", lowered)))
    bare = re.sub(r"(?:vaccine )?(?:efficacy|effectiveness)", "ve", bare)
    # As in "odds ratio (OR)", a name may be followed by its abbreviation.
    each = {_one_measure(part) for part in re.split(r"[()\[\],]", bare) if letters(part)}
    return _one_measure(lowered) or _one_measure(bare) or (each.pop() if len(each) == 1 else None)


def is_neutral_heading(text: str) -> bool:
    """Whether the heading of a column of results leaves their measure open."""
    return letters(text) in ("", "result", "estimate", "effect", "effectsize", "value", "percent")


def _one_measure(text: str) -> NamedMeasure | None:
    key = letters(text)
    if (found := _MEASURES.get(key)) is None and (logged := _LOG_OF.fullmatch(key)):
        ratio = _MEASURES.get(logged[1])
        if ratio and ratio.measure.is_ratio:
            return ratio._replace(measure=gap_measure(ratio.measure))
    return found


class Pooling(Enum):
    """How a method's name says that rows were combined."""

    MANTEL_HAENSZEL = auto()
    SCORE = auto()
    INVERSE_VARIANCE = auto()
    PETO = auto()
    DERSIMONIAN_LAIRD = auto()
    UNNAMED = auto()  # one effect, with weights that are not named
    MAYBE_RANDOM = auto()  # the variance between studies may come from any estimator
    OTHER = auto()


_ANY = {"any", "notstated", "unstated", "unknown", "unspecified", "notspecified"}
_OTHER_POOLING = re.compile(r"\b(?:random|dersimonian|dl|inverse[- ]variance|iv|peto|reml)\b")
_MANTEL_HAENSZEL = re.compile(r"\b(?:mantel|c?m-?h)\b")
_META_ANALYSIS = re.compile(r"\b(?:fixed|random|inverse[- ]variance|iv)\b")


def means_any(text: str) -> bool:
    return letters(text) in _ANY


def pooling(text: str) -> Pooling | None:
    lowered = words.plain(text).casefold()
    if _OTHER_POOLING.search(lowered):
        return _pooling_of_studies(_terms(lowered))
    is_named = _MANTEL_HAENSZEL.search(lowered)
    if not (is_named or re.search(r"\b(?:stratified|fixed|common)\b", lowered)):
        return None
    rest = _terms(lowered) - _POOLING_WORDS
    if not rest:
        return Pooling.MANTEL_HAENSZEL if is_named else Pooling.UNNAMED
    return Pooling.SCORE if rest <= {"miettinen", "nurminen", "mn", "score"} else Pooling.OTHER


def _pooling_of_studies(terms: frozenset[str]) -> Pooling:
    """A word that we do not know, such as "Knapp", may change the interval."""
    rest = terms - _POOLING_WORDS - {"inverse", "iv"}
    if rest - {"or"} == {"peto"}:
        return Pooling.PETO
    if not rest and terms & {"fixed", "common"}:
        return Pooling.INVERSE_VARIANCE
    if rest <= {"random"}:
        return Pooling.MAYBE_RANDOM
    is_known = rest <= {"random", "dersimonian", "laird", "dl"}
    return Pooling.DERSIMONIAN_LAIRD if is_known else Pooling.OTHER


def heads_a_forest_plot(text: str) -> bool:
    """Whether this is such as "M-H, Random", under which each study has its own Wald interval."""
    lowered = text.casefold()
    return bool(_META_ANALYSIS.search(lowered)) and "peto" not in lowered


_POOLING_WORDS = words.set_of(
    "cochran mantel haenszel m h mh cmh stratified fixed common effect effects model pooled "
    "weights weighted weighting estimator estimate sato greenland robins breslow variance"
)
_FILLERS = words.set_of(
    "a an and according approach based bound bounds by calculated ci cis computed confidence "
    "estimated et al for formula from in interval intervals limit limits method methods of on "
    "procedure s the to type use used using via with test unadjusted unstratified crude "
    "difference proportion proportions risk odds ratio"
)
# These name a method alone, and add nothing to another name.
_WEAK = words.set_of("asymptotic binomial distribution standard simple approximate large sample")
_CORRECTION = r"(?:(?:yates['\u2019]?s? )?continuity[- ]correct\w+|yates\S* correct\w+|\bcc\b)"
_NO_CORRECTION = re.compile(rf"\b(?:without|no|not)[- ](?:a |the )?(?:{_CORRECTION}|correction)")
_SIDES = re.compile(r"\b(?:one|two|1|2)[- ]?(?:sided|tailed)|\b(?:19|20)\d\d\b")

# Names of tests, models and programs, with the methods that they may stand for.
_OTHER_NAMES = {
    "prop.test": ("wilson-cc", "yates"),
    "Farrington-Manning, Farrington-Manning score, Koopman score, Mee score": ("score",),
    "Newcombe 10": ("newcombe",),
    "Newcombe 11": ("newcombe-cc",),
    "delta, Taylor series, Altman, Wald normal approximation, z": ("wald",),
}
_LOGISTIC = {"logistic, logistic regression, glm": ("wald", "likelihood-ratio")}


@lru_cache(maxsize=4096)
def _terms(text: str) -> frozenset[str]:
    lowered = _SIDES.sub(" ", _PERCENTAGE.sub(" ", words.plain(text).casefold()))
    lowered = re.sub(_CORRECTION, " cc ", _NO_CORRECTION.sub(" ", lowered))
    return frozenset(re.findall(r"[a-z]+|\d+", lowered.replace("mid-p", "midp"))) - _FILLERS


def named_among(
    text: str, names: Mapping[Any, Iterable[str]], spare: frozenset[str] = frozenset()
) -> Any:
    """The one key that has a name within ``text``, and has every word of it in some name.

    The ``spare`` words may be passed over. With no such key, or several, the result is None.
    """
    whole = _terms(text)
    spelled = {key: [_terms(name) for name in each] for key, each in names.items()}
    for terms in (whole, whole - _WEAK, whole - _WEAK - spare):
        exact = [key for key, each in spelled.items() if terms and terms in each]
        covering = [
            key
            for key, each in spelled.items()
            if terms <= frozenset().union(*each) and any(name and name <= terms for name in each)
        ]
        if len(found := exact or covering) == 1:
            return found[0]
    return None


@cache
def classical_methods(text: str, target: Measure) -> tuple[IntervalMethod, ...]:
    """What a name may mean for this measure, however long it is. Empty if it is not known."""
    apt = [each for each in methods_for(target) if not each.takes_prior]
    method = look_up(text, target)
    if method not in apt:
        method = named_among(text, {m: (m.name, *m._aliases_for(target)) for m in apt})
    if method is None:
        others = _OTHER_NAMES | (_LOGISTIC if target.link == "logit" else {})
        found = named_among(text, {value: key.split(", ") for key, value in others.items()})
        return tuple(METHODS[name] for name in found or () if METHODS[name] in apt)
    if target is DIFFERENCE and method.name == "score" and "wilson" in _terms(text):
        return method, METHODS["newcombe"]  # which is made of two Wilson intervals
    return (method,)


def names_the_odds_ratio(text: str) -> bool:
    """Whether a method's name shows that an efficacy came from an odds ratio."""
    return bool(_terms(text) & {"woolf", "logit", "logistic", "cornfield"})


class Posterior(NamedTuple):
    method: IntervalMethod | None = None
    prior: Any = None


_POSTERIOR_WORDS = re.compile(
    r"\b(log[- ]hpd|hpd|hdi|highest (?:posterior )?density|adjusted|(?:equal[- ]?)?tail(?:s|ed)?)\b"
    r"|\b(?:bayes(?:ian)?|credible|intervals?|prior|with|under|using|posterior|method|cr?i|the|a)\b"
    r"|['\u2019](?:s\b)?"
)
_START_OF_PRIOR = re.compile("|".join([*prior_spellings.NAMES, "logit[-_ ]?normal", r"[.\d]"]))
_PRIOR_NICKNAMES = {"jeffrey": "jeffreys", "flat": "uniform", "laplace": "uniform"}


@cache
def posterior(text: str, target: Measure) -> Posterior | None:
    """The kind of credible interval and the prior, as far as they are named; None if unknown.

    A prior that is named but misspelled is refused, with words that complete "<name> ...".
    """
    if (method := look_up(text, target)) and method.takes_prior:
        return Posterior(method)
    lowered = _PERCENTAGE.sub("", text.casefold().replace("logit normal", "logitnormal"))
    lowered = re.sub(r"\b(?:one|two|1|2)[- ]?(?:sided|tailed)", "", lowered)
    kinds = {look_up(m[1], target) for m in _POSTERIOR_WORDS.finditer(lowered) if m[1]}
    rest = re.sub(r"\(\s*\)", "", _POSTERIOR_WORDS.sub("", lowered)).strip(" ,;:-")
    if rest.startswith("(") and rest.endswith(")"):
        rest = rest[1:-1].strip()
    rest = _PRIOR_NICKNAMES.get(rest, rest)
    if len(kinds) > 1 or (rest and not _START_OF_PRIOR.match(rest)):
        return None
    return Posterior(next(iter(kinds), None), _prior(rest, target.groups) if rest else None)


def posterior_if_any(text: str, target: Measure) -> Posterior | None:
    """The same for the name of a method, where "beta-binomial" is no misspelled prior."""
    try:
        return posterior(text, target)
    except ValueError:
        return None


def _prior(text: str, groups: int) -> Any:
    try:
        prior = prior_spellings.parse_prior([text])
    except InputError as error:
        raise ValueError(error.problem) from None
    names = {beta: name for name, beta in NAMED_BETAS.items()}
    each = [names.get(item, item) for item in (prior if isinstance(prior, list) else [prior])]
    if len(each) > groups:
        raise ValueError(f"must name one prior, or one for each group ({groups}), got {text!r}")
    return each[0] if len(set(each)) == 1 else tuple(each)
