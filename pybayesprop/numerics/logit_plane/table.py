"""The density of t = link(p1) - link(p2), tabulated on each side of 0 in the coordinate s."""

from typing import NamedTuple

import numpy as np
from scipy import special

from pybayesprop._typing import Floats, Indices
from pybayesprop.numerics import panels
from pybayesprop.numerics.beta import softplus
from pybayesprop.numerics.cumulants import Link
from pybayesprop.numerics.logit_plane.curves import Curves
from pybayesprop.numerics.logit_plane.plane import Normal, Plane
from pybayesprop.numerics.panels import Panels

# First edges, in standard deviations from the peak, and in s below the last of those.
_CLEAR_OF_ZERO = np.array([-10.5, -10.5, -10.5, -10.5, -3.5, 3.5, 10.5, 10.5])
_NEAR_ZERO, _TOWARDS_ZERO = np.array([1, 4.5, 11, 26]), np.array([-32, -11, -4, 0])
_BULK_DEPTH = 30.0


def to_size(link: Link, s: Floats) -> Floats:
    """|t| at s."""
    return np.asarray(special.expit(s)) if link == "identity" else softplus(s)


def from_size(link: Link, size: Floats) -> Floats:
    """s at |t|."""
    with np.errstate(divide="ignore"):
        if link == "identity":
            return np.asarray(np.log(size) - np.log1p(-size))
        return np.asarray(size + np.log(-np.expm1(-size)))


def log_stretch(link: Link, s: Floats) -> Floats:
    """log d|t|/ds."""
    return -softplus(-s) - (softplus(s) if link == "identity" else 0)


def both_sides(link: Link, plane: Plane, far: bool = False) -> tuple[Curves, Normal]:
    """Row 2 i is plane i with its groups exchanged, for t < 0, and row 2 i + 1 is plane i."""
    index = np.arange(2 * plane.gap_precision.size)
    halves = plane.take(index // 2).swap(index % 2 == 0)
    normal = Normal.near(halves)
    return Curves.of(link, halves, normal, far), normal


class Table(NamedTuple):
    """Normalised panels, plane after plane, each plane's in order of increasing t."""

    panels: Panels
    side: Floats  # the sign of t
    # The log masses before each panel, in it and after it.
    masses: Floats
    # For each plane: its first panel (and one past the last), log normaliser and estimated error.
    first: Indices
    log_total: Floats
    doubt: Floats

    @classmethod
    def of(cls, link: Link, plane: Plane, depth: float, tilt: float) -> "Table":
        """Tails down to exp(-depth) keep their digits. The density is multiplied by exp(tilt t)."""
        curves, normal = both_sides(link, plane, far=depth > _BULK_DEPTH or tilt != 0)

        def log_function(s: Floats, half: Indices) -> Floats:
            logs = curves.at(s.ravel(), np.repeat(half, s.shape[1])).log_density().reshape(s.shape)
            if tilt:
                logs += tilt * (2 * (half[:, None] % 2) - 1) * to_size(link, s)
            return logs + log_stretch(link, s)

        def levels(top: Floats) -> tuple[Floats, Floats]:
            # A tail that ends near t = 0 holds the whole of one side.
            far = np.repeat(top.reshape(-1, 2).max(axis=1) - depth, 2)
            return np.maximum(far, np.repeat(top.reshape(-1, 2).min(axis=1) - 3, 2)), far

        found, doubt = panels.tabulate(
            log_function, _first_edges(link, normal), levels, curves.noise
        )
        return cls._in_order(found, doubt.reshape(-1, 2).max(axis=1))

    @classmethod
    def _in_order(cls, found: Panels, doubt: Floats) -> "Table":
        side = 2.0 * (found.owner % 2) - 1
        start, end = np.where(side > 0, [found.start, found.end], [found.end, found.start])
        series = found.series * side[:, None] ** np.arange(panels.DEGREE + 1)
        order = np.lexsort((side * start, found.owner))
        found = Panels(found.owner // 2, start, end, series, found.error).take(order)

        first = np.searchsorted(found.owner, np.arange(doubt.size + 1))
        place = found.owner, np.arange(order.size) - first[found.owner] + 1
        # Taking out the bulk of the normaliser first keeps the sums' digits.
        log_total = np.maximum.reduceat(found.series[:, 0], first[:-1])
        found.series[:, 0] -= log_total[found.owner]
        padded = np.full((doubt.size, place[1].max() + 2), -np.inf)
        padded[place] = panels.log_sum(found.gauss_rule()[1])
        before = np.logaddexp.accumulate(padded, axis=1)
        after = np.logaddexp.accumulate(padded[:, ::-1], axis=1)[:, ::-1]
        masses = [before[place[0], place[1] - 1], padded[place], after[place[0], place[1] + 1]]
        rest = before[:, -1]
        # Where prior and data clash, the logs are so large that their last digits count.
        doubt = doubt + np.spacing(np.abs(log_total))
        found.series[:, 0] -= rest[found.owner]
        return cls(found, side[order], masses - rest[found.owner], first, log_total + rest, doubt)

    def joined(self, *others: "Table") -> "Table":
        """This table, followed by the planes of the others."""
        tables = self, *others
        counts = np.concatenate([np.diff(table.first) for table in tables])
        fields = zip(*(table.panels[1:] for table in tables), strict=True)
        return Table(
            Panels(np.repeat(np.arange(counts.size), counts), *map(np.concatenate, fields)),
            np.concatenate([table.side for table in tables]),
            np.hstack([table.masses for table in tables]),
            np.concatenate([[0], np.cumsum(counts)]),
            np.concatenate([table.log_total for table in tables]),
            np.concatenate([table.doubt for table in tables]),
        )

    def candidates(self, rows: Indices) -> Indices:
        """A line of panel numbers for each row, padded by repeating its last."""
        first, last = self.first[rows, None], self.first[rows + 1, None] - 1
        return np.asarray(np.minimum(first + np.arange((last - first).max() + 1), last))

    def locate(self, side: Floats, s: Floats, rows: Indices) -> tuple[Indices, Floats]:
        """The first panel not wholly below each point, and how far along it the point lies."""
        index = self.candidates(rows)
        sides, ends, sign = self.side[index], self.panels.end[index], side[:, None]
        passed = (sides < sign) | ((sides == sign) & (sign * ends < sign * s[:, None]))
        which = np.minimum(index[:, 0] + passed.sum(axis=1), index[:, -1])
        start, end = self.panels.start[which], self.panels.end[which]
        return which, np.where(self.side[which] == side, (s - start) / (end - start), side * np.inf)

    def expect(self, values: Floats, weights: Floats) -> Floats:
        """For each plane, the sum of weighted values at the points of the panels' Gauss rule."""
        return np.add.reduceat((values * weights).sum(axis=1), self.first[:-1])


def _first_edges(link: Link, normal: Normal) -> Floats:
    """Edges in s, from the delta method for softplus(s)."""
    p, q = special.expit(normal.mean), special.expit(-normal.mean)
    if link == "identity":
        rest = q[0] + p[1]
        centre, slopes = -np.log(rest), p * q / np.minimum(rest, 1)
    elif link == "log":
        centre, slopes = softplus(-normal.mean[1]) - softplus(-normal.mean[0]), q
    else:
        centre, slopes = normal.mean[0] - normal.mean[1], np.ones_like(p)
    apart = (slopes * slopes * normal.variance).sum(axis=0)
    variance = np.maximum(apart - 2 * slopes[0] * slopes[1] * normal.covariance, 1e-14 * apart)
    centre = np.maximum(centre, 0)[:, None]
    spread = np.maximum(np.sqrt(variance)[:, None], 1e-13 * centre)
    outer = from_size("log", centre + spread * _NEAR_ZERO)
    inner = from_size("log", (centre + spread) / 4) + _TOWARDS_ZERO
    clear = from_size("log", np.maximum(centre + spread * _CLEAR_OF_ZERO, 0))
    return np.where(centre > 12 * spread, clear, np.hstack([inner, outer]))
