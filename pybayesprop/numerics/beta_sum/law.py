"""Tails, density and quantiles of a weighted sum of independent beta variables.

The untilted line serves the bulk. A point that it leaves with too few digits gets a line through
its own saddle point, which its neighbours then share. Next to an end of the support, the leading
power of the distance is exact to rounding.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics import roots
from pybayesprop.numerics.beta_sum import vertices
from pybayesprop.numerics.beta_sum.exact import exact_sum
from pybayesprop.numerics.beta_sum.line import Line, TiltedSum

_AIM = 1e-9  # the relative error beyond which a better line is sought
_LOG_UNDERFLOW = -800.0
_MAX_TILT = 1e280
_EPS = float(np.finfo(float).eps)


class _Edge(NamedTuple):
    """Within ``reach`` of this end, the tail is ``exp(log_factor) * distance ** power``."""

    sign: float
    position: float
    residue: float
    reach: float
    power: float
    log_factor: float

    @classmethod
    def of(cls, weights: Floats, a: Floats, b: Floats, upper: bool) -> "_Edge":
        at_one = (weights > 0) == upper
        near, far = np.where(at_one, b, a), np.where(at_one, a, b)
        power = float(near.sum())
        logs = special.gammaln(near) - special.betaln(near, far) - near * np.log(np.abs(weights))
        return cls(
            1.0 if upper else -1.0,
            *exact_sum(weights[at_one]),
            float(np.min(1e-14 * np.abs(weights) / (1 + a + b))),
            power,
            float(logs.sum() - special.gammaln(power + 1)),
        )

    def distance(self, t: Floats) -> Floats:
        return np.maximum(self.sign * ((self.position - t) + self.residue), 0)

    def value(self, distance: Floats, density: bool) -> Floats:
        log_value = self.log_factor + special.xlogy(self.power - density, distance)
        with np.errstate(over="ignore"):
            value: Floats = np.exp(log_value) * (self.power if density else 1)
        return value


def _solve(line: Line, mass: Floats, upper: Bools, guesses: Floats) -> tuple[Floats, Floats]:
    """Quantiles, and the errors of their masses. ``guesses`` is (inner, outer, start).

    The line is trusted only between the inner and the outer point.
    """
    inner, outer, start = guesses
    sign = np.where(upper, 1.0, -1.0)
    errors = np.full(mass.shape, np.inf)
    confirmed = np.zeros(mass.shape, dtype=bool)

    def log_tail_and_density(t: Floats, active: Indices) -> tuple[Floats, Floats]:
        too_near = sign[active] * (t - inner[active]) < 0
        too_far = sign[active] * (t - outer[active]) > 0
        trusted = ~(too_near | too_far)
        tail, density = too_near.astype(np.float64), np.zeros(t.shape)
        index = active[trusted]
        tail[trusted], density[trusted], errors[index], _ = line.at(t[trusted], upper[index])
        confirmed[index] |= tail[trusted] > mass[index] / 2
        # On a pole Newton's step rounds to nothing, far from the root. Make it bisect.
        density[density * np.abs(np.spacing(t)) > 1e-3 * tail] = 0
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(tail, 0)), np.log(np.maximum(density, 0))

    scale = np.abs(outer - inner) / 6
    t = roots.solve_tail(log_tail_and_density, mass, upper, start, scale, has_cusps=True)
    # A bracket within one float leaves nothing to find.
    errors[np.nextafter(inner, outer) == outer] = 0
    return t, np.where(confirmed | (errors == 0), errors, np.inf)


class BetaSum:
    """The law of ``sum(weights * X)``, for independent X ~ Beta(a, b) and weights not all zero.

    The methods take flat arrays, and return the values with estimates of their errors.
    """

    def __init__(self, weights: Floats, a: Floats, b: Floats) -> None:
        # A power of two changes no digit, and keeps the frequencies within range.
        self._unit = 2.0 ** (math.frexp(np.abs(weights).max())[1] - 1)
        used = weights != 0
        self._shapes = weights[used] / self._unit, a[used], b[used]
        weights, a, b = self._shapes
        self._counts = Counter(sorted(zip(weights.tolist(), a.tolist(), b.tolist(), strict=True)))

    @cached_property
    def _edges(self) -> tuple[_Edge, _Edge]:
        return _Edge.of(*self._shapes, upper=False), _Edge.of(*self._shapes, upper=True)

    @cached_property
    def _plain(self) -> TiltedSum:
        return TiltedSum(self._counts)

    @cached_property
    def _central(self) -> Line:
        return Line(self._plain)

    @cached_property
    def _singular(self) -> vertices.Terms:
        return vertices.singular(*self._shapes, up_to=2)

    @cached_property
    def _centre_of_symmetry(self) -> float:
        """NaN if there is none. Weights that add to zero but for rounding are taken to mean it."""
        rising = [(w, a, b) if w > 0 else (-w, b, a) for w, a, b in self._counts.elements()]
        if sorted(rising) != sorted((w, b, a) for w, a, b in rising):
            return math.nan
        total = math.fsum(self._shapes[0])
        return total / 2 if abs(total) > 2 * _EPS * np.abs(self._shapes[0]).sum() else 0.0

    def rough_points(self) -> Floats:
        """The inner points at which the density has a pole or a cusp."""
        points = np.unique(self._singular.position)
        low, high = self._edges
        return points[(points > low.position) & (points < high.position)] * self._unit

    def tail(self, t: Floats, upper: Bools) -> tuple[Floats, Floats]:
        """The mass above or below points of the support."""
        t = t / self._unit
        mass, error = np.full(t.shape, 0.5), np.zeros(t.shape)
        if (rest := t != self._centre_of_symmetry).any():
            mass[rest], error[rest] = self._evaluate(t[rest], upper[rest], density=False)
        # Do not pass off rounding noise as a remainder.
        mass[1 - mass < np.minimum(error, 1e-13)] = 1
        return mass, error

    def density(self, t: Floats) -> tuple[Floats, Floats]:
        """The density at points of the support; at its ends, the limit."""
        t = t / self._unit
        low, high = self._edges
        value, error = self._evaluate(t, self._plain.mean_past(t) < 0, density=True)
        for edge in low, high:
            on_edge = t == edge.position
            value[on_edge], error[on_edge] = edge.value(np.zeros(1), density=True), 0
        vertex = self._singular
        poles = vertex.position[(vertex.exponent <= 1 + 1e-12) & (vertex.residue == 0)]
        on_pole = np.isin(t, poles) & (t > low.position) & (t < high.position)
        value[on_pole], error[on_pole] = np.inf, 0
        with np.errstate(over="ignore"):
            return np.maximum(value, 0) / self._unit, error / self._unit

    def _evaluate(self, t: Floats, upper: Bools, density: bool) -> tuple[Floats, Floats]:
        value, error = np.zeros(t.shape), np.full(t.shape, np.inf)
        for edge in self._edges:
            distance = edge.distance(t)
            if (near := distance <= edge.reach).any():
                own = edge.value(distance[near], density)
                value[near] = np.where(density | (upper[near] == (edge.sign > 0)), own, 1 - own)
                error[near] = 0

        def improve(line: Line, where: Bools) -> None:
            index = np.flatnonzero(where)
            found = line.at(t[index], upper[index], density)
            new, doubt = found[1::2] if density else found[::2]
            better = doubt < error[index]
            value[index[better]], error[index[better]] = new[better], doubt[better]

        if (pending := error > 0).any():
            improve(self._central, pending)
        # On the near side of the mean, a tilt would gain nothing.
        pending &= np.where(upper, -1, 1) * self._plain.mean_past(t) > self._plain.sd / 100
        while (pending := pending & (error > _AIM * value)).any():
            index = np.flatnonzero(pending)
            chosen = index[np.argsort(t[index])[index.size // 2]]
            side = pending & (upper == upper[chosen])
            law = self._saddle_of_point(t[chosen], bool(upper[chosen]))
            vanishing = side & (law.log_bound(t) < _LOG_UNDERFLOW)
            value[vanishing] = error[vanishing] = 0
            if not vanishing[chosen]:
                improve(Line(law), side & ~vanishing)
            # Another line would do no better for the points around this one's own.
            pending &= ~(side & (np.abs(t - t[chosen]) <= 0.5 / abs(law.tilt)))
        return value, error

    def _search(self, upper: bool, start: float, excess: Callable[[TiltedSum], float]) -> TiltedSum:
        """A tilt at which ``excess``, which grows with its size, is within one of zero."""
        low, high, size, stride = 0.0, math.inf, start, 1.5
        for _ in range(100):
            law = TiltedSum(self._counts, size if upper else -size, self._plain)
            miss = excess(law)
            if abs(miss) <= 1 or (miss < 0 and size >= _MAX_TILT):
                break
            low, high = (size, high) if miss < 0 else (low, size)
            if low and high < math.inf:
                size = math.sqrt(low) * math.sqrt(high)
            else:
                size = min(size * stride, _MAX_TILT) if miss < 0 else size / stride
                stride = min(stride**2, 1e8)
        return law

    def _saddle_of_point(self, t: float, upper: bool) -> TiltedSum:
        point = np.array(t)

        def excess(law: TiltedSum) -> float:
            if law.log_bound(point) < _LOG_UNDERFLOW:
                return 0.0
            # The pole at zero moves the saddle out by 1 / tilt.
            lead = law.tilt * float(law.mean_past(point)) - 1
            return 2 * lead / math.hypot(1, law.tilt * law.sd)

        score = abs(float(self._plain.mean_past(point))) / self._plain.sd
        return self._search(upper, min(1 + score, 50) / self._plain.sd, excess)

    def _saddle_of_mass(self, mass: float, upper: bool) -> TiltedSum:
        def excess(law: TiltedSum) -> float:
            spread = math.hypot(1, law.tilt * law.sd)
            log_tail = law.log_bound_at_mean() + 1 - math.log(2.5 * spread)
            return (math.log(mass) - log_tail) / spread

        return self._search(upper, (1 - special.ndtri(mass)) / self._plain.sd, excess)

    def quantile(self, mass: Floats, upper: Bools) -> tuple[Floats, Floats]:
        """The points that leave ``mass``, at most 1/2, above or below; the error is the mass's."""
        t, error = np.zeros(mass.shape), np.full(mass.shape, np.inf)
        if not math.isnan(self._centre_of_symmetry):
            t[mass == 0.5], error[mass == 0.5] = self._centre_of_symmetry, 0
        for edge in self._edges:
            log_distance = (np.log(mass) - edge.log_factor) / edge.power
            near = (upper == (edge.sign > 0)) & (log_distance <= math.log(edge.reach or 5e-324))
            t[near] = edge.position + (edge.residue - edge.sign * np.exp(log_distance[near]))
            error[near] = 0
        support = self._edges[0].position, self._edges[1].position

        def improve(line: Line, where: Bools, guesses: Floats) -> None:
            new, doubt = _solve(line, mass[where], upper[where], np.clip(guesses, *support))
            better = doubt < error[where]
            index = np.flatnonzero(where)[better]
            t[index], error[index] = np.clip(new[better], *support), doubt[better]

        if (bulk := (error > 0) & (mass > 1e-5)).any():
            # Cantelli's inequality gives the bracket.
            p, sd = mass[bulk], np.where(upper[bulk], self._plain.sd, -self._plain.sd)
            scores = np.array([np.full(p.shape, -1.1), 1.1 / np.sqrt(p), -special.ndtri(p)])
            improve(self._central, bulk, self._plain.mean + sd * scores)
        pending = mass < 0.01
        while (pending := pending & (error > _AIM * mass)).any():
            index = np.flatnonzero(pending)
            chosen = index[np.argsort(mass[index])[index.size // 2]]
            law = self._saddle_of_mass(mass[chosen], bool(upper[chosen]))
            gap = np.abs(np.log(mass) - np.log(mass[chosen]))
            near = pending & (upper == upper[chosen]) & (gap < 4 + 2 * abs(law.tilt) * law.sd)
            # The tail lies below Chernoff's bound, and on this line not far below.
            slack = np.array([[24.0], [0.0], [math.log(2.5 * math.hypot(1, law.tilt * law.sd))]])
            improve(Line(law), near, law.point_with_bound(np.log(mass[near]) + slack))
            pending &= ~(near & (gap < 0.5))
        return t * self._unit, error
