"""The measures that an interval can be for, each defined once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pybayesprop._typing import FloatOrArray, Floats
from pybayesprop.numerics.cumulants import Link


class Scale(NamedTuple):
    """How a measure follows from the gap link(p1) - link(p2), and back."""

    from_gap: Callable[[FloatOrArray], FloatOrArray]
    to_gap: Callable[[FloatOrArray], FloatOrArray]
    exchanged: Callable[[FloatOrArray], FloatOrArray]  # the value with the groups swapped
    direction: int = 1  # -1 if it falls as the gap rises


LINEAR = Scale(lambda gap: gap, lambda value: value, lambda value: 0.0 - value)
RATIO = Scale(np.exp, np.log, lambda value: 1 / value)
GAIN = Scale(np.expm1, np.log1p, lambda value: 1 / (1 + value) - 1)
REDUCTION = Scale(
    lambda gap: 0.0 - np.expm1(gap),
    lambda value: np.log1p(-value),
    lambda value: 1 - 1 / (1 - value),
    direction=-1,
)


@dataclass(frozen=True)
class Measure:
    """A scale for the gap on a link. Papers call it by one of ``aliases``."""

    name: str
    link: Link
    scale: Scale
    aliases: tuple[str, ...] = ()
    groups: int = 2

    @property
    def title(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_ratio(self) -> bool:
        return self.scale is RATIO

    @property
    def is_relative_change(self) -> bool:
        return self.scale in (GAIN, REDUCTION)

    @property
    def no_effect(self) -> float:
        return float(self.scale.from_gap(0.0))

    @property
    def range(self) -> tuple[float, float]:
        if self.groups == 1:
            return 0.0, 1.0
        widest = 1.0 if self.link == "identity" else math.inf
        least, greatest = self.from_gaps(np.array([-widest, widest]))
        return float(least), float(greatest)

    def from_gaps(self, limits: Floats) -> Floats:
        """Limits of the gap, with low and high on the first axis, as limits of this measure."""
        with np.errstate(over="ignore"):
            return np.asarray(self.scale.from_gap(limits[:: self.scale.direction]))

    def exchanged(self, limits: Floats) -> Floats:
        """The limits for group 2 against group 1."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.scale.exchanged(limits[::-1]))


PROPORTION = Measure(
    "proportion", "identity", LINEAR, ("prop", "p", "risk", "share", "prevalence"), groups=1
)
DIFFERENCE = Measure(
    "difference",
    "identity",
    LINEAR,
    (
        *("diff", "d", "RD", "ARD", "ARR", "risk difference", "risk diff", "p1 - p2"),
        *("absolute risk difference", "absolute difference", "proportion difference"),
        *("difference of proportions", "difference in proportions"),
    ),
)
RISK_RATIO = Measure(
    "risk_ratio",
    "log",
    RATIO,
    ("RR", "relative risk", "rel risk", "ratio", "ratio of proportions", "prevalence ratio"),
)
ODDS_RATIO = Measure("odds_ratio", "logit", RATIO, ("OR",))
LOG_RISK_RATIO = Measure("log_risk_ratio", "log", LINEAR)
LOG_ODDS_RATIO = Measure("log_odds_ratio", "logit", LINEAR)
EFFICACY = Measure(
    "efficacy", "log", REDUCTION, ("VE", "vaccine efficacy", "RRR", "relative risk reduction")
)
LIFT = Measure("lift", "log", GAIN, ("uplift", "relative change", "relative difference"))

# The measures of two groups, and of these the ones that a report shows unless told otherwise.
MEASURES = {
    measure.name: measure
    for measure in (
        DIFFERENCE,
        RISK_RATIO,
        ODDS_RATIO,
        LOG_RISK_RATIO,
        LOG_ODDS_RATIO,
        EFFICACY,
        LIFT,
    )
}
USUAL_MEASURES = (DIFFERENCE, RISK_RATIO, ODDS_RATIO)
ALL_MEASURES = {PROPORTION.name: PROPORTION, **MEASURES}


def on_links(*links: Link) -> tuple[Measure, ...]:
    """The measures of two groups that follow from a gap on one of these links."""
    return tuple(measure for measure in MEASURES.values() if measure.link in links)


def gap_measure(measure: Measure) -> Measure:
    """The measure that is the gap itself, such as the log odds ratio for the odds ratio."""
    return next(other for other in on_links(measure.link) if other.scale is LINEAR)


def ratio_measure(measure: Measure) -> Measure:
    """The ratio of which this measure is a relative change, such as the risk ratio for the lift."""
    return next(other for other in on_links(measure.link) if other.is_ratio)
