"""Tables of logs, against the functions that they hold and the moments of known laws."""

import numpy as np
import pytest
from scipy import special, stats

from pybayesprop import AccuracyWarning
from pybayesprop._progress import progress
from pybayesprop.numerics.random_effects.log_table import LogTable, joined

SHAPES = np.array([1.0, 4.0, 50.0])
EDGES = [np.array([-45.0, -3, 4]), np.array([-12.0, 5]), np.array([2.0, 3, 4.5, 5.5])]
ALL = np.arange(3)
POINTS = np.array([np.linspace(each[0], each[-1], 301) for each in EDGES])


def log_gammas(x, rows):
    """The density of the log of a gamma variable, less its constant."""
    return SHAPES[rows, None] * x - np.exp(x)


def table_of(function, *edges, is_density):
    return LogTable.of(lambda x, _: function(x), [np.array(edges, float)], is_density=is_density)


def values(table, x):
    return table.at(np.array([x], float), np.zeros(1, int))[0]


@pytest.fixture
def table():
    return LogTable.of(log_gammas, EDGES, is_density=False)


def test_each_function_is_held_from_end_to_end(table):
    rows = np.array([2, 0, 1, 0])
    expected = log_gammas(POINTS[rows], rows)
    np.testing.assert_allclose(table.at(POINTS[rows], rows), expected, rtol=0, atol=1e-8)


def test_beyond_its_ends_a_function_follows_its_tangent(table):
    ends, steps = POINTS[:, [0, -1]], np.array([-2, 3])
    tangents = log_gammas(ends, ALL) + steps * (SHAPES[:, None] - np.exp(ends))
    np.testing.assert_allclose(table.at(ends + steps, ALL), tangents, rtol=1e-6)


@pytest.mark.parametrize("offset", [0, -5000, 5000])
def test_moments_are_those_of_the_law(offset):
    table = LogTable.of(lambda x, rows: log_gammas(x, rows) + offset, EDGES, is_density=True)
    expected = [
        special.gammaln(SHAPES),
        special.digamma(SHAPES),
        special.polygamma(1, SHAPES) ** 0.5,
    ]
    np.testing.assert_allclose(table.moments() - [[offset], [0], [0]], expected, atol=1e-9)


@pytest.mark.parametrize(("mean", "sd"), [(3, 0.01), (0, 1e-7)])
def test_a_narrow_density_is_integrated_although_one_panel_would_fit_its_log(mean, sd):
    table = table_of(stats.norm(mean, sd).logpdf, -50, 70, is_density=True)
    np.testing.assert_allclose(table.moments()[:, 0], [0, mean, sd], atol=1e-10)
    assert table.start.size < 50  # halving towards one point


def test_a_log_that_is_no_density_needs_one_panel_if_it_is_a_polynomial():
    table = table_of(stats.norm(3, 0.01).logpdf, -50, 70, is_density=False)
    assert table.edges()[0].tolist() == [-50, 70]


def test_the_rule_on_part_of_a_cell_integrates_that_part(table):
    cell, position = (each[0] for each in table.locate(np.array([[0.3, 0.3]]), np.array([1])))
    np.testing.assert_allclose(table.point(cell, position), 0.3)
    high = np.array([1, position[1]])
    masses = np.exp(table.gauss_rule(cell, position, high)[1]).sum(axis=1)
    expected = 6 * np.diff(stats.loggamma(4).cdf([0.3, table.point(cell, high)[0]]))
    np.testing.assert_allclose(masses, [*expected, 0], rtol=1e-9)


def test_the_edges_keep_those_that_were_given(table):
    for given, found in zip(EDGES, table.edges(), strict=True):
        assert (found[0], found[-1]) == (given[0], given[-1])
        assert np.isin(given, found).all()
        assert (np.diff(found) > 0).all()


def test_functions_can_be_taken_joined_and_shifted(table):
    rows, shifts = np.array([2, 0, 2, 1, 0, 1, 2]), np.arange(7.0)
    whole = joined([table.take(rows[:3]), table.take(rows[3:4]), table]).shifted(shifts)
    expected = log_gammas(POINTS[rows], rows) + shifts[:, None]
    np.testing.assert_allclose(whole.at(POINTS[rows], np.arange(7)), expected, rtol=0, atol=1e-8)
    totals = special.gammaln(SHAPES[rows]) + shifts
    np.testing.assert_allclose(whole.moments()[0], totals, atol=1e-8)


@pytest.mark.parametrize("is_density", [False, True])
@pytest.mark.parametrize("sharpness", [1, 3, 10, 100])
def test_a_sharp_bend_is_resolved(sharpness, is_density):
    def bend(x):
        return -np.logaddexp(sharpness * x, -sharpness * x) / sharpness

    x = np.linspace(-3, 3, 2001)
    table = table_of(bend, -7, 12, is_density=is_density)
    np.testing.assert_allclose(values(table, x), bend(x), rtol=0, atol=3e-8)
    assert table.start.size < 25


@pytest.mark.parametrize(
    ("is_density", "depth", "error"),
    [(False, 0, 1e-8), (False, 30, 1e-8), (False, 300, 1e-7), (True, 0, 3e-8), (True, 15, 1e-5)],
)
@pytest.mark.parametrize("height", [1e-6, 1e-4, 1e-2])
def test_ripples_are_followed_as_closely_as_their_depth_asks(is_density, depth, error, height):
    def rippled(x):
        return -depth * x + height * np.sin(60 * x)

    x = np.linspace(1, 1.1, 200)
    table = table_of(rippled, 0, 1, 2, is_density=is_density)
    np.testing.assert_allclose(values(table, x), rippled(x), rtol=0, atol=error)


@pytest.mark.parametrize(("is_density", "depth", "noise"), [(True, 30, 1e-5), (False, 1e6, 1e-6)])
def test_noise_far_below_the_peak_is_not_chased(is_density, depth, noise):
    def noisy(x):
        return -depth * x + noise * np.sin(1e9 * x) * (x > 1)

    assert table_of(noisy, 0, 1, 2, is_density=is_density).start.size == 2


@pytest.mark.parametrize("offset", [-1e11, 1e11])
def test_the_rounding_of_a_large_log_is_not_chased(offset):
    assert table_of(lambda x: offset + np.sin(x), 0, 1, is_density=True).start.size == 1


@pytest.mark.parametrize(
    "function",
    [lambda x: 1e-4 * np.sin(1e9 * x), lambda x: 1e-3 * (x > 0.3)],
    ids=["noise", "step"],
)
@pytest.mark.parametrize("is_density", [False, True])
def test_what_cannot_be_resolved_is_tabulated_with_a_warning(function, is_density):
    with pytest.warns(AccuracyWarning, match="not resolved"):
        table = table_of(function, 0, 1, is_density=is_density)
    x = np.linspace(0.01, 1, 7)
    np.testing.assert_allclose(values(table, x), function(x), atol=5e-4)
    assert table.start.size < 1000


def test_noise_too_faint_to_matter_brings_no_warning():
    table = table_of(lambda x: 1e-7 * np.sin(1e9 * x), 0, 1, is_density=True)
    np.testing.assert_allclose(values(table, [0.2, 0.9]), 0, atol=1e-6)


def test_tabulating_shows_that_it_goes_on(watched, capsys):
    with progress(description="Tabulating"):
        table_of(np.sin, 0, 1, is_density=False)
    assert "Tabulating" in capsys.readouterr().err
