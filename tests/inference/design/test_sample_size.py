"""The smallest size that reaches a power, and the search that skips most sizes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.design import _sample_size, _size_search
from pybayesprop.inference.design._size_search import SizeSearch


def one_arm_powers(sizes, p, margin, a=1, b=1):
    """Under Beta(a, b), P(p > margin | x) is P(Binomial(n + a + b - 1, margin) < x + a)."""
    cuts = stats.binom.ppf(0.975, sizes + a + b - 1, margin) - (a - 1)
    return stats.binom.sf(cuts - 1, sizes, p)


def search_for(p1, p2=None, goal=0.8, ratio=1.0, **rule):
    if p2 is None:
        return SizeSearch(bp.design(1, **rule)._rule, p1, 0.0, goal, 0.0)
    return SizeSearch(bp.design(1, 1, **rule)._rule, p1, p2, goal, ratio)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(
    ("p", "margin", "shapes", "power"),
    [
        (0.43, 0.3, (1, 1), 0.8),
        (0.9, 0.3, (1, 1), 0.999999),
        (0.4, 0.3, (1, 1), 1e-6),
        (0.02, 0.001, (1, 1), 0.8),
        (1, 0.9, (1, 1), 0.8),
        (0.35, 0.3, (40, 10), 0.8),  # the prior succeeds alone, until data outweigh it
        (0.35, 0.3, (20, 3), 0.9),
    ],
)
def test_one_arm(p, margin, shapes, power, mirrored):
    if mirrored:
        rule = {"margin": 1 - margin, "direction": "less", "prior": bp.Beta(*shapes[::-1])}
        found = bp.sample_size(1 - p, power=power, **rule)
    else:
        found = bp.sample_size(p, power=power, margin=margin, prior=bp.Beta(*shapes))
    sizes = np.arange(1, 1200)
    powers = one_arm_powers(sizes, p, margin, *shapes)
    missing = sizes[powers < power]
    assert (found.n1, found.n2) == (sizes[powers >= power][0], None)
    assert found.falls_below.tolist() == missing[missing > found.n1].tolist()
    assert found.stable_n1 == missing.max(initial=0) + 1
    assert found.power == pytest.approx(powers[found.n1 - 1])
    assert found.type_one_error == pytest.approx(one_arm_powers(found.n1, margin, margin, *shapes))


@pytest.mark.parametrize(
    ("rates", "ratio", "rule"),
    [
        ((0.65, 0.35), 1, {}),
        ((0.1, 0.5), 0.3, {"measure": "efficacy", "margin": 0.2}),
        ((0, 0.05), 1, {"margin": -0.2}),
    ],
)
def test_two_arms(rates, ratio, rule):
    found = bp.sample_size(*rates, ratio=ratio, **rule)
    sizes = np.arange(1, found.stable_n1 + 20)
    arms = [(n, np.ceil(round(n * ratio, 9))) for n in sizes]
    powers = np.array([bp.design(*each, **rule).power(*rates) for each in arms])
    assert found.n1 == sizes[powers >= 0.8][0]
    assert found.falls_below.tolist() == sizes[(powers < 0.8) & (sizes > found.n1)].tolist()
    assert found.power == powers[found.n1 - 1]


def test_a_large_sample_size_and_its_sawtooth():
    found = bp.sample_size(0.525, 0.475)
    sizes = np.arange(found.n1 - 25, found.stable_n1 + 10)
    reaches = np.array([bp.design(n, n).power(0.525, 0.475) >= 0.8 for n in sizes])
    assert sizes[~reaches].tolist() == [*range(sizes[0], found.n1), *found.falls_below]


def test_a_power_that_equals_the_goal_reaches_it():
    # Up to 7 subjects, only n of n succeeds, and 5 is the first size at which it does.
    for p in 0.6, 0.7, 0.9, 0.95:
        assert bp.sample_size(p, margin=0.5, prior="uniform", power=p**5).n1 == 5


@pytest.mark.parametrize(("ratio", "n1", "n2"), [(1.1, 50, 55), (1.1, 51, 57), (0.01, 1, 1)])
def test_the_second_size_is_rounded_up(ratio, n1, n2):
    assert search_for(0.5, 0.3, ratio=ratio).second_size(n1) == n2


@pytest.mark.parametrize(("p1", "p2", "margin"), [(0, 0.1, -0.7), (1, 0.9, 0.7)])
def test_where_every_rate_is_beyond_the_margin_the_error_is_at_the_nearest_control(p1, p2, margin):
    found = bp.sample_size(p1, p2, margin=margin, direction="less" if p1 else "greater")
    control = 0.3 if p1 else 0.7
    assert found.power == pytest.approx(found.design.power(p1, p2))
    assert found.type_one_error == pytest.approx(found.design.power(p1, control))
    assert f"at a control rate of {control};" in repr(found)


def test_the_table_of_a_size():
    one, two = bp.sample_size(0.9, margin=0.3), bp.sample_size(0.9, 0.1, ratio=2)
    results = ["power", "type_one_error", "stable_n1"]
    assert list(one.summary()) == ["p", "n1", *results]
    assert list(two.summary()) == ["p1", "p2", "n1", "n2", *results]
    assert [two.summary()[name].item() for name in ("p1", "p2", "n2")] == [0.9, 0.1, 2 * two.n1]


def test_the_plot_is_that_of_the_design_at_the_control_rate(monkeypatch):
    monkeypatch.setattr(bp.Design, "plot", lambda study, ax, p2: p2)
    assert bp.sample_size(0.9, margin=0.3).plot() is None
    assert bp.sample_size(0.9, 0.1).plot() == 0.1


@pytest.mark.parametrize(
    ("sizes", "text"),
    [
        ([], "Every larger size reaches that power too"),
        ([11, 12, 13, 15, 17, 18], "n1 = 11-13, 15, 17-18, and high enough from 19 on"),
        (range(10, 26, 2), "n1 = 10, 12, 14, 16, 18, 20, 22, 24, and high enough from 25 on"),
        (range(10, 28, 2), "n1 = 10, 12, 14, 16, 18, 20, ..., 26, and high enough from 27 on"),
    ],
)
def test_the_sizes_that_miss_are_listed_in_runs(sizes, text):
    found = replace(bp.sample_size(0.9, margin=0.3), falls_below=np.array(sizes, dtype=int))
    assert text in repr(found)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"p1": 1.5}, "p1 must"),
        ({"p2": -0.5}, "p2 must"),
        ({"power": 9e-7}, "power must lie from 1e-6 to 0.999999"),
        ({"power": 0.9999991}, "power must lie from 1e-6 to 0.999999"),
        ({"ratio": 0.00999}, "ratio must lie from 0.01 to 100,"),
        ({"ratio": 100.1}, "ratio must lie from 0.01 to 100,"),
        ({"p2": None, "margin": 0.3, "ratio": 2}, "ratio must be left out with one arm"),
        ({"p1": 0.1}, "p1 must be above 0.1,"),
        ({"measure": "efficacy"}, "p1 must be below 0.1,"),
        ({"p1": 0.50001, "p2": 0.5}, "needs more than 10,000,000"),
        ({"p1": 0, "p2": 0}, "p1 must be above 0,"),
        ({"p1": 1, "p2": 1, "direction": "less"}, "p1 must be below 1,"),
        ({"p1": 0.8, "p2": 0.7, "margin": 0.1}, "p1 must be above 0.8,"),  # 0.7 + 0.1 < 0.8
        ({"p1": 1, "p2": 0.95, "margin": 0.1}, "p1 must be above 1,"),
        ({"p1": 0, "p2": 0.05, "margin": -0.1, "direction": "less"}, "p1 must be below 0,"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        bp.sample_size(**{"p1": 0.9, "p2": 0.1} | arguments)


class Scripted:
    """A search in which the sizes from ``first`` on reach the goal, except those of ``dip``."""

    goal = 0.8

    def __init__(self, first, dip=(), ratio=1, prior="uniform", rough=0, clear_from=0):
        self.first, self.dip, self.ratio, self.clear_from = first, dip, ratio, clear_from
        self.rule, self.rough_size = bp.design(1, 1, prior=prior)._rule, lambda: rough

    def reaches(self, low, high):
        sizes = np.arange(low, high)
        return (sizes >= self.first) & ~np.isin(sizes, self.dip)

    def is_clear_above(self, size):
        return size >= self.clear_from


@pytest.mark.parametrize("ratio", [0.01, 100])
def test_the_extreme_ratios_are_accepted(ratio, monkeypatch):
    monkeypatch.setattr(_sample_size, "_sizes_that_reach", lambda search: np.array([True]))
    assert bp.sample_size(0.9, 0.1, ratio=ratio).n2 == max(ratio, 1)


@pytest.mark.parametrize(("ratio", "most"), [(0, 128), (0.5, 128), (1, 128), (2, 64), (4, 32)])
def test_neither_arm_may_pass_the_limit(ratio, most, monkeypatch):
    monkeypatch.setattr(_sample_size, "MOST_SUBJECTS", 128)
    reached = _sample_size._sizes_that_reach(Scripted(most, ratio=ratio, rough=most))
    assert reached.tolist() == [False] * (most - 1) + [True]
    for search in Scripted(most + 1, ratio=ratio), Scripted(1, ratio=ratio, rough=most + 1):
        with pytest.raises(ValueError, match="needs more than 128 subjects"):
            _sample_size._sizes_that_reach(search)


@pytest.mark.parametrize(
    ("dip", "settings"),
    [
        ([999], {"prior": bp.Beta(60, 40), "ratio": 0}),
        ([999], {"prior": ["uniform", bp.Beta(60, 40)], "ratio": 3}),
        ([3999], {"prior": bp.Beta(60, 40), "ratio": 0.25}),
        ([500], {"clear_from": 501}),
        (list(range(10, 100, 10)), {}),
    ],
)
def test_the_search_goes_on_until_the_prior_is_outweighed_and_the_power_is_clear(dip, settings):
    reached = _sample_size._sizes_that_reach(Scripted(1, dip, **settings))
    assert (np.flatnonzero(~reached) + 1).tolist() == dip
    assert reached.size < 2.5 * dip[-1]


def test_the_search_shows_that_it_goes_on(watched, capsys, monkeypatch):
    def stop(self, low, high):
        raise KeyboardInterrupt

    monkeypatch.setattr(SizeSearch, "reaches", stop)
    with pytest.raises(KeyboardInterrupt):
        bp.sample_size(0.9, 0.1)
    assert "Working" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rates", "ratio", "rule"),
    [
        ((0.31,), 1, {"margin": 0.3, "threshold": 0.9}),
        ((0.5, 0.4), 0.5, {}),
        ((0.45, 0.4), 0.5, {"measure": "risk_ratio"}),
        ((0.3, 0.4), 0.5, {"measure": "odds_ratio", "direction": "less"}),
    ],
)
def test_the_rough_size_has_about_the_power(rates, ratio, rule):
    n1 = round(search_for(*rates, ratio=ratio, **rule).rough_size())
    study = bp.design(*(n1, round(n1 * ratio))[: len(rates)], **rule)
    assert study.power(*rates) == pytest.approx(0.8, abs=0.025)


@pytest.mark.parametrize(
    ("p1", "p2", "goal"),
    [(1, 0.5, 0.8), (0, 0.5, 0.8), (0.5, 0, 0.8), (0.5, 1, 0.8), (0.6, 0.5, 0.01)],
)
def test_the_rough_size_rules_nothing_out_at_a_sure_rate_or_a_goal_below_the_error(p1, p2, goal):
    assert search_for(p1, p2, goal, measure="odds_ratio").rough_size() == 0


@pytest.mark.parametrize(("p1", "p2", "direction"), [(0.6, 0.4, "greater"), (0.4, 0.6, "less")])
def test_the_bounds_are_the_powers_with_the_boundary_moved_by_a_count(p1, p2, direction):
    cuts = bp.design(40, 20).boundary.success_at_least.filled(41)
    across = stats.binom.pmf(range(21), 20, 0.4)
    expected = [stats.binom.sf(cuts - 1 + move, 40, 0.6) @ across for move in (1, -1)]
    search = search_for(p1, p2, ratio=0.5, direction=direction)
    assert (search._anchor(40).least, search._anchor(40).most) == pytest.approx(expected)
    assert replace(search, goal=expected[0] - 1e-6).is_clear_above(40)
    assert not replace(search, goal=expected[0] + 1e-6).is_clear_above(40)


def test_a_size_whose_low_counts_are_left_out_has_its_exact_power():
    power = bp.design(700, 7).power(0.9, 0.5)
    for goal in power - 1e-9, power + 1e-9:
        assert search_for(0.9, 0.5, goal, 0.01).reaches(700, 701) == (power >= goal)


@pytest.mark.parametrize(
    ("direction", "cuts"), [("greater", [0, 0, 0, 1, 2, 0, 3]), ("less", [10, 10, 10, 9, 8, 10, 7])]
)
def test_the_boundary_stays_put_only_where_every_count_succeeds_on_both_sides(direction, cuts):
    moved = search_for(0.5, 0.5, direction=direction)._moved(np.array(cuts), 9)
    assert (moved - cuts).tolist() == [[0, 0, -1, -1, -1, -1, -1], [0, 0, 1, 1, 1, 1, 1]]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("turn", [1000, 3000, 5000, 7000, 9000])
def test_a_hump_or_a_dip_between_the_tested_sizes_is_not_skipped(turn, sign, monkeypatch):
    def power(sizes):
        return 0.8 + sign * (1e-4 - ((sizes - turn) / 2e4) ** 2)

    def anchor(self, size):
        return _size_search._Anchor(size, power(size) - 1e-5, power(size) + 1e-5, None, None)

    monkeypatch.setattr(SizeSearch, "_anchor", anchor)
    monkeypatch.setattr(SizeSearch, "_exactly", lambda self, sizes: power(sizes) >= 0.8)
    found = search_for(0.5, margin=0.3).reaches(1000, 9000)
    np.testing.assert_array_equal(found, power(np.arange(1000, 9000)) >= 0.8)


def test_a_run_that_is_clear_of_the_goal_is_not_examined(monkeypatch):
    monkeypatch.delattr(SizeSearch, "_exactly")
    assert search_for(0.4, margin=0.3).reaches(10_000, 20_000).all()
    assert not search_for(0.301, margin=0.3).reaches(10_000, 20_000).any()


def test_halving_a_run_of_one_arm_finds_every_tooth(monkeypatch):
    monkeypatch.setattr(_size_search, "_FEW_COLUMNS", 0)
    expected = one_arm_powers(np.arange(96, 112), 0.43, 0.3) >= 0.8
    found = search_for(0.43, margin=0.3, prior="uniform").reaches(96, 112)
    assert found.tolist() == expected.tolist()


class Drawn:
    """A boundary in closed form, for sizes from 1600 to 1700 and control rates near 0.5."""

    def __init__(self, bend=0, traced=(0, 1), ratio=1.0):
        self.bend, self.search = bend, search_for(0.55, 0.5, ratio=ratio, threshold=0.84)
        controls = np.linspace(*traced, 201)
        self.anchors = [
            _size_search._Anchor(n, 0, 1, controls, self.crossings(n, n * ratio, controls))
            for n in (1600, 1650, 1700)
        ]
        self.sizes = np.arange(1601, 1700, 12)
        n1 = self.sizes[:, None]
        n2, x2 = np.ceil(n1 * ratio), np.arange(int(600 * ratio) - 20, int(1100 * ratio) + 20)
        failing = np.floor(n1 * self.crossings(n1, n2, x2 / n2))
        self.powers = np.vecdot(stats.binom.pmf(x2, n2, 0.5), stats.binom.sf(failing, n1, 0.55))

    def crossings(self, n1, n2, controls):
        # The interpolation misses the bend, which is greater away from the middle size.
        bend = (n1 - 1600) * (1700 - n1) * (1 + abs(n1 - 1650) / 10) * (controls - 0.49)
        error = np.sqrt(0.25 / n1 + 0.25 / n2)
        return 0.9371 * controls + stats.norm.ppf(0.84) * error + self.bend * bend


def screened(search, sizes, anchors, powers):
    """For goals just beside each power, its distance from the powers that are left in doubt."""
    distances = []
    for search.goal in [*powers - 1e-9, *powers + 1e-9]:
        surely, possibly = search._screened(sizes, *anchors)
        assert (powers[surely] >= search.goal).all()
        assert (powers[~possibly] < search.goal).all()
        distances.extend(abs(powers[surely != possibly] - search.goal))
    return distances


@pytest.mark.parametrize(
    ("settings", "doubt"),
    [
        ({}, 1e-4),
        ({"bend": 1e-6}, 0.2),
        ({"bend": -1e-6}, 0.2),
        ({"traced": (0.48, 1)}, 0.06),
        ({"traced": (0, 0.52)}, 0.06),
        ({"ratio": 0.02}, 0.1),
    ],
)
def test_screening_allows_for_its_measured_error_for_untraced_counts_and_for_rounding(
    settings, doubt
):
    drawn = Drawn(**settings)
    assert max(screened(drawn.search, drawn.sizes, drawn.anchors, drawn.powers), default=0) < doubt


@pytest.mark.parametrize(
    ("p1", "p2", "ratio", "doubt"), [(0.3, 0.15, 1.0, 0.01), (0.55, 0.35, 0.25, 0.15)]
)
def test_an_interpolated_boundary_leaves_only_close_calls_in_doubt(
    p1, p2, ratio, doubt, monkeypatch
):
    monkeypatch.setattr(_size_search, "_FEW_COLUMNS", 0)
    sizes = np.arange(128, 136)
    powers = np.array([bp.design(n, np.ceil(n * ratio)).power(p1, p2) for n in sizes])
    search = search_for(p1, p2, ratio=ratio)
    anchors = [search._anchor(size) for size in (128, 132, 136)]
    assert max(screened(search, sizes, anchors, powers), default=0) < doubt
    for search.goal in np.sort(powers)[[0, 3, 7]] - 1e-9:
        assert search.reaches(128, 136).tolist() == (powers >= search.goal).tolist()
