"""The quick rule for two betas: that it owns up to its errors, and that it serves usual tables."""

import numpy as np
import pytest
from numerics.plain_pair import LINKS, plain

from pybayesprop.numerics import beta_pair
from pybayesprop.numerics.beta_pair import direct, solve
from pybayesprop.numerics.beta_pair.pair import Pair

USUAL = np.array(
    [
        (22.5, 18.5, 15.5, 25.5),
        (8.5, 190.5, 30.5, 170.5),
        (90.5, 10.5, 12.5, 48.5),
        (300.5, 200.5, 6.5, 9.5),
        (45.5, 5.5, 380.5, 20.5),
        (10.5, 70.5, 250.5, 40.5),
    ]
).T
SPARSE = np.array(
    [
        (0.5, 10.5, 3.5, 7.5),
        (12.5, 0.5, 0.5, 30.5),
        (1.5, 40.5, 1.5, 9.5),
        (200.5, 2.5, 2.5, 1.5),
        (20.5, 0.5, 60.5, 2.5),
        (1, 3, 70, 30),
    ]
).T
AWKWARD = np.array([(0.1, 0.2, 70, 30), (0.3, 4, 0.2, 9), (5, 0.1, 40, 0.2), (1, 1, 2, 0.1)]).T
EVERY = np.hstack([USUAL, SPARSE, AWKWARD])


def near_quantiles(link, shapes, mass=0.03):
    """Each pair twice, with a point in its lower tail and one in its upper tail."""
    both, upper = np.repeat(shapes, 2, axis=1), np.tile([False, True], shapes.shape[1])
    pair = Pair.of(link, both)
    return both, pair, solve.start_for(pair, np.full(upper.size, mass), upper)


@pytest.fixture
def nodes(monkeypatch):
    """For each call of the rule, the number of nodes in each row."""
    calls, evaluate = [], direct.evaluate

    def counted(pair, t, sizes):
        calls.append(np.take(direct.SIZES, sizes))
        return evaluate(pair, t, sizes)

    monkeypatch.setattr(direct, "evaluate", counted)
    return calls


@pytest.fixture
def claim(monkeypatch):
    """Make the rule report errors of our choice."""

    def claim(**errors):
        evaluate = direct.evaluate

        def with_errors(pair, t, sizes):
            fields = {name: np.full(t.size, error) for name, error in errors.items()}
            return evaluate(pair, t, sizes)._replace(**fields)

        monkeypatch.setattr(direct, "evaluate", with_errors)

    return claim


@pytest.mark.parametrize("link", LINKS)
def test_the_rule_knows_the_size_of_its_errors(link, monkeypatch):
    monkeypatch.setattr(direct, "SIZES", (16, 20, 24, 28, 32, 40, 56, 128))
    shapes, pair, t = near_quantiles(link, EVERY)
    expected = plain(link, shapes, t)
    for size in range(len(direct.SIZES)):
        local = direct.evaluate(pair, t, np.full(t.size, size))
        applies = ~np.isnan(local.error)
        assert applies.mean() > 0.9
        # These are estimates and not bounds. The rule's tolerances leave room for these factors.
        missed = np.abs([local.below - expected.below, local.above - expected.above]).max(axis=0)
        assert (missed < 10 * local.error + 1e-12)[applies].all()
        missed = np.abs(local.density / expected.density - 1)
        assert (missed < 100 * local.density_error + 1e-11)[local.error < 1e-6].all()


@pytest.mark.parametrize("link", LINKS)
def test_the_mass_beyond_the_nodes_is_counted(link):
    # With the bulk cut to its middle, only the chance that both lie beyond one end is unknown.
    shapes, pair, t = near_quantiles(link, USUAL)
    expected = plain(link, shapes, t)
    local = direct.evaluate(pair._replace(bulk=pair.laws.bulk(3)), t, np.full(t.size, 1))
    assert local.below + local.above + local.error == pytest.approx(1, abs=1e-12)
    assert (local.below < expected.below + 1e-12).all()
    assert (local.above < expected.above + 1e-12).all()
    assert (np.abs(local.density / expected.density - 1) < local.density_error).all()


@pytest.mark.parametrize("link", LINKS)
def test_each_derivative_is_the_slope_of_the_one_before(link):
    _, pair, t = near_quantiles(link, USUAL)
    spread = np.sqrt(pair.cumulants[1])

    def derivatives(point):
        local = direct.evaluate(pair, point, np.full(t.size, 2))
        scaled = np.vstack([np.ones(t.size), local.derivatives]) * local.density
        return scaled * spread ** np.arange(1, 5)[:, None]

    slopes = (derivatives(t + 1e-5 * spread) - derivatives(t - 1e-5 * spread)) / 2e-5
    np.testing.assert_allclose(derivatives(t)[1:], slopes[:-1], atol=1e-7)


@pytest.mark.parametrize("link", LINKS)
def test_usual_tables_take_the_fewest_nodes_and_sparse_ones_need_no_other_rule(link, nodes):
    _, pair, t = near_quantiles(link, np.hstack([USUAL, 1e5 * USUAL]))
    assert (direct.resolved(pair, t).error <= direct.TOLERANCE).all()
    assert np.concatenate(nodes).mean() < 1.1 * min(direct.SIZES)
    _, pair, t = near_quantiles(link, SPARSE)
    assert (direct.resolved(pair, t).error <= direct.TOLERANCE).all()


def test_every_size_is_tried_in_turn_unless_the_tail_is_too_small_for_the_rule(claim, nodes):
    claim(error=1e-9)
    pair = Pair.of("logit", USUAL[:, [0, 0]])
    direct.resolved(pair, np.array([1.0, 3.0]))
    assert [each.tolist() for each in nodes[1:]] == [[size] for size in direct.SIZES[1:]]


@pytest.mark.parametrize("end", [0, 1])
def test_a_density_that_is_cut_off_at_one_end_owns_up_to_it(end):
    shapes, pair, t = near_quantiles("logit", USUAL)
    bulk = pair.bulk.copy()
    bulk[end] = pair.laws.bulk(9)[end]
    local = direct.evaluate(pair._replace(bulk=bulk), t, np.full(t.size, 1))
    missed = 1 - local.density / plain("logit", shapes, t).density
    assert (missed < local.density_error + 1e-12).all()


def test_a_long_array_is_evaluated_in_parts_that_agree():
    _, pair, t = near_quantiles("identity", USUAL)
    rows, sizes = np.tile(np.arange(12), 60), np.zeros(720, dtype=np.intp)
    together = direct.evaluate(pair.take(rows), t[rows], sizes)
    np.testing.assert_allclose(together.below, direct.evaluate(pair, t, sizes[:12]).below[rows])


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("mass", [0.5, 0.025, 0.001])
def test_a_usual_quantile_takes_one_or_two_steps(link, mass, nodes):
    _, pair, _ = near_quantiles(link, USUAL)
    found = solve.quantiles(pair, np.full(12, mass), np.tile([False, True], 6))
    assert np.isfinite(found).all()
    assert len(nodes) <= 3
    assert np.concatenate(nodes).size <= 2 * 12


@pytest.mark.parametrize(
    ("shapes", "mass", "error", "is_given"),
    [
        (USUAL[:, :1], 0.5, 1e-14, True),
        (USUAL[:, :1], 0.5, 1e-12, False),
        (USUAL[:, :1], 5e-4, 5e-15, True),
        (USUAL[:, :1], 5e-4, 2e-14, False),  # it moves the quantile by 1.2e-11 spreads
        (np.array([[0.3], [9], [9], [9]]), 5e-4, 1e-15, False),  # and here by 7e-12, in units
    ],
)
def test_a_quantile_is_given_only_if_the_error_of_its_tail_hardly_moves_it(
    shapes, mass, error, is_given, claim
):
    claim(error=error)
    found = solve.quantiles(Pair.of("logit", shapes), np.array([mass]), np.array([False]))
    assert np.isfinite(found) == is_given


def test_a_doubtful_density_gives_no_last_step_and_no_hpd_limits(claim):
    claim(density_error=1e-8)
    pair, mass = Pair.of("logit", USUAL[:, :1]), np.array([0.05])
    local = direct.evaluate(pair, np.zeros(1), np.zeros(1, dtype=np.intp))
    assert not solve._step(local, local.below * 1.0001, np.array([False]), np.inf)[1]
    assert np.isnan(solve.equal_densities(pair, mass, tilt=0)).all()


@pytest.mark.parametrize(
    ("link", "reach"), [("identity", [0.1, 0.2, 0.3]), ("log", [0.9, 0.2, 0.7]), ("logit", np.inf)]
)
def test_a_density_may_be_rough_at_no_effect_and_at_the_ends_of_a_difference(link, reach):
    found = solve._reach(Pair.of(link, USUAL[:, :3]), np.array([-0.9, -0.2, 0.7]))
    assert found == pytest.approx(reach)


def test_a_step_is_exact_for_a_density_that_is_a_cubic():
    # Near 0, the tail is 0.3 + t + t^2 - 4 t^3 + 9 t^4.
    one, root = np.ones(1), 0.01
    local = direct.Local(0.3 * one, 0.7 * one, one, np.array([[2], [-24], [216]]), 0, 0)
    mass = np.polyval([9, -4, 1, 1, 0.3], root) * one
    assert solve._step(local, mass, np.array([False]), np.inf)[0] == pytest.approx(root, abs=1e-10)


@pytest.mark.parametrize("link", LINKS)
def test_a_step_is_final_only_if_it_leaves_a_negligible_error(link):
    _, pair, root = near_quantiles(link, np.hstack([USUAL[:, :3], SPARSE]))
    offsets = np.outer([-1, 1], np.geomspace(1e-4, 0.3, 12)).ravel()
    exact, rows = direct.resolved(pair, root), np.repeat(np.arange(root.size), offsets.size)
    upper = rows % 2 == 1
    mass = np.where(upper, exact.above[rows], exact.below[rows])
    t = root[rows] + np.tile(offsets, root.size) * mass / exact.density[rows]
    local = direct.resolved(pair.take(rows), t)
    step, is_final = solve._step(local, mass, upper, solve._reach(pair.take(rows), t))
    missed = np.abs(t + step - root[rows]) * exact.density[rows]
    assert (missed < 1e-12 * mass + 2 * direct.TOLERANCE)[is_final].all()
    assert is_final.mean() > 0.4


@pytest.mark.parametrize(
    ("link", "tilt"), [("identity", 0), ("log", 0), ("log", 1), ("logit", 0), ("logit", 1)]
)
def test_both_hpd_limits_are_found_in_a_few_steps(link, tilt, nodes):
    shapes, outside = USUAL, np.array([0.05, 0.001, 0.5, 0.05, 0.9, 0.01])
    limits = beta_pair.equal_densities(link, shapes, outside, tilt)
    low, high = (plain(link, shapes, limit) for limit in limits)
    assert low.below + high.above == pytest.approx(outside, rel=1e-10)
    assert np.log(high.density / low.density) == pytest.approx(
        tilt * (limits[1] - limits[0]), abs=1e-10
    )
    assert len(nodes) <= 5


@pytest.mark.parametrize(
    ("link", "tilt"), [("identity", 0), ("log", 0), ("log", 1), ("logit", 0), ("logit", 1)]
)
def test_hpd_limits_of_sparse_tables_are_right_or_left_to_the_slower_search(link, tilt):
    shapes = np.hstack([SPARSE, AWKWARD[:, 1:3], USUAL[:, :1]])
    outside = np.append(np.full(8, 0.05), 1e-9)
    limits = beta_pair.equal_densities(link, shapes, outside, tilt)
    found = ~np.isnan(limits[0])
    assert found.any()
    low, high = (plain(link, shapes[:, found], limit) for limit in limits[:, found])
    assert low.below + high.above == pytest.approx(outside[found], rel=1e-10, abs=0)
    assert np.log(high.density / low.density) == pytest.approx(
        tilt * (limits[1] - limits[0])[found], abs=1e-9
    )


def test_a_density_that_only_falls_is_left_to_the_slower_search_at_once(nodes):
    # The odds ratio has a pole at 0, and its reciprocal is tilted the other way.
    for shapes, tilt in (SPARSE[:, :1], 1), (SPARSE[[2, 3, 0, 1], :1], -1):
        assert np.isnan(beta_pair.equal_densities("logit", shapes, np.array([0.05]), tilt)).all()
    assert len(nodes) == 2
