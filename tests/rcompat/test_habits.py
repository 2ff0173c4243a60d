"""Input as R users give it. R's own answers to such input are in reference/r_habits.jsonl."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pybayesprop as bp

ONE_GROUP = (bp.add4ci, bp.addz2ci, bp.scoreci, bp.exactci, bp.midPci, bp.blakerci)
TWO_GROUPS = (partial(bp.wald2ci, adjust="AC"), bp.diffscoreci, bp.riskscoreci, bp.orscoreci)
MATCHED = (bp.diffpropci_mp, bp.diffpropci_Wald_mp, bp.scoreci_mp)
U, V = [1, 3, 2, 3, 3, 2], [1, 1, 2, 3, 1, 1]
LABELS = ["low", "mid", "high"]


def simulate(n, delta):
    return bp.dfba_sim_data(n, model="normal", design="paired", delta=delta, seed=1)


CALLS = [
    *((face, (7, 29, 0.9)) for face in ONE_GROUP),
    *((face, (7, 29, 14, 28, 0.9)) for face in TWO_GROUPS),
    *((face, (7, 14, 29, 0.9)) for face in MATCHED),
    (bp.oddsratioci_mp, (7, 29, 0.9)),
    (bp.dfba_binomial, (7, 29, 0.5, 1.5, 0.9)),
    (bp.dfba_mcnemar, (7, 29, 0.5, 1.5, 0.9)),
    (bp.dfba_beta_descriptive, (7.5, 2.5, 0.9)),
    (lambda *shapes: bp.dfba_beta_bayes_factor(*shapes, "point", 0.5), (7.5, 2.5)),
    (lambda *rest: bp.dfba_bivariate_concordance(U, V, *rest), (0.5, 1.5, 0.9, 0)),
    (lambda *rest: bp.dfba_wilcoxon(U, V, *rest), (0.5, 1.5, 0.9, 3e4)),
    (lambda x, level: bp.dfba_beta_contrast([3, 4], [5, 6], [1, -1], x, x, level), (0.5, 0.9)),
    (simulate, (29, 0.5)),
]
HOLDERS = {
    "list": lambda value: [value],
    "array": lambda value: np.array([value]),
    "series": lambda value: pd.Series([value], index=[5]),
    "polars": lambda value: pl.Series([value]),
    "frame": lambda value: pd.DataFrame({"cell": [value]}),
}


@pytest.mark.parametrize(("face", "arguments"), CALLS)
def test_a_vector_of_length_one_is_a_number(face, arguments):
    for name, hold in HOLDERS.items():
        assert face(*map(hold, arguments)) == face(*arguments), name


@pytest.mark.parametrize("error", [-1e-12, 1e-12])
@pytest.mark.parametrize(("face", "arguments"), CALLS)
def test_a_count_may_be_off_by_rounding(face, arguments, error):
    computed = [value + error if type(value) is int else value for value in arguments]
    assert face(*computed) == face(*arguments)


@pytest.mark.parametrize(
    ("face", "counts"),
    [
        (bp.agresti.blakerci, (7, 29)),
        (bp.agresti.scoreci, (7, 29)),
        (bp.agresti.wald2ci, (7, 29, 14, 28)),
        (bp.agresti.riskscoreci, (7, 29, 14, 28)),
        (bp.agresti.TangoCI, (29, 7, 22)),
        (lambda *given: bp.diffCI(*given[:4], 1, 1, 1, 1, given[4]), (29, 29, 14, 28)),
    ],
)
def test_agrestis_functions_take_the_same_input(face, counts):
    computed = (count * (1 + 1e-15 * (-1) ** at) for at, count in enumerate(counts))
    np.testing.assert_array_equal(face(*computed, np.array([0.9])), face(*counts, 0.9))


def test_a_part_may_exceed_its_total_by_rounding():
    assert bp.exactci(1.1 + 2.2, 3.3, 0.95) == bp.exactci(3.3, 3.3, 0.95)
    assert bp.diffpropci_mp(1.1, 2.2, 3.3, 0.95).estimate == pytest.approx(1.1 / 5.3)
    with pytest.raises(ValueError, match=r"x must be at most n = 3\.3, got 3\.3001"):
        bp.exactci(3.3001, 3.3, 0.95)


@pytest.mark.parametrize("face", [bp.midPci, bp.blakerci, bp.dfba_binomial])
@pytest.mark.parametrize("x", [7.000001, 1e11 + 0.5])
def test_a_real_fraction_is_not_rounded_away(face, x):
    with pytest.raises(ValueError, match="must be a whole number"):
        face(x, 1e12, 0.95)


def test_a_fractional_count_does_what_a_prior_shape_does():
    weighted = bp.rrci_bayes(7.25, 20.5, 3.5, 11, 1, 1, 1, 1)
    np.testing.assert_allclose(weighted, bp.rrci_bayes(7, 20, 3, 10, 1.25, 1.25, 1.5, 1.5))


def test_a_frame_of_one_column_is_not_crossed_with_a_vector():
    limits = bp.diffci_bayes(pd.DataFrame({"x": [7, 3]}), [20, 30], 4, 10, 1, 1, 1, 1)
    np.testing.assert_array_equal(limits, bp.diffci_bayes([7, 3], [20, 30], 4, 10, 1, 1, 1, 1))


def test_a_frame_of_one_column_keeps_its_axes_where_arrays_do():
    frame, array = pd.DataFrame({"x": [7, 3]}), np.array([[7], [3]])
    for face, rest in [(bp.diffci_bayes, (1, 1, 1, 1)), (bp.agresti.orscoreci, (0.95,))]:
        limits = face(frame, 20, 4, 10, *rest)
        np.testing.assert_array_equal(limits, face(array, 20, 4, 10, *rest), strict=True)


def test_the_report_of_a_vector_says_that_it_shows_no_interval():
    assert "[two lower limits" in str(bp.scoreci([41, 30], [67, 52], 0.95))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bp.scoreci([3, 11], 10, 0.95), ValueError, r"x\[1\] must be at most n = 10"),
        (lambda: bp.scoreci([3, 4], 10, 95), ValueError, "conf_level must lie"),
        (lambda: bp.scoreci([], 10, 0.95), ValueError, "x must be a number or a vector"),
        (lambda: bp.scoreci(np.eye(2), 10, 0.95), ValueError, "x must be a number or a vector"),
        (lambda: bp.scoreci([1, 2, 3], [9, 9], 0.95), ValueError, "x 3, n 2"),
        (lambda: bp.exactci([3, 4], 10, 0.95), TypeError, "x must be one number"),
        (lambda: bp.orscoreci(0.2, 0.5, 1, 3, 0.95), ValueError, "n1 must be 0 or at least 1"),
        (lambda: bp.scoreci(7, 20, conf=0.9), TypeError, "'conf'; write conf_level$"),
        (lambda: bp.scoreci(7, 20, **{"conf.level": 0.9}), TypeError, "write conf_level$"),
        (lambda: bp.dfba_binomial(7, 20, prob=0.9), TypeError, "write prob_interval$"),
        (lambda: bp.scoreci(7, 20, alpha=0.1), TypeError, "the arguments are x, n, conf_level"),
        (lambda: bp.dfba_binomial(7, 20).plot(plot=False), TypeError, "write plot_prior$"),
        (lambda: bp.scoreci(7, 20, 0.9).conf.int, AttributeError, "'conf'; write conf_int$"),
        (lambda: bp.dfba_binomial(7, 20)["eti"], KeyError, "write eti_lower or eti_upper"),
        (lambda: bp.add4ci(7, 20, 0.9).p_value, AttributeError, "fields are conf_int, estimate"),
    ],
)
def test_a_refusal_says_what_to_do(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_keys_show_the_names_of_the_fields():
    assert repr(bp.add4ci(7, 20, 0.9).keys()) == "dict_keys(['conf_int', 'estimate'])"


def labelled(places):
    return [None if place is None else LABELS[place - 1] for place in places]


@pytest.mark.parametrize(
    "ordered",
    [
        lambda places: pd.Categorical(labelled(places), LABELS, ordered=True),
        lambda places: pd.DataFrame({"a": pd.Categorical(labelled(places), LABELS, ordered=True)}),
        lambda places: pl.Series(labelled(places), dtype=pl.Enum(LABELS)),
        lambda places: pd.Categorical([p and 4 - p for p in places], [3, 2, 1], ordered=True),
    ],
)
def test_ordered_categories_count_by_their_order(ordered):
    result = bp.dfba_mann_whitney(ordered([*U, None]), ordered(V), method="large")
    assert (result.U_E, result.U_C, result.n_E) == (23, 4, 6)  # as in R
    assert np.isnan(result.Emean)
    assert "ordered categories have no mean" in str(result)
    assert bp.dfba_bivariate_concordance(ordered(U), V) == bp.dfba_bivariate_concordance(U, V)


def test_two_groups_must_share_their_categories():
    first = pd.Categorical(labelled(U), LABELS, ordered=True)
    assert bp.dfba_mann_whitney(first, labelled(V), method="large").U_E == 23
    with pytest.raises(ValueError, match="same ordered categories"):
        bp.dfba_mann_whitney(first, pd.Categorical(labelled(V), ordered=True))
    with pytest.raises(ValueError, match=r"C\[0\] must be one of the categories"):
        bp.dfba_mann_whitney(first, V)
    with pytest.raises(TypeError, match="E must be numeric"):
        bp.dfba_mann_whitney(first.as_unordered(), first.as_unordered())


def test_both_infinities_leave_no_mean_and_say_so():
    with pytest.warns(bp.AccuracyWarning, match="Emean is NaN"):
        result = bp.dfba_mann_whitney([np.inf, -np.inf, 1], [1, 2, 3], method="large")
    assert (result.U_E, result.U_C, result.Cmean) == (3, 5, 2)
