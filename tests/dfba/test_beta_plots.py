"""The plots of beta posteriors."""

import numpy as np
import pytest
from matplotlib import pyplot

import pybayesprop as bp


def test_posterior_and_dashed_prior():
    ax = bp.dfba_mcnemar(1, 0, a0=2, b0=1).plot()
    posterior, prior = ax.lines
    x = posterior.get_xdata()
    np.testing.assert_allclose(posterior.get_ydata(), 3 * x**2, rtol=1e-12)
    np.testing.assert_allclose(prior.get_ydata(), 2 * x, rtol=1e-12)
    assert (x[0], x[-1], prior.get_linestyle(), ax.get_xlabel()) == (0, 1, "--", "phi_rb")


def test_prior_can_be_left_out_on_given_axes():
    _, ax = pyplot.subplots()
    assert bp.dfba_sign_test([1, 2, 3], [0, 0, 5]).plot(plot_prior=False, ax=ax) is ax
    assert len(ax.lines) == 1


def test_narrow_posterior_is_drawn_whole():
    x, density = bp.dfba_gamma([[9e5, 1e5], [4e5, 7e5]]).plot().lines[0].get_data()
    assert np.diff(x) @ density[1:] == pytest.approx(1, abs=1e-4)


def test_posterior_narrower_than_floating_point_is_a_line():
    ax = bp.dfba_gamma([[1e12, 1], [4, 1e12]]).plot()
    assert list(ax.lines[0].get_xdata()) == [1, 1]


def test_flat_posterior_is_in_view():
    assert bp.dfba_binomial(0, 0).plot().get_ylim()[1] > 1.05


def test_fitted_concordance_shows_the_adjusted_posterior():
    result = bp.dfba_bivariate_concordance([1, 2, 3], [1, 2, 3], fitting_parameters=1)
    x, density = result.plot().lines[0].get_data()
    np.testing.assert_allclose(density, 2 * x, rtol=1e-12)


@pytest.mark.parametrize("panels", [0, 1, 2])
def test_description_draws_density_and_cdf(panels):
    ax = pyplot.subplots(ncols=panels)[1] if panels else None
    left, right = bp.dfba_beta_descriptive(2, 1).plot(ax=ax).figure.axes
    x = left.lines[0].get_xdata()
    np.testing.assert_allclose(left.lines[0].get_ydata(), 2 * x, rtol=1e-12)
    np.testing.assert_allclose(right.lines[0].get_ydata(), x**2, rtol=1e-12)
