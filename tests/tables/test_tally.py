import numpy as np
import pytest

import pybayesprop as bp

OUTCOME = [True, False, True, False, False, True]
GROUP = ["new", "old", "new", "new", "old", "old"]


@pytest.fixture(params=["list", "numpy", "pandas", "polars"])
def column(request):
    plain = {"list": list, "numpy": np.array}
    return plain.get(request.param) or pytest.importorskip(request.param).Series


def test_counts_keep_their_names_and_feed_the_analyses(column):
    counts = bp.tally(column(OUTCOME), column(GROUP))
    assert (counts.groups, counts.strata, counts["old"]) == (("new", "old"), None, (1, 3))
    assert counts.against("old") == (2, 3, 1, 3)
    assert bp.proportion(*counts, prior="uniform").mean() == pytest.approx([3 / 5, 2 / 5])


def test_subjects_with_a_missing_value_are_left_out_with_a_warning(column):
    with pytest.warns(bp.InputWarning, match="2 of 4 subjects"):
        counts = bp.tally(column([1.0, None, 0.0, 1.0]), column(["a", "a", "a", None]))
    assert counts["a"] == (1, 2)


def test_strata_come_first_and_the_reference_serves_each_other_group():
    counts = bp.tally([1, 0, 1, 1, 0], list("abcab"), by=[7, 7, 7, 9, 9])
    assert counts.strata == (7, 9)
    assert counts.trials.tolist() == [[1, 1, 1], [1, 1, 0]]
    assert [part.tolist() for part in counts.against("b")] == [
        [[1, 1], [1, 0]],
        [[1, 1], [1, 0]],
        [[0, 0], [0, 0]],
        [[1, 1], [1, 1]],
    ]
    assert repr(counts).splitlines()[-1] == "9, c  0/0"


def test_success_names_the_outcome_to_count():
    assert bp.tally(["died", "lived", "Died "], ["a", "a", "a"], success="died")["a"] == (2, 3)
    assert bp.tally(OUTCOME, GROUP, success=False)["old"] == (2, 3)
    with pytest.warns(bp.InputWarning, match="1, 3 all count as failures"):
        assert bp.tally([1, 2, 3], [0, 0, 0], success=2)[0] == (1, 3)


@pytest.mark.parametrize(
    ("outcome", "group", "error", "message"),
    [
        ([1, 2], ["a", "a"], ValueError, "got 1, 2; name the value to count with success"),
        ([1, 0], ["a"], ValueError, "outcome 2, group 1"),
        ([], [], ValueError, "at least one subject"),
        ("stayed", "version", TypeError, "outcome must be a column"),
        (np.ones((2, 2)), ["a", "b"], ValueError, "one column"),
        ([[1], [0]], ["a", "b"], TypeError, "one value a subject"),
    ],
)
def test_refusals(outcome, group, error, message):
    with pytest.raises(error, match=message):
        bp.tally(outcome, group)


def test_series_in_different_orders_are_refused():
    series = pytest.importorskip("pandas").Series
    with pytest.raises(ValueError, match="same index"):
        bp.tally(series(OUTCOME).sort_values(), series(GROUP))


def test_booleans_given_as_counts_point_here(column):
    with pytest.raises(TypeError, match=r"bp\.tally"):
        bp.compare(column(OUTCOME), 6, 1, 6)


def test_polars_integers_of_128_bits_are_counts():
    polars = pytest.importorskip("polars")
    if not hasattr(polars, "Int128"):
        pytest.skip("this polars has no integers of 128 bits")
    x = polars.Series([1, 3], dtype=polars.Int128)
    assert bp.proportion(x, 8, prior="uniform").mean() == pytest.approx([0.2, 0.4])
    assert bp.proportion(x.to_frame(), 8).shape == (2, 1)
    assert bp.contrast(x, 8, [1, -1], prior="uniform").mean() == pytest.approx(-0.2)
    assert bp.dfba_sign_test(polars.concat([x, x]), [2] * 4).n_pos == 2
    assert bp.tally(x, ["a", "b"], success=3).successes.tolist() == [0, 1]


def test_one_arm_needs_no_group():
    assert bp.tally(["yes", "no", "yes"])["all"] == (2, 3)
    by_site = bp.tally([1, 0, 1], by=["north", "north", "south"])
    assert [count.tolist() for count in by_site["all"]] == [[1, 1], [2, 1]]


def test_a_data_frame_of_a_tally_names_the_arms_of_a_result():
    counts = bp.tally(OUTCOME, GROUP).to_pandas()
    assert counts.to_dict() == {"successes": {"new": 2, "old": 1}, "trials": {"new": 3, "old": 3}}
    table = bp.best(counts["successes"], counts["trials"]).summary(reference="old").to_pandas()
    assert table["lift_median"].isna().to_dict() == {"new": False, "old": True}


def test_a_data_frame_of_a_tally_has_every_stratum_of_each_group():
    counts = bp.tally(OUTCOME, GROUP, by=["Z", "Z", "Z", "A", "Z", "B"]).to_pandas()
    assert counts.loc["new", "trials"].to_dict() == {"Z": 2, "A": 1, "B": 0}
    assert counts.loc["old", "successes"].to_dict() == {"Z": 0, "A": 0, "B": 1}


def test_y_and_n_need_no_success():
    assert bp.tally(["Y", "N", "y", "N", "N"])["all"] == (2, 5)
