"""DFBA's deterministic functions that end in the beta posterior of a rate."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop.golden import _ranges
from pybayesprop.golden._rules import REPORT, Case, Difference, Rule, Run, r_fails, rounding
from pybayesprop.golden._topics import _beta_laws
from pybayesprop.golden._topics._beta_laws import bayes_factor, prior, updated
from pybayesprop.inference.ranks.large import nontrivial
from pybayesprop.inference.single_beta import Odds, SingleBeta, log_density_ratio

_FACTORS = ("BF10", "BF01", "BF10interval", "BF10E", "BF10C")
_CHANCES = ("pH0", "pH1", "postH0", "postH1", "prior_H1", "post_H1")
_CHANCES_OF_GROUPS = ("priorEhi", "priorChi", "postEhi", "postChi")
# Beyond this relative error in a Bayes factor, R's rounding is a documented difference.
_MOST_LOST = 4e-3

# Of a hypothesis, after and before the data.
Evidence = Callable[[Case], tuple[Odds, Odds]]


def _odds_above(point: float, posterior: SingleBeta, case: Case) -> tuple[Odds, Odds]:
    return posterior.odds_above(point), prior(case).odds_above(point)


def _factor_rule(
    accepts: Callable[[Case], bool],
    recompute: Callable[[Case], dict[str, Any]],
    evidence: Evidence,
    *differences: Difference,
) -> Rule:
    """For a function with a Bayes factor that is a ratio of odds."""

    def tolerance(run: Run, field: str, ours: Any) -> ArrayLike:
        """R takes odds from 1, and so errs by a few epsilons over the smallest mass."""
        if field not in _FACTORS or _is_point(run.case):
            return rounding(run, field, ours)
        after, before = evidence(run.case)
        smallest = max(math.exp(min(*after, *before)), sys.float_info.min)
        lost = min(4 * sys.float_info.epsilon / smallest, _MOST_LOST)
        allowed: ArrayLike = (1e-12 + lost) * np.abs(ours)
        return allowed

    def is_rounded(case: Case) -> bool:
        return not _is_point(case) and _beta_laws.has_rounded_tail(*evidence(case))

    chances = (*_CHANCES, *_CHANCES_OF_GROUPS)
    rounded = Difference("rounded-tail", is_rounded, (*_FACTORS, REPORT), blurred=chances)
    return Rule(accepts, recompute, tolerance, (rounded, *differences))


def _is_point(case: Case) -> bool:
    return case.arguments.get("method") == "point"


def _point_factor(case: Case, posterior: SingleBeta, point: float) -> float:
    return float(np.exp(log_density_ratio(prior(case), posterior, point)))


def _is_degenerate(case: Case, posterior: SingleBeta, point: float) -> bool:
    densities = prior(case).density(point), posterior.density(point)
    return not all(sys.float_info.min < density < math.inf for density in densities)


def _both_ways(factor: float, names: tuple[str, str] = ("BF10", "BF01")) -> dict[str, Any]:
    return dict(zip(names, (factor, 1 / factor if factor else math.inf), strict=True))


def _rate_fields(case: Case, law: SingleBeta) -> dict[str, Any]:
    centres = {"phimean": law.mean(), "phimedian": law.median(), "phimode": law.mode()}
    densest = _beta_laws.highest_density_or_na(case, law)
    return centres | _beta_laws.posterior_fields(case, law) | densest


# dfba_beta_descriptive and dfba_binomial


def _described(case: Case) -> SingleBeta:
    return SingleBeta(case["a"], case["b"])


def _recompute_description(case: Case) -> dict[str, Any]:
    law = _described(case)
    centres = {"x_mean": law.mean(), "x_median": law.median(), "x_mode": law.mode()}
    intervals = _beta_laws.equal_tails(case, law) | _beta_laws.highest_density_or_na(case, law)
    return centres | {"x_variance": law.variance()} | intervals


def _binomial(case: Case) -> SingleBeta:
    return updated(case, case["n1"], case["n2"])


# dfba_beta_bayes_factor


def _given_posterior(case: Case) -> SingleBeta:
    return SingleBeta(case["a_post"], case["b_post"])


def _null(case: Case) -> list[float]:
    return [float(value) for value in np.ravel(case["H0"])]


def _odds_outside_null(case: Case) -> tuple[Odds, Odds]:
    low, high = _null(case)
    return _given_posterior(case).odds_outside(low, high), prior(case).odds_outside(low, high)


def _recompute_null(case: Case) -> dict[str, Any]:
    if _is_point(case):
        law, (point,) = _given_posterior(case), _null(case)
        return _both_ways(_point_factor(case, law, point)) | {
            "null_hypothesis": point,
            "dpriorH0": prior(case).density(point),
            "dpostH0": law.density(point),
        }
    (low, high), (after, before) = _null(case), _odds_outside_null(case)
    return _both_ways(bayes_factor(after, before)) | {
        "H0lower": low,
        "H0upper": high,
        "pH0": before.complement,
        "pH1": before.probability,
        "postH0": after.complement,
        "postH1": after.probability,
    }


def _null_is_degenerate(case: Case) -> bool:
    return _is_point(case) and _is_degenerate(case, _given_posterior(case), *_null(case))


def _can_be_tested(case: Case) -> bool:
    null = _null(case)
    if case["a_post"] < case["a0"] or case["b_post"] < case["b0"]:
        return False
    if _is_point(case):
        return len(null) == 1
    return len(null) == 2 and null[0] < null[1] and null != [0, 1]


# dfba_mcnemar


def _changes(case: Case) -> SingleBeta:
    return updated(case, case["n_01"], case["n_10"])


def _odds_of_rising(case: Case) -> tuple[Odds, Odds]:
    return _odds_above(0.5, _changes(case), case)


def _recompute_changes(case: Case) -> dict[str, Any]:
    law, (after, before) = _changes(case), _odds_of_rising(case)
    return _beta_laws.posterior_fields(case, law) | {
        "post_mean": law.mean(),
        "post_median": law.median(),
        "BF10point": _point_factor(case, law, 0.5),
        "BF10interval": bayes_factor(after, before),
        "postH1": after.probability,
    }


# dfba_sign_test


def _signs(case: Case) -> tuple[int, int]:
    differences = _ranges.differences(case)
    finite = np.isfinite(differences)
    if np.count_nonzero(finite) > 1:
        differences[finite] *= nontrivial(differences[finite])
    return int(np.sum(differences > 0)), int(np.sum(differences < 0))


def _sign_rate(case: Case) -> SingleBeta:
    return updated(case, *_signs(case))


def _odds_of_positive(case: Case) -> tuple[Odds, Odds]:
    return _odds_above(0.5, _sign_rate(case), case)


def _recompute_signs(case: Case) -> dict[str, Any]:
    after, before = _odds_of_positive(case)
    first, second = np.ravel(case["Y1"]), np.ravel(case["Y2"])
    has_sign = ~np.isnan(first - second)
    return {
        "Y1": first[has_sign],
        "Y2": second[has_sign],
        **dict(zip(("n_pos", "n_neg"), _signs(case), strict=True)),
        **_rate_fields(case, _sign_rate(case)),
        "post_H1": after.probability,
        "prior_H1": before.probability,
        **_both_ways(bayes_factor(after, before)),
    }


# dfba_median_test


def _groups(case: Case) -> tuple[Any, Any, float]:
    """The two groups, and their joint median."""
    first, second = _ranges.present(case["E"]), _ranges.present(case["C"])
    return first, second, 2 * float(np.median(np.concatenate([first, second]) / 2))


def _odds_above_base_rate(case: Case) -> tuple[Odds, Odds]:
    first, second, median = _groups(case)
    law = updated(case, int(np.sum(first > median)), int(np.sum(second > median)))
    return _odds_above(first.size / (first.size + second.size), law, case)


def _recompute_median(case: Case) -> dict[str, Any]:
    (first, second, median), (after, before) = _groups(case), _odds_above_base_rate(case)
    law = updated(case, int(np.sum(first > median)), int(np.sum(second > median)))
    return {
        "median": median,
        "nE": first.size,
        "nC": second.size,
        "Ebaserate": first.size / (first.size + second.size),
        "Cbaserate": second.size / (first.size + second.size),
        "nEabove": np.sum(first > median),
        "nCabove": np.sum(second > median),
        "nEbelow": np.sum(first <= median),
        "nCbelow": np.sum(second <= median),
        "a_post": law.a,
        "b_post": law.b,
        "priorEhi": before.probability,
        "priorChi": before.complement,
        "postEhi": after.probability,
        "postChi": after.complement,
        **_both_ways(bayes_factor(after, before), ("BF10E", "BF10C")),
    }


_shape = _ranges.number(_ranges.LEAST_SHAPE, 1e13)

RULES = {
    "dfba_beta_descriptive": Rule(
        _ranges.takes(a=_shape, b=_shape, prob_interval=_ranges.probability),
        _recompute_description,
        differences=(_beta_laws.coarse_grid(_described),),
    ),
    "dfba_binomial": Rule(
        _ranges.takes(
            _ranges.beta_prior, n1=_ranges.count, n2=_ranges.count, prob_interval=_ranges.level
        ),
        lambda case: _rate_fields(case, _binomial(case)),
        differences=(_beta_laws.coarse_grid(_binomial),),
    ),
    "dfba_beta_bayes_factor": _factor_rule(
        _ranges.takes(
            _ranges.beta_prior,
            _can_be_tested,
            a_post=_shape,
            b_post=_shape,
            method=_ranges.one_of("point", "interval"),
            H0=_ranges.vector_of(_ranges.probability),
        ),
        _recompute_null,
        _odds_outside_null,
        Difference("degenerate-density", _null_is_degenerate, (*_FACTORS, REPORT)),
    ),
    "dfba_mcnemar": _factor_rule(
        _ranges.takes(
            _ranges.beta_prior, n_01=_ranges.count, n_10=_ranges.count, prob_interval=_ranges.level
        ),
        _recompute_changes,
        _odds_of_rising,
        Difference(
            "degenerate-density",
            lambda case: _is_degenerate(case, _changes(case), 0.5),
            ("BF10point", REPORT),
        ),
    ),
    "dfba_sign_test": _factor_rule(
        _ranges.takes(_ranges.beta_prior, _ranges.paired_scores, prob_interval=_ranges.probability),
        _recompute_signs,
        _odds_of_positive,
        _beta_laws.coarse_grid(_sign_rate),
        Difference("ignored-prior", lambda case: case["a0"] != case["b0"], (*_FACTORS, REPORT)),
        r_fails("small-posterior-shape", lambda case: min(_sign_rate(case)) < 1),
        r_fails("infinite-difference", lambda case: math.inf in abs(_ranges.differences(case))),
    ),
    "dfba_median_test": _factor_rule(
        _ranges.takes(
            _ranges.beta_prior,
            lambda case: not math.isnan(_groups(case)[2]),
            E=_ranges.group,
            C=_ranges.group,
        ),
        _recompute_median,
        _odds_above_base_rate,
    ),
}
