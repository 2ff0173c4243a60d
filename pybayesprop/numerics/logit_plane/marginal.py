"""Tails, quantiles and densities of link(p1) - link(p2), read from tables built on demand."""

import numpy as np

from pybayesprop._errors import AccuracyWarning, warn
from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics import panels
from pybayesprop.numerics.batches import in_chunks
from pybayesprop.numerics.cumulants import Link
from pybayesprop.numerics.logit_plane.plane import Plane
from pybayesprop.numerics.logit_plane.table import (
    Table,
    both_sides,
    from_size,
    log_stretch,
    to_size,
)
from pybayesprop.numerics.roots import solve_bracketed

# The table of each tier serves tails down to exp(-depth); deeper ones cost more.
_DEPTHS = (21.0, 100.0, 745.0)
_PLANE_CHUNK, _POINT_CHUNK = 128, 4096
_PROMISED = 1e-8
# Beyond this size no double tells a tail or a density from 0.
_FARTHEST = 1e12


class Marginal:
    """The law of t for each plane. Tables are remembered, and do not depend on what was asked."""

    def __init__(self, link: Link, plane: Plane) -> None:
        self.link, self.plane = link, plane
        self._tables: dict[tuple[int, int], tuple[Table, Indices]] = {}

    def __reduce__(self) -> tuple[type, tuple[Link, Plane]]:
        # A pickle leaves the tables behind.
        return Marginal, (self.link, self.plane)

    def table(self, rows: Indices, tier: int = 0, tilt: int = 0) -> tuple[Table, Indices]:
        """A table that holds the given planes, and their places in it."""
        table, places = self._tables.get((tier, tilt), (None, None))
        if places is None:
            places = np.full(self.plane.gap_precision.size, -1)
        if (missing := np.unique(rows[places[rows] < 0])).size or table is None:
            parts = [] if table is None else [table]
            parts += [
                Table.of(self.link, self.plane.take(chunk), _DEPTHS[tier], tilt)
                for chunk in np.split(missing, range(_PLANE_CHUNK, missing.size, _PLANE_CHUNK))
            ]
            table, places = parts[0].joined(*parts[1:]), places.copy()
            places[missing] = places.max() + 1 + np.arange(missing.size)
            self._tables[tier, tilt] = table, places
        if not (doubt := table.doubt[places[rows]].max()) <= _PROMISED:
            warn(
                "floating point cannot follow this posterior closely; its probabilities may have "
                f"a relative error of {doubt:.0e}",
                AccuracyWarning,
            )
        return table, places[rows]

    def _coordinates(self, t: Floats) -> tuple[Floats, Floats]:
        return np.where(t < 0, -1.0, 1.0), from_size(self.link, np.minimum(np.abs(t), _FARTHEST))

    def tail(self, t: Floats, upper: Bools, rows: Indices) -> Floats:
        """The mass above or below points strictly inside the support."""
        side, s = self._coordinates(t)
        logs, active = np.empty(t.size), np.arange(t.size)
        for tier, depth in enumerate(_DEPTHS):
            table, places = self.table(rows[active], tier)
            logs[active] = _log_tail(table, side[active], s[active], upper[active], places)
            if not (active := active[logs[active] < -depth]).size:
                break
        return np.exp(logs)

    def quantile(self, mass: Floats, upper: Bools, rows: Indices) -> Floats:
        """The points that leave ``mass``, in (0, 1/2], above or below them."""
        logs, points = np.log(mass), np.empty(mass.size)
        tiers = np.searchsorted(_DEPTHS[:-1], -logs)
        for tier in np.unique(tiers):
            chosen = tiers == tier
            table, places = self.table(rows[chosen], int(tier))
            side, s = _quantile(table, logs[chosen], upper[chosen], places)
            points[chosen] = side * to_size(self.link, s) + 0.0
        return points

    def log_density(self, t: Floats, rows: Indices) -> Floats:
        """The log density at points strictly inside the support."""
        side, s = self._coordinates(t)
        table, places = self.table(rows)

        def read(part: slice) -> Floats:
            which, share = table.locate(side[part], s[part], places[part])
            chosen = table.panels.take(which)
            logs = chosen.log_value(2 * np.clip(share, 0, 1)[:, None] - 1)[:, 0]
            trusted = (share >= 0) & (share <= 1) & (chosen.error < panels.TOLERANCE)
            return np.where(trusted, logs, np.nan)

        logs = in_chunks(read, t.size, _POINT_CHUNK) - log_stretch(self.link, s)
        if self.link != "logit":
            at_small_p, at_small_q = self.plane.take(rows).has_pole()
            logs[(t == 0) & (at_small_q | (at_small_p & (self.link == "identity")))] = np.inf
        if (rest := np.flatnonzero(np.isnan(logs))).size:
            planes, index = np.unique(rows[rest], return_inverse=True)
            curves, _ = both_sides(self.link, self.plane.take(planes), far=True)
            direct = curves.at(s[rest], 2 * index + (side[rest] > 0)).log_density()
            logs[rest] = direct - table.log_total[places[rest]]
        return logs


def _log_tail(table: Table, side: Floats, s: Floats, upper: Bools, rows: Indices) -> Floats:
    def work(part: slice) -> Floats:
        which, share = table.locate(side[part], s[part], rows[part])
        share = np.clip(np.where(upper[part], 1 - share, share), 0, 1)
        beyond = np.where(upper[part], table.masses[2, which], table.masses[0, which])
        inside = table.panels.take(which).log_part(share, upper[part])
        return np.asarray(np.logaddexp(beyond, inside))

    return in_chunks(work, s.size, _POINT_CHUNK)


def _quantile(table: Table, log_mass: Floats, upper: Bools, rows: Indices) -> Floats:
    """The side and the s of each quantile, as two rows."""
    return in_chunks(
        lambda part: _solve(table, log_mass[part], upper[part], rows[part]), rows.size, _POINT_CHUNK
    )


def _solve(table: Table, goal: Floats, upper: Bools, rows: Indices) -> Floats:
    index = table.candidates(rows)
    beyond = np.where(upper[:, None], table.masses[2, index], table.masses[0, index])
    column = np.where(beyond < goal[:, None], beyond, np.nan)
    # Of the panels that the tail reaches, the innermost holds the quantile.
    reached = np.where(np.isnan(column), -1, np.where(upper[:, None], index[:, -1:] - index, index))
    place = np.arange(rows.size), reached.argmax(axis=1)
    which, outside = index[place], beyond[place]
    chosen = table.panels.take(which)

    def excess(share: Floats, active: Indices) -> Floats:
        inside = chosen.take(active).log_part(share, upper[active])
        gap: Floats = np.logaddexp(outside[active], inside) - goal[active]
        return np.where(np.abs(gap) < 1e-14, 0, gap)

    whole = np.maximum(np.logaddexp(outside, table.masses[1, which]) - goal, 0)
    ends = np.zeros(rows.size), np.ones(rows.size)
    share = solve_bracketed(excess, ends, (outside - goal, whole), tolerance=1e-14)
    s = chosen.point(np.where(upper, 1 - 2 * share, 2 * share - 1)[:, None])[:, 0]

    # The median of a symmetric law is 0 itself, and not the end of the panel next to it.
    own_side = table.side[index] == np.where(upper, 1, -1)[:, None]
    side_mass = np.where(own_side, np.logaddexp(beyond, table.masses[1, index]), -np.inf)
    return np.array(
        [table.side[which], np.where(np.abs(side_mass.max(axis=1) - goal) < 1e-13, -np.inf, s)]
    )
