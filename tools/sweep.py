"""Checks of the two-beta kernel that need no oracle, on tables aimed at its weak spots.

Random tables hide the faults. These put an empty or nearly empty cell beside a large group, or
give the density a flat stretch that ends in a kink.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import pybayesprop as bp

# The documented range starts at 0.05; smaller shapes magnify the same faults.
SHAPES = (0.001, 0.01, 0.05, 0.05, 0.1, 0.2, 0.5, 0.5, 0.5, 1, 2)
MEASURES = ("difference", "log_risk_ratio", "log_odds_ratio")
ALLOWED = 1e-9
SMALLEST = 1e-290
FLAT_SHAPES = (1, 1, 1, 1, 0.999, 1.001, 0.9, 1.1, 2)
QUANTILE_SLACK = 1e-10  # in standard deviations


class Batch(NamedTuple):
    counts: np.ndarray  # x1, n1, x2, n2
    prior: tuple[bp.Beta, bp.Beta]

    def compare(self) -> bp.Comparison:
        return bp.compare(*self.counts, self.prior)

    def with_groups_swapped(self) -> "Batch":
        return Batch(self.counts[[2, 3, 0, 1]], self.prior[::-1])

    def with_outcomes_swapped(self) -> "Batch":
        x1, n1, x2, n2 = self.counts
        first, second = (bp.Beta(prior.b, prior.a) for prior in self.prior)
        return Batch(np.array([n1 - x1, n1, n2 - x2, n2]), (first, second))

    def swapped_at_random(self, rng: np.random.Generator) -> "Batch":
        batch = self.with_groups_swapped() if rng.random() < 0.5 else self
        return batch.with_outcomes_swapped() if rng.random() < 0.5 else batch


def aimed_batch(rng: np.random.Generator, size: int) -> Batch:
    n1, n2 = np.round(10 ** rng.uniform([[1], [0]], 8, (2, size)))
    # The sparse group would have seen from 0.01 to 300 events at the other's rate.
    rate = np.minimum(10 ** rng.uniform(-2, 2.5, size) / n2, rng.random(size))
    x1 = rng.binomial(n1.astype(int), rate)
    x2 = np.minimum(rng.choice([0, 0, 0, 0, 1, 2], size), n2)
    x1 = np.where(rng.random(size) < 0.1, n1 - x1, x1)
    shapes = rng.choice(SHAPES, 4) if rng.random() < 0.3 else np.full(4, rng.choice(SHAPES))
    batch = Batch(np.array([x1, n1, x2, n2]), (bp.Beta(*shapes[:2]), bp.Beta(*shapes[2:])))
    return batch.swapped_at_random(rng)


def flat_batch(rng: np.random.Generator, size: int) -> Batch:
    """Under a nearly uniform prior, a group of 0 to 2 trials beside one that is all or nothing."""
    n1, n2 = rng.choice([0, 0, 1, 2], size), np.floor(10 ** rng.uniform(-0.3, 4, size))
    x2 = np.minimum(rng.choice([0, 0, 0, 1, 2], size), n2)
    shapes = rng.choice(FLAT_SHAPES, 4) if rng.random() < 0.5 else np.ones(4)
    counts = np.array([rng.integers(n1 + 1), n1, x2, n2])
    batch = Batch(counts, (bp.Beta(*shapes[:2]), bp.Beta(*shapes[2:])))
    return batch.swapped_at_random(rng)


def relative_gap(found: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.abs(found - other) / np.maximum(other, SMALLEST)


def tails(law: bp.Distribution, t: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """``sf`` in some tables and ``cdf`` in the others. Beyond the support, both cost nothing."""
    return law.sf(np.where(upper, t, np.inf)) + law.cdf(np.where(upper, -np.inf, t))


def quantile_misses(law: bp.Distribution, mass: np.ndarray) -> np.ndarray:
    """How far ``mass`` lies outside the lower tails just below and just above its quantile."""
    t = law.ppf(mass)
    slack = np.maximum(QUANTILE_SLACK * law.std(), 4 * np.spacing(np.abs(t)))
    return np.maximum(np.maximum(law.cdf(t - slack) - mass, mass - law.cdf(t + slack)), 0) / mass


def errors(batch: Batch, rng: np.random.Generator) -> Iterator[tuple[str, np.ndarray]]:
    """The name of each check, and by how much each table misses it."""
    comparison = batch.compare()
    # These come from a series where that is short, and so share nothing with the integrals.
    greater, less = comparison.prob_greater(), comparison.prob_less()
    measure = MEASURES[rng.integers(len(MEASURES))]
    law = getattr(comparison, measure)
    yield "the two tails sum to 1", np.abs(law.cdf(0) + law.sf(0) - 1)
    for name in MEASURES:
        smaller = tails(getattr(comparison, name), np.zeros(less.size), upper=greater < less)
        yield "the measures agree at no effect", relative_gap(smaller, np.minimum(less, greater))

    # Swapping the outcomes traces another curve, and so puts the nodes elsewhere.
    swapped = batch.with_groups_swapped
    mirror = swapped() if measure == "log_risk_ratio" else batch.with_outcomes_swapped()
    law, mirrored = getattr(comparison, measure), getattr(mirror.compare(), measure)
    t = law.mean() + law.std() * rng.choice([0.01, 1, 5], less.size) * rng.normal(size=less.size)
    t = np.clip(t, -0.999999, 0.999999) if measure == "difference" else t
    upper = t > law.mean()
    yield "mirror images agree", relative_gap(tails(law, t, upper), tails(mirrored, -t, ~upper))

    # A quantile is hardest to find just beside no effect, at a kink or a pole of the density.
    distance = rng.choice([0.2, 0.2, 1e-4, 1e-6], less.size) * rng.normal(size=less.size)
    beside = np.clip(less * np.exp(distance), 1e-6, 0.999)
    mass = np.where(rng.random(less.size) < 0.5, beside, 10 ** rng.uniform(-4, 0, less.size))
    yield "a quantile gives back its tail", quantile_misses(law, mass)


def sweep(tables: int, seed: int, batch_size: int = 500) -> dict[str, tuple[float, int, str]]:
    """For each check: the worst miss, the number above ALLOWED, and the worst table."""
    rng, found = np.random.default_rng(seed), {}
    for start in range(0, tables, batch_size):
        draw = flat_batch if start // batch_size % 4 == 3 else aimed_batch
        batch = draw(rng, min(batch_size, tables - start))
        for check, misses in errors(batch, rng):
            worst, count, table = found.get(check, (0.0, 0, ""))
            misses = np.nan_to_num(misses, nan=np.inf)
            if misses.max() > worst:
                counts = batch.counts[:, misses.argmax()].astype(int).tolist()
                worst, table = float(misses.max()), f"{counts}, {batch.prior}"
            found[check] = worst, count + int((misses > ALLOWED).sum()), table
    return found
