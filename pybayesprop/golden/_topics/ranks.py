"""``dfba_mann_whitney`` and ``dfba_wilcoxon``, with and without R's random stream."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from pybayesprop._typing import Floats
from pybayesprop.dfba import dfba_mann_whitney, dfba_wilcoxon
from pybayesprop.golden._rules import (
    OUTCOME,
    REPORT,
    Difference,
    Rule,
    Run,
    r_fails,
    refused,
    warned,
)
from pybayesprop.inference.ranks import wilcoxon
from pybayesprop.inference.ranks.grid import CELLS, HALF, MIDPOINTS
from pybayesprop.inference.ranks.mann_whitney import Pairs, exact_likelihood

STANDARD_ERRORS = 5
_UPPER_LIMITS = ("eti_upper", "hdi_upper")
_LIMITS = ("eti_lower", "hdi_lower", *_UPPER_LIMITS)
_GRID = ("omegapost", "phipost", "cumulative_omega", "cumulative_phi", "omegabar", "phibar")
_POSTERIOR = (*_GRID, *_LIMITS, "prH1", "BF10", REPORT)


def _posterior_mass(result: Any) -> Any:
    return result.get("omegapost", result.get("phipost"))


def _r_rounding(run: Run, field: str, ours: Any) -> ArrayLike:
    result = run.result
    relative: Any = 1e-12
    if result.method == "small" and field in _POSTERIOR:
        # R's prior cells above the median are differences of numbers near 1.
        least = 1e-18 if field.endswith("post") else 1e-12
        cells = 1e-15 * np.cumsum(result.priorvector) / np.maximum(result.priorvector, least)
        mass = _posterior_mass(result)
        part = slice(HALF, None) if field in ("prH1", "BF10") else slice(None)
        in_part = cells[part] @ mass[part] / max(mass[part].sum(), 1e-300)
        relative += cells @ mass + (cells if field.endswith("post") else in_part)
    elif result.method == "large" and "U_E" in result:
        # R sums a polynomial whose terms reach 5e4 to a value below 1.
        relative = 1e-10 / min(result.post_mean, 1 - result.post_mean)
        if field == "BF10" and 0 < result.BF10 < math.inf:  # a far tail magnifies that
            relative *= 1 + abs(math.log(result.BF10))
    if field == "BF10":  # R takes each tail from 1.
        chances = result.prH1, result.priorprH1
        return float((relative + sum(1e-15 / max(min(p, 1 - p), 1e-12) for p in chances)) * ours[0])
    return np.asarray(relative * np.abs(ours) + 1e-15)


def _expected_hits(result: Any) -> Floats | None:
    if "T_pos" in result:
        found: Any = wilcoxon.likelihood(result.T_pos, result.n)
    else:
        found = exact_likelihood(result.U_E, Pairs.first(result.U_E + result.U_C, result.n_C))
    return None if found is None else np.asarray(result.samples * np.exp(found.log) + 1e-100)


def _simulation_error(run: Run, field: str, ours: Any) -> ArrayLike:
    """R's hits in each cell are nearly Poisson; the delta method carries their noise over."""
    result, rounding = run.result, _r_rounding(run, field, ours)
    if result.method == "large" or (hits := _expected_hits(result)) is None:
        return rounding
    mass = _posterior_mass(result)
    one_hit = mass / hits

    def noise(values: Floats) -> Any:
        """Of the posterior mean of each row of ``values``, with room for stray hits."""
        effects = (values - (values @ mass)[..., None]) * one_hit
        return STANDARD_ERRORS * (np.sqrt(effects**2 @ hits) + np.abs(effects).max(-1)) + 1e-15

    upper_half = (np.arange(CELLS) >= HALF).astype(float)
    if field == "priorvector":
        short_last_cell = betainc(run.arguments["b0"], run.arguments["a0"], 2.0**-53)
        return np.asarray(rounding + min(short_last_cell, 1e-3) * (np.arange(CELLS) == CELLS - 1))
    if field in ("omegapost", "phipost"):
        return np.asarray(noise(np.eye(CELLS)))
    if field in ("omegabar", "phibar"):
        return float(noise(MIDPOINTS))
    if field == "prH1":
        return float(noise(upper_half))
    if field == "BF10" and not _one_side_only(run):
        spread = noise(upper_half) / max(result.prH1 * (1 - result.prH1), 1e-300)
        return float(result.BF10 * math.expm1(min(spread, 1)))
    if field.startswith("cumulative"):
        return np.asarray(noise(np.tri(CELLS)))
    if field in _LIMITS:
        edges, cumulative = np.arange(CELLS + 1) / CELLS, np.append(0, np.cumsum(mass))
        slack = noise(np.clip((ours - edges[:-1]) * CELLS, 0, 1)) * np.array([-1, 1])
        ends = np.interp(np.interp(ours, edges, cumulative) + slack, cumulative, edges)
        return float(np.abs(ends - ours).max())
    return rounding


def _theirs(run: Run, field: str) -> Any:
    return run.call.result.get(field) if isinstance(run.call.result, dict) else None


def _one_side_only(run: Run) -> bool:
    chance = _theirs(run, "prH1")
    return bool(run.result.method == "small" and min(chance, 1 - chance) < 1e-15)


def _limit_is_empty(run: Run) -> bool:
    return any(np.size(_theirs(run, field)) == 0 for field in _UPPER_LIMITS)


def _asks_for_the_whole_grid(run: Run) -> bool:
    return run.refusal is None and (run.result.method, run.result.prob_interval) == ("small", 1)


def _may_have_no_hit(run: Run) -> bool:
    if run.result.method == "large":
        return False
    hits = _expected_hits(run.result)
    return hits is None or hits.sum() < 15


def _changed_method(run: Run) -> bool:
    result = run.result
    size = result.n - 5 if "n" in result else 2 / (1 / result.n_E + 1 / result.n_C)
    return run.arguments["method"] is None and result.method == "small" and size > 19.999999


_DIFFERENCES = (
    Difference(
        "coarse-hdi-grid",
        lambda run: run.warned_of("coarse-hdi-grid") or run.result.prob_interval == 0,
        ("hdi_lower", "hdi_upper"),
    ),
    Difference("whole-interval", _asks_for_the_whole_grid, (*_LIMITS, REPORT, OUTCOME)),
    warned("short-last-cell", "priorvector", *_POSTERIOR),
    warned("rounded-tail", "BF10", REPORT),
    Difference(
        "rounded-tail",
        lambda run: run.warned_of("rounded-tail") and run.result.method == "small",
        _POSTERIOR,
    ),
    Difference("unresolved-bayes-factor", _one_side_only, ("BF10", REPORT)),
    Difference("first-cell-limit", _limit_is_empty, (*_UPPER_LIMITS, REPORT)),
    r_fails("negative-rank-shape", _changed_method),
    r_fails("all-pairs-tied", lambda run: run.result.get("U_E") == run.result.get("U_C") == 0),
    r_fails("no-simulated-hit", _may_have_no_hit),
    refused("bad-input", "samples must be", "must be a positive beta shape"),
)


def _rule(face: Callable[..., Any]) -> Rule:
    # A seeded call returns R's stand-in for a Bayes factor, which must then agree.
    seeded = tuple(each for each in _DIFFERENCES if each.kind != "unresolved-bayes-factor")
    return Rule(face, _simulation_error, _DIFFERENCES, seeded=Rule(face, _r_rounding, seeded))


RULES = {
    "DFBA::dfba_mann_whitney": _rule(dfba_mann_whitney),
    "DFBA::dfba_wilcoxon": _rule(dfba_wilcoxon),
}
