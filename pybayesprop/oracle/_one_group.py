"""The highest-density interval of one proportion, found on the logit scale."""

from dataclasses import dataclass
from fractions import Fraction

from mpmath import mp

from pybayesprop.oracle._densities import Group, logs
from pybayesprop.oracle._hpd import hpd_interval
from pybayesprop.oracle._intervals import SEARCH_DIGITS
from pybayesprop.oracle._marginals import Logit
from pybayesprop.oracle._precision import Number, logistic, negated, real, target_digits


def log_mass(group: Group) -> Number:
    """The logarithm of the integral of the density: a beta function where there is one."""
    beta = group.as_beta()
    return beta.log_beta if beta else group.log_mass()


@dataclass(frozen=True)
class _LogitWithDensity(Logit):
    """The law of the logit, in closed form under a beta prior."""

    def mirrored(self) -> "_LogitWithDensity":
        return _LogitWithDensity(self.group.flipped(), self.digits)

    def moments(self) -> tuple[Number, Number]:
        if beta := self.group.as_beta():
            return mp.ln(real(beta.a / beta.b)), real(1 / beta.a + 1 / beta.b)
        return super().moments()

    def cdf(self, t: Number) -> Number:
        beta = self.group.as_beta()
        return beta.cdf(*logistic(t)) if beta else super().cdf(t)

    def pdf(self, t: Number) -> Number:
        return mp.exp(self.group.log_density_of_logit()(t) - log_mass(self.group))


def highest_density(group: Group, level: Fraction) -> tuple[Number, Number]:
    """The limits of the set where the density of p is highest."""

    def height(logit: Number) -> Number:
        if mp.isfinite(logit):
            return mp.exp(group.log_density()(*logs(logit)))
        shape = group.a if logit < 0 else group.b
        if group.sigma or shape > 1:
            return mp.zero
        return mp.one if shape == 1 else mp.inf

    law = _LogitWithDensity(group, target_digits() + SEARCH_DIGITS)
    low, high = hpd_interval(law, height, level)
    return logistic(low)[0], logistic(negated(high))[1]
