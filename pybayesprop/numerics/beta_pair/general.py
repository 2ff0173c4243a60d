"""Tails and densities along a `Curve`, for any shapes and however far out.

A trapezoid rule in s, with u = centre + scale sinh(s), does nearly all rows. It measures its own
error, and the rows that it does not resolve go to adaptive panels.
"""

from typing import NamedTuple

import numpy as np

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import TINY_TAIL
from pybayesprop.numerics.beta_pair.curve import Curve
from pybayesprop.numerics.quadrature import log_adaptive, log_trapezoid

_NODES = np.linspace(0, 1, 144)
# A nearly normal integrand spans little of s, and needs fewer nodes.
_FEW_NODES = np.linspace(0, 1, 64)
_COMPACT_SPAN, _COMPACT_SCALE = 5.8, 0.45
_FIRST_EDGES = np.linspace(0, 1, 13)
_USUAL_DROP = 42.0
_UNDERFLOW_DROP = 800.0
# Between these, a result is a nonzero double that the trapezoid's rough log tail may have touched.
_DELICATE = (-770.0, float(np.log(TINY_TAIL)) + 45)


class _Layout(NamedTuple):
    centre: Floats
    scale: Floats
    first: Floats
    last: Floats

    def points(self, shares: Floats) -> tuple[Floats, Floats]:
        """u, and du per unit of share, with a line for each row."""
        span = (self.last - self.first)[:, None]
        s, scale = self.first[:, None] + span * shares, self.scale[:, None]
        return self.centre[:, None] + scale * np.sinh(s), scale * span * np.cosh(s)


def log_integrals(curve: Curve, tail: bool, density: bool) -> Floats:
    """The log tail and the log density, or one of them, stacked."""
    layout = _layout(curve, _USUAL_DROP, density)
    logs = np.empty((tail + density, curve.upper.size))
    unresolved = np.ones(logs.shape, dtype=bool)
    compact = (layout.last - layout.first < _COMPACT_SPAN) & (layout.scale < _COMPACT_SCALE)
    for nodes, suits in (_FEW_NODES, compact), (_NODES, True):
        if (rows := np.flatnonzero(unresolved.any(axis=0) & suits)).size:
            placed = _Layout(*(field[rows] for field in layout))
            columns = curve.take(rows[:, None])
            logs[:, rows], unresolved[:, rows] = _trapezoid(columns, placed, nodes, tail, density)
    if tail:
        unresolved[0] |= (logs[0] > _DELICATE[0]) & (logs[0] < _DELICATE[1])
    if density:
        pole = curve.has_pole()
        logs[-1, pole], unresolved[-1, pole] = np.inf, False
    if unresolved.any():
        for part, flags in enumerate(unresolved):
            if (rows := np.flatnonzero(flags)).size:
                logs[part, rows] = _adaptive(curve.take(rows), is_tail=tail and part == 0)
    if tail:
        logs[0] = curve.add_remainder(logs[0])
    return logs


def _trapezoid(
    columns: Curve, layout: _Layout, nodes: Floats, tail: bool, density: bool
) -> tuple[Floats, Bools]:
    """The log integrals, and which of them these nodes do not resolve."""
    u, slope = layout.points(nodes)
    log_terms = columns.log_integrands(u, tail, density, terms=0) + np.log(slope * nodes[1])
    logs, roughness, end_share = log_trapezoid(log_terms)
    unresolved = (roughness > _allowed_roughness(_knees(columns), layout, u)) | (end_share > 1e-14)
    if tail and density:  # only a slope for Newton's method
        unresolved[1] = (roughness[1] > 1e-5) | (end_share[1] > 1e-9)
    return logs, unresolved


def _knees(curve: Curve) -> Floats:
    """With small shapes the log integrand is nearly a broken line, which bends at these u."""
    x_knee = np.log(np.maximum(curve.x.a, 1) / np.maximum(curve.x.b, 1)) - curve.shift
    return np.column_stack([x_knee, curve.floor, curve.ceiling])


def _allowed_roughness(knees: Floats, layout: _Layout, u: Floats) -> Floats:
    """The roughness that leaves an error of 1e-12, even if it all comes from a faint, far knee.

    A knee is analytic within pi / 2 of the axis, so the spacing there sets its error / roughness.
    """
    distance = np.where((knees > u[:, :1]) & (knees < u[:, -1:]), knees - layout.centre[:, None], 0)
    step = (layout.last - layout.first) / (u.shape[1] - 1)
    spacing = step * np.hypot(layout.scale, np.abs(distance).max(axis=1))
    allowed: Floats = 1e-12 * np.exp(np.minimum(5.4 / spacing, 10))
    return allowed


def _adaptive(curve: Curve, is_tail: bool) -> Floats:
    def log_integrand(u: Floats, rows: Indices) -> Floats:
        logs: Floats = curve.take(rows).log_integrands(u, is_tail, not is_tail, terms=8)[0]
        return logs

    layout = _layout(curve, _UNDERFLOW_DROP, not is_tail)
    edges, _ = layout.points(_FIRST_EDGES)
    knees = np.clip(_knees(curve), edges[:, :1], edges[:, -1:])
    edges = np.sort(np.hstack([edges, knees, layout.centre[:, None]]), axis=1)
    # Rounding a logit moves it by epsilon, which counts in units of the laws' widths.
    sharpness = np.exp(np.maximum(curve.x.log_peak, curve.y.log_peak))
    return log_adaptive(log_integrand, edges, 1e-12 + 1e-13 * sharpness)


def _layout(curve: Curve, drop: float, density: bool) -> _Layout:
    """Where the integrand lives: its peak, its width, and how far it takes to fall by ``drop``."""
    x, y = curve.x, curve.y
    a, b = np.maximum(y.a, 1), np.maximum(y.b, 1)
    if (level := curve.shift == 0).any():
        # Far out in P(X < Y), the integrand follows the two samples pooled.
        apart = np.where(curve.upper, y.centre - x.centre, x.centre - y.centre)
        pooled = level & (apart > 3 * np.sqrt(1 / a + 1 / b + 1 / x.a + 1 / x.b))
        a, b = a + pooled * x.a, b + pooled * x.b
    mode, spread = np.log(a / b), np.sqrt(1 / a + 1 / b)

    # The ceiling pushes the peak down, and stretches it.
    room = np.minimum(curve.ceiling - mode, 1e3)
    push = np.exp(np.arcsinh(room / (2 * spread)))
    peak, gap = mode - spread / push, spread * push
    slope = -np.expm1(-gap)
    centre = peak - np.log(slope)
    scale = 2 * np.minimum(spread / (np.sqrt(1 + push**-2) * slope), 0.9)

    # The tails are exponential, and a pole of X's density can slow or even reverse their decay.
    left_rate, right_rate, last_rate = y.a, y.b, np.ones(1)
    if density:
        left_rate = np.maximum(y.a + np.minimum(x.a - curve.power, 0), 1e-12)
        right_rate = np.maximum(y.b + np.minimum(x.b - curve.rest_power, 0), 1e-12)
        last_rate = np.minimum(1 + x.b - curve.rest_power, 1)
    body = np.sqrt(2 * drop) * spread
    first = peak - body - drop / left_rate
    first = np.maximum(first, np.minimum(curve.floor, peak) - body - drop / y.a)
    first -= np.log(-np.expm1(first - curve.ceiling))
    last = mode + body + drop / right_rate
    with np.errstate(divide="ignore"):
        last -= np.log(-np.expm1(np.minimum(last - curve.ceiling, 0)))
    last = np.minimum(last, np.maximum(curve.ceiling, centre) + 3 + drop / last_rate)
    return _Layout(centre, scale, *np.arcsinh((np.array([first, last]) - centre) / scale))
