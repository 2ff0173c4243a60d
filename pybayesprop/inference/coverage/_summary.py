"""Averages of the coverage over both proportions: an adaptive integral of its sections."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pybayesprop import _checks
from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._progress import progress
from pybayesprop._typing import Floats
from pybayesprop.inference.coverage._averaging import (
    Tabulated,
    mean_length,
    second_margin,
    tabulate,
)
from pybayesprop.inference.coverage._model import Regions
from pybayesprop.inference.coverage._rounding import check_rounding
from pybayesprop.inference.coverage._sections import Sections
from pybayesprop.inference.effect_measures import LINEAR, Measure
from pybayesprop.inference.priors import Beta
from pybayesprop.numerics.cumulants import beta_cumulants

_PROMISED = np.array([1e-4, 1e-4, 5e-4])  # coverage, distance, share
_MARGIN = np.array([12, 12, 6])  # how far inside the promise each estimated error must be
_MAX_SECTIONS = 40_000
_PILOT_SECTIONS = 12
_HARMLESS_DENSITY = 6.0  # at a floor of 0.95; errors shrink in step with 1 - floor
_MAX_FINENESS = 4
_LEAST_BAND = 1e-9
_EDGE = 1e-9  # the mass left out at each end of p2
_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
_HALVING = np.array([-1, 4, -6, 4, -1]) / 12  # Simpson's rule on five points, less that on three


def summarise(
    regions: Regions,
    measure: Measure,
    level: float,
    laws: tuple[Beta, ...],
    within: float | None,
    floor: float,
) -> tuple[float, float, float, float]:
    """Mean coverage, mean distance, share below and mean length."""
    link, lengths, given = measure.link, regions.lengths(), regions
    if measure.scale is not LINEAR:
        regions = regions.as_gaps(measure)
    if within is not None and within >= 1:
        within = None
    # Sections run along the more diffuse proportion, which smooths the jumps best; or else
    # along the smaller group, which needs fewer nodes.
    first, second = laws
    shapes = np.array([[first.a, second.a], [first.b, second.b]])
    spread = beta_cumulants(link, shapes[0], shapes[1])[1]
    if (spread[1], regions.n1) > (spread[0], regions.n2):
        regions, lengths, first, second = regions.exchanged(), lengths.T, second, first

    margin, probability = second_margin(first, second, within)
    if within is not None:
        rule = f"leave a probability of at least {_LEAST_BAND:g} under the averaging law"
        _checks.require(probability >= _LEAST_BAND, "within", rule, within)
    check_rounding(given, measure, laws, within, probability)
    sections = Sections(regions, link, tabulate(first), within, 1)
    fineness = _needed_fineness(sections, margin, floor)
    if fineness > 1:
        sections = Sections(regions, link, tabulate(first), within, fineness)
    edges = _first_edges(margin, max(regions.n1, regions.n2), fineness)

    with progress(total=0, description="summary") as bar:

        def means(masses: Floats) -> Floats:
            bar.total += masses.size
            rows = []
            for logit in margin.quantile(masses.ravel()):
                rows.append(sections.means(logit, level, floor))
                bar.update()
            return np.reshape(rows, (*masses.shape, 3))

        mean, distance, below = np.clip(_integrate(means, edges, _PROMISED), 0, 1)
    return float(mean), float(distance), float(below), mean_length(lengths, first, second, within)


def _needed_fineness(sections: Sections, margin: Tabulated, floor: float) -> int:
    """How much to refine the grids where the coverage hugs the floor.

    An error in the coverage moves the share by that error times the density of the coverage at the
    floor, and falls with the square of the step.
    """
    reach = 0.02 * min(floor, 1 - floor)
    logits = margin.quantile((np.arange(_PILOT_SECTIONS) + 0.5) / _PILOT_SECTIONS)
    near = np.mean([sections.share_near(logit, floor, reach) for logit in logits])
    density = near / (2 * reach) * min(floor, 1 - floor) / 0.05
    return int(np.clip(np.ceil(np.sqrt(density / _HARMLESS_DENSITY)), 1, _MAX_FINENESS))


def _first_edges(margin: Tabulated, n: int, fineness: int) -> Floats:
    """Panels of probability, each small both in mass and in binomial standard deviations."""
    inner = (margin.masses > _EDGE) & (margin.masses < 1 - _EDGE)
    masses = np.concatenate([[_EDGE], margin.masses[inner], [1 - _EDGE]])
    logits = margin.quantile(np.clip(masses, 1e-4, 1 - 1e-4))
    angles = np.arcsin(np.sqrt([masses, special.expit(logits)])) / (np.pi / 2)
    count = fineness * np.array([12, 2 * np.sqrt(n)]) @ angles
    marks = np.linspace(count[0], count[-1], int(count[-1] - count[0]) + 2)
    return np.asarray(np.interp(marks, count, masses))


def _integrate(function: Callable[[Floats], Floats], edges: Floats, promised: Floats) -> Floats:
    """The mean of a rough function with three components, by halving the worst Simpson panels.

    The error comes from many unrelated kinks, so that of the panels adds up in squares.
    """
    left, width = edges[:-1], np.diff(edges)
    flat = function(np.append(left[:, None] + width[:, None] * np.arange(4) / 4, edges[-1]))
    values = flat[4 * np.arange(left.size)[:, None] + np.arange(5)]
    while True:
        squares = (width[:, None] * (_HALVING @ values) * _MARGIN / promised) ** 2
        excess = squares.sum(axis=0)
        if excess.max() <= 1:
            break
        if 4 * left.size > _MAX_SECTIONS:
            warn("the average coverage did not converge, so it may be inaccurate", AccuracyWarning)
            break
        blame = squares[:, excess > 1].max(axis=1)
        worst = blame >= blame.max() / 6
        start, half = left[worst], width[worst] / 2
        finer = np.empty((start.size, 9, 3))
        finer[:, ::2] = values[worst]
        finer[:, 1::2] = function(start[:, None] + half[:, None] * np.arange(1, 8, 2) / 4)
        left = np.concatenate([left[~worst], start, start + half])
        width = np.concatenate([width[~worst], half, half])
        values = np.concatenate([values[~worst], finer[:, :5], finer[:, 4:]])
    return np.asarray(width @ (_SIMPSON @ values) / width.sum())
