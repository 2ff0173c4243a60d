"""Every kind of container gives what a list gives, and its missing values are seen."""

from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pytest

import pybayesprop as bp

NULLABLE = {
    "tuple": tuple,
    "pandas": lambda values: pd.Series(values, index=range(len(values), 0, -1)),
    "pandas UInt8": partial(pd.Series, dtype="UInt8"),
    "pandas Float32": partial(pd.Series, dtype="Float32"),
    "pandas object": partial(pd.Series, dtype=object),
    "pandas category": partial(pd.Series, dtype="category"),
    "polars": pl.Series,
    "polars UInt8": partial(pl.Series, dtype=pl.UInt8),
    "polars Decimal": lambda values: pl.Series(values).cast(pl.Decimal(10, 1)),
}
CONTAINERS = {**NULLABLE, "int8": partial(np.array, dtype=np.int8)}
X, N, Y = [100, 0, 90], [120, 127, 110], [7, 99, 110]

COUNTS = {
    "proportion": lambda x, n, y: bp.proportion(x, n).interval(),
    "compare": lambda x, n, y: bp.compare(x, n, y, n).prob_greater(),
    "contrast": lambda x, n, y: bp.contrast(x, n, y).mean(),
    "score": lambda x, n, y: bp.score_interval(x, n, y, n),
    "adaptive": lambda x, n, y: bp.adaptive(x, n).divergence(),
    "power": lambda x, n, y: bp.adaptive_power(x, n, 0.2, 0.4),
    "equality": lambda x, n, y: bp.equality_test(x, n, y, n).log_bf10,
    "point null": lambda x, n, y: bp.point_null_test(x, n, 0.3).log_bf10,
    "nonresponse": lambda x, n, y: bp.nonresponse(x, n, y, odds_ratio=2, precision=y).mean(),
    "dfba contrast": lambda x, n, y: bp.dfba_beta_contrast(x, n, [1, 0, -1], y, n).mean,
}
DATA = {
    "median": lambda x, y: bp.dfba_median_test(x, y).a_post,
    "sign": lambda x, y: bp.dfba_sign_test(x, y).a_post,
    "wilcoxon": lambda x, y: bp.dfba_wilcoxon(x, y, method="large").a_post,
    "mann whitney": lambda x, y: bp.dfba_mann_whitney(x, y, method="large").a_post,
    "concordance": lambda x, y: bp.dfba_bivariate_concordance(x, y).tau,
}


@pytest.mark.filterwarnings("ignore::pybayesprop.RDifferenceWarning")
@pytest.mark.parametrize("call", COUNTS.values(), ids=COUNTS)
def test_counts_in_any_container(call):
    expected = call(X, N, Y)
    for name, wrap in CONTAINERS.items():
        np.testing.assert_array_equal(call(wrap(X), wrap(N), wrap(Y)), expected, err_msg=name)
    for wrap in NULLABLE.values():
        with pytest.raises(ValueError, match=r"\[1\].*missing"):
            call(wrap([100, None, 90]), N, Y)


@pytest.mark.filterwarnings("ignore:left out")
@pytest.mark.parametrize("call", DATA.values(), ids=DATA)
def test_data_lose_their_missing_values(call):
    first, second = [1, 127, 30, 4, 90], [120, 2, 8, 5, 60]
    expected = call(first, second)
    for name, wrap in CONTAINERS.items():
        assert call(wrap(first), wrap(second)) == expected, name
    for name, wrap in NULLABLE.items():
        assert call(wrap([None, *first]), wrap([None, *second])) == expected, name


@pytest.mark.parametrize("wrap", [list, partial(pd.Series, dtype="boolean"), pl.Series])
def test_logical_data_with_missing_values(wrap):
    first, second = wrap([True, None, True, False, True]), wrap([False, True, False, True, None])
    result = bp.dfba_sign_test(first, second)
    assert (result.n_pos, result.n_neg) == (2, 1)


@pytest.mark.parametrize(
    "frame", [pd.DataFrame, partial(pd.DataFrame, dtype="UInt8"), pl.DataFrame]
)
def test_gamma_of_a_data_frame(frame):
    result = bp.dfba_gamma(frame({"low": [200, 10], "high": [20, 100]}))
    assert (result.nc, result.nd) == (20_000, 200)
    with pytest.raises(ValueError, match=r"x\[1, 0\].*missing"):
        bp.dfba_gamma(frame({"low": [200, None], "high": [20, 100]}))


@pytest.mark.parametrize(
    "call",
    [
        lambda i: bp.blakerci(i(100), i(127), 0.95),
        lambda i: bp.orscoreci(i(100), i(127), i(90), i(120), 0.95),
        lambda i: bp.scoreci_mp(i(60), i(50), i(127), 0.95),
        lambda i: bp.diffCI(i(100), i(127), i(90), i(120), *[i(100)] * 4),
        lambda i: bp.dfba_binomial(i(100), i(127), i(100), i(100)),
        lambda i: bp.dfba_mcnemar(i(100), i(127)),
        lambda i: bp.dfba_sim_data(i(127), model="normal", design="paired", delta=1, seed=i(3)),
        lambda i: bp.coverage(i(127), i(2), method="score").at(0.2, 0.3),
        lambda i: bp.equality_test(1, 9, 4, 9, i(2), i(127), i(100)),
        lambda i: bp.RStream(i(127)).rbinom(i(5), i(127), 0.5),
    ],
)
def test_small_integer_scalars_do_not_overflow(call):
    assert str(call(np.int8)) == str(call(int))


@pytest.mark.parametrize("column", [pd.Series(["1", "2"]), pl.Series(["1", "2"])])
def test_columns_of_text_are_refused(column):
    with pytest.raises(TypeError, match="x must be numeric"):
        bp.proportion(column, 5)


@pytest.mark.parametrize("unit", ["datetime64[ns]", "timedelta64[ns]"])
def test_times_are_not_counts(unit):
    with pytest.raises(TypeError, match="x must be numeric"):
        bp.proportion(np.array([1, 2], dtype=unit), 5)
