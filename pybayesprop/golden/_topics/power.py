"""``dfba_sim_data`` and the power studies, replayed on the generator that R had."""

import math
from typing import Any

from numpy.typing import ArrayLike

from pybayesprop.dfba import dfba_bayes_vs_t_power, dfba_power_curve, dfba_sim_data
from pybayesprop.golden._rules import OUTCOME, REPORT, Rule, Run, r_fails, refused, rounding, warned

# R sums the Mann-Whitney interpolation in powers, with terms of 5e4 that cancel. The probability
# magnifies that error, which was seen to reach 1.3e-11 times the root of n / 20.
_R_POLYNOMIAL_ERROR = 1e-10


def _tolerance(run: Run, field: str, ours: Any) -> ArrayLike:
    if field == "prH1" and run.arguments["design"] == "independent":
        return _R_POLYNOMIAL_ERROR * math.sqrt(run.arguments["n"] / 20)
    return rounding(run, field, ours)


def _has_weak_prior(run: Run) -> bool:
    """The data take at most 1/4 from a shape in the paired design, and under 1 otherwise."""
    weakest = min(run.arguments["a0"], run.arguments["b0"])
    return bool(weakest <= 0.25 if run.arguments["design"] == "paired" else weakest < 1)


_SHARED = (
    warned("extreme-variance", "pvalue", "outputdf$t_power", REPORT, OUTCOME),
    r_fails("one-sided-simulation", _has_weak_prior),
    refused("bad-input", "samples must", "within floating point", "must be a positive beta shape"),
)
_STUDIES = (*_SHARED, warned("probability-on-criterion", "outputdf$Bayes_power", REPORT))
_ZERO_STEP = r_fails("zero-delta-step", lambda run: run.arguments["delta_step"] == 0)

RULES = {
    "DFBA::dfba_sim_data": Rule(dfba_sim_data, _tolerance, _SHARED, always_seeded=True),
    "DFBA::dfba_power_curve": Rule(
        dfba_power_curve, rounding, (_ZERO_STEP, *_STUDIES), always_seeded=True
    ),
    "DFBA::dfba_bayes_vs_t_power": Rule(
        dfba_bayes_vs_t_power, rounding, _STUDIES, always_seeded=True
    ),
}
