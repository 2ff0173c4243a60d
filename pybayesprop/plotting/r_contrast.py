"""The picture that DFBA draws of a contrast."""

from typing import TYPE_CHECKING

from pybayesprop._typing import Floats
from pybayesprop.plotting.axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_contrast(quantiles: Floats, probabilities: Floats, ax: "Axes | None") -> "Axes":
    ax = axes_or_new(ax)
    ax.plot(quantiles, probabilities, color="black", linewidth=1)
    ax.set_xlabel("contrast value")
    ax.set_ylabel("posterior cumulative probability")
    ax.set_title("Based on the Exact Posterior", fontweight="bold")
    return ax
