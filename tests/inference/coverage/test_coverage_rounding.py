"""Credible limits that a double cannot hold: what is restored, what is doubted, and the warning."""

import dataclasses
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import integrate, special

import pybayesprop as bp
from pybayesprop.inference import priors
from pybayesprop.inference.coverage._model import Doubts, Regions
from pybayesprop.inference.coverage._pointwise import coverage_at
from pybayesprop.inference.coverage._rounding import check_rounding, with_rounding
from pybayesprop.inference.effect_measures import DIFFERENCE, MEASURES

N1, N2 = 3, 5
UNIFORM = bp.Beta(1, 1), bp.Beta(1, 1)
# After N1 successes and N2 failures, these leave 1 - p1 and p2 with the shapes 0.004 and 0.008.
SHARP = bp.Beta(0.3, 0.004), bp.Beta(0.008, 0.6)


def rounded(pieces, table=(N1, 0), *, prior=SHARP, level=0.5, method="tail", measure="difference"):
    """Of a design in which only ``table`` has a region."""
    x1, x2 = np.transpose([table] * len(pieces))
    regions = Regions(N1, N2, x1, x2, *np.array(pieces, dtype=float).T)
    return with_rounding(regions, MEASURES[measure], priors.pair_prior(prior), level, method)


def distances(regions, end=1):
    """Of the low and the high limit from ``end``."""
    rests = 0 if regions.rests is None else regions.rests[:, 0]
    return end * ((end - np.append(regions.low, regions.high)) - rests)


def chance_within(distance, failures, successes):
    """That the sum of two betas, each given by its shapes, is below ``distance``."""
    (a, b), (c, d) = failures, successes

    def smooth_part(share):
        rest = distance * (1 - share)
        below = special.hyp2f1(c, 1 - d, c + 1, rest) / (c * special.beta(c, d))
        return below * (1 - distance * share) ** (b - 1) / special.beta(a, b)

    total, _ = integrate.quad(smooth_part, 0, 1, weight="alg", wvar=(a - 1, c))
    return total * distance ** (a + c)


@pytest.mark.parametrize("end", [1, -1])
def test_tail_limits_beside_an_end_get_their_distances_back(end):
    table = (N1, 0) if end == 1 else (0, N2)
    prior = SHARP if end == 1 else [bp.Beta(law.b, law.a) for law in SHARP]
    regions = rounded([(end, end)], table, prior=prior)
    far, near = distances(regions, end)[::end]
    chances = [chance_within(each, (0.004, N1 + 0.3), (0.008, N2 + 0.6)) for each in (near, far)]
    assert chances == pytest.approx([0.25, 0.75], rel=1e-7)
    assert (regions.low[0], regions.high[0])[::end] == pytest.approx(
        (end * (1 - far), end), abs=1e-15
    )
    assert not regions.doubts.x1.size
    # The table is all but certain at these proportions, so it alone decides the coverage.
    inside = np.array([0.999 * near, 1.001 * near, (1 - 1e-7) * far, (1 + 1e-7) * far, 0.3])
    p1, p2 = (np.ones(5), inside)[::end]
    assert coverage_at(regions, DIFFERENCE, p1, p2) == pytest.approx([0, 1, 1, 0, 0], abs=1e-8)


def test_an_hpd_region_whose_density_peaks_at_the_end_reaches_it():
    regions = rounded([(1, 1)], method="hpd")
    far, near = distances(regions)
    assert chance_within(far, (0.004, N1 + 0.3), (0.008, N2 + 0.6)) == pytest.approx(0.5, rel=1e-7)
    assert near == 0
    assert not regions.doubts.x1.size


def test_an_hpd_region_that_stops_short_of_the_end_has_one_density_at_both_limits():
    prior, shapes = bp.Beta(0.51, 0.51), ((0.51, N1 + 0.51), (0.51, N2 + 0.51))

    def density(distance):
        below, above = (chance_within(distance * step, *shapes) for step in (0.9999, 1.0001))
        return (above - below) / (0.0002 * distance)

    far, near = distances(rounded([(0.6, 1)], prior=prior, method="hpd"))
    assert far == pytest.approx(0.4)
    assert density(near) == pytest.approx(density(far), rel=1e-5)


@pytest.mark.parametrize(
    ("pieces", "settings"),
    [
        ([(0.2, 0.9)], {}),
        ([(0.2, 0.9), (1 - 1e-12, 1)], {"method": "hpd"}),
        ([(0.9, 1)], {"method": "adjusted"}),
        ([(0.9, 1)], {"measure": "risk_ratio"}),
        ([(0.9, 1)], {"prior": bp.LogitNormal(30)}),
    ],
)
def test_other_limits_are_left_as_they_are(pieces, settings):
    regions = rounded(pieces, **settings)
    assert list(zip(regions.low, regions.high, strict=True)) == pieces
    assert regions.rests is None


def test_the_power_law_is_not_used_where_a_large_shape_bends_it():
    prior = bp.Beta(1e9, 0.004), bp.Beta(0.008, 1e9)
    regions = rounded([(1 - 8e-12, 1)], prior=prior, level=0.9)
    assert regions.low[0] == 1 - 8e-12
    assert regions.doubts.start.size == 1


def test_a_distance_below_every_double_stays_in_doubt():
    regions = rounded([(1, 1)], prior=bp.Beta(0.0005, 0.0005), level=0.5)  # 0.25 ** 1000
    assert regions.doubts.start.size == 1


@pytest.mark.parametrize(
    ("measure", "method", "limits", "doubted"),
    [
        ("difference", "tail", (-1, 1), [-1, 1]),
        ("difference", "tail", (-0.5, 0.5), []),
        ("difference", "tail", (1e-12, 1 - 1e-6), [1e-12]),
        ("difference", "hpd", (-1, 1), []),
        ("difference", "hpd", (0, 1), [0]),
        ("difference", "hpd", (1, 1), [1, 1]),
        ("difference", "adjusted", (-1, 0.5), []),
        ("odds_ratio", "tail", (0, np.inf), [0, np.inf]),
        ("odds_ratio", "tail", (1e-200, 1e200), []),
        ("odds_ratio", "tail", (1, 2), []),
        ("odds_ratio", "hpd", (0, np.inf), [np.inf]),
        ("odds_ratio", "adjusted", (0, np.inf), []),
        ("risk_ratio", "tail", (1, 2), [1]),
        ("log_risk_ratio", "tail", (0, 1), [0]),
        ("log_odds_ratio", "tail", (0, 1), []),
    ],
)
def test_a_limit_is_doubted_where_mass_gathers_unless_it_is_truly_an_end(
    measure, method, limits, doubted
):
    doubts = rounded([limits], (1, 2), method=method, measure=measure).doubts
    assert (doubts.x1.tolist(), doubts.x2.tolist()) == ([1] * len(doubted), [2] * len(doubted))
    for start, limit, stop in zip(doubts.start, doubted, doubts.stop, strict=True):
        if limit == np.inf:
            assert 1e200 < start < stop == np.inf
        elif limit == 0:
            assert -1e-200 < start <= 0 < stop < 1e-200
        else:
            assert 1 < (limit - start) / np.spacing(abs(limit)) < 10
            assert 1 < (stop - limit) / np.spacing(abs(limit)) < 10


def in_doubt(table, start, stop):
    doubts = Doubts(*np.array([*table])[:, None], np.array([start]), np.array([stop]))
    return bp.coverage(1, 1, method="wald")._regions._replace(doubts=doubts)


# With one trial each and uniform laws, the table (1, 0) comes with a difference above 1 - d with
# probability d² / 2, and the table (0, 0) with a difference within d of 0 with probability 2 d / 3.
@pytest.mark.parametrize(
    ("measure", "table", "window", "band", "warns"),
    [
        ("difference", (1, 0), (0.993, 1), (None, 1), True),
        ("difference", (1, 0), (0.994, 1), (None, 1), False),
        ("difference", (1, 0), (0.9, 1), (0.5, 0.75), False),
        ("difference", (0, 1), (-1, -0.9), (0.5, 0.75), False),
        ("difference", (0, 0), (-2e-5, 2e-5), (0.5, 0.75), False),
        ("difference", (0, 0), (-2e-5, 2e-5), (0.1, 0.19), True),
        ("odds_ratio", (1, 0), (1e4, np.inf), (0.5, 0.75), True),
    ],
)
def test_a_warning_comes_once_the_doubts_hold_2e_5_of_the_band(measure, table, window, band, warns):
    with pytest.warns(bp.AccuracyWarning, match="may be off by") if warns else nullcontext():
        check_rounding(in_doubt(table, *window), MEASURES[measure], UNIFORM, *band)


def test_a_summary_says_how_far_off_it_may_be():
    result = bp.coverage(1, 1, method="wald")
    result = dataclasses.replace(result, _regions=in_doubt((1, 0), 0.98, 1))
    with pytest.warns(bp.AccuracyWarning, match="may be off by 0.0002:"):
        result.summary()
