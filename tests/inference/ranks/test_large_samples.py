"""The rank statistics, and Chechile's beta approximations. The shapes are those that DFBA gives."""

import numpy as np
import pytest

from pybayesprop.inference.ranks import large


def test_statistics_of_many_data_sets_match_their_definitions():
    e, c = np.random.default_rng(3).integers(0, 7, (2, 60, 9)).astype(float)
    u_e, u_c = large.u_statistics(e, c[:, :5])
    assert u_e.tolist() == (e[:, :, None] > c[:, None, :5]).sum((1, 2)).tolist()
    assert u_c.tolist() == (e[:, :, None] < c[:, None, :5]).sum((1, 2)).tolist()
    for row, t_pos, n in zip(e - c, *large.signed_rank_statistics(e - c), strict=True):
        sizes = np.abs(row[row != 0])
        ranks = [(sizes < d).sum() + ((sizes == d).sum() + 1) / 2 for d in row[row > 0]]
        assert (t_pos, n) == (round(float(sum(ranks))), sizes.size)


def test_data_sets_may_be_stacked_along_several_axes():
    e, c = np.random.default_rng(3).integers(0, 4, (2, 6, 5)).astype(float)
    stacked = large.u_statistics(e.reshape(2, 3, 5), c.reshape(2, 3, 5))
    np.testing.assert_array_equal(np.reshape(stacked, (2, 6)), large.u_statistics(e, c))


def test_statistics_without_ties():
    assert large.u_statistics(np.array([5.0, 1, 3]), np.array([2.0, 4])) == (3, 3)
    assert large.signed_rank_statistics(np.array([-3.0, 1, 4, -2])) == (5, 4)


def test_a_difference_is_trivial_below_a_30_000th_of_the_standard_deviation():
    """The deviation of (1, -1, nearly 0) is 1, at any scale."""
    rows = np.array([[1, -1, 1 / 29_999.5], [1, -1, 1 / 30_000.5], [0, 0, 0]])
    kept = [[True, True, True], [True, True, False], [False, False, False]]
    scales = np.array([1e-300, 1, 1e300])[:, None, None]
    assert large.nontrivial(scales * rows).tolist() == [kept] * 3
    assert large.nontrivial(np.array([1e300, 1e-300])).tolist() == [True, False]


@pytest.mark.parametrize(
    ("statistics", "prior", "shapes"),
    [
        ((0, 600, 20, 30), (2, 3), (1.56920995788, 46.1027900421)),
        ((91, 509, 20, 30), (2, 3), (8.16652825745, 36.7754717426)),
        ((270, 330, 20, 30), (2, 3), (17.5545709879, 22.0174290121)),
        ((495, 105, 20, 30), (2, 3), (34.5014698925, 10.0205301075)),
        ((1, 0, 1, 3), (), (3.55703748099, 1.10996251901)),
    ],
)
def test_mann_whitney_shapes(statistics, prior, shapes):
    assert large.mann_whitney_shapes(*statistics, *prior) == pytest.approx(shapes, rel=1e-9)


def test_wilcoxon_shapes():
    assert large.wilcoxon_shapes(21, 7) == pytest.approx((4.6875, 2.0625))
    assert large.wilcoxon_shapes(1, 1, 2, 3) == pytest.approx((2.5, 2.75))


def test_data_that_are_all_tied_leave_the_prior():
    assert large.omega_mean(0, 0, 20, 30) == pytest.approx(0.5)
    assert large.mann_whitney_shapes(0, 0, 20, 30, 2, 3) == (2, 3)
    assert large.wilcoxon_shapes(0, 0, 2, 3) == (2, 3)
