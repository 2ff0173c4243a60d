"""Moments on the logit plane, summed about their centres so that huge counts cancel nothing."""

import numpy as np
from scipy import special

from pybayesprop._typing import Floats, Indices
from pybayesprop.numerics import panels
from pybayesprop.numerics.batches import in_chunks
from pybayesprop.numerics.logit_plane.marginal import Marginal
from pybayesprop.numerics.logit_plane.table import Table, both_sides, to_size

_GRADED = np.array([-40.0, -12, -4, 4, 12, 40])
_CORRELATION_CHUNK = 4
# Above this squared coefficient of variation, raw moments lose no digit that matters.
_WIDE = 0.1


def _rule(marginal: Marginal, table: Table) -> tuple[Floats, Floats, Floats]:
    """s, t and the mass at the table's Gauss points."""
    s, log_masses = table.panels.gauss_rule()
    return s, table.side[:, None] * to_size(marginal.link, s), np.exp(log_masses)


def mean_and_variance(marginal: Marginal, rows: Indices) -> tuple[Floats, Floats]:
    """Of t itself."""
    table, places = marginal.table(rows)
    s, t, masses = _rule(marginal, table)
    mean, owner = table.expect(t, masses), table.panels.owner[:, None]
    if marginal.link == "identity":  # near -1 or 1, measure from there
        near_end = np.abs(mean[owner]) > 0.5
        towards = table.side[:, None] * mean[owner] > 0
        t = np.where(near_end, np.where(towards, special.expit(-s), 1 + np.abs(t)), t)
    deviation = t - table.expect(t, masses)[owner]
    return mean[places], table.expect(deviation * deviation, masses)[places]


def log_ratio_moment(marginal: Marginal, rows: Indices, order: int) -> Floats:
    """log E exp(order t), where it exists."""
    (plain, here), (tilted, there) = marginal.table(rows), marginal.table(rows, tilt=order)
    return np.asarray(tilted.log_total[there] - plain.log_total[here])


def log_ratio_variance(marginal: Marginal, rows: Indices) -> Floats:
    """log Var exp(t), where it exists."""
    first, second = (log_ratio_moment(marginal, rows, order) for order in (1, 2))
    excess = second - 2 * first
    # With r = exp(t) / mean, the weights 1 / (1 + r^2) and r^2 / (1 + r^2) share E (r - 1)^k out
    # between the plain and the tilted table, each of which then sees a bounded function.
    moments = np.zeros((2, rows.size))
    for tilt, scale in (0, 1.0), (2, np.exp(np.minimum(excess, _WIDE))):
        table, places = marginal.table(rows, tilt=tilt)
        _, t, masses = _rule(marginal, table)
        centre = np.zeros(table.doubt.size)
        centre[places] = first
        gap = np.expm1(np.minimum(t - centre[table.panels.owner, None], 100))
        masses = masses / (1 + (1 + gap) ** 2)
        moments += scale * np.array([table.expect(gap**k, masses)[places] for k in (1, 2)])
    wide = excess > _WIDE
    share = np.where(wide, -np.expm1(-np.maximum(excess, _WIDE)), moments[1] - moments[0] ** 2)
    return np.asarray(np.where(wide, second, 2 * first) + np.log(share))


def correlation(log_odds: Marginal, rows: Indices) -> Floats:
    """Of p1 and p2, by a Gauss rule along each line of the log odds ratio's own Gauss rule."""
    log_odds.table(rows)
    return in_chunks(lambda part: _correlation(log_odds, rows[part]), rows.size, _CORRELATION_CHUNK)


def _correlation(log_odds: Marginal, rows: Indices) -> Floats:
    table, places = log_odds.table(rows)
    counts = np.diff(table.first)[places]
    plane = np.repeat(np.arange(rows.size), counts)
    which = np.arange(plane.size) + (table.first[places] - np.cumsum(counts) + counts)[plane]
    s, line_masses = table.panels.take(which).gauss_rule()
    half = np.repeat(2 * plane + (table.side[which] > 0), s.shape[1])
    curves, normal = both_sides("logit", log_odds.plane.take(rows))
    lines = curves.at(s.ravel(), half)

    # A proportion may bend where the density does not, so its bends are edges from the start.
    low, summit, high, _ = lines.window()[:, :, None]
    bends = (lines.bends(np.arange(half.size))[:, :, None] + _GRADED).reshape(half.size, -1)
    edges = np.sort(np.hstack([low, summit, high, np.clip(bends, low, high)]), axis=1)
    found, _ = panels.tabulate(
        lines.log_integrand, edges, lambda top: (top - 3, top - 3), lines.noise
    )
    u, logs = found.gauss_rule()
    line_totals = np.full(half.size, -np.inf)
    np.logaddexp.at(line_totals, found.owner, panels.log_sum(logs))
    masses = np.exp(logs + (line_masses.ravel() - line_totals)[found.owner, None])

    owner, logits = half[found.owner] // 2, np.array(lines.logits(u, found.owner)[:2])
    logits = np.where(half[found.owner, None] % 2, logits, logits[::-1])

    def expect(values: Floats) -> Floats:
        return np.asarray(np.bincount(owner, (values * masses).sum(axis=1)))

    # Whichever of p and p - 1 is nearer 0 keeps its digits.
    sign = np.where(normal.mean[:, 1::2] > 0, -1, 1)[:, owner, None]
    one, two = (p - expect(p)[owner, None] for p in sign * special.expit(sign * logits))
    return np.asarray(expect(one * two) / np.sqrt(expect(one * one) * expect(two * two)))
