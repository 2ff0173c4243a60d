"""What the rules for the rank tests recompute, tolerate and excuse."""

import math

import numpy as np
import pytest
from golden.cases import STOPS, allowed, due_warnings, faults, written

from pybayesprop.golden._rules import OUTCOME, Near
from pybayesprop.golden._topics import _rank_posteriors as posteriors, ranks
from pybayesprop.inference.ranks import mann_whitney

EDGES = np.arange(201) / 200


def wilcoxon(differences, changes=None, **outcome):
    arguments = {"Y1": differences, "Y2": np.zeros(len(differences))} | (changes or {})
    return written("DFBA::dfba_wilcoxon", arguments, **outcome)


def rising(n):
    return np.arange(1, n + 1)


def all_tied(changes=None, **outcome):
    """Every data set that R simulates is a hit, so the posterior is the prior."""
    return written(
        "DFBA::dfba_mann_whitney", {"E": [1, 1], "C": [1, 1]} | (changes or {}), **outcome
    )


class Result(dict):
    """As much of a result as a tolerance reads."""

    __getattr__ = dict.__getitem__


def on_the_grid(cdf):
    cells = np.diff(cdf)
    return Result(
        method="small", priorvector=cells, omegapost=cells, prH1=0.5, priorprH1=0.5, BF10=1
    )


@pytest.mark.parametrize(("n", "is_small"), [(24, True), (25, False)])
def test_wilcoxons_small_method_is_the_default_up_to_24_pairs(n, is_small):
    assert posteriors.is_small(wilcoxon(rising(n))[1]) == is_small


def test_the_large_method_takes_the_least_shape():
    rule, case = all_tied({"a0": 1e-6, "method": "large"})
    assert rule.accepts(case)


@pytest.mark.parametrize(("most", "computation"), [(1e6, "exact"), (0, "simulated")])
def test_the_likelihood_is_simulated_only_if_it_would_cost_too_much(monkeypatch, most, computation):
    monkeypatch.setattr(mann_whitney, "MAX_COST", most)
    _, case = written("DFBA::dfba_mann_whitney", {"E": [1, 3], "C": [2, 0], "samples": 1})
    assert posteriors.likelihood(case).computation == computation


def test_some_hits_are_expected_even_where_the_likelihood_underflows():
    hits = posteriors.expected_hits(wilcoxon(rising(200), {"samples": 10})[1])
    assert hits.min() > 0
    assert hits == pytest.approx(10 * (EDGES[1:] - 1 / 400) ** 200)


@pytest.mark.parametrize(("sign", "from_r"), [(1, 10), (-1, 0)])
def test_hits_on_one_side_leave_rs_stand_in_and_no_rounded_tail(sign, from_r):
    rule, case = wilcoxon(sign * rising(14), {"samples": 10}, seeded=True)
    assert rule.recompute(case)["BF10"] == from_r
    assert faults(rule, case) == set()


@pytest.mark.parametrize(
    ("differences", "changes", "kinds"),
    [
        (rising(20) * np.tile([1, -1], 10), {"samples": 1}, {"no-simulated-hit"}),
        (rising(14), {"samples": 10, "b0": 45}, {"rounded-tail"}),  # R's first hit is at 0.7775
        (rising(14), {"samples": 10, "b0": 20}, set()),
        (rising(14), {"samples": 10, "b0": 45, "method": "large"}, set()),
    ],
)
def test_r_fails_without_a_hit_in_a_cell_that_has_prior_mass(differences, changes, kinds):
    assert faults(*wilcoxon(differences, changes, seeded=True, **STOPS), OUTCOME) == kinds


@pytest.mark.parametrize(
    ("prior", "seeded", "is_rounded"),
    [
        ({"b0": 34}, True, True),
        ({"b0": 33}, True, False),
        ({"a0": 99}, True, False),
        ({"b0": 34}, False, False),
    ],
)
def test_rounding_spoils_rs_cells_once_the_upper_half_holds_under_1e_10(prior, seeded, is_rounded):
    """Each of its 100 cells is good to 1e-15, and under Beta(1, b) they hold 2^-b."""
    _, case = all_tied(prior | {"samples": 1}, seeded=seeded)
    assert ranks._has_rounded_cells(case) == is_rounded


def test_a_rounded_tail_spoils_only_the_bayes_factor_of_the_large_method():
    found = wilcoxon(rising(110))
    assert (faults(*found, "BF10"), faults(*found, "prH1")) == ({"rounded-tail"}, set())


@pytest.mark.parametrize(("method", "kinds"), [("large", {"coarse-hdi-grid"}), ("small", set())])
def test_only_the_large_method_has_a_grid_of_intervals(method, kinds):
    found = wilcoxon(rising(4), {"method": method, "prob_interval": 0.01}, **STOPS)
    assert faults(*found, "hdi_lower") == kinds


@pytest.mark.parametrize(
    ("level", "upper", "kinds"),
    [(0.9, 0.5, set()), (0.9, np.empty(0), {"first-cell-limit"}), (1, 0.5, {"whole-interval"})],
)
def test_a_limit_that_r_plainly_lacks_needs_no_warning(level, upper, kinds):
    found = all_tied({"prob_interval": level}, result={"eti_upper": upper, "prH1": 0.5})
    assert (faults(*found), due_warnings(*found)) == (kinds, set())


@pytest.mark.parametrize(
    ("method", "chance", "is_unresolved"),
    [("small", 0, True), ("small", 1, True), ("small", 1e-14, False), ("large", 1, False)],
)
def test_a_bayes_factor_is_unresolved_if_rs_hits_lie_on_one_side(method, chance, is_unresolved):
    found = faults(*all_tied({"method": method}, result={"prH1": chance}), "BF10")
    assert found == ({"unresolved-bayes-factor"} if is_unresolved else set())


@pytest.mark.parametrize(("b0", "lost"), [(0.5, math.sqrt(200 * 2.0**-53)), (1, 0), (1.5, 0)])
def test_rs_last_cell_is_short_only_under_a_density_that_is_infinite_at_1(b0, lost):
    assert posteriors.lost_from_last_cell(all_tied({"b0": b0})[1]) == pytest.approx(lost, 1e-9, 0)


@pytest.mark.parametrize(
    ("b0", "sign", "is_kept"),
    [(0.9, -1, True), (0.19, -1, True), (0.17, -1, False), (0.19, 1, False)],
)
def test_rs_short_last_cell_is_allowed_for_only_while_it_loses_little(b0, sign, is_kept):
    # Under Beta(1, b0) the last x of the range holds x^b0. The cell is 1/200, and the gap 2^-53.
    rule, case = wilcoxon(sign * rising(8), {"b0": b0, "samples": 10}, seeded=True)
    mean = rule.recompute(case)["phibar"]
    assert isinstance(mean, Near) == is_kept
    if is_kept:
        assert mean.allowed / mean.value == pytest.approx(2 * (200 * 2.0**-53) ** b0 + 1e-9)


def test_a_tiny_cell_may_be_off_by_the_rounding_of_the_two_numbers_near_1_that_bound_it():
    result = on_the_grid(-((1 - EDGES) ** 8))
    found = allowed(*all_tied(seeded=True), "omegapost", np.ones(200), result)
    assert found[-2:] == pytest.approx([1e-15 * 200**8 / (2**8 - 1), 1000])


@pytest.mark.parametrize(
    ("fields", "field", "share"),
    [
        ({}, "post_mean", 1e-12),
        ({"prH1": 1e-9}, "BF10", 1e-6),
        ({"priorprH1": 1 - 1e-9}, "BF10", 1e-6),
        ({"prH1": 1.0}, "BF10", 1e-3),
        ({"U_E": 1, "BF10": math.exp(3)}, "post_mean", 4e-10),
        ({"U_E": 1, "BF10": math.exp(3)}, "BF10", 16e-10),
        ({"U_E": 1, "BF10": math.exp(-3)}, "BF10", 16e-10),
        ({"U_E": 1, "BF10": 0.0}, "BF10", 4e-10),
        ({"U_E": 1, "BF10": math.inf}, "BF10", 4e-10),
    ],
)
def test_the_large_method_may_lose_what_rs_polynomial_and_subtractions_do(fields, field, share):
    result = Result(method="large", post_mean=0.75, prH1=0.5, priorprH1=0.5, BF10=1.0) | fields
    found = allowed(*all_tied(), field, 3.0, Result(result))
    assert found == pytest.approx(3 * share, rel=0.01, abs=0)


def noise(field, ours, cdf=EDGES, **changes):
    return allowed(*all_tied(changes, result={"prH1": 0.5}), field, ours, on_the_grid(cdf))


def test_the_noise_is_that_of_a_sample_mean_with_room_for_five_stray_hits():
    hits = 200 * 50
    chance = 5 * (0.5 / math.sqrt(hits) + 0.5 / hits)
    assert noise("prH1", 0.5, samples=50) == pytest.approx(chance)
    assert noise("BF10", 1.0, samples=50) == pytest.approx(math.expm1(4 * chance))
    mean = 5 * (np.std(EDGES[1:]) / math.sqrt(hits) + 0.4975 / hits)
    assert noise("omegabar", 0.5, samples=50) == pytest.approx(mean)
    assert 0 < noise("cumulative_omega", EDGES[1:], samples=50)[-1] < 1e-14


def test_no_noise_excuses_a_bayes_factor_that_is_off_by_more_than_e():
    assert noise("BF10", 1.0, samples=0.1) == pytest.approx(math.e - 1)


@pytest.mark.parametrize(("cdf", "edge"), [(EDGES**2, 40), (1 - (1 - EDGES) ** 2, 160)])
def test_the_noise_of_a_limit_is_measured_towards_the_thinner_tail(cdf, edge):
    mass = noise("cumulative_omega", cdf[1:], cdf, samples=2)[edge - 1]
    found = noise("eti_lower", EDGES[edge], cdf, samples=2)
    assert found == pytest.approx(0.2 - math.sqrt(0.2**2 - mass), rel=0.01)


@pytest.mark.parametrize(("b0", "lost"), [(0.5, 2**-26.5), (0.05, 1e-3)])
def test_rs_last_prior_cell_may_lack_its_gap_up_to_a_thousandth(b0, lost):
    found = noise("priorvector", np.zeros(200), b0=b0)
    assert found == pytest.approx([0] * 199 + [lost], rel=1e-6, abs=1e-14)
