"""Contrasts of many groups, against the oracle, a Fourier series and an identity."""

import numpy as np
import pytest
from beta_sums import fourier_series

import pybayesprop as bp
from pybayesprop.numerics.beta_sum import line

pytestmark = pytest.mark.filterwarnings("error")


def unrelated(count):
    return np.random.default_rng(count).normal(size=count)


def without_data(weights, prior):
    return bp.contrast(np.zeros(len(weights)), 0, weights, prior)


@pytest.fixture(autouse=True)
def early_handover(monkeypatch):
    """Leave nearly all of the integral to the methods for many vertices."""
    monkeypatch.setattr(line, "_MAX_STORED_TERMS", 20)


def test_a_few_groups_match_the_oracle():
    table = [0, 0, 0], [0, 0, 3], [2, -5, 1], bp.Beta(0.05, 0.1)
    expected = float(bp.oracle.contrast_cdf(0, *table, digits=10))
    assert bp.contrast(*table).cdf(0) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("weights", "shape", "highest"),
    [(unrelated(16), 0.2, 4000), (unrelated(36).round(2), 0.1, 2000)],
    ids=["unrelated", "rounded"],
)
def test_empty_groups_match_a_fourier_series(weights, shape, highest):
    law = without_data(weights, bp.Beta(shape, shape))
    t = law.mean() - 0.7 * law.std()
    cdf, density = fourier_series(weights, shape, t, highest)
    assert law.cdf(t) == pytest.approx(cdf, abs=1e-10)
    assert law.pdf(t) == pytest.approx(density, rel=1e-8)


def test_a_prior_is_the_mean_of_its_posteriors():
    weights, prior, first = unrelated(11), bp.Beta(0.05, 0.075), np.eye(11)[0]
    laws = [bp.contrast(x * first, n * first, weights, prior) for x, n in [(0, 0), (1, 1), (0, 1)]]
    # A pole, a point beside a pole, and an ordinary point.
    t = np.array([0, weights[:5].sum(), 0.4])
    before, success, failure = (np.append(law.cdf(t), law.pdf(t[1:])) for law in laws)
    assert before == pytest.approx(0.4 * success + 0.6 * failure, rel=1e-9)


def test_thousands_of_groups_do_not_overflow():
    # These successes and weights make the law symmetric about half the sum of the weights.
    weights = np.repeat(np.linspace(0.5, 1.5, 30), 400)
    law = bp.contrast(np.tile([8, 12], 6000), 20, weights)
    assert law.cdf(6000 - 3) + law.cdf(6000 + 3) == pytest.approx(1, abs=1e-10)
