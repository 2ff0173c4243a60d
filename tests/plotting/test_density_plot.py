import numpy as np
import pytest
from matplotlib.figure import Figure

import pybayesprop as bp


def plot(distribution):
    return distribution.plot(Figure().add_subplot())


@pytest.mark.parametrize("measure", ["difference", "risk_ratio", "odds_ratio", "log_odds_ratio"])
@pytest.mark.parametrize(
    "counts", [(22, 40, 15, 40), (11, 11, 0, 1), (5e7, 1e8, 4e7, 1e8), (3, 1e8, 9, 1e8)]
)
def test_the_area_on_the_page_is_the_probability(counts, measure):
    ax = plot(getattr(bp.compare(*counts), measure))
    points, heights = ax.lines[0].get_data()
    is_ratio = measure in ("risk_ratio", "odds_ratio")
    assert (ax.get_xscale() == "log") == is_ratio == ("ln(" in ax.get_ylabel())
    area = np.trapezoid(heights, np.log(points) if is_ratio else points)
    assert area == pytest.approx(1, abs=0.01)
    assert heights.max() < ax.get_ylim()[1]


def test_the_shade_is_the_interval():
    posterior = bp.proportion(3, 10)
    shaded = plot(posterior).collections[0].get_paths()[0].vertices[:, 0]
    assert (shaded.min(), shaded.max()) == posterior.interval()


def test_a_pole_does_not_flatten_the_curve():
    for posterior in (bp.proportion(0, 10), bp.compare(0, 10, 0, 10).difference):
        ax = plot(posterior)
        assert np.isfinite(ax.lines[0].get_ydata()).all()
        assert ax.get_ylim()[1] < 20 * posterior.pdf(posterior.ppf(0.75))
        assert "peak cut off" in ax.get_ylabel()


def test_a_few_tables_share_the_axes_and_many_are_refused():
    ax = plot(bp.proportion([[1, 2], [3, 4]], 10))
    assert [line.get_label() for line in ax.lines][1:3] == ["table [0, 1]", "table [1, 0]"]
    assert ax.lines[2].get_xdata()[ax.lines[2].get_ydata().argmax()] == pytest.approx(2.5 / 9, 0.02)
    with pytest.raises(ValueError, match="from 1 to 10 tables, got 11"):
        plot(bp.proportion(np.arange(11), 20))


def test_a_second_curve_leaves_the_first_in_view():
    ax = bp.proportion(50, 100).plot()
    top = ax.get_ylim()[1]
    assert bp.proportion(1, 3).plot(ax) is ax
    assert ax.get_ylim()[1] == top


def test_ax_must_be_axes():
    with pytest.raises(TypeError, match="ax must be"):
        bp.proportion(1, 3).plot(Figure())
