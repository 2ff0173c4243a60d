"""The law of a weighted sum of independent beta variables."""

from dataclasses import dataclass
from fractions import Fraction

from mpmath import mp

from pybayesprop.oracle._beta import BetaLaw
from pybayesprop.oracle._inversion import lower_tail_of_sum
from pybayesprop.oracle._measures import Difference
from pybayesprop.oracle._precision import Number, accuracy, negated, real, target_digits


@dataclass(frozen=True)
class WeightedSum:
    """The sum of w p over ``terms`` of (w, law of p). Weights are whole and not zero."""

    terms: tuple[tuple[int, BetaLaw], ...]

    def support(self) -> tuple[Number, Number]:
        low, high = (sum(extreme(w, 0) for w, _ in self.terms) for extreme in (min, max))
        return mp.convert(low), mp.convert(high)

    def moments(self) -> tuple[Number, Number]:
        mean = sum((w * law.mean for w, law in self.terms), Fraction())
        return real(mean), real(sum(w * w * law.variance for w, law in self.terms))

    def mirrored(self) -> "WeightedSum":
        return WeightedSum(tuple((-w, law) for w, law in self.terms))

    def cdf(self, t: Number) -> Number:
        if len(self.terms) < 3 or t <= self.moments()[0]:
            return self._from_below(t)
        # Above the mean it is the other tail that has a saddle point.
        rest = 1 - self.mirrored()._from_below(negated(t))
        if rest > 0.1:
            return rest
        with accuracy(target_digits() + 15):  # One minus a large tail loses digits.
            return 1 - self.mirrored()._from_below(negated(t))

    def _from_below(self, t: Number) -> Number:
        # A negative weight is made positive by w p = w + |w| (1 - p).
        terms = tuple((abs(w), law if w > 0 else law.flipped()) for w, law in self.terms)
        t = mp.fsub(t, self.support()[0], exact=True)
        match terms:
            case [(v, X)]:
                return X.cdf(t / v, mp.fsub(v, t) / v)
            case [(v, X), (w, Y)]:
                return Difference(X, Y.flipped(), v, w).cdf(mp.fsub(t, w, exact=True))
        return lower_tail_of_sum(terms, t)
