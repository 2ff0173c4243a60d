"""The Bayesian intervals of PropCIs, which R finds by numerical integration."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop._typing import Floats
from pybayesprop.golden import _ranges
from pybayesprop.golden._habits import NEARLY_WHOLE
from pybayesprop.golden._rules import (
    Case,
    Difference,
    Near,
    Rule,
    Run,
    r_fails,
    r_stops_in,
    rounding,
)
from pybayesprop.inference.priors import Beta
from pybayesprop.propcis import bayes_faults
from pybayesprop.rcompat.beta_tables import BetaTables
from pybayesprop.rcompat.optim import Minimum

# R's integrate() promises a probability only to the fourth root of machine epsilon, 1.2e-4.
INTEGRATION_ERROR = 2.0**-13
# Rounding alone puts R's integrals some 5e-15 from ours, so the gap of two can move by twice that.
NEAR_TIE = 1e-14
# Beyond this, odds / (1 + odds) keeps under four digits of its gap from 1, and rounding steers R.
_HUGE_ODDS_RATIO = 1e12


def _tables(case: Case) -> BetaTables:
    return BetaTables(*np.broadcast_arrays(*(case[name] for name in BetaTables._fields)))


@lru_cache(maxsize=1)
def _limits(measure: str, case: Case, kind: str = "tail") -> Floats:
    return _tables(case).limits(measure, case["conf_level"], kind)


def _integration_error(measure: str, run: Run, field: str, limits: Any) -> ArrayLike:
    """How far each limit moves when the mass beyond it is off by that much."""
    if np.isnan(limits).any():
        return 0.0
    posterior = _tables(run.case).posterior(measure)
    limits = np.moveaxis(limits, -1, 0)
    mass = posterior.cdf(limits)
    shifted = np.clip([mass - INTEGRATION_ERROR, mass + INTEGRATION_ERROR], 1e-12, 1 - 1e-12)
    allowed: ArrayLike = np.moveaxis(np.abs(posterior.ppf(shifted) - limits).max(axis=0), 0, -1)
    return allowed


def _search_error(measure: str, run: Run, field: str, limits: Any) -> ArrayLike:
    """A seeded search ends on R's bits, unless rounding can turn one of its late steps."""
    usual = rounding(run, field, limits)
    if np.all(np.abs(limits - run.case.call.result) <= usual):  # spares a second search
        return usual
    if measure == "odds_ratio" and np.max(run.case.call.result) > _HUGE_ODDS_RATIO:
        return _integration_error(measure, run, field, limits)
    return 1e-8 * np.abs(limits) if _rounding_can_turn(measure, run.case) else usual


def _rounding_can_turn(measure: str, case: Case) -> bool:
    """The integrand is hard, or the search had to choose between two points that nearly tie."""
    shapes = np.hstack(_tables(case).posterior_shapes())
    if shapes.min() < 1 or shapes.max() > 1e4:
        return True
    end = _search_end(measure, case)
    return end is not None and end.closest_call <= NEAR_TIE


@lru_cache(maxsize=1)
def _search_end(measure: str, case: Case) -> Minimum | None:
    """Where R's search ends on the logged random state, or None if it fails."""
    from pybayesprop.propcis.bayes_search import Shapes, search  # loads scipy.integrate

    stream = case.stream()
    if stream is None or (measure == "odds_ratio" and _has_full_second_group(case)):
        return None
    shapes = Shapes.after(*(case[name] for name in BetaTables._fields))
    return search(measure, shapes, case["conf_level"], case["nsim"], stream)


def _searched(measure: str, case: Case) -> Floats | None:
    end = _search_end(measure, case)
    return None if end is None else np.array(end.point)


def _search_goes_wrong(measure: str, case: Case) -> bool:
    """The search ends far from the exact limits, and the oracle finds that those are right."""
    from pybayesprop import oracle

    found, exact = _searched(measure, case), _limits(measure, case)
    if found is None or bayes_faults.is_right(measure, found, exact):
        return False
    # The oracle takes only whole counts, so the data go into its priors.
    a, b, c, d = map(float, _tables(case).posterior_shapes())
    laws = Beta(a, b), Beta(c, d)
    below = [float(oracle.cdf(t, 0, 0, 0, 0, measure, laws, digits=8)) for t in exact.tolist()]
    outside = (1 - case["conf_level"]) / 2
    return np.allclose(below, [outside, 1 - outside], rtol=0, atol=INTEGRATION_ERROR)


def search_departs_from_r(case: Case) -> bool:
    """Whether our copy of R's search can end well without giving R's result.

    R's quadrature can give up on an integral that ours, to the same tolerance, completes. And R
    keeps the rounding error of a count, which can turn a late step.
    """
    return case.r_failed or NEARLY_WHOLE.applies(case)


def _recompute_tails(measure: str, case: Case) -> dict[str, Any]:
    exact, found = _limits(measure, case), _searched(measure, case)
    ends_well = found is not None and bayes_faults.is_right(measure, found, exact)
    return {"": found if ends_well and search_departs_from_r(case) else exact}


def _recompute_hpd(case: Case) -> dict[str, Any]:
    limits = _limits("difference", case, "hpd")
    return {"": Near(limits, 1e-8 * np.diff(limits))}


def _tail_fault(measure: str, kind: str) -> Difference:
    def applies(case: Case) -> bool:
        if case.stream() is not None:  # the search itself then shows whether R is wrong
            return False
        return bool(bayes_faults.tail_faults(_tables(case), measure, _limits(measure, case))[kind])

    return Difference(kind, applies)


def _hpd_fault(kind: str) -> Difference:
    def applies(case: Case) -> bool:
        limits = _limits("difference", case, "hpd")
        return bool(bayes_faults.hpd_faults(_tables(case), case["conf_level"], limits)[kind])

    return Difference(kind, applies)


def _is_a_longer_interval(case: Case) -> bool:
    """Whether R's interval has the right probability, but another as probable is shorter."""
    posterior, theirs = _tables(case).posterior("difference"), case.call.result
    mass = float(np.diff(posterior.cdf(theirs)).item())
    if abs(mass - case["conf_level"]) > INTEGRATION_ERROR:
        return False
    low, high = posterior.interval(mass, "hpd")
    return bool(high - low < theirs[1] - theirs[0])


def _region_is_split(case: Case) -> bool:
    tables = _tables(case)
    if np.min(tables.posterior_shapes()) >= 1:  # the density is then log-concave
        return False
    return len(tables.posterior("difference").hpd_region(case["conf_level"])) > 1


def _has_full_second_group(case: Case) -> bool:
    return bool(case["x2"] == case["n2"])


def has_too_few_draws(case: Case) -> bool:
    return bool(case["nsim"] * (1 - case["conf_level"]) / 2 < 1)


def _shape_or_zero(value: Any) -> bool:
    return _ranges.prior_shape(value) or _ranges.number(0, 0)(value)


def _can_simulate(case: Case) -> bool:
    return case.stream() is None or case["nsim"] <= _ranges.MOST_DRAWS


_ACCEPTS = _ranges.takes(
    _ranges.two_counts,
    lambda case: bool(np.min(_tables(case).posterior_shapes()) > 0),
    conf_level=_ranges.level,
    **dict.fromkeys("abcd", _shape_or_zero),
)
FAILED_INTEGRAL = r_stops_in("failed-integral", "integrate", "optim")


def _tail_rule(measure: str, *own: Difference) -> Rule:
    accepts = _ranges.takes(_ACCEPTS, _can_simulate, nsim=_ranges.number(1))
    recompute = partial(_recompute_tails, measure)
    too_few = r_fails("too-few-draws", has_too_few_draws)
    differences = (*own, too_few, FAILED_INTEGRAL, _tail_fault(measure, "missed-peak"))
    misplaced = Difference("misplaced-limit", partial(_search_goes_wrong, measure))
    return Rule(
        accepts,
        recompute,
        partial(_integration_error, measure),
        differences,
        seeded=Rule(accepts, recompute, partial(_search_error, measure), (misplaced, *differences)),
    )


RULES = {
    "diffci.bayes": _tail_rule("difference"),
    "rrci.bayes": _tail_rule("risk_ratio"),
    "orci.bayes": _tail_rule(
        "odds_ratio",
        r_fails("full-second-group", _has_full_second_group),
        _tail_fault("odds_ratio", "far-odds-ratio"),
    ),
    "diffci.bayes.hpd": Rule(
        _ACCEPTS,
        _recompute_hpd,
        partial(_integration_error, "difference"),
        (
            *map(_hpd_fault, ("mirrored-priors", "missed-peak", "stalled-hpd-search")),
            Difference("stalled-hpd-search", _is_a_longer_interval, announced=False),
            FAILED_INTEGRAL,
        ),
        refusals=(Difference("split-hpd-region", _region_is_split),),
    ),
}
