"""The moments of one proportion, by either route."""

from pybayesprop.inference.priors import Beta, LogitNormal
from pybayesprop.inference.proportion import proportion
from pybayesprop.published._figure import Value, oracle


def mean_and_sd(
    x: int, n: int, prior: str | Beta | LogitNormal, digits: int | None
) -> tuple[Value, Value]:
    if digits is None:
        posterior = proportion(x, n, prior)
        return posterior.mean(), posterior.std()
    mean, variance = oracle().proportion_moments(x, n, prior, digits)
    return mean, variance**0.5
