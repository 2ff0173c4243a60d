"""The prior of the first stage, and stages that it leaves without a posterior."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from pybayesprop._typing import Bools, Floats
from pybayesprop.inference import priors
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.proportion import proportion


def describe(prior: priors.GroupPrior) -> str:
    title = "Novick-Hall " if prior == priors.Beta(0, 0) else ""
    return title + priors.describe([prior])


def is_proper(prior: priors.GroupPrior, successes: Floats, trials: Floats | float) -> Bools:
    if isinstance(prior, priors.Beta):
        return np.asarray((successes + prior.a > 0) & (trials - successes + prior.b > 0))
    return np.ones(successes.shape, dtype=bool)


def posterior(
    prior: priors.GroupPrior, successes: Floats | float, trials: Floats | float
) -> Distribution:
    return proportion(successes, trials, "zellner" if isinstance(prior, priors.Zellner) else prior)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ImproperPosterior(Distribution):
    """Holds the place of an early stage, so that the later ones keep their numbers."""

    problem: str

    def refuse(self, *_: object, **__: object) -> NoReturn:
        raise ValueError(self.problem)

    _support = _density = _tail = _quantile = _mean = _variance = refuse

    def _method(self) -> str:
        return "none"

    def _headline(self) -> str:
        return self.problem
