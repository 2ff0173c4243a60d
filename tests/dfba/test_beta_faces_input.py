"""What the faces with a beta posterior say of bad input."""

import re

import numpy as np
import pytest

import pybayesprop as bp

THREE = [1, 2, 3]


@pytest.mark.parametrize(
    ("face", "arguments", "message"),
    [
        (bp.dfba_beta_descriptive, (0, 1), "a must be a positive beta shape"),
        (bp.dfba_beta_descriptive, (1, 1e20), "to 1e+13, got 1e+20"),
        (bp.dfba_beta_descriptive, (1, 1, 95), "prob_interval must lie from 0 to 1, got 95"),
        (bp.dfba_binomial, (-1, 2), "n1 must be a whole number"),
        (bp.dfba_binomial, (1, np.inf), "n2 must be a whole number"),
        (bp.dfba_binomial, (1, 2, None), "got a missing value"),
        (bp.dfba_binomial, (1, 2, 1, 1, 1), "prob_interval must lie strictly between"),
        (bp.dfba_beta_bayes_factor, (2, 2, "range", 0.5), "method must be one of"),
        (bp.dfba_beta_bayes_factor, (2, 2, "point", 0.5, 1, 3), "b_post must be at least b0 = 3"),
        (bp.dfba_beta_bayes_factor, (2, 2, "point", [0, 1]), "H0 must be one number"),
        (bp.dfba_beta_bayes_factor, (2, 2, "interval", [0, 2]), "H0[1] must lie from 0 to 1"),
        (bp.dfba_beta_bayes_factor, (2, 2, "interval", [0.5, 0.5]), "H0 must have its lower"),
        (bp.dfba_beta_bayes_factor, (2, 2, "interval", [0, 1]), "H0 must leave some values"),
        (bp.dfba_mcnemar, (1, 2.5), "n_10 must be a whole number"),
        (bp.dfba_sign_test, (THREE, [1, 2]), "lengths must agree, got 3 and 2"),
        (bp.dfba_sign_test, (THREE, [0, 0, None]), "at least 3 complete pair(s), got 2"),
        (bp.dfba_sign_test, (THREE, THREE), "Y1 and Y2 must differ"),
        (bp.dfba_median_test, (THREE, []), "C must hold at least one value"),
        (bp.dfba_median_test, ([THREE, THREE], THREE), "E must be a vector"),
        (bp.dfba_median_test, ([-np.inf], [np.inf]), "must have a joint median"),
        (bp.dfba_bivariate_concordance, (THREE, THREE, 1, 1, 95), "prob_interval must"),
        (bp.dfba_bivariate_concordance, (THREE, THREE, 1, 1, 0.9, 0.5), "fitting_parameters must"),
        (bp.dfba_bivariate_concordance, (THREE, THREE, 1, 1, 0.9, 9), "complete rows, 3, got 9"),
        (bp.dfba_bivariate_concordance, (THREE, [3, 1, 2], 1, 1, 0.9, 1), "accounts for 2"),
        (bp.dfba_gamma, ([[1, -2], [3, 4]],), "x[0, 1] must be a whole number"),
        (bp.dfba_gamma, ([[1, 2], [3]],), "x must be rectangular"),
        (bp.dfba_gamma, (THREE,), "x must be a table"),
        (bp.dfba_gamma, (np.zeros((2, 2)),), "x must hold at least one observation"),
    ],
)
def test_bad_values_are_named(face, arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        face(*arguments)


def test_wrong_types_are_named():
    with pytest.raises(TypeError, match="n1 must be one number"):
        bp.dfba_binomial(THREE, 2)
    with pytest.raises(TypeError, match="Y2 must be numeric"):
        bp.dfba_sign_test(THREE, ["a", "b", "c"])


def test_data_are_not_changed_and_masks_count_as_missing():
    first = np.ma.array([4.0, 1e-9, 9.0, -2.0, 3.0], mask=[0, 0, 1, 0, 0])
    result = bp.dfba_sign_test(first, np.zeros(5))
    assert (result.n_pos, result.n_neg) == (2, 1)
    assert first.data.tolist() == [4, 1e-9, 9, -2, 3]
