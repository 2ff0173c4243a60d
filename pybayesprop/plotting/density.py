"""Posterior densities, with an interval shaded."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pybayesprop._typing import FloatOrArray, Floats
from pybayesprop.inference.distribution import Distribution
from pybayesprop.plotting import scales
from pybayesprop.plotting.axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_CURVES = 10  # as many as there are colours
UNSEEN_MASS = 1e-3  # in each tail
EVEN_POINTS = 241
BINS = 40


class _Curves(NamedTuple):
    """One column a table."""

    points: Floats
    heights: Floats
    ceilings: Floats  # how high the axis need go to show a curve's shape


def draw_density(
    distribution: Distribution,
    ax: "Axes | None" = None,
    interval: tuple[FloatOrArray, FloatOrArray] | None = None,
) -> "Axes":
    """Draw a curve a table, and shade ``interval``, by default the 95% tail interval.

    A ratio goes on a logarithmic axis, with the density of its logarithm, so that areas on the
    page are still probabilities.
    """
    tables = int(np.prod(distribution.shape))
    if not 1 <= tables <= MAX_CURVES:
        raise ValueError(f"plot draws from 1 to {MAX_CURVES} tables, got {tables}")
    ax = axes_or_new(ax)
    limits = np.reshape(distribution.interval() if interval is None else interval, (2, tables))
    support = np.reshape([distribution.ppf(0), distribution.ppf(1)], (2, tables))
    is_ratio = bool((support[0] == 0).all() and np.isinf(support[1]).all())
    curves = density_curves(distribution, limits, support, is_ratio)

    earlier_top = ax.get_ylim()[1] if ax.has_data() else 0.0
    top = max(1.05 * float(curves.ceilings.max()), earlier_top) or 1.0
    if is_ratio:
        scales.ratio_axis(ax, curves.points.min(), curves.points.max())
    else:
        scales.linear_axis(ax)
    for table, position in enumerate(np.ndindex(distribution.shape)):
        points = curves.points[:, table]
        heights = np.minimum(curves.heights[:, table], 100 * top)  # a pole leaves by the top
        label = f"table {list(position)}" if tables > 1 else None
        (line,) = ax.plot(points, heights, label=label)
        inside = (points >= limits[0, table]) & (points <= limits[1, table])
        ax.fill_between(points[inside], heights[inside], color=line.get_color(), alpha=0.25, lw=0)
    ax.set_ylim(0, top)
    ax.margins(x=0.02)
    name = distribution.name.removeprefix("the ")
    ax.set_xlabel(f"{name} (log scale)" if is_ratio else name)
    quantity = f"posterior density of ln({name})" if is_ratio else "posterior density"
    ax.set_ylabel(f"{quantity} (peak cut off)" if curves.heights.max() > top else quantity)
    if tables > 1:
        ax.legend(frameon=False)
    return ax


def density_figure(
    panels: Sequence[tuple[Distribution, tuple[FloatOrArray, FloatOrArray]]], title: str
) -> "Figure":
    """Densities side by side, each with its interval shaded and no effect marked."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(6.4, 4 * len(panels)), 4.2), layout="constrained")
    for index, (distribution, interval) in enumerate(panels, start=1):
        ax = draw_density(distribution, figure.add_subplot(1, len(panels), index), interval)
        null = 1 if ax.get_xscale() == "log" else 0
        if ax.get_xlim()[0] < null < ax.get_xlim()[1]:
            ax.axvline(null, color="0.4", linestyle="--", linewidth=0.8)
        median = np.ravel(distribution.median())[0]
        if ax.get_xlim()[0] < median < ax.get_xlim()[1]:
            ax.plot(median, 0, "o", color="C0", clip_on=False, zorder=3)
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, fontsize="medium", parse_math=False, wrap=True)
    return figure


def density_curves(
    distribution: Distribution, limits: Floats, support: Floats, is_ratio: bool
) -> _Curves:
    shape, tables = distribution.shape, limits.shape[1]

    def at(method: str, values: Floats) -> Floats:
        columns = np.broadcast_to(values, (len(values), tables)).reshape(len(values), *shape)
        return np.reshape(getattr(distribution, method)(columns), (len(values), tables))

    # Quantiles put points where the mass is, however narrow the peak is beside its tails.
    quantiles = at("ppf", np.linspace(UNSEEN_MASS, 1 - UNSEEN_MASS, 25)[:, None])
    landmarks = np.vstack([quantiles, limits])
    if is_ratio:
        # An HPD limit of 0 is infinitely far away, and the tail beside it is empty.
        landmarks = np.where(landmarks > 0, landmarks, quantiles[0])
        landmarks = np.clip(landmarks, *scales.RATIO_RANGE)
        ends = np.log([landmarks.min(axis=0), landmarks.max(axis=0)])
    else:
        ends = np.array([landmarks.min(axis=0), landmarks.max(axis=0)])
    margin = np.maximum(0.04 * (ends[1] - ends[0]), 1e-12 * np.abs(ends).max(axis=0) + 1e-200)
    ends += np.array([-margin, margin])
    if not is_ratio:
        ends = np.clip(ends, *support)
    steps = np.linspace(ends[0], ends[1], EVEN_POINTS)
    even = np.exp(steps) if is_ratio else steps

    rough = [distribution._rough_points(table) for table in range(tables)]
    cusps = np.clip(np.unique(np.concatenate(rough))[:, None], even[0], even[-1])
    points = np.sort(np.vstack([even, landmarks, cusps]), axis=0)
    with np.errstate(over="ignore"):
        heights = at("pdf", points) * (points if is_ratio else 1)

    # A peak far above the tallest bar of a histogram holds too little mass to set the scale.
    masses = np.diff(at("cdf", even[:: (EVEN_POINTS - 1) // BINS]), axis=0)
    tallest_bars = masses.max(axis=0) * BINS / (ends[1] - ends[0])
    return _Curves(points, heights, np.minimum(heights.max(axis=0), 1.5 * tallest_bars))
