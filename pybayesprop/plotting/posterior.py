"""The pictures of posteriors: densities for a few tables, and a forest plot for many."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.inference.distribution import Distribution
from pybayesprop.inference.effect_measures import DIFFERENCE, USUAL_MEASURES
from pybayesprop.inference.summaries import distribution_summary
from pybayesprop.plotting import density, forest
from pybayesprop.plotting.axes import axes_or_new
from pybayesprop.plotting.scales import Quantity
from pybayesprop.tables.aligned import one_line
from pybayesprop.tables.display import BeyondMargin, EmptyCells, Estimate, Fraction
from pybayesprop.tables.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from pybayesprop.inference.compare import Comparison


def draw_distribution(
    law: Distribution, ax: "Axes | None", labels: Sequence[object] | None, level: float
) -> "Axes":
    names = _names(law, labels)
    summary = distribution_summary(law, level, "tail", margin=None, moments=False)
    return _draw([law], summary, names, ax)


def draw_comparison(
    comparison: "Comparison", ax: "Axes | None", labels: Sequence[object] | None, level: float
) -> "Axes":
    names = _names(comparison.difference, labels)
    measures = USUAL_MEASURES if ax is None else (DIFFERENCE,)
    summary = comparison.summary(level, measures=[measure.name for measure in measures])
    return _draw([comparison._law(measure) for measure in measures], summary, names, ax)


def report_figure(
    laws: Sequence[Distribution],
    summary: Summary,
    labels: Sequence[str],
    title: Sequence[str],
    *,
    group_names: tuple[str, str] | None,
    percent: bool,
    pooled: tuple[str, Sequence[Summary]] | None = None,
) -> "Figure":
    """The figure of a command, with a law for each estimate of its summary.

    The summary masks the rows without counts, and the laws leave them out. ``pooled`` is the label
    of a last row, with a summary of one row for each law.
    """
    margins = (each.margin for each in summary._displays if isinstance(each, BeyondMargin))
    margin = next(margins, None)
    quantities = [
        density.quantity_of(law, percent)._replace(name=estimate.title, margin=margin)
        for law, estimate in zip(laws, _estimates(summary), strict=True)
    ]
    if len(labels) == 1 and math.prod(laws[0].shape) == 1:
        panels = _density_panels(laws, quantities, summary)
        return density.density_figure(panels, "\n".join(title), notes=summary._notes())
    rows = _rows(summary, labels, group_names)
    strips = _forest_panels(quantities, summary, rows)
    if pooled and len(labels) < forest.MAX_LABELLED_ROWS:
        label, totals = pooled
        strips = [_with_total(*pair) for pair in zip(strips, totals, strict=True)]
        counts = [(heading, [*cells, ""]) for heading, cells in rows.counts]
        marked = np.append(rows.marks, False)
        rows = rows._replace(labels=[*labels, label], counts=counts, marked=marked, summaries=1)
    return forest.forest_figure(strips, rows, "\n".join(title))


def _with_total(panel: forest.Panel, total: Summary) -> forest.Panel:
    (estimate,) = _estimates(total)
    values, texts = _values(total, estimate), next(estimate.rounded(total, panel.quantity.percent))
    if np.isnan(values[0, 0]):
        texts[0] = "-"
    # A diamond has no shape unless it is bounded.
    if not np.isfinite(values).all() or (panel.quantity.is_ratio and not values.all()):
        values = np.full_like(values, np.nan)
    return panel._replace(
        estimates=np.hstack([panel.estimates, values]), texts=[*panel.texts, texts]
    )


def _names(law: Distribution, labels: Iterable[object] | None) -> list[str] | None:
    """A name for each table, or None if their positions must do."""
    count = math.prod(law.shape)
    if not count:
        raise ValueError(f"plot needs at least one table, got an array of shape {law.shape}")
    labels = law._labels if labels is None else labels
    if labels is None:
        return None
    if isinstance(labels, np.ndarray):
        labels = labels.ravel()
    if not isinstance(labels, Iterable):
        raise TypeError(f"labels must be a sequence with a name for each table, got {labels!r}")
    names = [
        one_line(", ".join(map(str, label)) if isinstance(label, tuple) else str(label))
        for label in ([labels] if isinstance(labels, str) else labels)
    ]
    if len(names) != count:
        raise ValueError(f"labels must name each of the {count} tables, got {len(names)}")
    return names


def _draw(
    laws: Sequence[Distribution], summary: Summary, names: list[str] | None, ax: "Axes | None"
) -> "Axes":
    """Draw on ``ax``, or else on a new figure, and return the axes of the first law."""
    quantities = [density.quantity_of(law) for law in laws]
    title, shape = "\n".join(summary._heading), laws[0].shape
    if math.prod(shape) <= density.MAX_CURVES:
        panels = _density_panels(laws, quantities, summary)
        if len(laws) == 1:  # more curves may join it, so it has no title of its own
            return density.draw_density(laws[0], ax, panels[0].interval, labels=names)
        return density.density_figure(panels, title, labels=names, in_pyplot=True).axes[0]
    rows = _rows(summary, names or [", ".join(map(str, at)) for at in np.ndindex(shape)])
    strips = _forest_panels(quantities, summary, rows)
    if ax is None:
        return forest.forest_figure(strips, rows, title, in_pyplot=True).axes[0]
    forest.draw_forest([axes_or_new(ax)], strips, rows)
    return ax


def _estimates(summary: Summary) -> list[Estimate]:
    return [display for display in summary._displays if isinstance(display, Estimate)]


def _values(summary: Summary, estimate: Estimate) -> Floats:
    return np.array([np.ma.filled(summary[name], np.nan) for name in estimate.names])


def _density_panels(
    laws: Sequence[Distribution], quantities: Sequence[Quantity], summary: Summary
) -> list[density.Panel]:
    panels = []
    for law, quantity, estimate in zip(laws, quantities, _estimates(summary), strict=True):
        _, low, high = _values(summary, estimate)
        texts = next(estimate.rounded(summary, quantity.percent))
        heading = "{} ({}, {})".format(*texts) if low.size == 1 else ""
        panels.append(density.Panel(law, (low, high), quantity, heading))
    return panels


def _forest_panels(
    quantities: Sequence[Quantity], summary: Summary, rows: forest.Rows
) -> list[forest.Panel]:
    return [
        forest.Panel(
            quantity,
            _values(summary, estimate),
            [] if rows.are_ranked else list(estimate.rounded(summary, quantity.percent)),
        )
        for quantity, estimate in zip(quantities, _estimates(summary), strict=True)
    ]


def _rows(
    summary: Summary, labels: Sequence[str], group_names: tuple[str, str] | None = None
) -> forest.Rows:
    rows = forest.Rows(labels)
    for display in summary._displays:
        if isinstance(display, EmptyCells):
            note = display.note(summary).removeprefix("* ")
            rows = rows._replace(marked=display.marked(summary), note=note)
    if rows.are_ranked:
        return rows
    fractions = [display for display in summary._displays if isinstance(display, Fraction)]
    headings = map(one_line, group_names or [fraction.title for fraction in fractions])
    cells = (fraction.column(summary, percent=False).cells for fraction in fractions)
    return rows._replace(counts=list(zip(headings, cells, strict=True)))
