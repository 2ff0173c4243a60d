"""The pictures that DFBA draws of simulated data and of power studies."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.plotting.axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WHISKER_REACH = 1.5
_CIRCLES: dict[str, Any] = {"marker": "o", "markersize": 4.5, "markeredgecolor": "black"}


def tukey_box(values: Floats) -> dict[str, Any]:
    """The parts of a box plot. R's box ends at Tukey's hinges, not at matplotlib's quartiles."""
    ordered = np.sort(values)
    half = (ordered.size + 1) // 2
    low, high = np.median(ordered[:half]), np.median(ordered[-half:])
    reach = WHISKER_REACH * (high - low)
    inside = (ordered >= low - reach) & (ordered <= high + reach)
    return {
        "whislo": ordered[inside][0],
        "q1": low,
        "med": np.median(ordered),
        "q3": high,
        "whishi": ordered[inside][-1],
        "fliers": ordered[~inside],
    }


def draw_boxes(groups: Mapping[str, Floats], title: str, label: str, ax: "Axes | None") -> "Axes":
    """Horizontal box plots, the first group lowest."""
    ax = axes_or_new(ax)
    from matplotlib import __version_info__ as version

    sideways: dict[str, Any] = (
        {"orientation": "horizontal"} if version[:2] >= (3, 10) else {"vert": False}
    )
    ax.bxp(
        [tukey_box(values) | {"label": name} for name, values in groups.items()],
        widths=0.8 if len(groups) > 1 else 0.4,
        patch_artist=True,
        boxprops={"facecolor": "lightgray", "edgecolor": "black"},
        medianprops={"color": "black", "linewidth": 3, "solid_capstyle": "butt"},
        whiskerprops={"linestyle": "--"},
        flierprops=_CIRCLES,
        **sideways,
    )
    if len(groups) == 1:
        ax.set_yticks([])
    ax.set(title=title, xlabel="Simulated Data Values", ylabel=label)
    return ax


def draw_power(x: Floats, bayes: Floats, t: Floats, label: str, ax: "Axes | None") -> "Axes":
    """Both power curves. As in R, the title is the key; ``ax.legend()`` also works."""
    ax = axes_or_new(ax)
    style: dict[str, Any] = {"color": "black", "linewidth": 1, "markerfacecolor": "white"}
    ax.plot(x, bayes, linestyle="-", label="Bayesian", **style, **_CIRCLES)
    ax.plot(x, t, linestyle=":", label="Frequentist", **style, **_CIRCLES)
    ax.set(
        title="\N{MIDDLE DOT}" * 3 + " Frequentist   \N{EM DASH} Bayesian",
        xlabel=label,
        ylabel="Power Estimate",
        ylim=(-0.04, 1.04),
    )
    return ax
