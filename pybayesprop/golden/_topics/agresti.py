"""Agresti's functions. Most are judged as the functions that PropCIs made of them."""

import dataclasses
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop._typing import Floats
from pybayesprop.agresti import integrals
from pybayesprop.agresti.settings import DRAWS
from pybayesprop.golden import _ranges
from pybayesprop.golden._rules import OUTCOME, Case, Difference, Rule, Run, r_fails, rounding
from pybayesprop.golden._topics import bayes_intervals, score, wald
from pybayesprop.propcis import bayes_faults
from pybayesprop.rcompat.beta_tables import BetaTables
from pybayesprop.rcompat.optim import Minimum


def _like(rule: Rule, field: str, **fixed: Any) -> Rule:
    """A rule of PropCIs, for a function that returns ``field`` alone and has no ``fixed``."""

    @lru_cache(maxsize=1)
    def renamed(case: Case) -> Case:
        level = case["conflev" if "conflev" in case.arguments else "level"]
        call = case.call
        if field and not case.r_failed:
            call = dataclasses.replace(call, result={"conf.int": call.result})
        return Case(call, {**case.arguments, "conf_level": level, **fixed}, case.seeded)

    def adapted(difference: Difference) -> Difference:
        return dataclasses.replace(
            difference,
            applies=lambda case: difference.applies(renamed(case)),
            fields=tuple("" if each == field else each for each in difference.fields),
        )

    def tolerance(run: Run, _: str, ours: Any) -> ArrayLike:
        return rule.tolerance(dataclasses.replace(run, case=renamed(run.case)), field, ours)

    return Rule(
        lambda case: rule.accepts(renamed(case)),
        lambda case: {"": rule.recompute(renamed(case))[field]},
        tolerance,
        tuple(map(adapted, rule.differences)),
        tuple(map(adapted, rule.refusals)),
        seeded=rule.seeded and _like(rule.seeded, field, **fixed),
    )


# ---- The HPD interval, whose search is not that of PropCIs ----


def _table(case: Case) -> BetaTables:
    return BetaTables(*(np.asarray(case[name]) for name in BetaTables._fields))


def _hpd(case: Case) -> Floats:
    return _table(case).limits("difference", case["conf_level"], "hpd")


@lru_cache(maxsize=1)
def _hpd_search(case: Case) -> Minimum | None:
    from pybayesprop.agresti.hpd_search import search  # loads scipy.integrate

    stream = case.stream()
    return None if stream is None else search(_table(case), case["conf_level"], stream)


def _hpd_search_goes_wrong(case: Case) -> bool:
    end = _hpd_search(case)
    return end is not None and not bayes_faults.is_right(
        "difference", np.array(end.point), _hpd(case)
    )


def _hpd_search_error(run: Run, field: str, limits: Any) -> ArrayLike:
    """The search ends on R's bits, unless rounding can turn one of its late steps."""
    from pybayesprop.agresti.hpd_search import MASS_WEIGHT

    end = _hpd_search(run.case)
    if end is not None and end.closest_call <= MASS_WEIGHT * bayes_intervals.NEAR_TIE:
        return 1e-8 * float(np.abs(limits).max())
    return rounding(run, field, limits)


def _hpd_rule() -> Rule:
    theirs = bayes_intervals.RULES["diffci.bayes.hpd"]
    shared = [each for each in theirs.differences if each.kind != "stalled-hpd-search"]
    misplaced = Difference("misplaced-limit", _hpd_search_goes_wrong)
    too_few = r_fails("too-few-draws", bayes_intervals.has_too_few_draws)

    def recompute(case: Case) -> Any:
        end = _hpd_search(case) if bayes_intervals.search_departs_from_r(case) else None
        if end and not _hpd_search_goes_wrong(case):
            return {"": np.array(end.point)}
        return theirs.recompute(case)

    # With a seed, the search itself shows whether R is wrong.
    certain = (each for each in shared if each.kind != "missed-peak")
    seeded = Rule(
        theirs.accepts,
        recompute,
        _hpd_search_error,
        (*certain, misplaced, too_few),
        theirs.refusals,
    )
    rule = dataclasses.replace(theirs, differences=(*shared, too_few), seeded=seeded)
    return _like(rule, "", nsim=DRAWS["difference"])


# ---- Functions of the posterior shapes ----


def _posteriors(case: Case) -> BetaTables:
    second = ("c1", "d1") if "c1" in case.arguments else ("a2", "b2")
    return BetaTables.without_data(*(np.asarray(case[name]) for name in ("a1", "b1", *second)))


def _has_shapes(case: Case) -> bool:
    names = {"a1", "b1", "c1", "d1", "a2", "b2"}.intersection(case.arguments)
    return all(_ranges.prior_shape(case[name]) for name in names)


def _simulation_rule(measure: str) -> Rule:
    return Rule(
        _ranges.takes(
            _has_shapes, conflev=_ranges.level, nsim=_ranges.number(1, _ranges.MOST_DRAWS)
        ),
        lambda case: {"": _posteriors(case).limits(measure, case["conflev"])},
        differences=(
            r_fails("too-few-draws", lambda case: case["nsim"] * (1 - case["conflev"]) / 2 < 1),
        ),
        always_seeded=True,
    )


def _integral_rule(measure: str, *, density: bool = False) -> Rule:
    def exact(case: Case) -> Any:
        posterior = _posteriors(case).posterior(measure)
        return posterior.pdf(case["t"]) if density else posterior.cdf(case["t"])

    def shows(kind: str) -> Callable[[Case], bool]:
        return lambda case: (
            integrals.fault(measure, density, case["t"], _posteriors(case), exact(case)) == kind
        )

    return Rule(
        _ranges.takes(_has_shapes, t=lambda t: isinstance(t, float) and not np.isnan(t)),
        lambda case: {"": exact(case)},
        lambda run, field, ours: integrals.allowed_error(run.case.call.result),
        (
            Difference("beyond-the-range", shows("beyond-the-range"), ("", OUTCOME)),
            Difference("inexact-integral", shows("inexact-integral")),
            bayes_intervals.FAILED_INTEGRAL,
        ),
    )


def _tail_rule(function: str, measure: str) -> Rule:
    return _like(bayes_intervals.RULES[function], "", nsim=DRAWS[measure])


RULES = {
    "wald2ci": _like(
        dataclasses.replace(wald.RULES["wald2ci"], differences=()), "conf_int", adjust="Wald"
    ),
    "diffpropci": _like(wald.RULES["diffpropci.mp"], "conf_int"),
    "diffscoreci": _like(score.UNMOVED_DIFFERENCE, "conf_int"),
    **{
        name: _like(score.RULES[name], "conf_int")
        for name in ("exactci", "blakerci", "riskscoreci", "orscoreci")
    },
    "diffCI": _tail_rule("diffci.bayes", "difference"),
    "riskCI": _tail_rule("rrci.bayes", "risk_ratio"),
    "orCI": _tail_rule("orci.bayes", "odds_ratio"),
    "diffCIhpd": _hpd_rule(),
    "diff.app": _simulation_rule("difference"),
    "risk.app": _simulation_rule("risk_ratio"),
    "or.app": _simulation_rule("odds_ratio"),
    "diff.F": _integral_rule("difference"),
    "risk.F": _integral_rule("risk_ratio"),
    "or.F": _integral_rule("odds_ratio"),
    "diff.f": _integral_rule("difference", density=True),
}
