"""The statistics and the posterior of a rank test, worked out from a logged call."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import betainc

from pybayesprop._typing import Floats
from pybayesprop.dfba.rank_draws import mann_whitney_hits, wilcoxon_hits
from pybayesprop.golden import _ranges
from pybayesprop.golden._rules import Case, Near
from pybayesprop.golden._topics import _beta_laws
from pybayesprop.golden._values import RType
from pybayesprop.inference.ranks import large, wilcoxon
from pybayesprop.inference.ranks.conditional import simulated_likelihood
from pybayesprop.inference.ranks.grid import MIDPOINTS, GridPosterior, Likelihood, log_prior
from pybayesprop.inference.ranks.mann_whitney import Pairs, exact_likelihood
from pybayesprop.inference.single_beta import Odds, SingleBeta
from pybayesprop.rcompat.stream import RStream

# A seeded run keeps R's short last cell, while that loses less than this of prior and posterior.
MATERIAL_LOSS = 1e-3


class _GridNames(NamedTuple):
    midpoints: str
    mass: str
    cumulative: str
    mean: str
    interval: str


class SignedRanks(NamedTuple):
    """Wilcoxon's statistics, under the names of their fields."""

    T_pos: int
    T_neg: int
    n: int

    def is_large(self) -> bool:
        return self.n > 24

    def shapes(self, prior: SingleBeta) -> SingleBeta:
        return SingleBeta(*map(float, large.wilcoxon_shapes(self.T_pos, self.n, *prior)))

    def exact(self) -> Likelihood | None:
        return wilcoxon.likelihood(self.T_pos, self.n)

    def unseeded(self, samples: float) -> Likelihood:
        return wilcoxon.likelihood(self.T_pos, self.n)

    def hits(self, samples: int, stream: RStream) -> Likelihood:
        return wilcoxon_hits(self.T_pos, self.n, samples, stream, hidden=True)

    def grid_names(self) -> _GridNames:
        return _GridNames("phiv", "phipost", "cumulative_phi", "phibar", "hdi")


class Wins(NamedTuple):
    """Mann and Whitney's statistics, under the names of their fields."""

    U_E: int
    U_C: int
    n_E: int
    n_C: int

    def is_large(self) -> bool:
        return bool(large.harmonic_size(self.n_E, self.n_C) >= 20)

    def shapes(self, prior: SingleBeta) -> SingleBeta:
        return SingleBeta(*map(float, large.mann_whitney_shapes(*self, *prior)))

    def exact(self) -> Likelihood | None:
        """None where it would cost too much."""
        return exact_likelihood(self.U_E, self._pairs())

    def unseeded(self, samples: float) -> Likelihood:
        return self.exact() or simulated_likelihood(self.U_E, self._pairs(), samples)

    def hits(self, samples: int, stream: RStream) -> Likelihood:
        return mann_whitney_hits(*self, samples, stream, hidden=True)

    def grid_names(self) -> _GridNames:
        return _GridNames("omega_E", "omegapost", "cumulative_omega", "omegabar", "eti")

    def _pairs(self) -> Pairs:
        return Pairs.first(self.U_E + self.U_C, self.n_C)


@lru_cache(maxsize=1)
def statistics(case: Case) -> SignedRanks | Wins:
    if "Y1" in case.arguments:
        t_pos, n = map(int, large.signed_rank_statistics(_ranges.differences(case)))
        return SignedRanks(t_pos, n * (n + 1) // 2 - t_pos, n)
    e, c = _ranges.present(case["E"]), _ranges.present(case["C"])
    u_e, u_c = map(int, large.u_statistics(e, c))
    return Wins(u_e, u_c, e.size, c.size)


def beta_posterior(case: Case) -> SingleBeta:
    return statistics(case).shapes(_beta_laws.prior(case))


def has_beta_posterior(case: Case) -> bool:
    return min(beta_posterior(case)) >= _ranges.LEAST_SHAPE


def is_small_in_r(case: Case) -> bool:
    return not statistics(case).is_large() if case["method"] is None else case["method"] == "small"


def is_small(case: Case) -> bool:
    return is_small_in_r(case) or not has_beta_posterior(case)


@lru_cache(maxsize=1)
def expected_hits(case: Case) -> Floats | None:
    """In each cell of R's simulation; None where the exact likelihood would cost too much."""
    found = statistics(case).exact()
    return None if found is None else np.asarray(case["samples"] * np.exp(found.log) + 1e-100)


@lru_cache(maxsize=1)
def likelihood(case: Case) -> Likelihood:
    """That of R's own draws, if the replay is seeded and they have a hit."""
    stream = case.stream()
    if stream is not None and is_small_in_r(case):
        hits = statistics(case).hits(int(case["samples"]), stream)
        if hits.log.max() > -math.inf:
            return hits
    return statistics(case).unseeded(case["samples"])


def _grid_posterior(case: Case) -> GridPosterior:
    return GridPosterior.of(log_prior(*_beta_laws.prior(case)) + likelihood(case).log)


def evidence(case: Case) -> tuple[Odds, Odds]:
    """For a value above a half, after and before the data."""
    before = _beta_laws.prior(case).odds_above(0.5)
    if is_small(case):
        return _grid_posterior(case).above_half, before
    return beta_posterior(case).odds_above(0.5), before


def lost_from_last_cell(case: Case) -> float:
    """The share of the last cell's prior mass that lies beyond the end of R's grid."""
    a0, b0 = _beta_laws.prior(case)
    if b0 >= 1:
        return 0.0
    return float(betainc(b0, a0, 2.0**-53)) / math.exp(log_prior(a0, b0)[-1])


def recompute(case: Case) -> dict[str, Any]:
    after, before = evidence(case)
    fields: dict[str, Any] = statistics(case)._asdict() | {"priorprH1": before.probability}
    if "E" in case.arguments:
        fields |= {"Emean": _mean_score(case, "E"), "Cmean": _mean_score(case, "C")}
    chances = {"prH1": after.probability, "BF10": _beta_laws.bayes_factor(after, before)}
    if not is_small(case):
        return fields | chances | {"method": "large"} | _beta_fields(case)
    if likelihood(case).computation == "seeded" and math.isinf(after.log_odds):
        chances["BF10"] = case["samples"] if after.log_odds > 0 else 0.0  # R's stand-in
    return fields | {"method": "small"} | _grid_fields(case, chances)


def _mean_score(case: Case, group: str) -> Near:
    if case.call.types.get(group, RType()).ordered_levels:  # categories have no mean
        return Near(math.nan, 0.0)
    scores = _ranges.present(case[group])
    return Near(np.sum(scores / scores.size), 1e-12 * np.abs(scores).max())


def _beta_fields(case: Case) -> dict[str, Any]:
    law, found = beta_posterior(case), statistics(case)
    centres = {"post_mean": law.mean(), "post_median": law.median()}
    if isinstance(found, Wins):
        centres["omegabar"] = float(large.omega_mean(*found))
    return centres | _beta_laws.posterior_fields(case, law) | _beta_laws.highest_density(case, law)


def _grid_fields(case: Case, chances: dict[str, float]) -> dict[str, Any]:
    names, posterior = statistics(case).grid_names(), _grid_posterior(case)
    prior = np.exp(log_prior(*_beta_laws.prior(case)))
    low, high = posterior.equal_tails(case["prob_interval"])
    fields: dict[str, Any] = chances | {
        "priorvector": prior,
        names.midpoints: MIDPOINTS,
        names.mass: posterior.mass,
        names.cumulative: np.cumsum(posterior.mass),
        names.mean: posterior.mean(),
        f"{names.interval}_lower": low,
        f"{names.interval}_upper": high,
    }
    lost = lost_from_last_cell(case)
    is_kept_short = lost * max(prior[-1], posterior.mass[-1]) <= MATERIAL_LOSS
    if lost and is_kept_short and likelihood(case).computation == "seeded":
        return {name: Near(value, (2 * lost + 1e-9) * value) for name, value in fields.items()}
    return fields
