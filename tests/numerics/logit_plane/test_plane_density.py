"""What a plane knows of its own density: its tails, its poles and its peak."""

import numpy as np
import pytest
from numerics.logit_plane.planes import every_factor, log_kernel, plane_of, together
from numpy.testing import assert_allclose
from scipy import optimize

from pybayesprop.numerics.logit_plane.plane import Normal


def test_swapping_exchanges_the_logits_of_the_chosen_rows():
    plane = plane_of((3, 9), (7, 4), (0.3, 0.1), (1, 0), sum_precision=0.2, gap_precision=0.7)
    both = together(plane, plane).swap(np.array([True, False]))
    expected = [log_kernel(plane, *point)[0] for point in [(2.0, -1.0), (-1.0, 2.0)]]
    assert_allclose(log_kernel(both, -1.0, 2.0), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("factors", "is_normal"),
    [
        ({}, [False, False]),
        ({"zellner": (1, 1)}, [False, False]),
        ({"precision": (1e-6, 0)}, [True, False]),
        ({"sum_precision": 1e-6}, [True, True]),
        ({"gap_precision": 1e-6}, [True, True]),
    ],
)
def test_any_normal_factor_beats_a_power_tail(factors, is_normal):
    of_p, of_q = plane_of((2, 3), (4, 5), **factors).power_tails()
    assert_allclose(of_p[:, 0], np.where(is_normal, np.inf, [2, 3]))
    assert_allclose(of_q[:, 0], np.where(is_normal, np.inf, [4, 5]))


@pytest.mark.parametrize(
    ("a", "b", "factors", "poles"),
    [
        # Along p1 = p2 the density is p^(a1 + a2 - 2) q^(b1 + b2 - 2).
        ((0.5, 0.5), (0.5, 0.6), {}, [True, False]),
        ((0.5, 0.6), (0.9, 0.1), {}, [False, True]),
        ((0.2, 0.3), (0.2, 0.3), {"gap_precision": 4}, [True, True]),
        ((0.2, 0.3), (0.2, 0.3), {"sum_precision": 1e-6}, [False, False]),
        ((0.2, 0.3), (0.2, 0.3), {"precision": (0, 1e-6)}, [False, False]),
    ],
)
def test_poles_at_equal_proportions(a, b, factors, poles):
    assert np.ravel(plane_of(a, b, **factors).has_pole()).tolist() == poles


def laplace(plane):
    """The peak and the inverse of the curvature there, by a general search and differences."""

    def fall(point):
        return -log_kernel(plane, *point)[0]

    peak = optimize.minimize(fall, np.zeros(2), method="Nelder-Mead").x
    steps = 1e-3 * np.eye(2)
    curvature = [
        [
            fall(peak + h + k) - fall(peak + h - k) - fall(peak - h + k) + fall(peak - h - k)
            for h in steps
        ]
        for k in steps
    ]
    return peak, np.linalg.inv(np.array(curvature) / 4e-6)


def test_the_normal_approximation_is_laplaces_once_there_are_data():
    planes = [
        plane_of((300, 900), (700, 400)),
        plane_of((300, 900), (700, 400), (40, 150), sum_precision=80, gap_precision=300),
        plane_of((3000, 900), (200, 4000), (4000, 30), sum_precision=900, gap_precision=30),
        plane_of((50, 9000), (90000, 40), gap_precision=1e4),
        plane_of((1e5, 0), (0, 1e5), (2, 2), sum_precision=3, gap_precision=5e3),
    ]
    found = Normal.near(together(*planes))
    for row, plane in enumerate(planes):
        peak, covariance = laplace(plane)
        variance = np.diag(covariance)
        assert (np.abs(found.mean[:, row] - peak) < 0.15 * np.sqrt(variance)).all()
        assert_allclose(found.variance[:, row], variance, rtol=0.02)
        correlation = found.covariance[row] / np.sqrt(found.variance[:, row].prod())
        assert correlation == pytest.approx(covariance[0, 1] / np.sqrt(variance.prod()), abs=0.01)


def test_a_plane_without_a_peak_still_has_a_normal_approximation():
    found = Normal.near(plane_of((0, 0), (0, 0), gap_precision=1))
    assert_allclose(found.mean, 0, atol=1e-12)
    assert (found.variance > found.covariance).all()
    assert found.covariance > 0


def test_an_approximation_does_not_depend_on_the_planes_beside_it():
    slow = plane_of((1e8, 0), (0, 1e8), gap_precision=1e6)
    for plane in every_factor(), slow:
        alone, among = Normal.near(plane), Normal.near(together(plane, slow, every_factor()))
        assert_allclose(among.mean[:, :1], alone.mean, rtol=1e-12)
