"""Planes to test with, and their density as the definition gives it."""

import mpmath
import numpy as np
from scipy import special

from pybayesprop.numerics.logit_plane.plane import Plane

LINKS = ["identity", "log", "logit"]


def plane_of(a, b, precision=(0, 0), zellner=(0, 0), sum_precision=0, gap_precision=0):
    """One plane. The first four arguments have an entry for each group."""
    by_group = np.array([a, b, precision, zellner], dtype=float)[..., None]
    return Plane(*by_group, *np.array([[sum_precision], [gap_precision]], dtype=float))


def together(*planes):
    return Plane(*(np.concatenate(fields, axis=-1) for fields in zip(*planes, strict=True)))


def normal_plane(sum_deviation, gap_deviation):
    """The sum and the difference of the logits are independent normals around 0."""
    return plane_of((0, 0), (0, 0), (0, 0), (0, 0), sum_deviation**-2, gap_deviation**-2)


def every_factor():
    return plane_of((3, 9), (7, 4), (0.3, 0.1), (1, 1), sum_precision=0.2, gap_precision=0.7)


def log_kernel(plane, x, y):
    """The log density of the two logits of one plane, up to a constant."""
    logs = -(plane.sum_precision * (x + y) ** 2 + plane.gap_precision * (x - y) ** 2) / 2
    for z, a, b, precision, zellner in zip((x, y), *plane[:4], strict=True):
        log_p, log_q = special.log_expit(z), special.log_expit(-z)
        logs = logs + (a + zellner * np.exp(log_p)) * log_p + (b + zellner * np.exp(log_q)) * log_q
        logs = logs - precision * z * z / 2
    return logs


def gap_between(link, x, y):
    """link(p1) - link(p2), in mpmath."""
    apply = {
        "identity": lambda z: 1 / (1 + mpmath.exp(-z)),
        "log": lambda z: -mpmath.log1p(mpmath.exp(-z)),
        "logit": mpmath.mpf,
    }[link]
    return apply(x) - apply(y)
