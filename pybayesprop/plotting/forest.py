"""Forest plots: an interval a row, a panel a measure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pybayesprop._typing import Floats, Indices
from pybayesprop.plotting import scales

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_LABELLED_ROWS = 150
MAX_DRAWN_ROWS = 1000
MAX_LABEL_LENGTH = 44
ROW_INCHES = 0.21
COLOR = "#1f4e79"


class Panel(NamedTuple):
    name: str
    median: Floats
    low: Floats
    high: Floats
    ratio: bool


def forest_figure(
    panels: Sequence[Panel], rows: Sequence[tuple[str, str, str]], title: str
) -> "Figure":
    """``rows`` holds a label and the counts of the two groups. Too many to label are ranked."""
    from matplotlib.figure import Figure

    count = panels[0].median.size
    is_labelled = count <= MAX_LABELLED_ROWS
    height = 1.7 + ROW_INCHES * max(count, 4) if is_labelled else 7
    figure = Figure(figsize=(12, height), layout="constrained")
    axes = figure.subplots(1, len(panels), squeeze=False)[0]
    drawn = np.linspace(0, count - 1, min(count, MAX_DRAWN_ROWS)).round().astype(int)
    is_cut = False
    for ax, panel in zip(axes, panels, strict=True):
        order = drawn if is_labelled else np.argsort(panel.median, kind="stable")[drawn]
        is_cut |= _draw_panel(ax, panel, order, drawn + 1.0, is_labelled)
        ax.set_ylim(count + 0.5, 0.5)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.ticklabel_format(axis="y", style="plain")
        if is_labelled:
            ax.set_yticks([])
            ax.tick_params(axis="x", labeltop=count > 25)
            for row in range(1, count + 1, 2):
                ax.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
    if is_labelled:
        axes[0].set_yticks(drawn + 1, [_label(*row) for row in rows], parse_math=False, size=9)
        axes[0].tick_params(axis="y", length=0)
    else:
        sample = f" ({len(drawn):,} evenly spaced ranks drawn)" if len(drawn) < count else ""
        axes[0].set_ylabel(f"{count:,} tables, ranked by median in each panel{sample}")
    if is_cut:
        title += "; arrows mark those that leave the axis"
    figure.suptitle(title, fontsize="medium", parse_math=False)
    return figure


def _label(name: str, first: str, second: str) -> str:
    if len(name) > MAX_LABEL_LENGTH:
        keep = MAX_LABEL_LENGTH // 2 - 1
        name = f"{name[:keep]}\N{HORIZONTAL ELLIPSIS}{name[-keep:]}"
    return f"{name}  ({first} vs {second})"


def _draw_panel(ax: "Axes", panel: Panel, order: Indices, y: Floats, is_labelled: bool) -> bool:
    """Draw the rows ``order`` at the heights ``y``, and say whether any interval is cut short."""
    median, low, high = (values[order] for values in (panel.median, panel.low, panel.high))
    if panel.ratio:
        left, right = _ratio_window(median, low, high)
        scales.ratio_axis(ax, left, right)
    else:
        left, right = min(low.min(), 0), max(high.max(), 0)
        scales.linear_axis(ax)
    ax.axvline(1 if panel.ratio else 0, color="0.4", linestyle="--", linewidth=0.8, zorder=3)
    color, thickness, dot = (COLOR, 1.3, 4.0) if is_labelled else ("#9dbbd8", 0.6, 1.0)
    ax.hlines(y, np.clip(low, left, right), np.clip(high, left, right), color, lw=thickness)
    seen = (median >= left) & (median <= right)
    ax.plot(median[seen], y[seen], "s", color=COLOR, markersize=dot)
    for edge, is_cut, arrow in ((left, low < left, "<"), (right, high > right, ">")):
        ax.plot(np.full(is_cut.sum(), edge), y[is_cut], arrow, color=color, markersize=dot + 1)
    ax.margins(x=0.04)
    ax.set_xlabel(f"{panel.name} (log scale)" if panel.ratio else panel.name)
    return bool((low < left).any() or (high > right).any())


def _ratio_window(median: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    """Wide enough for most rows, so that a few zero cells do not squeeze the rest to dots."""
    median, low, high = (np.log10(np.clip(v, *scales.RATIO_RANGE)) for v in (median, low, high))
    reach = max(float(np.median(high - low)), 0.5)
    first, last = np.quantile(median, [0.1, 0.9])
    left = max(low.min(), min(first - reach, -2))
    right = min(high.max(), max(last + reach, 2))
    smallest, largest = scales.RATIO_RANGE
    # The slack keeps rounding from cutting the interval that sets an edge.
    return max(10 ** (min(left, 0) - 1e-12), smallest), min(10 ** (max(right, 0) + 1e-12), largest)
