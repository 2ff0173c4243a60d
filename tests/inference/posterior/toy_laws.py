"""Posteriors with closed forms, on which to try what `Distribution` gives to every family."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

import pybayesprop as bp


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Toy(bp.Distribution):
    """One law on (0, 1), from its density and its distribution function."""

    height: Callable
    below: Callable
    name: str = "toy"
    shape: tuple = ()
    _prior_label: str = "none"

    def _method(self):
        return "closed form"

    def _support(self, rows):
        return np.zeros(rows.size), np.ones(rows.size)

    def _density(self, t, rows):
        return self.height(t)

    def _tail(self, t, upper, rows):
        return np.where(upper, 1 - self.below(t), self.below(t))

    def _quantile(self, mass, upper, rows):
        goal, t = np.where(upper, 1 - mass, mass), np.full(mass.size, 0.5)
        for step in 0.5 ** np.arange(2, 50):
            t += np.where(self.below(t) < goal, step, -step)
        return t

    def _mean(self):
        raise NotImplementedError

    _variance = _parts = _mean


def broken_line(knots, heights):
    """The law whose density is in proportion to the line through these points."""
    knots, heights = np.array(knots, float), np.array(heights, float)
    heights /= np.trapezoid(heights, knots)
    masses = np.append(0, np.cumsum(np.diff(knots) * (heights[1:] + heights[:-1]) / 2))

    def height(t):
        return np.interp(t, knots, heights)

    def below(t):
        cell = np.searchsorted(knots, t, "right") - 1
        return masses[cell] + (t - knots[cell]) * (heights[cell] + height(t)) / 2

    return Toy(height=height, below=below)


def bumps(weights, centres, spreads):
    """A mixture of normal laws that lie well inside (0, 1)."""
    weights, centres, spreads = np.array([weights, centres, spreads])

    def height(t):
        z = (t[:, None] - centres) / spreads
        return np.exp(-z * z / 2) @ (weights / spreads) / np.sqrt(2 * np.pi)

    def below(t):
        return special.ndtr((t[:, None] - centres) / spreads) @ weights

    return Toy(height=height, below=below)
