"""Fitted mixtures of betas, on laws that are such mixtures."""

import numpy as np
import pytest
from scipy import special, stats

from pybayesprop.numerics.random_effects.mixture_fit import fit_mixture


def on_a_grid(weights, a, b, logits):
    p = special.expit(logits)
    masses = stats.beta.pdf(p[:, None], a, b) @ weights * p * (1 - p)
    return logits, masses / masses.sum()


@pytest.mark.parametrize(
    ("mixture", "least_shape", "span"),
    [
        ([[1], [3], [9]], 1, (-12, 4)),
        ([[1], [0.6], [2]], 1e-3, (-40, 12)),
        ([[1], [2e5], [8e5]], 1, (-1.41, -1.36)),
        ([[1], [5e9], [5e9]], 1, (-2e-4, 2e-4)),
        ([[0.7, 0.3], [20, 2], [60, 3]], 1, (-14, 9)),
        ([[0.8, 0.2], [3, 90], [2, 30]], 1e-3, (-9, 14)),
        ([[0.6, 0.4], [2e4, 2e3], [2e6, 1.98e5]], 1, (-4.8, -4.4)),
        ([[0.5, 0.3, 0.2], [30, 2, 200], [50, 3, 400]], 1, (-11, 8)),
    ],
)
def test_a_mixture_is_recovered_with_its_heaviest_part_first(mixture, least_shape, span):
    found = fit_mixture(*on_a_grid(*mixture, np.linspace(*span, 300)), len(mixture[0]), least_shape)
    np.testing.assert_allclose(found, mixture, rtol=2e-3)


def test_a_shape_stops_at_the_least_that_is_allowed():
    found = fit_mixture(*on_a_grid([1], [0.6], [2], np.linspace(-40, 12, 300)), 1, 1)
    # The likeliest Beta(1, b) has the law's own mean of log(1 - p), which for it is -1 / b.
    b = 1 / (special.digamma(2.6) - special.digamma(2))
    np.testing.assert_allclose(found[:, 0], [1, 1, b], rtol=1e-4)
