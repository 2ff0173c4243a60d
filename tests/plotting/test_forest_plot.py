import numpy as np

from pybayesprop.plotting.forest import MAX_DRAWN_ROWS, Panel, forest_figure


def draw(median, low, high):
    rows = [(f"$\\row{index}$", "1/2", "3/4") for index in range(len(median))]
    return forest_figure([Panel("ratio", median, low, high, ratio=True)], rows, "intervals")


def test_an_endless_interval_gets_arrows_and_leaves_the_rest_readable():
    low, high = np.full(12, 0.5), np.full(12, 4.0)
    low[3], high[3] = 0, np.inf
    figure = draw(np.full(12, 2.0), low, high)
    figure.draw_without_rendering()  # would fail if a label were read as mathematics
    (ax,) = figure.axes
    arrows = {line.get_marker(): list(line.get_ydata()) for line in ax.lines}
    assert arrows["<"] == arrows[">"] == [4]
    assert 1e-3 < ax.get_xlim()[0] < 0.5 < 4 < ax.get_xlim()[1] < 1e3
    assert ax.get_yticklabels()[3].get_text() == "$\\row3$  (1/2 vs 3/4)"
    assert "arrow" in figure.get_suptitle()


def test_thousands_of_rows_are_ranked_and_the_thinning_is_stated():
    median = np.random.default_rng(1).lognormal(size=5000)
    (ax,) = draw(median, median / 2, median * 2).axes
    drawn = np.array(ax.collections[0].get_segments())[:, 0, 0]
    assert len(drawn) == MAX_DRAWN_ROWS
    assert (np.diff(drawn) >= 0).all()
    assert "5,000 tables" in ax.get_ylabel()
    assert "1,000 evenly spaced" in ax.get_ylabel()
