"""The parts of a summary: the averaging law, one section, and the integral of the sections."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import pybayesprop as bp
from pybayesprop.inference.coverage import _summary
from pybayesprop.inference.coverage._averaging import mean_length, second_margin, tabulate
from pybayesprop.inference.coverage._model import shifted
from pybayesprop.inference.coverage._sections import Sections, _nodes

UNIFORM = bp.Beta(1, 1)
PROMISED = np.array([1e-4, 1e-4, 5e-4])


@pytest.mark.parametrize(("a", "b"), [(1, 1), (0.05, 2), (3, 0.2), (1, 500), (10, 1e4), (2e5, 1e5)])
def test_a_tabulated_law_holds_all_the_mass_and_follows_the_distribution_function(a, b):
    table = tabulate(bp.Beta(a, b))
    # A tail this far out is its first term, and the shape 0.05 takes it beyond the doubles.
    for near, far, logit in (a, b, table.logits[0]), (b, a, -table.logits[-1]):
        log_tail = near * special.log_expit(logit) + far * special.log_expit(-logit)
        assert log_tail - np.log(near) - special.betaln(a, b) < np.log(1e-16)
    masses = np.linspace(0.01, 0.95, 40)
    assert_allclose(table.cdf(special.logit(stats.beta.ppf(masses, a, b))), masses, atol=3e-7)


@pytest.mark.parametrize("within", [None, 0.3, 1e-3])
def test_the_law_of_p2_given_the_band(within):
    reach = within or 1

    def mass_below(p2):
        def density(q):  # p1 is Beta(2, 1) and p2 is Beta(1, 3)
            return 3 * (1 - q) ** 2 * (min(q + reach, 1) ** 2 - max(q - reach, 0) ** 2)

        return integrate.quad(density, 0, p2, points=[min(reach, p2), min(1 - reach, p2)])[0]

    margin, probability = second_margin(bp.Beta(2, 1), bp.Beta(1, 3), within)
    assert probability == pytest.approx(mass_below(1), rel=1e-5)
    p2 = np.array([0.05, 0.4, 0.8])
    expected = [mass_below(q) / mass_below(1) for q in p2]
    assert_allclose(margin.cdf(special.logit(p2)), expected, atol=1e-5)


def test_the_mean_length_finds_a_narrow_band_about_a_concentrated_p1():
    lengths = np.array([[0.0, 1.0], [0.0, 1.0]])  # whose mean is that of p2
    for p1 in 0.3, 0.62:
        first = bp.Beta(1e10 * p1, 1e10 * (1 - p1))
        assert mean_length(lengths, first, UNIFORM, 1e-4) == pytest.approx(p1, rel=1e-6)


@pytest.mark.parametrize("x2", [1234, 3210])
def test_the_mean_length_resolves_one_count_of_a_large_group(x2):
    lengths = np.zeros((2, 5001))
    lengths[:, x2] = 1
    # Each x2 has the chance 1/5001. Near this one the band is 0.1 wide, and its area is 0.0975.
    expected = 0.1 / 5001 / 0.0975
    assert mean_length(lengths, UNIFORM, UNIFORM, 0.05) == pytest.approx(expected, rel=1e-7)


def test_the_mean_length_keeps_a_rare_table_whose_interval_is_vast():
    lengths = np.zeros((61, 2))
    lengths[60] = 1e33
    # p2 is 0.2, so p1 is uniform from 0.1 to 0.3, and x1 = 60 has the chance p1 ** 60.
    expected = 1e33 * (0.3**61 - 0.1**61) / 61 / 0.2
    found = mean_length(lengths, UNIFORM, bp.Beta(2e9, 8e9), 0.1)
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_a_shift_keeps_the_digits_of_a_proportion_next_to_either_end(side):
    logit = -side * special.logit(3e-20)  # p2 is this far from 1, or from 0
    assert shifted("identity", logit, side * 1e-20) == pytest.approx(-side * np.log(2e-20))
    assert shifted("identity", logit, -side, side * 5e-20) == pytest.approx(side * np.log(2e-20))
    assert shifted("identity", logit, -side * 0.25) == pytest.approx(side * np.log(3))


def test_a_ratio_of_one_parts_the_sides_where_the_proportions_underflow():
    for link in "identity", "log":
        # 1e-300 stands for the first value past a closed limit of 0.
        assert shifted(link, 900.0, np.array([0, 1e-300])).tolist() == [900, 900]


@pytest.mark.parametrize("fineness", [1, 3])
@pytest.mark.parametrize("shape", [0.05, 1])
@pytest.mark.parametrize("n", [1, 30, 2000])
def test_the_nodes_follow_the_binomial_tails_and_the_law(n, shape, fineness):
    law = tabulate(bp.Beta(shape, shape))
    nodes = _nodes(n, law, fineness)
    middles, x = (nodes[1:] + nodes[:-1]) / 2, np.array([[0], [n // 3], [n - 1]])
    at_nodes, between = (special.bdtr(x, n, special.expit(each)) for each in (nodes, middles))
    errors = np.abs(between - (at_nodes[:, 1:] + at_nodes[:, :-1]) / 2)
    masses = np.diff(law.cdf(nodes))
    assert masses.sum() == pytest.approx(1, abs=1e-12)
    assert (errors @ masses).max() < 5e-5 / fineness**2  # half of what a summary promises
    assert errors.max() < 1e-3 / fineness**2
    assert masses.max() < 0.04 / fineness


@pytest.mark.parametrize("n", [1, 2000])
@pytest.mark.parametrize("side", [1, -1])
def test_the_nodes_follow_a_rare_outcome_as_far_as_a_floor_can_tell(n, side):
    nodes = np.sort(side * _nodes(n, tabulate(bp.Beta(0.02, 0.02)), 1))
    after = np.searchsorted(nodes, np.log(np.geomspace(1e-7, 1e-3, 30) / n))
    assert (nodes[after] - nodes[after - 1]).max() < np.log(2)  # its chance at most doubles


def test_no_outcome_that_a_floor_can_tell_is_left_out_of_a_section():
    regions = bp.coverage(300, 1, method=lambda x1, *_: (0 * x1 - 1, 0 * x1 + 1))._regions
    sections = Sections(regions, "identity", tabulate(UNIFORM), None, 1)
    assert sections.means(0.0, 0.95, 0.93)[0] == pytest.approx(1, abs=1e-10)


def plain_section(result, p2, start, stop):
    """The three means for a uniform p1, by the midpoint rule between the jumps."""
    low, high = result.intervals
    cuts = np.concatenate([np.linspace(start, stop, 3001), p2 + low.ravel(), p2 + high.ravel()])
    cuts = np.unique(np.clip(cuts, start, stop))
    p1, x1 = (cuts[1:, None] + cuts[:-1, None]) / 2, np.arange(result.n1 + 1)
    first = special.comb(result.n1, x1) * np.exp(x1 * np.log(p1) + x1[::-1] * np.log1p(-p1))
    second = stats.binom.pmf(range(result.n2 + 1), result.n2, p2)
    covers = (low <= (p1 - p2)[:, None]) & ((p1 - p2)[:, None] <= high)
    values = np.einsum("ki,kij,j->k", first, covers, second)
    return np.average([values, np.abs(values - 0.95), values < 0.93], 1, np.diff(cuts))


@pytest.mark.parametrize(
    ("n1", "n2", "p2", "within"),
    [
        (9, 6, 0.3, None),
        (9, 6, 0.001, None),
        (9, 6, 0.55, 0.35),
        (9, 6, 0.1, 0.3),
        (200, 1, 0.8, None),
    ],
)
def test_a_section_is_the_plain_mean_over_p1(n1, n2, p2, within):
    result = bp.coverage(n1, n2, method="newcombe")
    sections = Sections(result._regions, "identity", tabulate(UNIFORM), within, 1)
    ends = np.clip(p2 + (within or 1) * np.array([-1, 1]), 0, 1)
    errors = sections.means(special.logit(p2), 0.95, 0.93) - plain_section(result, p2, *ends)
    assert (np.abs(errors) < [1e-5, 1e-5, 5e-4]).all()


def test_a_section_of_the_largest_group():
    def one_count(x1, n1, x2, n2):
        return np.where(x1 == 4000, -1, 1), np.ones(np.shape(x1))

    regions = bp.coverage(5000, 1, method=one_count)._regions
    sections = Sections(regions, "identity", tabulate(UNIFORM), None, 1)
    assert sections.means(0.0, 0.95, 0.93)[0] == pytest.approx(1 / 5001, rel=1e-3)


def test_a_straight_piece_is_cut_where_it_crosses_the_level_or_the_floor():
    # Half of the mass rises from 0.9 to 1, and half stays at 0.8.
    pieces = np.array([0.5, 0.5]), np.array([0.9, 0.8]), np.array([1.0, 0.8])
    section = SimpleNamespace(_pieces=lambda logit: pieces)
    expected = np.mean([[0.95, (0.02**2 + 0.08**2) / 0.2, 0.3], [0.8, 0.12, 1]], axis=0)
    assert_allclose(Sections.means(section, 0.0, 0.92, 0.93), expected)
    shares = [Sections.share_near(section, 0.0, 0.79, reach) for reach in (0.001, 0.02, 0.3)]
    assert shares == [0, 0.5, 1]


@pytest.mark.parametrize(("floor", "unit"), [(0.95, 1), (0.995, 0.1), (0.05, 1)])
@pytest.mark.parametrize(("width", "fineness"), [(0.5, 1), (0.06, 2), (0.015, 3), (0.002, 4)])
@pytest.mark.parametrize("side", [1, -1])
def test_the_closer_the_coverage_hugs_the_floor_the_finer_the_grids(
    floor, unit, width, fineness, side
):
    # In half of the sections, the coverage is spread evenly over this width about the floor. A
    # quarter of the width is four times the error, which takes twice the fineness.
    def share_near(logit, value, reach):
        return min(2 * reach / (width * unit), 1) * (side * logit > 0) * (value == floor)

    sections = SimpleNamespace(share_near=share_near)
    assert _summary._needed_fineness(sections, tabulate(UNIFORM), floor) == fineness


@pytest.mark.parametrize("fineness", [1, 3])
@pytest.mark.parametrize(("n", "law"), [(1, UNIFORM), (900, UNIFORM), (900, bp.Beta(0.1, 0.3))])
def test_the_first_panels_are_small_in_mass_and_in_standard_deviations(n, law, fineness):
    edges = _summary._first_edges(tabulate(law), n, fineness)
    assert (edges[0], edges[-1]) == pytest.approx((0, 1), abs=1e-8)
    assert 0 < np.diff(edges).min() <= np.diff(edges).max() < 0.14 / fineness
    p2 = stats.beta.ppf(np.clip(edges, 1e-4, 1 - 1e-4), law.a, law.b)
    assert np.diff(2 * np.sqrt(n) * np.arcsin(np.sqrt(p2))).max() < 1.6 / fineness


def test_the_mean_of_a_cubic_is_exact():
    def powers(x):
        return x[..., None] ** [1, 2, 3]

    found = _summary._integrate(powers, np.array([1, 1.5, 2.7, 3]), PROMISED)
    assert_allclose(found, [2, 13 / 3, 10], rtol=1e-13)


def test_a_smooth_function_needs_no_halving():
    sizes = []

    def waves(x):
        sizes.append(x.size)
        return np.sin(x[..., None] * [1, 2, 3])

    found = _summary._integrate(waves, np.linspace(0, 1, 11), PROMISED)
    assert_allclose(found, (1 - np.cos([1, 2, 3])) / [1, 2, 3], atol=1e-6)
    assert len(sizes) == 1


@pytest.mark.parametrize("height", [1, -1])
def test_only_the_panels_with_a_jump_are_halved(height):
    places, sizes = np.array([0.1234, 0.5678, 0.9012]), []

    def jumps(x):
        sizes.append(x.size)
        return height * (x[..., None] < places)

    found = _summary._integrate(jumps, np.linspace(0, 1, 11), PROMISED)
    assert (np.abs(found - height * places) < PROMISED / 2).all()
    assert sum(sizes) < 41 + 3 * 20 * 4  # 20 halvings of four new points each would be ample


def test_an_integral_that_does_not_settle_says_so(monkeypatch):
    monkeypatch.setattr(_summary, "_MAX_SECTIONS", 200)
    generator = np.random.default_rng(1)
    with pytest.warns(bp.AccuracyWarning, match="did not converge") as caught:
        _summary._integrate(lambda x: generator.random((*x.shape, 3)), np.arange(5.0), PROMISED)
    assert len(caught) == 1


@pytest.fixture
def visits(monkeypatch):
    """The sections that a summary asks for, each with its p2. All are given the means 0."""
    seen = []

    def means(sections, logit, level, floor):
        seen.append((sections, special.expit(logit)))
        return np.zeros(3)

    monkeypatch.setattr(Sections, "means", means)
    return seen


@pytest.mark.parametrize("figure", range(3))
def test_each_figure_is_integrated_as_promised(figure, monkeypatch):
    def means(sections, logit, level, floor):
        return np.eye(3)[figure] * (special.expit(logit) < 0.3137)

    monkeypatch.setattr(Sections, "means", means)
    summary = bp.coverage(1, 1, method="wald").summary()
    found = summary.coverage, summary.distance, summary.below
    assert found[figure] == pytest.approx(0.3137, abs=PROMISED[figure])


@pytest.mark.parametrize(
    ("sizes", "over", "along"),
    [
        ((2, 3), "uniform", 2),
        ((3, 2), "uniform", 2),
        ((2, 3), [bp.Beta(500, 2), bp.Beta(5, 5)], 3),
        ((3, 2), [bp.Beta(5, 5), bp.Beta(2, 500)], 3),
    ],
)
def test_sections_run_along_the_more_diffuse_proportion_or_the_smaller_group(
    sizes, over, along, visits
):
    bp.coverage(*sizes, method="wald").summary(over)
    assert visits[0][0].n1 == along


def test_sections_are_close_enough_for_the_larger_group(visits):
    bp.coverage(1, 900, method="wald").summary()
    p2 = np.sort([p2 for _, p2 in visits])
    assert np.diff(2 * np.sqrt(900) * np.arcsin(np.sqrt(p2))).max() < 1


def test_both_grids_take_the_fineness_that_is_needed(visits, monkeypatch):
    def sizes(fineness):
        monkeypatch.setattr(_summary, "_needed_fineness", lambda *_: fineness)
        visits.clear()
        bp.coverage(2, 2, method="wald").summary()
        return np.array([visits[0][0].nodes.size, len(visits)])

    assert_allclose(sizes(2), 2 * sizes(1), rtol=0.1)
