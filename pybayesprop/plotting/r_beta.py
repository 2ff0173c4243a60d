"""The pictures that DFBA draws of beta laws."""

from typing import TYPE_CHECKING

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.inference.single_beta import SingleBeta
from pybayesprop.plotting.axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# R's points, from 0 to 1.
_GRID = np.arange(1001) / 1000
# A law that spans less than this would be a hairline on the whole axis, so the view closes in.
_NARROW = 0.02


def _points(law: SingleBeta) -> Floats:
    """R's grid, or as many points across a narrow law."""
    low, high = law.limits(1e-5, 1e-5)
    if not 0 < high - low < _NARROW or max(law) < 1:
        return _GRID
    margin = (high - low) / 4
    return np.linspace(max(low - margin, 0), min(high + margin, 1), _GRID.size)


def _draw_density(ax: "Axes", x: Floats, law: SingleBeta, **style: str) -> None:
    density = law.distribution().pdf(x)
    ax.plot(x, np.where(np.isinf(density), np.nan, density), color="black", linewidth=1, **style)


def draw_beta(
    posterior: SingleBeta, prior: SingleBeta | None, xlabel: str, ax: "Axes | None"
) -> "Axes":
    """The posterior density and, dashed, the prior's."""
    ax, x = axes_or_new(ax), _points(posterior)
    _draw_density(ax, x, posterior, label="Posterior")
    if prior is not None:
        # As in R, the posterior alone sets the height.
        top = ax.get_ylim()[1]
        _draw_density(ax, x, prior, label="Prior", linestyle="--")
        ax.set_ylim(-0.04 * top, top)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    ax.set_xlabel(xlabel)
    ax.set_ylabel("Probability Density")
    return ax
