"""The pictures that DFBA draws of beta laws."""

import math
from collections.abc import Sequence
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


def _draw_density(ax: "Axes", x: Floats, law: SingleBeta, label: str, style: str) -> None:
    density = law.distribution().pdf(x)
    density[np.isinf(density)] = np.nan
    ax.plot(x, density, style, color="black", linewidth=1, label=label)


def _label_x(ax: "Axes", x: Floats, label: str) -> None:
    ax.set_xlabel(label)
    if x is not _GRID:  # A few ticks written in full read better than an offset.
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=3)


def draw_beta(
    posterior: SingleBeta, prior: SingleBeta | None, xlabel: str, ax: "Axes | None"
) -> "Axes":
    """The posterior density and, dashed, the prior's."""
    ax, x = axes_or_new(ax), _points(posterior)
    if min(posterior) >= 1 and math.isclose(*posterior.equal_tails(0.99), rel_tol=1e-13):
        # Floating point has too few numbers under this peak to give it a shape.
        x = _GRID
        ax.axvline(posterior.mean(), color="black", linewidth=1, label="Posterior")
        ax.set_ylim(0, 10)
    else:
        _draw_density(ax, x, posterior, "Posterior", "-")
    if prior is not None:
        # As in R, the posterior alone sets the height.
        top = max(ax.get_ylim()[1], 1.1)
        _draw_density(ax, x, prior, "Prior", "--")
        ax.set_ylim(-0.04 * top, top)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    _label_x(ax, x, xlabel)
    ax.set_ylabel("Probability Density")
    return ax


def draw_density_and_cdf(law: SingleBeta, ax: "Axes | Sequence[Axes] | None") -> "Axes":
    """Two panels side by side, or two scales on the one that is given. Returns the density's."""
    if isinstance(ax, Sequence | np.ndarray):
        if len(ax) != 2:
            raise ValueError(f"ax must be one Axes or a pair of them, got {len(ax)}")
        left, right = map(axes_or_new, ax)
    elif ax is None:
        left = axes_or_new(None)
        halves = left.figure.add_gridspec(1, 2)
        left.set_subplotspec(halves[0])
        right = left.figure.add_subplot(halves[1])
    else:
        left = axes_or_new(ax)
        right = left.twinx()
    draw_beta(law, None, "x", left)
    x, style = _points(law), ":" if left is ax else "-"
    right.plot(x, law.distribution().cdf(x), style, color="black", linewidth=1)
    _label_x(right, x, "x")
    right.set_ylabel("Cumulative Probability")
    return left
