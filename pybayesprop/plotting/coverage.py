"""How often intervals cover the truth: curves along p1, and maps of the unit square."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from pybayesprop import _checks
from pybayesprop._typing import Floats
from pybayesprop.plotting.axes import axes_or_new, require_matplotlib

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLORS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#999999")
DASHES = ("-", "--", ":", "-.")
MAX_METHODS = len(COLORS)
MAX_PANELS = 9
PANELS_IN_A_ROW = 3
CURVE_POINTS = 1000
MAP_CELLS = 200  # along a side
UNSEEN_SHARE = 0.03  # of a curve, which may fall below the axis


class Coverage(Protocol):
    """What the pictures need of a result of ``bp.coverage``."""

    @property
    def n1(self) -> int: ...
    @property
    def n2(self) -> int: ...
    @property
    def measure(self) -> str: ...
    @property
    def method(self) -> str: ...
    @property
    def level(self) -> float: ...
    def at(self, p1: ArrayLike, p2: ArrayLike) -> Any: ...


def draw_curves(coverages: Sequence[Coverage], p2: ArrayLike, ax: "Axes | None" = None) -> "Axes":
    """Draw coverage against p1, a colour a method.

    Without ``ax`` each value of ``p2`` gets a panel of a new figure, and the first panel is
    returned. On a given ``ax`` the values share the panel.
    """
    values = check_curves(len(coverages), p2, MAX_PANELS if ax is None else len(DASHES))
    if ax is None:
        require_matplotlib()
        from matplotlib import pyplot

        return _curve_panels(pyplot.figure(), coverages, values).axes[0]
    ax = axes_or_new(ax)
    curves = _curves(coverages, values)
    first = len({line.get_color() for line in ax.lines if line.get_gid() == "coverage"})
    for row, (coverage, lines) in enumerate(zip(coverages, curves, strict=True)):
        for column, (value, line) in enumerate(zip(values, lines, strict=True)):
            # A lone method has the colours to itself, and they read better than dashes.
            color, dash = (column, 0) if len(coverages) == 1 else (row, column)
            label = f"{coverage.method}, p2 = {value:g}"
            _draw_curve(ax, line, label, first + color, DASHES[dash])
    _frame_curves(ax, coverages, curves, keep_bottom=first > 0)
    ax.set_title(_design(coverages), fontsize="medium")
    ax.legend(fontsize="small", loc="lower center")
    return ax


def draw_heat_map(coverage: Coverage, ax: "Axes | None" = None) -> "Axes":
    """Draw coverage over the unit square: red below the level, white at it and blue above."""
    ax = axes_or_new(ax)
    ax.figure.colorbar(_draw_map(ax, coverage), ax=ax, label="coverage", extend="min")
    ax.set_title(f"{_design([coverage])}\n{coverage.method}", fontsize="medium")
    return ax


def curves_figure(coverages: Sequence[Coverage], p2: ArrayLike) -> "Figure":
    """The panels of `draw_curves`, on a figure that pyplot does not keep."""
    from matplotlib.figure import Figure

    return _curve_panels(Figure(), coverages, check_curves(len(coverages), p2))


def heat_maps_figure(coverages: Sequence[Coverage]) -> "Figure":
    """Maps of methods that have one level, side by side under one scale of colours."""
    from matplotlib.figure import Figure

    figure = Figure()
    panels = _panels(figure, len(coverages), width=3.2, height=3.2, margins=(1.6, 0.5))
    for ax, coverage in zip(panels, coverages, strict=True):
        image = _draw_map(ax, coverage)
        ax.set_title(coverage.method.replace("), ", "),\n"), fontsize="medium", wrap=True)
    figure.colorbar(image, ax=panels, label="coverage", extend="min", shrink=0.9)
    figure.suptitle(_design(coverages), fontsize="medium", wrap=True)
    return figure


def check_curves(methods: int, p2: ArrayLike, most: int = MAX_PANELS) -> Floats:
    """The values of p2, if that many curves can be told apart."""
    if not 1 <= methods <= MAX_METHODS:
        raise ValueError(f"a plot of curves takes from 1 to {MAX_METHODS} methods, got {methods}")
    values = _checks.numbers("p2", p2)
    _checks.require((values >= 0) & (values <= 1), "p2", "lie from 0 to 1", values)
    if not 1 <= values.size <= most:
        raise ValueError(f"p2 must have from 1 to {most} values, got {values.size}")
    return values.ravel()


def _midpoints(cells: int) -> Floats:
    """Points that avoid 0 and 1, where a ratio may be undefined."""
    return (np.arange(cells, dtype=np.float64) + 0.5) / cells


def _design(coverages: Sequence[Coverage]) -> str:
    designs = dict.fromkeys(
        f"{100 * c.level:.10g}% intervals for the {c.measure.replace('_', ' ')}, "
        f"n1 = {c.n1}, n2 = {c.n2}"
        for c in coverages
    )
    return "\n".join(designs)


def _panels(
    figure: "Figure", count: int, width: float, height: float, margins: tuple[float, float]
) -> list["Axes"]:
    """Size the figure for ``count`` panels; all lengths are in inches."""
    rows = math.ceil(count / PANELS_IN_A_ROW)
    columns = math.ceil(count / rows)
    figure.set_size_inches(margins[0] + width * columns, margins[1] + height * rows)
    figure.set_layout_engine("constrained")
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _curves(coverages: Sequence[Coverage], p2: Floats) -> Floats:
    """Coverage by method, p2 and p1."""
    return np.array([coverage.at(_midpoints(CURVE_POINTS), p2[:, None]) for coverage in coverages])


def _curve_panels(figure: "Figure", coverages: Sequence[Coverage], p2: Floats) -> "Figure":
    curves = _curves(coverages, p2)
    margins = (2.0 if len(p2) == 1 else 0.0, 0.6 + 0.07 * len(coverages))
    panels = _panels(figure, len(p2), width=4.5, height=3.2, margins=margins)
    for column, ax in enumerate(panels):
        for row, coverage in enumerate(coverages):
            _draw_curve(ax, curves[row, column], coverage.method, row)
        _frame_curves(ax, coverages, curves[:, column])
        ax.set_title(f"p2 = {p2[column]:g}", fontsize="medium")
    handles, labels = panels[0].get_legend_handles_labels()
    fitting = int(figure.get_figwidth() / (0.7 + 0.075 * max(map(len, labels))))
    legend = figure.legend(
        handles, labels, loc="outside lower center", ncols=max(fitting, 1), frameon=False
    )
    for line in legend.get_lines():
        line.set_linewidth(2)
    figure.suptitle(_design(coverages), fontsize="medium")
    return figure


def _draw_curve(ax: "Axes", curve: Floats, label: str, color: int, dash: str = "-") -> None:
    p1, shade = _midpoints(CURVE_POINTS), COLORS[color % len(COLORS)]
    ax.plot(p1, curve, dash, color=shade, linewidth=0.9, label=label, gid="coverage")


def _frame_curves(
    ax: "Axes", coverages: Sequence[Coverage], curves: Floats, keep_bottom: bool = False
) -> None:
    levels = {coverage.level for coverage in coverages}
    for level in levels:
        ax.axhline(level, color="0.4", linestyle="--", linewidth=0.8, zorder=1)
    # Coverage often plunges at an edge, and following it there would flatten all the rest.
    usual = float(np.quantile(curves, UNSEEN_SHARE, axis=-1).min())
    bottom = max(min(2 * min(levels) - 1, usual - 0.2 * (1 - usual)), -0.02)
    if keep_bottom:
        bottom = min(bottom, ax.get_ylim()[0])
    ax.set(xlim=(0, 1), ylim=(bottom, 1 + 0.02 * (1 - bottom)), xlabel="p1")
    drawn = (line.get_ydata() for line in ax.lines if line.get_gid() == "coverage")
    lowest = min(float(np.min(heights)) for heights in drawn)
    ax.set_ylabel("coverage (dips cut off)" if lowest < bottom else "coverage")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.spines[["top", "right"]].set_visible(False)


def _draw_map(ax: "Axes", coverage: Coverage) -> "AxesImage":
    p, level = _midpoints(MAP_CELLS), coverage.level
    ax.set(xlabel="p1", ylabel="p2")
    return ax.imshow(
        coverage.at(p, p[:, None]),
        origin="lower",
        extent=(0, 1, 0, 1),
        cmap="RdBu",
        vmin=2 * level - 1,
        vmax=1,
        interpolation="nearest",
    )
