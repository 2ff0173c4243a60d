"""Horizontal axes whose ticks can be read, from 1e-100 to within 1e-8 of one."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Beyond this, matplotlib's own arithmetic on a logarithmic axis overflows.
RATIO_RANGE = 1e-100, 1e100


def linear_axis(ax: "Axes") -> None:
    ax.locator_params(axis="x", nbins=5)


def ratio_axis(ax: "Axes", low: float, high: float) -> None:
    """A logarithmic axis with plain labels, suited to values from ``low`` to ``high``."""
    from matplotlib import ticker

    ax.set_xscale("log")
    decades = math.log10(high) - math.log10(low)
    if decades < 0.8:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif decades < 2.2:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        ax.xaxis.set_major_locator(ticker.LogLocator(numticks=7 if decades < 20 else 5))
    ax.xaxis.set_major_formatter(lambda value, _: _plain(value))
    ax.xaxis.set_minor_locator(ticker.NullLocator())


def _plain(value: float) -> str:
    if 1e-3 <= value < 1e5:
        return f"{value:.12g}"
    mantissa, exponent = f"{value:.11e}".split("e")
    return f"{float(mantissa):.12g}e{int(exponent)}"
