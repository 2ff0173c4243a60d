"""Finding the peaks of a density, and saying which table has several."""

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.peaks import Scan, log_density, scan


@pytest.mark.parametrize(
    ("logs", "has_one"),
    [
        ([0, 2, 3, 1], True),
        ([0, 1, 2, 3], True),
        ([3, 2, 1, 0], True),
        ([0, 3, 1, 2], False),
        ([3, 0, 0, 3], False),
    ],
)
def test_one_peak_means_no_dip(logs, has_one):
    assert Scan(np.arange(4.0), np.array(logs, dtype=float)).has_one_peak() is has_one


@pytest.mark.parametrize(("dip", "has_one"), [(1e-9, True), (1e-5, False)])
def test_a_dip_that_rounding_explains_does_not_count(dip, has_one):
    assert Scan(np.arange(3.0), np.array([5, 5 - dip, 5])).has_one_peak() is has_one


@pytest.mark.parametrize(
    ("slopes", "midpoints"),
    [
        ([3, 3, 3, 3], []),
        ([3, 4.4, 6.4, 5], []),
        ([3, 4.6, 4.6, 4.6], [1.5, 3]),
        ([-4.6, -4.6, -3, -3], [3, 5.5]),
        ([3, 3, 3, -3], [5.5, 7.25]),
        ([0, 0, 0, 1], [5.5, 7.25]),
        ([1, 0, 0, 0], [1.5, 3]),
        ([2, 2, 2, -12], [5.5, 7.25]),
        ([1e-9, -1e-9, 1e-9, 0], []),
        ([1, 0, 1e-9, -1e-9], [1.5, 3]),
        ([1e-5, -1e-5, -1e-5, -1e-5], [1.5, 3]),
    ],
)
def test_cells_are_halved_on_both_sides_of_a_sharp_change_of_slope(slopes, midpoints):
    points = np.array([1, 2, 4, 7, 7.5])
    logs = np.append(0, np.cumsum(slopes * np.diff(points)))
    assert Scan(points, logs).doubtful_midpoints().tolist() == midpoints


def test_a_log_density_is_finite_at_poles_zeros_and_infinity():
    law = bp.proportion(0, 10)
    logs = log_density(law, np.array([0, 0.5, 1, np.inf]), np.zeros(4, dtype=int))
    assert logs[1] == pytest.approx(stats.beta.logpdf(0.5, 0.5, 10.5))
    assert 700 < logs[0] < np.inf
    assert -np.inf < logs[2] == logs[3] < -700


def test_a_scan_of_the_whole_line_has_finite_ends():
    # Under uniform priors and no data, the log risk ratio has Laplace's law.
    ((points, logs),) = scan(bp.compare(0, 0, 0, 0, "uniform").log_risk_ratio, np.arange(1))
    assert -np.inf < points[0] < -1e6
    assert 1e6 < points[-1] < np.inf
    assert logs == pytest.approx(np.maximum(stats.laplace.logpdf(points), np.log(1e-308)))


def test_a_scan_covers_each_table_from_end_to_end_and_closes_in_on_its_peak():
    x = np.array([3, 70])
    for successes, (points, logs) in zip(x, scan(bp.proportion(x, 90), np.arange(2)), strict=True):
        law = stats.beta(successes + 0.5, 90.5 - successes)
        assert points[[0, -1]].tolist() == [0, 1]
        assert logs[1:-1] == pytest.approx(np.maximum(law.logpdf(points[1:-1]), np.log(1e-308)))
        below, above = law.cdf(points), law.sf(points)
        assert 0 < np.diff(below).max() < 0.02
        # Each power of ten in either tail has a point.
        for masses in below, above:
            assert np.histogram(masses, np.logspace(-8.5, -0.5, 9))[0].all()
        assert np.abs(points - (successes - 0.5) / 89).min() < 1e-3 * law.std()


@pytest.mark.parametrize(
    ("measure", "no_effect"), [("difference", 0), ("risk_ratio", 1), ("lift", 0)]
)
def test_no_effect_is_where_a_pole_is_looked_for(measure, no_effect):
    assert set(getattr(bp.compare(0, 0, 0, 0), measure)._rough_points(0)) == {no_effect}


def test_a_summary_places_a_split_region_in_the_whole_array():
    # Without data, group 1 keeps its U-shaped prior, and so does its difference from a known rate.
    n1 = np.array([[10, 10], [0, 10]])
    with pytest.raises(bp.SplitRegionError) as caught:
        bp.compare(n1 // 2, n1, 500, 1000).summary(kind="hpd", measures="difference")
    assert caught.value.position == (1, 0)
