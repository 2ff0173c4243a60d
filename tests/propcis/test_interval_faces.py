"""The frequentist faces: results, grids, warnings and refusals. R's numbers are in reference/."""

import itertools
import math
import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given
from strategies import groups, levels, tables

import pybayesprop as bp
from pybayesprop import agresti


def test_a_result_has_rs_fields_and_is_immutable():
    result = bp.add4ci(x=7, n=30, conf_level=0.9)
    assert list(result) == ["conf_int", "estimate"]
    assert list(bp.exactci(7, 30, 0.9)) == ["conf_int"]
    assert result["conf.int"] is result.conf_int
    assert (result.estimate, result.conf_level) == (9 / 34, 0.9)
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(ValueError, match="read-only"):
        result.conf_int[0] = 0


@pytest.mark.parametrize(
    ("face", "measure", "correction"),
    [(bp.riskscoreci, "risk_ratio", False), (bp.orscoreci, "odds_ratio", True)],
)
def test_exact_skips_the_grid(face, measure, correction):
    right = bp.score_interval(4, 13, 17, 17, measure, correction=correction)
    assert tuple(face(4, 13, 17, 17, 0.95, exact=True).conf_int) == right
    assert right.high < face(4, 13, 17, 17, 0.95).conf_int[1] < right.high * 1.001


def assert_within_the_rule(face, *arguments):
    """The limits are within 5% of the exact ones, and are those if the grid is called coarse."""
    low, high = exact = face(*arguments, exact=True).conf_int
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = face(*arguments).conf_int
    assert {warning.category for warning in caught} <= {bp.RDifferenceWarning}
    is_coarse = any("coarse-grid" in str(warning.message) for warning in caught)
    allowed = 0 if is_coarse else 0.05 * (high - low if high < math.inf else low)
    np.testing.assert_allclose(found, exact, rtol=0, atol=allowed)


@given(groups(10**12), levels)
@pytest.mark.parametrize("face", [bp.scoreci, bp.midPci, bp.blakerci])
def test_a_grid_never_spoils_one_proportion(face, group, level):
    assert_within_the_rule(face, *group, level)


@given(tables(10**12), levels)
@pytest.mark.parametrize("face", [bp.riskscoreci, bp.orscoreci])
def test_a_grid_never_spoils_a_ratio(face, table, level):
    assert_within_the_rule(face, *table, level)


@pytest.mark.parametrize("face", [bp.diffscoreci, bp.riskscoreci, bp.orscoreci])
def test_ordinary_tables_give_no_warning(face):
    for x1, x2 in itertools.product(range(10), range(8)):
        low, high = face(x1, 9, x2, 7, 0.95).conf_int
        assert low < high


@pytest.mark.parametrize(
    ("kind", "face", "arguments"),
    [
        ("coarse-grid", bp.orscoreci, (31000, 400000, 30000, 400000)),
        ("approximate-f-quantile", bp.exactci, (500000, 10**6)),
        ("short-bisection", bp.diffscoreci, (1, 10**8, 2, 10**8)),
        ("start-at-one", bp.orscoreci, (2, 13, 2, 12)),
        ("wrong-cubic-root", bp.riskscoreci, (1, 1, 0, 1)),
        ("lost-digits", bp.oddsratioci_mp, (0, 39)),
        ("no-trials", bp.riskscoreci, (0, 0, 5, 5)),
    ],
)
def test_a_warning_names_its_kind_and_points_at_the_caller(kind, face, arguments):
    with pytest.warns(bp.RDifferenceWarning, match=kind) as caught:
        face(*arguments, 0.95)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("tolerance", [1e-9, 1e-13, 1e-15, 1e-300])
def test_a_fine_blaker_grid_is_quick_and_close(tolerance):
    exact = bp.blakerci(7, 30, 0.95, exact=True).conf_int
    found = bp.blakerci(7, 30, 0.95, tolerance).conf_int
    np.testing.assert_allclose(found, exact, rtol=0, atol=tolerance + 1e-15)


def test_agresti_leaves_out_the_factor_and_returns_bare_pairs():
    x1 = np.array([0, 4, 11])
    for face, measure, options in [
        (agresti.diffscoreci, "difference", {}),
        (agresti.riskscoreci, "risk_ratio", {"exact": True}),
        (agresti.orscoreci, "odds_ratio", {"exact": True}),
    ]:
        right = np.transpose(bp.score_interval(x1, 11, 3, 9, measure, 0.9))
        np.testing.assert_array_equal(face(x1, 11, 3, 9, conflev=0.9, **options), right)
        np.testing.assert_allclose(face(x1, 11, 3, 9, 0.9), right, rtol=1e-3)


def test_agresti_gives_the_published_limit():
    # Agresti and Min (2005) print 4.49 for 11 of 11 against 0 of 1.
    assert agresti.orscoreci(11, 11, 0, 1, 0.95).round(2).tolist() == [4.49, math.inf]


@pytest.mark.parametrize(
    ("face", "arguments", "error", "message"),
    [
        (bp.add4ci, (11, 10, 0.95), ValueError, "x must be at most n = 10, got 11"),
        (bp.exactci, (-1, 10, 0.95), ValueError, "x must be a number from 0"),
        (bp.midPci, (None, 10, 0.95), ValueError, "x must .* missing"),
        (bp.scoreci, (3, 10, 95), ValueError, "conf_level must .* got 95"),
        (bp.add4ci, ([3, 4], 10, 0.95), TypeError, "x must be one number"),
        (bp.addz2ci, (True, 10, 0.95), TypeError, "x must be numeric"),
        (bp.blakerci, (3, 10, 0.95, 0), ValueError, "tolerance must be positive"),
        (bp.wald2ci, (3, 10, 4, 10, 0.95, "ac"), ValueError, "adjust must be one of"),
        (bp.wald2ci, (3, 10, 0, 0, 0.95, "Wald"), ValueError, "n2 must be at least 1"),
        (bp.orscoreci, (3, 10, 4, math.inf, 0.95), ValueError, "n2 must be a number from 0"),
        (bp.scoreci_mp, (8, 7, 12, 0.95), ValueError, r"b \+ c must be at most n = 12, got 15"),
        (bp.diffpropci_Wald_mp, (0, 0, 0, 0.95), ValueError, "n must be at least 1"),
        (bp.oddsratioci_mp, (1, -2.5, 0.95), ValueError, "c must be a number from 0"),
        (agresti.orscoreci, (3, 10, 4, 10, 1), ValueError, "conflev must"),
    ],
)
def test_bad_input_is_named(face, arguments, error, message):
    with pytest.raises(error, match=message):
        face(*arguments)


def test_exact_skips_the_bisection_of_r():
    table = 189, 11034, 104, 11037
    assert f"{bp.diffscoreci(*table, 0.95).conf_int[0]:.7g}" == "0.004716821"  # as R prints it
    right = bp.score_interval(*table, correction=True)
    assert bp.diffscoreci(*table, 0.95, exact=True).conf_int == pytest.approx(right, rel=1e-14)
    # With no changed pair, Tango's limits are ±z² / (n + z²).
    z2 = 1.959963984540054**2
    found = bp.scoreci_mp(0, 0, 20, 0.95, exact=True).conf_int
    assert found == pytest.approx([-z2 / (20 + z2), z2 / (20 + z2)], rel=1e-12)


@pytest.mark.parametrize("error", [-1e-12, 1e-12])
@pytest.mark.parametrize(
    ("face", "counts", "rounded"),
    [
        (bp.midPci, (0, 7), 0),
        (bp.midPci, (7, 7), 1),
        (bp.riskscoreci, (7, 7, 3, 9), 0),
        (bp.riskscoreci, (3, 9, 0, 7), 2),
        (bp.orscoreci, (0, 7, 3, 9), 0),
        (bp.orscoreci, (3, 9, 7.5, 7.5), 3),
        (bp.oddsratioci_mp, (0, 3), 0),
        (bp.oddsratioci_mp, (0, 0), 1),
    ],
)
def test_a_cell_that_is_empty_but_for_rounding_is_warned_of(face, counts, rounded, error):
    computed = [count + error * (at == rounded) for at, count in enumerate(counts)]
    with pytest.warns(bp.RDifferenceWarning) as caught:
        limits = face(*computed, 0.95).conf_int
    assert [each.message.kind for each in caught] == ["nearly-whole-count"]
    with warnings.catch_warnings(action="ignore"):
        assert limits == pytest.approx(face(*counts, 0.95).conf_int, rel=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("face", "counts"),
    [
        (bp.midPci, (0, 100 * 0.07)),
        (bp.riskscoreci, (100 * 0.07, 100 * 0.07, 3, 9)),
        (bp.orscoreci, (100 * 0.07, 9, 0, 100 * 0.29)),
        (bp.oddsratioci_mp, (100 * 0.07, 0)),
    ],
)
def test_rounding_that_leaves_empty_cells_empty_is_not_warned_of(face, counts):
    whole = face(*map(round, counts), 0.95)
    assert face(*counts, 0.95) == whole
