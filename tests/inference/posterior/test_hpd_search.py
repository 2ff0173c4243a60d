"""The searches for a highest-density region, on laws whose regions are known."""

from dataclasses import replace

import numpy as np
import pytest
from inference.posterior.toy_laws import broken_line, bumps
from scipy import optimize, stats

import pybayesprop as bp
from pybayesprop.inference import hpd


def test_each_table_and_level_of_an_array_has_its_own_search():
    # In turn: symmetric, falling, skewed each way, and rising.
    x, levels = np.array([5, 0, 1, 8, 10]), np.array([[0.3], [0.99]])
    low, high = bp.proportion(x, 10).interval(levels, "hpd")
    law = stats.beta(x + 0.5, 10.5 - x)
    np.testing.assert_allclose(law.cdf(high) - law.cdf(low), np.tile(levels, 5), rtol=1e-10)
    np.testing.assert_allclose(law.pdf(low)[:, [0, 2, 3]], law.pdf(high)[:, [0, 2, 3]], rtol=1e-9)
    assert low[:, 1].tolist() == [0, 0]
    assert high[:, 4].tolist() == [1, 1]


@pytest.mark.parametrize("level", [1e-4, 0.01])
def test_a_low_level_still_gives_an_interval_around_the_mode(level):
    low, high = bp.proportion(3, 10, "uniform").interval(level, "hpd")
    density = stats.beta(4, 8).logpdf
    assert density(low) == pytest.approx(density(high), abs=1e-9 * level)


def test_one_level_that_is_too_low_is_enough_for_a_warning():
    with pytest.warns(bp.AccuracyWarning, match="position may be inaccurate"):
        bp.proportion(5, 10).interval([0.9, 9e-5], "hpd")


@pytest.mark.parametrize("a", [1.3, 1.05, 1.006, 1.001])
def test_a_limit_is_followed_towards_the_end_as_far_as_doubles_go(a):
    low, high = bp.proportion(0, 0, bp.Beta(a, 10)).interval(kind="hpd")
    law = stats.beta(a, 10)
    assert law.cdf(high) - law.cdf(low) == pytest.approx(0.95, abs=1e-11)
    # Where the densities are equal, low^(a - 1) (1 - low)^9 = high^(a - 1) (1 - high)^9.
    expected = high * ((1 - high) / (1 - low)) ** (9 / (a - 1))
    assert low == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_density_that_starts_above_zero_reaches_the_end_only_at_a_high_level(mirrored):
    # The line rises from 1 to 2 over (0, 0.2), and falls to 0 at 1. Its area is 1.1.
    knots, heights = np.array([0, 0.2, 1]), np.array([1, 2, 0])
    law = broken_line(1 - knots[::-1], heights[::-1]) if mirrored else broken_line(knots, heights)
    limits = np.array(law.interval(np.array([0.525, 1.05]) / 1.1, "hpd"))
    expected = [[0.6, 0.2], [0.9, 1]] if mirrored else [[0.1, 0], [0.4, 0.8]]
    np.testing.assert_allclose(limits, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("heights", "level", "pieces"),
    [
        # A triangle of height h holds the share 1 - (k / h)^2 of its area above the height k.
        ([0, 4, 0, 2, 0], 2 / 3 * 15 / 16 + 1 / 3 * 3 / 4, [(1 / 16, 7 / 16), (5 / 8, 7 / 8)]),
        ([0, 4, 0, 2, 0], 2 / 3 * 7 / 16, [(3 / 16, 5 / 16)]),
        ([2, 0, 4, 0, 0], 0.8 * 15 / 16 + 0.2 * 3 / 4, [(0, 1 / 8), (5 / 16, 11 / 16)]),
        ([0, 0, 4, 0, 2], 0.8 * 15 / 16 + 0.2 * 3 / 4, [(5 / 16, 11 / 16), (7 / 8, 1)]),
        ([3, 2, 1, 2, 3], 1 - 0.3125 / 2, [(0, 3 / 8), (5 / 8, 1)]),
    ],
)
def test_the_pieces_of_a_broken_line(heights, level, pieces):
    found = broken_line(np.linspace(0, 1, 5), heights).hpd_region(level)
    np.testing.assert_allclose(found, pieces, atol=1e-9)


def test_two_peaks_give_an_interval_only_if_the_region_is_one_piece():
    law = broken_line(np.linspace(0, 1, 5), [0, 4, 0, 2, 0])
    with pytest.raises(bp.SplitRegionError):
        law.interval(kind="hpd")
    assert law.interval(2 / 3 * 7 / 16, "hpd") == pytest.approx((3 / 16, 5 / 16), abs=1e-9)


@pytest.mark.parametrize("tip", [0.6, 0.71, 0.75, 0.83, 0.9])
def test_the_very_tip_of_a_sharp_peak_is_found(tip):
    height = 2 - 2e-6
    law = broken_line([0, 0.25, 0.5, tip, 1], [0, 4, 0, 2, 0])
    found = law.hpd_region(2 / 3 * (1 - (height / 4) ** 2) + (1 - (height / 2) ** 2) / 3)
    expected = [tip - 1e-6 * (tip - 0.5), tip + 1e-6 * (1 - tip)]
    np.testing.assert_allclose(found, [(height / 16, 0.5 - height / 16), expected], 0, 1e-10)


def test_tables_that_the_quick_search_leaves_are_finished_by_the_slow_one():
    law = bp.compare([22, 0], 40, 15, 40).odds_ratio
    low, high = law.interval(kind="hpd")
    assert law.cdf(high) - law.cdf(low) == pytest.approx(0.95, abs=1e-10)


@pytest.mark.parametrize("depth", [1e-2, 1e-6])
def test_a_second_peak_that_barely_reaches_the_region_is_part_of_it(depth):
    weights, centres, spreads = np.array([(0.8, 0.2), (0.3, 0.7), (0.02, 0.013)])
    tops = np.log(weights / spreads)
    z = np.sqrt(2 * (tops - tops[1] + depth))
    found = bumps(weights, centres, spreads).hpd_region(weights @ (2 * stats.norm.cdf(z) - 1))
    expected = np.transpose([centres - z * spreads, centres + z * spreads])
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("centre", [0.437, 0.563])
def test_a_shallow_dip_between_the_first_points_is_found(centre):
    # The small part rises only a little more steeply than the large one falls.
    law = bumps([0.9954, 0.0046], [0.5, centre], [0.04, 0.003])
    t = np.linspace(centre - 0.006, centre + 0.006, 801)
    logs = np.log(law.pdf(t))
    turns = np.flatnonzero(np.diff(np.sign(np.diff(logs)))) + 1
    height = logs[turns].mean()
    # The other side of the main peak is normal, so the same height lies as far from its centre.
    reach = 0.04 * np.sqrt(2 * (np.log(law.pdf(0.5)) - height))
    crossings = [
        optimize.brentq(lambda x: np.log(law.pdf(x)) - height, t[cell], t[cell + 1], xtol=1e-14)
        for cell in np.flatnonzero(np.diff(logs > height))
    ]
    expected = np.sort([0.5 - np.sign(centre - 0.5) * reach, *crossings]).reshape(2, 2)
    found = law.hpd_region(np.diff(law.cdf(expected)).sum())
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize(("level", "jump"), [(0.5, 6e-8), (1 - 1e-5, 6e-10)])
def test_a_region_that_cannot_have_its_level_says_so(level, jump):
    # A density that changes faster than the doubles makes the mass jump, here across the level.
    smooth = broken_line([0, 0.5, 1], [1, 0, 1])
    edge = 0.5 - np.sqrt(1 - level) / 2

    def with_jump(size):
        def below(t):
            return smooth.below(t) + size / 2 * np.sign(t - edge) * (t < 0.5)

        return replace(smooth, below=below)

    with pytest.warns(bp.AccuracyWarning, match="toy misses its level by 3.0e-"):
        pieces = with_jump(jump).hpd_region(level)
    np.testing.assert_allclose(pieces, [(0, edge), (1 - edge, 1)], atol=1e-9)
    np.testing.assert_allclose(with_jump(jump / 10).hpd_region(level), pieces, atol=1e-9)


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "odds_ratio", "log_risk_ratio"])
def test_a_usual_table_needs_neither_a_scan_nor_the_slow_search(measure, monkeypatch):
    monkeypatch.delattr(hpd, "scan")
    monkeypatch.delattr(hpd, "_single_peak")
    law = getattr(bp.compare(22, 40, 15, 40), measure)
    low, high = law.interval(0.9, "hpd")
    assert law.cdf(low) + law.sf(high) == pytest.approx(0.1, rel=1e-10)
    assert law.pdf(low) == pytest.approx(law.pdf(high), rel=1e-9)


KINDS_OF_BETA = {"hump": (1, 1), "rising": (1, 0.9), "falling": (0.9, 1), "U": (0.9, 0.9)}


@pytest.mark.parametrize("first", KINDS_OF_BETA)
@pytest.mark.parametrize("second", KINDS_OF_BETA)
def test_one_peak_is_taken_for_granted_only_where_it_is_proved(first, second):
    prior = bp.Beta(*KINDS_OF_BETA[first]), bp.Beta(*KINDS_OF_BETA[second])
    result, kinds, row = bp.compare(0, 0, 0, 0, prior), {first, second}, np.zeros(1, dtype=int)
    slope_alike = "U" not in kinds and kinds != {"rising", "falling"}
    assert result.difference._known_unimodal(row) == slope_alike
    assert result.risk_ratio._known_unimodal(row) == (first != "U")
    for law in result.odds_ratio, result.log_odds_ratio, result.log_risk_ratio:
        assert law._known_unimodal(row)
