"""The rule by which a trial succeeds. One arm is treated as two, of which the second is empty."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from pybayesprop import _checks
from pybayesprop._errors import ArgumentName, InputError
from pybayesprop._typing import Bools, Floats
from pybayesprop.inference import priors
from pybayesprop.inference.compare import compare
from pybayesprop.inference.effect_measures import (
    ALL_MEASURES,
    MEASURES,
    PROPORTION,
    Measure,
    gap_measure,
)
from pybayesprop.inference.proportion import posterior_of
from pybayesprop.numerics.cumulants import Link

LINKS = {"identity": np.positive, "log": np.log, "logit": special.logit}
INVERSE_LINKS = {"identity": np.positive, "log": np.exp, "logit": special.expit}
_LONGEST_SERIES = 1000  # beyond this many subjects, an integral is quicker than `prob_greater`
_WIDEST_GAP = 30.0


def link_variance(link: Link, p: Any) -> Any:
    """n times the variance of link(x / n), for a large n."""
    slope = {"identity": 1, "log": p, "logit": p * (1 - p)}[link]
    return p / slope * (1 - p) / slope


@dataclass(frozen=True)
class Rule:
    """Success is P(measure > margin) > threshold, or the same for measure < margin."""

    measure_name: str  # a Measure holds functions, which cannot be pickled
    margin: float
    direction: str
    threshold: float
    futility: float | None
    priors: tuple[priors.GroupPrior, ...]

    @property
    def measure(self) -> Measure:
        return ALL_MEASURES[self.measure_name]

    @property
    def arms(self) -> int:
        return self.measure.groups

    @property
    def gap(self) -> float:
        """The margin, as a value of link(p1) - link(p2)."""
        return float(self.measure.scale.to_gap(self.margin))

    @property
    def rises(self) -> bool:
        """Whether it is the high counts of the first arm that succeed."""
        return (self.direction == "greater") == (self.measure.scale.direction > 0)

    @property
    def prior_size(self) -> float:
        """Roughly how many subjects the strongest prior, or part of one, is worth."""
        return max(map(_worth, self.priors))

    @property
    def borrows(self) -> bool:
        return self.prior_size > 2 or any(isinstance(p, priors.BetaMixture) for p in self.priors)

    def tail(self, x1: Floats, n1: Floats, x2: Floats, n2: Floats, upper: bool) -> Floats:
        """The posterior probability that the gap is above the margin's, or below it."""
        if self.arms == 1:
            law = posterior_of(x1, n1, self.priors[0])
        else:
            result = compare(x1, n1, x2, n2, self.priors)  # type: ignore[arg-type]
            if self.gap == 0 and max(n1.max(), n2.max()) <= _LONGEST_SERIES:
                return np.asarray(result.prob_greater() if upper else result.prob_less())
            law = result._law(gap_measure(self.measure))
        return np.asarray(law.sf(self.gap) if upper else law.cdf(self.gap))

    def shifted(self, p: Floats | float, gap: float) -> Floats:
        """The rates that lie ``gap`` above these on the measure's link, cut to [0, 1]."""
        link = self.measure.link
        with np.errstate(divide="ignore"):
            return np.asarray(np.clip(INVERSE_LINKS[link](LINKS[link](p) + gap), 0, 1))

    def null_rate(self, p2: Floats | float) -> Floats:
        """The first arm's rate at which the measure equals the margin."""
        return self.shifted(p2, self.gap)

    @property
    def control_range(self) -> tuple[float, float]:
        """The control rates that have a `null_rate`."""
        if self.arms == 1:
            return 0.0, 0.0
        return float(self.shifted(0.0, -self.gap)), float(self.shifted(1.0, -self.gap))

    def has_null_rate(self, p2: Floats | float) -> Bools:
        low, high = self.control_range
        return np.asarray((p2 >= low * (1 - 1e-12)) & (p2 <= high * (1 + 1e-12)))

    @property
    def usual_control(self) -> float:
        """The mean of a borrowed prior for the control arm; otherwise the middle of the range."""
        low, high = self.control_range
        if self.arms == 2 and _worth(self.priors[1]) > 2:
            mean = float(f"{posterior_of(np.zeros(()), np.zeros(()), self.priors[1]).mean():.3g}")
            if low < mean < high:
                return mean
        return (low + high) / 2

    def lines(self) -> list[str]:
        name = "p" if self.arms == 1 else self.measure.title
        sign = ">" if self.direction == "greater" else "<"
        claim = f"P({name} {sign} {_checks.show(self.margin)} | data)"
        lines = [f"Success: {claim} > {_checks.show(self.threshold)}"]
        if self.futility is not None:
            lines.append(f"Stop for futility: {claim} < {_checks.show(self.futility)}")
        return [*lines, f"Prior: {priors.describe(self.priors)}"]


def _worth(prior: priors.GroupPrior) -> float:
    if isinstance(prior, priors.BetaMixture):
        return float(np.max(np.add(prior.a, prior.b)))
    factor = prior._factor()
    return factor.a + factor.b + 4 * factor.precision


def checked_rule(
    arms: int,
    threshold: object,
    measure: object,
    margin: object,
    direction: object,
    prior: object,
    futility: object = None,
) -> Rule:
    level = _checks.level("threshold", threshold)
    floor = None if futility is None else _checks.level("futility", futility)
    if floor is not None:
        limit = "be below ", ArgumentName("threshold"), f" = {_checks.show(level)}"
        _checks.require(floor < level, "futility", limit, floor)
    if arms == 1:
        if measure not in ("difference", "proportion"):
            raise InputError("measure", (), f"needs two arms, got {measure!r} for one")
        if margin is None:
            raise InputError("margin", (), "is required with one arm: it is the reference rate")
        chosen, value = PROPORTION, _checks.number("margin", margin)
    else:
        chosen = MEASURES[_checks.choice("measure", measure, MEASURES)]
        value = chosen.no_effect if margin is None else _checks.number("margin", margin)
    low, high = chosen.range
    inside = f"lie strictly between {low:g} and {high:g} for the {chosen.title}"
    _checks.require(low < value < high, "margin", inside, value)
    side = _checks.choice("direction", direction, ("greater", "less"))
    rule = Rule(chosen.name, value, side, level, floor, _checked_priors(prior, arms))
    near = f"stand for a ratio from exp(-{_WIDEST_GAP:g}) to exp({_WIDEST_GAP:g})"
    _checks.require(abs(rule.gap) <= _WIDEST_GAP, "margin", near, value)
    return rule


def _checked_priors(prior: object, arms: int) -> tuple[priors.GroupPrior, ...]:
    chosen = priors.group_priors(prior, 1) if arms == 1 else priors.pair_prior(prior)
    if not isinstance(chosen, tuple):
        # One more success then moves both rates, and can lower the probability.
        problem = f"must not correlate the arms of a design, got {chosen}: give one for each arm"
        raise InputError("prior", (), problem)
    has_mixture = any(isinstance(each, priors.BetaMixture) for each in chosen)
    for each in chosen:
        if has_mixture:
            priors.beta_parts(each)  # refuses what cannot stand beside a mixture
        if isinstance(each, priors.Beta) and min(each.a, each.b) == 0:
            raise InputError(
                "prior",
                (),
                f"must be proper in a design, which meets every outcome, got {each}: "
                "use a small shape such as 1e-6 in place of 0",
            )
    return chosen
