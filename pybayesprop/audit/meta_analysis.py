"""The usual totals of a forest plot, with RevMan's treatment of empty cells.

``cells`` has the axes (4, analyses, strata). Each method gives the estimate, low and high.
"""

import numpy as np

from pybayesprop._typing import Floats
from pybayesprop.inference.intervals import large_sample, strata
from pybayesprop.inference.intervals.conditional import half_where_empty
from pybayesprop.inference.intervals.normal import Estimate
from pybayesprop.inference.intervals.null_fit import informative
from pybayesprop.numerics.cumulants import Link


def padded(link: Link, cells: Floats) -> Floats:
    """The cells that RevMan takes an estimate from. A difference needs nothing added."""
    if link == "identity":
        return cells
    return cells + half_where_empty(cells) * informative(link, cells)


def _studies(link: Link, cells: Floats) -> tuple[Floats, Floats]:
    """Each study's gap, and the inverse of its variance, which is 0 if the study says nothing."""
    a, b, c, d = cells
    tables = a, a + b, c, c + d
    gaps, variances = large_sample.gap_on(link, *tables, half_where_empty(cells))
    if link == "identity":
        gaps = large_sample.gap(*tables).value
    return np.asarray(gaps), informative(link, cells) / np.asarray(variances)


def _weighted_mean(gaps: Floats, weights: Floats, z2: Floats) -> Floats:
    total = weights.sum(axis=-1)
    mean = Estimate((weights * gaps).sum(axis=-1) / total, 1 / total)
    return np.array([mean.value, *mean.wald_limits(z2)])


@np.errstate(divide="ignore", invalid="ignore")
def inverse_variance(link: Link, cells: Floats, z2: Floats) -> Floats:
    return _weighted_mean(*_studies(link, cells), z2)


@np.errstate(divide="ignore", invalid="ignore")
def dersimonian_laird(
    link: Link, cells: Floats, z2: Floats, *, about_mantel_haenszel: bool = False
) -> Floats:
    """DerSimonian and Laird (1986). RevMan's "M-H, Random" measures Q from the M-H estimate."""
    gaps, weights = _studies(link, cells)
    if about_mantel_haenszel:
        centre = strata.mantel_haenszel(link, padded(link, cells), z2)[0]
    else:
        centre = _weighted_mean(gaps, weights, z2)[0]
    q = (weights * (gaps - centre[:, None]) ** 2).sum(axis=-1)
    degrees, total = np.count_nonzero(weights, axis=-1) - 1, weights.sum(axis=-1)
    slope = total - (weights**2).sum(axis=-1) / total  # of the expected Q, against tau²
    tau2 = np.where(degrees > 0, np.maximum(q - degrees, 0) / slope, 0)
    return _weighted_mean(gaps, weights / (1 + weights * tau2[:, None]), z2)


@np.errstate(divide="ignore", invalid="ignore")
def peto(link: Link, cells: Floats, z2: Floats) -> Floats:
    """For the logit link alone: observed less expected events, over their variance."""
    a, b, c, d = cells
    size = cells.sum(axis=0)
    variances = (a + b) * (c + d) * (a + c) * (b + d) / (size**2 * (size - 1))
    gaps = np.where(variances > 0, (a * d - b * c) / size / variances, 0)
    return _weighted_mean(gaps, variances, z2)
