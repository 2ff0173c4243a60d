"""Two beta laws, ordered so that the integral runs over the narrower one."""

from typing import NamedTuple

import numpy as np

from pybayesprop._typing import Bools, Floats, Indices
from pybayesprop.numerics.beta import BetaLaw
from pybayesprop.numerics.cumulants import Link, beta_cumulants

# d logit(x) / d link(x) = 1 / (x^i (1-x)^j) for these (i, j).
JACOBIAN_POWERS: dict[Link, tuple[int, int]] = {"identity": (1, 1), "log": (0, 1), "logit": (0, 0)}

_SIGNS = np.array([[-1.0], [1.0], [-1.0], [1.0]])


class Pair(NamedTuple):
    """link(X) - link(Y), in which Y varies less. ``swapped`` marks rows that were given as Y, X."""

    link: Link
    x: BetaLaw
    y: BetaLaw
    swapped: Bools
    cumulants: Floats
    variance_ratio: Floats

    @classmethod
    def of(cls, link: Link, shapes: Floats) -> "Pair":
        cumulants = beta_cumulants(link, shapes[::2], shapes[1::2])
        swapped = cumulants[1, 0] < cumulants[1, 1]
        shapes = np.where(swapped, shapes[[2, 3, 0, 1]], shapes)
        wide, narrow = np.where(swapped, cumulants[:, ::-1], cumulants).swapaxes(0, 1)
        laws = BetaLaw.of(shapes[::2], shapes[1::2])
        gap = wide + _SIGNS * narrow
        return cls(link, laws.take(0), laws.take(1), swapped, gap, narrow[1] / wide[1])

    def take(self, rows: Indices) -> "Pair":
        """The given rows, which are distinct and in order."""
        if rows.size == self.swapped.size:
            return self
        per_row = self.swapped[rows], self.cumulants[:, rows], self.variance_ratio[rows]
        return Pair(self.link, self.x.take(rows), self.y.take(rows), *per_row)
