"""For whole b the densities are polynomials, so that Gauss's rule checks them exactly."""

import numpy as np
import pytest
from scipy.stats import binom

import pybayesprop as bp

NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
P, W = (NODES + 1) / 2, WEIGHTS / 2
SETTINGS = pytest.mark.parametrize("settings", [(0, 0, 1), (0, 5, 2), (1, 6, 1), (3, 4, 2)])


@SETTINGS
def test_the_joint_density_has_the_marginal_and_the_correlation(settings):
    prior = bp.IntrinsicPrior(*settings)
    marginal = prior.pdf(P[:, None], P) @ W
    assert marginal @ W == pytest.approx(1, rel=1e-12)
    assert prior.marginal_pdf(P) == pytest.approx(marginal, rel=1e-11)
    centred = W * (P - 0.5)
    covariance = centred @ prior.pdf(P[:, None], P) @ centred
    variance = marginal @ (centred * (P - 0.5))
    assert prior.correlation() == pytest.approx(covariance / variance, abs=1e-12)


@SETTINGS
def test_the_joint_density_gives_the_bayes_factor_and_the_means(settings):
    test = bp.equality_test(2, 7, 6, 9, *settings)
    first, second = W * binom.pmf(2, 7, P), binom.pmf(6, 9, P)
    joint = first[:, None] * test.prior.pdf(P[:, None], P) * W * second
    default = (P * (1 - P)) ** (test.b - 1)
    null = first * second * default / (default @ W)
    assert test.bf10 == pytest.approx(joint.sum() / null.sum(), rel=1e-11)
    moments = np.array([joint.sum(axis=1) @ P, joint.sum(axis=0) @ P])
    assert test.means("alternative") == pytest.approx(moments / joint.sum(), rel=1e-11)
    assert test.means("null") == pytest.approx([null @ P / null.sum()] * 2, rel=1e-11)
    average = (moments + null @ P) / (joint.sum() + null.sum())
    assert test.means() == pytest.approx(average, rel=1e-11)


@SETTINGS
def test_the_density_of_one_proportion_gives_the_bayes_factor_and_the_mean(settings):
    test = bp.point_null_test(6, 12, 0.25, *settings)
    assert test.prior.marginal_pdf(P) @ W == pytest.approx(1, rel=1e-12)
    joint, null = W * test.prior.pdf(P) * binom.pmf(6, 12, P), binom.pmf(6, 12, 0.25)
    assert test.bf10 == pytest.approx(joint.sum() / null, rel=1e-11)
    assert test.means() == pytest.approx((joint @ P + null / 4) / (joint.sum() + null), rel=1e-11)


def test_poles_are_infinite_but_the_null_has_no_density():
    prior = bp.IntrinsicPrior(b=0.5)
    assert prior.pdf([0, 0, 1, 0.3], [0, 1, 0.3, 0.3]).tolist() == [0, np.inf, np.inf, 0]
    assert prior.marginal_pdf(1) == bp.IntrinsicPrior(0, 3, 0.5).pdf(0, 0) == np.inf


@pytest.mark.parametrize(
    ("n1", "n2", "p1", "p2"), [(300, 40, 0.25, 0.4), (9, 0, 1, 0.5), (40, 9, 0, 1e-200)]
)
def test_learning_curves_are_the_sum_over_all_data(n1, n2, p1, p2):
    x1, x2 = np.arange(n1 + 1), np.arange(n2 + 1)
    first, second = binom.pmf(x1, n1, p1), binom.pmf(x2, n2, p2)
    two = first @ bp.equality_test(x1[:, None], n1, x2, n2).prob_null @ second
    assert bp.IntrinsicPrior().learning_curve(n1, p1, p2, n2=n2) == pytest.approx(two, abs=1e-12)
    one = first @ bp.point_null_test(x1, n1, 0.3).prob_null
    assert bp.IntrinsicPrior(theta0=0.3).learning_curve(n1, p1) == pytest.approx(one, abs=1e-12)


def test_a_learning_curve_whose_outcomes_take_several_chunks():
    x = np.arange(61)
    expected = binom.pmf(x, 60, 0.5) @ bp.point_null_test(x, 60, 0.3, 0, 2000).prob_null
    curve = bp.IntrinsicPrior(0, 2000, theta0=0.3).learning_curve(60, 0.5)
    assert curve == pytest.approx(expected, abs=1e-12)


def test_the_moment_prior_learns_the_null_sooner_as_in_figure_3():
    assert bp.IntrinsicPrior(h=0).learning_curve(250, 0.25, 0.25) < 0.9
    assert bp.IntrinsicPrior(h=1).learning_curve(150, 0.25, 0.25) > 0.95


def test_the_number_of_proportions_must_fit_the_prior():
    with pytest.raises(TypeError, match="p2 must be given"):
        bp.IntrinsicPrior().pdf(0.3)
    with pytest.raises(TypeError, match="p2 must be left out"):
        bp.IntrinsicPrior(theta0=0.5).learning_curve(10, 0.3, 0.4)


def test_plots_show_the_results():
    test = bp.point_null_test(6, 12, 0.25)
    x, drawn = test.plot().lines[0].get_data()
    assert drawn == pytest.approx(bp.point_null_test(x, 12, 0.25).prob_null)
    assert test.plot().get_legend().get_title().get_text() == "M0: p = 0.25, M1: p ≠ 0.25"
    p, drawn = test.prior.plot().lines[0].get_data()
    assert drawn == pytest.approx(test.prior.pdf(p))
    scan = bp.equality_test([0, 7, 3], 12, 8, 14).sensitivity()
    ax = scan.plot(labels=["far", "near", "between"])
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["near", "between", "far"]
    assert ax.lines[0].get_ydata() == pytest.approx(scan.first[[1, 2, 0]])
