"""Distributions from tabulated densities, against SciPy's laws with the same densities."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from scipy import special, stats

import pybayesprop as bp
from pybayesprop.inference.pooling._laws import tabulated
from pybayesprop.numerics.random_effects.log_table import LogTable

MEANS, SDS = np.array([-1, 0.5, 2]), np.array([0.7, 0.01, 0.4])
MASSES = np.array([1e-11, 1e-4, 0.3, 0.5, 0.9])[:, None]
LAWS = {
    "real": stats.norm(MEANS, SDS),
    "ratio": stats.lognorm(SDS, scale=np.exp(MEANS)),
    "share": stats.johnsonsb(-MEANS / SDS, 1 / SDS),
}


def normal_laws(scale, means=MEANS, sds=SDS, reach=11):
    edges = [mean + sd * np.array([-reach, 1, reach]) for mean, sd in zip(means, sds, strict=True)]

    def log_density(x, rows):
        return stats.norm.logpdf(x, means[rows, None], sds[rows, None])

    return tabulated(LogTable.of(log_density, edges, is_density=True), "x", scale, "", each=True)


@pytest.mark.parametrize("scale", LAWS)
def test_tails_quantiles_and_density(scale):
    law, expected = normal_laws(scale), LAWS[scale]
    low, high = expected.ppf(MASSES), expected.isf(MASSES)
    np.testing.assert_allclose([law.ppf(MASSES), law.isf(MASSES)], [low, high], rtol=1e-9)
    np.testing.assert_allclose(np.array([law.cdf(low), law.sf(high)]) / MASSES, 1, rtol=1e-8)
    np.testing.assert_allclose(law.pdf(low), expected.pdf(low), rtol=1e-8)
    assert law[0].ppf([0, 1]).tolist() == [each[0] for each in expected.support()]
    assert not law.pdf([[-1e6], [1e6]]).any()


@pytest.mark.parametrize(("scale", "ends"), [("ratio", [0]), ("share", [0, 1])])
def test_the_density_vanishes_at_the_ends_of_the_support(scale, ends):
    assert not normal_laws(scale)[0].pdf(ends).any()


@pytest.mark.parametrize("scale", ["real", "ratio"])
def test_the_moments_of_all_the_laws_and_of_some(scale):
    law, expected = normal_laws(scale), np.array(LAWS[scale].stats())
    np.testing.assert_allclose([law.mean(), law.var()], expected, rtol=1e-9)
    np.testing.assert_allclose([law[[2, 0]].mean(), law[[2, 0]].var()], expected[:, [2, 0]], 1e-9)


def test_a_size_has_its_density_at_zero():
    edges = [np.array([0, 9.0])]
    table = LogTable.of(lambda x, _: stats.halfnorm.logpdf(x), edges, is_density=True)
    law = tabulated(table, "tau", "size", "")
    assert law.shape == ()
    assert law.ppf([0, 1]).tolist() == [0, np.inf]
    np.testing.assert_allclose(law.pdf([-1, 0, 2]), stats.halfnorm.pdf([-1, 0, 2]))
    assert law.cdf(1e-6) == pytest.approx(special.erf(1e-6 / np.sqrt(2)), rel=1e-7)


def test_only_a_tail_below_the_documented_bound_brings_a_warning():
    law = normal_laws("real")[0]
    assert law.ppf(1e-12) == pytest.approx(stats.norm.ppf(1e-12, -1, 0.7))
    with pytest.warns(bp.AccuracyWarning, match="below 1e-12"):
        law.ppf([0.5, 9e-13])
    with pytest.warns(bp.AccuracyWarning, match="below 1e-12"):
        assert law.cdf([-50, -1, 50]) == pytest.approx([0, 0.5, 1])


def test_a_ratio_beyond_any_double_is_infinite():
    assert normal_laws("ratio", np.zeros(1), np.array([1000.0]))[0].interval() == (0, np.inf)


@pytest.mark.parametrize("sds", [[4, 0.1], [0.1, 4], [0.1, 1000]])
def test_a_moment_that_comes_from_beyond_the_table_brings_a_warning(sds):
    # The mean of a lognormal law comes from around sd standard deviations above its median.
    law = normal_laws("ratio", np.full(2, -30.0), np.array(sds), reach=8)
    with pytest.warns(bp.AccuracyWarning, match="may be far too small"):
        law.mean()


def test_the_mean_of_a_huge_ratio_brings_no_warning():
    law = normal_laws("ratio", np.array([80.0]), np.ones(1))
    assert law.mean() == pytest.approx(np.exp(80.5))


def test_tau_is_zero_under_a_common_effect():
    tau = bp.pool_proportions(3, 10, tau_scale=0).tau
    assert (tau.mean(), tau.var(), tau.median(), *tau.interval(kind="hpd")) == (0,) * 5
    assert tau.cdf([-1, 0, 0.5]).tolist() == [0, 1, 1]
    assert tau.pdf([-1, 0, 0.5]).tolist() == [0, np.inf, 0]
    with pytest.raises(ValueError, match="no density to draw"):
        tau.plot()
    with pytest.raises(FrozenInstanceError):
        tau.name = "sigma"


def test_a_quantile_is_found_although_rounding_takes_the_total_above_one():
    edges = [np.array([-9.0, 0, 60])]
    table = LogTable.of(lambda x, _: stats.norm.logpdf(x) + 1e-12, edges, is_density=True)
    assert tabulated(table, "x", "real", "").ppf(0.3) == pytest.approx(stats.norm.ppf(0.3))
