"""What the intrinsic tests print and draw, and the progress that they report."""

from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.intrinsic import _mixture, _sensitivity


@pytest.mark.parametrize(
    ("h", "t", "family"),
    [(0, 0, "default"), (0, 1, "intrinsic"), (1, 0, "moment"), (1, 1, "intrinsic moment")],
)
def test_each_family_of_priors_has_its_name(h, t, family):
    assert repr(bp.IntrinsicPrior(h, t)).endswith(f": {family}, h = {h}, t = {t}, b = 1")


@pytest.mark.parametrize(("tables", "is_cut"), [(8, False), (9, True)])
def test_more_than_eight_results_are_abridged(tables, is_cut):
    assert ("..." in repr(bp.point_null_test(np.arange(tables), 9, 0.5))) == is_cut


@pytest.mark.parametrize(("n", "span"), [([2, 2], "t = 0 to 2,"), ([2, 3], "t = 0 to 0 + n,")])
def test_a_scan_states_its_range(n, span):
    assert span in repr(bp.point_null_test(1, n, 0.5).sensitivity(t_min=0))


def test_the_progress_of_a_scan_is_the_share_of_its_terms_that_are_summed(monkeypatch):
    totals, steps = [], []

    def progress(total, description):
        totals.append(total)
        return nullcontext(SimpleNamespace(update=steps.append))

    monkeypatch.setattr(_sensitivity, "progress", progress)
    bp.equality_test(0, [1, 2], 0, 9).sensitivity(t_min=2)
    assert steps == [2 * 3 * 3, 2 * 4 * 4, 5 * 5]
    assert totals == [sum(steps)]


def test_the_distance_from_the_null_is_observed_and_is_0_without_data():
    x1, n1, x2, n2 = np.array([(1, 1, 1, 4), (2, 10, 3, 5), (0, 0, 3, 4)], dtype=float).T
    two, one = _mixture.stack_counts((x1, n1), (x2, n2)), _mixture.stack_counts((x1, n1))
    assert _sensitivity.distance_from_null(two, None) == pytest.approx([0.75, 0.4, 0])
    assert _sensitivity.distance_from_null(one, np.full(3, 0.3)) == pytest.approx([0.7, 0.1, 0])


def test_tables_are_numbered_unless_each_has_a_label():
    scan = bp.point_null_test([0, 1, 3], 4, 0.5).sensitivity()
    assert [tick.get_text() for tick in scan.plot().get_xticklabels()] == ["2", "3", "1"]
    with pytest.raises(ValueError, match="each of the 3 tables, got 2"):
        scan.plot(labels="ab")


def test_the_evidence_curve_varies_group_1_around_the_posterior_mean_of_group_2(monkeypatch):
    monkeypatch.setattr("pybayesprop.plotting.intrinsic.draw_evidence", lambda *drawn: drawn)
    test = bp.equality_test(1, 5, 2, 9, 1, 2, 3)
    evidence, observed, _, centre, *_ = test.plot()
    assert (observed, evidence(observed)) == (1, test.prob_null)
    assert centre == pytest.approx(stats.beta(2 + 3, 7 + 3).mean())
