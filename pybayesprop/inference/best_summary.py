"""The table of `BestArm.summary`."""

from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from pybayesprop._errors import InputError
from pybayesprop._typing import Floats
from pybayesprop.inference import priors
from pybayesprop.inference.compare import compare
from pybayesprop.inference.effect_measures import LIFT
from pybayesprop.inference.kinds import interval_name
from pybayesprop.inference.proportion import posterior_of
from pybayesprop.inference.summaries import style_of
from pybayesprop.tables import digits
from pybayesprop.tables.display import Display, Estimate, Fraction, Plain, Probability, Weights
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from pybayesprop.inference.best import BestArm

_LIFT = ("lift_median", "lift_low", "lift_high")


def best_summary(result: "BestArm", level: float, reference: object) -> Summary:
    x, n, shape = result._successes, result._trials, result.prob_best.shape
    place = None if reference is None else _place(reference, result._labels, shape[-1])
    rates, lifts = np.empty((3, *shape)), np.full((4, *shape), np.nan)
    weights: dict[str, Floats] = {}
    for prior in dict.fromkeys(result._priors):
        arms = [arm for arm, own in enumerate(result._priors) if own == prior]
        law = posterior_of(x[..., arms], n[..., arms], prior)
        rates[..., arms] = law.median(), *law.interval(level)
        if (own_weights := law.posterior_weights) is not None:
            for part, values in enumerate(np.moveaxis(own_weights, -1, 0), start=1):
                weights.setdefault(f"weight_{part}", np.full(shape, np.nan))[..., arms] = values
        if place is not None and (others := [arm for arm in arms if arm != place]):
            lifts[..., others] = _against(result, others, place, level)

    columns: dict[str, Any] = {"x": x.astype(np.int64), "n": n.astype(np.int64)}
    columns |= dict(zip(("median", "low", "high"), rates, strict=True))
    names = "prob_best", "expected_loss", "relative_loss"
    columns |= {name: getattr(result, name) for name in names}
    displays: list[Display] = [
        Fraction("x/n", "x", "n"),
        Estimate("proportion", ("median", "low", "high"), digits.SHARE),
        Probability("P(best)", "prob_best"),
        Plain("expected_loss", is_share=True, title="expected loss", significant=3),
        Plain("relative_loss", is_share=True, title="relative loss", significant=3),
    ]
    if place is not None:
        columns |= dict(zip((*_LIFT, "prob_better"), lifts, strict=True))
        displays += [
            Estimate("lift", _LIFT, style_of(LIFT)),
            Probability("P(better)", "prob_better"),
        ]
    heading = [
        f"Prior: {priors.describe(result._priors)}",
        f"{'Lower' if result.lower_is_better else 'Higher'} is better; posterior medians and "
        f"{interval_name(level, 'tail')} intervals",
    ]
    if weights:
        displays.append(Weights("posterior weights", tuple(weights)))
    return Summary(columns | weights, heading=heading, index=_index(result), _displays=displays)


def _against(result: "BestArm", others: list[int], place: int, level: float) -> list[Floats]:
    """The lift of arms that share one prior, and the probability that each is better."""
    x, n = result._successes, result._trials
    pair: Any = result._priors[others[0]], result._priors[place]
    comparison = compare(x[..., others], n[..., others], x[..., [place]], n[..., [place]], pair)
    better = comparison.prob_less() if result.lower_is_better else comparison.prob_greater()
    return [comparison.lift.median(), *comparison.lift.interval(level), better]


def _place(reference: object, labels: Any, arms: int) -> int:
    names = [] if labels is None else list(labels)
    if names.count(reference) == 1:
        return names.index(reference)
    if isinstance(reference, Integral) and not isinstance(reference, bool):
        position = int(reference)
        if -arms <= position < arms:
            return position % arms
    known = "the label or " if names else ""
    problem = f"must be {known}the position of one of the {arms} arms, got {reference!r}"
    raise InputError("reference", (), problem)


def _index(result: "BestArm") -> Any:
    *experiments, arms = result.prob_best.shape
    if not experiments:
        return result._labels
    names = range(arms) if result._labels is None else result._labels
    return [(*position, name) for position in np.ndindex(*experiments) for name in names]
