"""Which of a row's recipes is reported, and which method leads a table."""

import math
import warnings
from dataclasses import replace

import pytest
from audit.typed import giving, recipe, row

import pybayesprop as bp
from pybayesprop.audit import words
from pybayesprop.audit.fits import Lead, find_fits
from pybayesprop.audit.methods import from_limits

HALF = recipe((50, 100), "proportion", "wald")  # 0.4020018 and 0.5979982


def fit_of(printed):
    return find_fits([printed])[0][0]


def among(recipes, low, high, **fields):
    return row(recipes[0], low, high, rivals=tuple(recipes[1:]), **fields)


@pytest.mark.parametrize(
    ("low", "high", "fits"),
    [("0.1", "0.2", True), ("", "0.2", True), ("0.1", "0.3", False), ("", "", False)],
)
def test_a_recipe_fits_if_it_gives_every_printed_limit(low, high, fits):
    assert bool(fit_of(row(giving(0.1, 0.2), low, high)).fitting) == fits


@pytest.mark.parametrize(
    ("low", "high", "farther", "nearer"),
    [
        ("0.10", "0.20", (0.11, 0.21), (0.1, 0.9)),  # a hit counts for more than any distance
        ("0.10", "0.20", (0.13, 0.23), (0.11, 0.21)),
        ("0.10", "100", (0.2, 101), (0.11, 110)),  # misses are relative
        ("0", "0.20", (0.001, 0.21), (0, 0.9)),
        ("0.10", "Inf", (0.1, 5), (0.11, math.inf)),
        ("0.10", "0.20", (0.11, math.inf), (0.11, 0.9)),
        ("0.10", "0.20", (0.101, 0.3), (0.1, 0.3)),
    ],
)
def test_without_a_fit_the_nearest_recipe_is_reported(low, high, farther, nearer):
    assert fit_of(among([giving(*farther), giving(*nearer)], low, high)).best.values == nearer


def test_the_estimate_picks_the_nearest_recipe_only_where_there_is_no_limit():
    recipes = [giving(0.0, 0.1), giving(0.3, 0.5), giving(0.5, 0.7)]
    estimate = words.limit("0.4")
    assert fit_of(among(recipes, "", "", estimate=estimate)).best.values == (0.3, 0.5)
    assert fit_of(among(recipes, "", "0.8", estimate=estimate)).best.values == (0.5, 0.7)


@pytest.mark.parametrize(("low", "measure"), [("0.31", "efficacy"), ("0.30", "lift")])
def test_another_measure_is_reported_only_if_it_gives_a_limit(low, measure):
    recipes = [giving(0.1, 0.2, measure="efficacy"), giving(0.3, 0.4, measure="lift")]
    assert fit_of(among(recipes, low, "0.41")).best.row.measure_name == measure


def test_a_hit_in_another_measure_is_as_good_as_one_in_the_usual_measure():
    recipes = [giving(0.3, 0.9, measure="efficacy"), giving(0.3, 0.4, measure="lift")]
    assert fit_of(among(recipes, "0.30", "0.41")).best.row.measure_name == "lift"


@pytest.mark.parametrize(("low", "version"), [("0.4020000", "with z = 1.96"), ("0.4010000", "")])
def test_a_rounded_z_is_named_only_if_it_gives_a_limit(low, version):
    assert fit_of(row(HALF, low, "0.7000000")).best.version.words == version


def test_a_half_added_to_an_empty_cell_is_named_if_it_comes_nearer():
    printed = row(recipe((0, 73, 8, 74), "odds_ratio", "wald"), "0.004", "0.99")
    assert "0.5 added" in fit_of(printed).best.version.words


@pytest.mark.parametrize(
    ("limits", "low", "high", "values"),
    [
        ((0.1, 0.2), "-1", "0.2", (-1, 0.2)),
        ((0.1, 0.2), "-Inf", "0.2", (-math.inf, 0.2)),
        ((0.1, 0.2), "0.1", "1", (0.1, 1)),
        ((0.1, 0.2), "0.1", "Inf", (0.1, math.inf)),
        ((-1, 0.2), "-1", "1", (-1, 1)),
        ((0.1, 0.2), "0.1", "0.2", (0.1, 0.2)),
    ],
)
def test_a_one_sided_interval_runs_to_an_end_of_the_range(limits, low, high, values):
    assert fit_of(row(giving(*limits), low, high, is_one_sided=True)).best.values == values


def test_a_doubtful_result_warns_if_it_was_asked_for_and_is_dropped_if_it_is_one_guess_of_several():
    def limits(request):
        warnings.warn("doubtful", bp.AccuracyWarning, stacklevel=1)
        return [[0.1], [0.2]]

    doubtful = replace(giving(0.1, 0.2), method=from_limits("doubtful", "doubtful", limits))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert fit_of(among([doubtful, giving(0.3, 0.4)], "0.1", "0.2")).best.values == (0.3, 0.4)
        assert not caught
        assert fit_of(row(doubtful, "0.1", "0.2")).fitting
        assert len(caught) == 1


def test_a_version_that_fails_costs_the_textbook_interval_nothing():
    def limits(request):
        if (request.levels != 0.95).any():
            raise ValueError("no rounded z")
        return [[0.1], [0.2]]

    stated = replace(giving(0.1, 0.2), method=from_limits("score", "score", limits))
    assert fit_of(row(stated, "0.1", "0.2")).fitting


def led(*highs, takes_any_method=True, **fields):
    """Method a gives the upper limit 0.1, b gives 0.2, and so on to d."""
    recipes = [giving(0, i / 10, name) for i, name in enumerate("abcd", 1)]
    rows = [among(recipes, "", high, takes_any_method=takes_any_method, **fields) for high in highs]
    fits, leads = find_fits(rows)
    return leads, "".join(fit.departs_from or "-" for fit in fits)


def test_a_method_leads_if_it_gives_two_rows_or_more():
    assert led("0.1", "0.2", "0.9") == ([], "---")
    assert led("0.2", "0.2", "0.9", "") == ([Lead("difference", ("b",), 2, 3)], "----")


def test_rows_depart_only_from_a_method_that_gives_half_of_those_that_match():
    assert led("0.1", "0.1", "0.2", "0.3", "0.9")[1] == "--aa-"
    assert led("0.1", "0.1", "0.2", "0.3", "0.4")[1] == "-----"


def test_totals_and_rows_with_a_stated_method_have_no_part_in_the_lead():
    assert led("0.1", "0.1", takes_any_method=False)[0] == []
    assert led("0.1", "0.1", strata={(5, 10, 5, 10): "row 1"})[0] == []
