"""Indexing a result, and the labels that its tables come with."""

import numpy as np
import pandas as pd
import pytest

import pybayesprop as bp

X = pd.Series([1, 4, 7], index=["ash", "elm", "oak"])


def labels(law):
    return law.summary().to_pandas().index.tolist()


def test_positions_count_from_either_end():
    law = bp.proportion(X, 8, "uniform")
    assert [law[position].mean() for position in range(-3, 3)] == [0.2, 0.5, 0.8] * 2
    for position in -4, 3:
        with pytest.raises(IndexError, match=f"index {position} is out of range for 3 tables"):
            law[position]


def test_a_bool_is_a_mask_as_in_numpy_and_a_label_is_refused():
    law = bp.proportion(X, 8)
    assert law[True].shape == X.to_numpy()[True].shape
    with pytest.raises(TypeError, match="indexed by position, got 'elm'"):
        law["elm"]


def test_labels_come_from_the_first_column_that_is_as_long_as_the_result():
    assert labels(bp.proportion(X, 8)) == ["ash", "elm", "oak"]
    assert labels(bp.proportion(pd.Series([1], index=["all"]), X)) == ["ash", "elm", "oak"]
    assert labels(bp.proportion([1, 4, 7], 8)) == [0, 1, 2]
    assert labels(bp.proportion(X, [[7], [8], [9]])[0]) == [0, 1, 2]
    assert bp.proportion(pd.Series([1]), 8).shape == (1,)


def test_columns_in_another_order_give_one_warning():
    with pytest.warns(bp.InputWarning, match="another order") as caught:
        bp.compare(X, X[::-1] + 9, X[::-1], 9)
    assert len(caught) == 1
    with pytest.warns(bp.InputWarning, match="another order"):
        bp.proportion(X, X[::-1] + 9)


def test_columns_with_other_labels_are_paired_without_a_warning():
    assert labels(bp.proportion(X, pd.Series(9, index=["elm", "ash", "yew"]))) == list(X.index)


def test_only_a_labelled_mask_can_be_out_of_order():
    law = bp.proportion(X, 8)
    assert labels(law[np.array([True, False, True])]) == ["ash", "oak"]
    assert labels(law[X > 2]) == ["elm", "oak"]
    assert labels(law[pd.Series([2, 1, 0], index=X.index[::-1])]) == ["oak", "elm", "ash"]
    assert len(bp.proportion([1, 4, 7], 8)[X[::-1] > 2]) == 2


@pytest.mark.parametrize("result", [bp.compare(1, 9, 3, 9), bp.proportion(1, 9)])
def test_pandas_keeps_a_result_for_one_table_whole(result):
    frame = pd.DataFrame({"x": [1, 2]}).assign(result=result)
    assert all(cell is result for cell in frame["result"])
    assert len(pd.DataFrame([result, result, result])) == 3


def test_ndim_counts_the_axes_of_the_tables():
    result = bp.compare([[1, 2, 3]], 9, 3, 9)
    assert (result.ndim, result[0].ndim, result[0, 0].ndim, result.lift.ndim) == (2, 1, 0, 2)
