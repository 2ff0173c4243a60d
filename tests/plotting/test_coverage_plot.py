from dataclasses import dataclass

import numpy as np
import pytest
from matplotlib import pyplot

from pybayesprop.plotting.coverage import draw_curves, draw_heat_map, heat_maps_figure


@dataclass
class Slope:
    """Coverage that tells p1 from p2, and plunges to 0 where p1 is below ``cliff``."""

    method: str = "slope"
    level: float = 0.95
    cliff: float = 0
    n1, n2, measure = 30, 10, "risk_ratio"

    def at(self, p1, p2):
        return np.where(p1 < self.cliff, 0, 0.92 + 0.04 * p1 + 0.02 * p2)


def curves(ax):
    return [line for line in ax.lines if not line.get_label().startswith("_")]


def test_a_panel_for_each_p2_and_a_colour_for_each_method():
    figure = draw_curves([Slope("a"), Slope("b")], [0.1, 0.5]).figure
    assert figure.get_suptitle() == "95% intervals for the risk ratio, n1 = 30, n2 = 10"
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["a", "b"]
    for ax, p2 in zip(figure.axes, [0.1, 0.5], strict=True):
        first, second = curves(ax)
        assert ax.get_title() == f"p2 = {p2}"
        assert first.get_color() != second.get_color()
        assert first.get_ydata() == pytest.approx(Slope().at(first.get_xdata(), p2))
        assert list(ax.lines[-1].get_ydata()) == [0.95, 0.95]


def test_curves_that_share_given_axes_all_look_different():
    ax = pyplot.figure().add_subplot()
    assert draw_curves([Slope("a"), Slope("b")], [0.1, 0.5], ax) is ax
    draw_curves([Slope("c")], [0.1, 0.5], ax)
    assert len({(line.get_color(), line.get_linestyle()) for line in curves(ax)}) == 6
    assert ax.get_legend().get_texts()[-1].get_text() == "c, p2 = 0.5"


@pytest.mark.parametrize(("cliff", "is_cut"), [(0, False), (0.01, True), (0.2, False)])
def test_only_a_narrow_plunge_is_cut_off_and_the_axis_says_so(cliff, is_cut):
    ax = draw_curves([Slope(cliff=cliff)], 0.5)
    assert (curves(ax)[0].get_ydata().min() < ax.get_ylim()[0]) == is_cut
    assert ("cut off" in ax.get_ylabel()) == is_cut


@pytest.mark.parametrize(
    ("methods", "p2", "message"),
    [(0, 0.5, "methods"), (9, 0.5, "methods"), (1, [], "p2 must have"), (1, 1.5, "p2 must lie")],
)
def test_a_refusal_leaves_no_figure(methods, p2, message):
    with pytest.raises(ValueError, match=message):
        draw_curves([Slope()] * methods, p2)
    assert not pyplot.get_fignums()


@pytest.mark.parametrize("level", [0.8, 0.99])
def test_the_map_has_p1_across_and_is_centred_on_the_level(level):
    ax = draw_heat_map(Slope(level=level))
    (image,) = ax.images
    assert (ax.get_xlabel(), image.origin, list(image.get_extent())) == ("p1", "lower", [0, 1] * 2)
    assert image.get_array()[0, -1] == pytest.approx(Slope().at(1, 0), abs=1e-3)
    assert image.norm(level) == pytest.approx(0.5)


def test_maps_share_one_scale():
    *maps, scale = heat_maps_figure([Slope(name) for name in "abcd"]).axes
    assert [ax.get_title() for ax in maps] == list("abcd")
    assert len({ax.images[0].get_clim() for ax in maps}) == 1
    assert scale.get_ylabel() == "coverage"
