"""The picture that DFBA draws of a small-sample rank test."""

from typing import TYPE_CHECKING

from pybayesprop._typing import Floats
from pybayesprop.plotting.axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_grid(
    points: Floats, posterior: Floats, prior: Floats | None, xlabel: str, ax: "Axes | None"
) -> "Axes":
    """The posterior mass of each cell and, dashed, the prior's."""
    ax = axes_or_new(ax)
    ax.plot(points, posterior, color="black", linewidth=1, label="Posterior")
    if prior is not None:
        # As in R, the posterior alone sets the height.
        top = 1.05 * posterior.max()
        ax.plot(points, prior, color="black", linewidth=1, linestyle="--", label="Prior")
        ax.set_ylim(-0.04 * top, top)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.set(xlabel=xlabel, ylabel="Discrete Probability")
    return ax
