"""The joint density of two logits x and y, and its normal approximation.

With p and q for a proportion and its complement, the density is proportional to

    k1(x) k2(y) exp(-(sum_precision (x + y)^2 + gap_precision (x - y)^2) / 2),
    k(z) = p^a q^b (p^p q^q)^zellner exp(-precision z^2 / 2).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop._typing import Bools, Floats, Indices

_EPSILON = float(np.finfo(float).eps)
_NEWTON_STEPS = 60


class Plane(NamedTuple):
    """Many such densities. The first four fields have a row for each group."""

    a: Floats
    b: Floats
    precision: Floats
    zellner: Floats
    sum_precision: Floats
    gap_precision: Floats

    def take(self, rows: Indices) -> "Plane":
        return Plane(*(field[..., rows] for field in self))

    def swap(self, where: Bools) -> "Plane":
        """The same, with the groups exchanged in some rows."""
        a, b, precision, zellner = (np.where(where, field[::-1], field) for field in self[:4])
        return Plane(a, b, precision, zellner, self.sum_precision, self.gap_precision)

    def power_tails(self) -> tuple[Floats, Floats]:
        """The powers of each p and each q at 0; inf where a normal factor beats any power."""
        normal = (self.precision > 0) | (self.sum_precision > 0) | (self.gap_precision > 0)
        return np.where(normal, np.inf, self.a), np.where(normal, np.inf, self.b)

    def has_pole(self) -> tuple[Bools, Bools]:
        """Whether the density of p1 - p2 at 0 diverges, at small p and at small q."""
        free = (self.precision.sum(axis=0) == 0) & (self.sum_precision == 0)
        return free & (self.a.sum(axis=0) <= 1), free & (self.b.sum(axis=0) <= 1)

    def sharpness(self) -> Floats:
        """How much the log density changes, a standard deviation out, when a logit is rounded."""
        centre = np.abs(np.log((self.a + 0.5) / (self.b + 0.5)))
        by_data = (np.sqrt(np.minimum(self.a, self.b)) * (1 + centre)).max(axis=0)
        return np.asarray(by_data + np.sqrt(self.sum_precision) * (1 + centre.max(axis=0)))


def rounding_noise(log_density: Floats, sharpness: Floats) -> Floats:
    """The rounding error in a log density that is measured from the peak of its factors."""
    size = np.abs(log_density)
    return np.asarray(4 * _EPSILON * (2 * size + sharpness * np.sqrt(1 + size)))


class Normal(NamedTuple):
    """Roughly where the two logits lie; it only places the first nodes."""

    mean: Floats
    variance: Floats
    covariance: Floats

    @classmethod
    def near(cls, plane: Plane) -> "Normal":
        """Laplace's approximation, with shapes raised a little so that a peak always exists."""
        a, b = plane.a + 0.2, plane.b + 0.2
        both, gap = plane.sum_precision, plane.gap_precision
        mean = np.log(a / b)
        for _ in range(_NEWTON_STEPS):
            p, q = special.expit(mean), special.expit(-mean)
            slope = a * q - b * p - plane.precision * mean
            slope -= both * (mean + mean[::-1]) + gap * (mean - mean[::-1])
            own = (a + b) * p * q + plane.precision
            determinant = own[0] * own[1] + (own[0] + own[1]) * (both + gap) + 4 * both * gap
            variance, covariance = (own[::-1] + both + gap), (gap - both)
            variance, covariance = variance / determinant, covariance / determinant
            step = variance * slope + covariance * slope[::-1]
            moving = (step * slope).sum(axis=0) > 0.01
            if not moving.any():
                break
            mean = mean + moving * step / np.maximum(np.abs(step).max(axis=0), 1)
        return cls(mean, variance, covariance)
