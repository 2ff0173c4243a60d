"""A design in print and in a plot."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pybayesprop as bp
from pybayesprop.inference.design import _summary, _type_one

WEAK_MIXTURE = bp.BetaMixture([0.5, 0.5], [0.5, 1], [1, 0.5])


def words(table):
    return [" ".join(line.split()) for line in repr(table).splitlines()]


def test_one_arm_in_print():
    # 1 of 1 gives 3/4 and succeeds, and 0 of 1 gives 1/4 and stops.
    study = bp.design([1, 2], margin=0.5, threshold=0.7, futility=0.3, prior="uniform")
    table = study.summary(0.8)
    assert words(table) == [
        "Design: one arm of 1, 2, at 2 looks",
        "Success: P(p > 0.5 | data) > 0.7",
        "Stop for futility: P(p > 0.5 | data) < 0.3",
        "Prior: uniform Beta(1, 1)",
        "Type I error: 0.5",
        "p power expected size success at each look",
        "0.8 0.8000 1.0 0.800, 0.000",
    ]
    assert {name: column.item() for name, column in table.items()} == pytest.approx(
        {"p": 0.8, "power": 0.8, "type_one_error": 0.5, "expected_size": 1}
        | {"success_at_1": 0.8, "success_at_2": 0}
    )


def test_two_arms_in_print():
    # Only 0 of 1 against 2 of 2 succeeds, with 9/10. On the margin its chance is (1 - p) p^2.
    study = bp.design(1, 2, threshold=0.85, direction="less", prior="uniform")
    table = study.summary(0.1, [0.9, 0.5])
    assert words(table) == [
        "Design: 1 against 2 controls",
        "Success: P(difference < 0 | data) > 0.85",
        "Prior: uniform Beta(1, 1)",
        "Type I error: 0.125 at a control rate of 0.5; at worst 0.1481, at a rate of 0.6667",
        "p1 p2 power type I error",
        "0 0.1 0.9 0.7290 0.0810",
        "1 0.1 0.5 0.2250 0.1250",
    ]
    assert list(table) == ["p1", "p2", "power", "type_one_error", "expected_size"]
    assert words(study.summary(0.1, 0.9))[-2] == "p1 p2 power"


@pytest.mark.parametrize(
    ("looks", "sizes"), [(8, "1, 2, 3, 4, 5, 6, 7, 8"), (9, "1, 2, 3, ..., 9")]
)
def test_many_looks_are_not_listed(looks, sizes):
    text = repr(bp.design(range(1, looks + 1), margin=0.3))
    assert text.startswith(f"Design: one arm of {sizes}, at {looks} looks\n")
    assert ("success at each look" in text) == (looks == 8)


def test_a_control_rate_with_no_rate_on_the_margin_has_no_error():
    study = bp.design(9, 9, margin=-0.2)
    table = study.summary(0.5, [0.1, 0.4])
    assert table.type_one_error.tolist() == [None, pytest.approx(study.power(0.2, 0.4))]
    assert "at a control rate of 0.4;" in repr(table)
    assert "at a control rate of 0.6;" in repr(study.summary(0.5, 0.1))


@pytest.mark.parametrize(
    ("prior", "margin", "control"),
    [
        ("jeffreys", -0.2, 0.6),
        (["uniform", bp.Beta(0.5, 1.5)], 0, 0.5),
        (["uniform", bp.Beta(0.5, 2)], 0, 0.2),
        ([bp.Beta(3, 1), bp.Beta(1, 2)], 0, 0.333),
        (["uniform", bp.Beta(1, 3)], -0.25, 0.625),
        (["uniform", bp.Beta(3, 1)], 0.25, 0.375),
        (["uniform", bp.BetaMixture([0.5, 0.5], [0.5, 1], [0.5, 9])], 0, 0.3),
    ],
)
def test_the_usual_control_rate_is_a_borrowed_mean_or_the_middle(prior, margin, control):
    assert bp.design(2, 2, margin=margin, prior=prior)._rule.usual_control == pytest.approx(control)


@pytest.mark.parametrize(
    ("sizes", "prior", "shown"),
    [
        ((2000, 2000), "uniform", "at worst"),
        ((2001, 2), "uniform", ""),
        (([1, 2, 3], [1, 2, 2001]), "uniform", ""),
        (([1, 2, 2001], [1, 2, 3]), "uniform", ""),
        ((2001, 2), ["uniform", bp.Beta(1, 1.5)], "at worst"),
        ((2001, 2), ["uniform", WEAK_MIXTURE], "at worst"),
        ((2001, 2), ["uniform", bp.LogitNormal(1.4)], "at worst"),  # worth 4 / sigma^2 subjects
        ((2001, 2), ["uniform", bp.LogitNormal(1.5)], ""),
        (([1, 5000], [1, 2]), bp.Beta(2, 2), "at worst"),
        (([1, 5001], [1, 2]), bp.Beta(2, 2), "borrowing can raise it"),
        ((9,), bp.Beta(2, 2), ""),
    ],
)
def test_the_worst_error_is_shown_if_it_is_quick_or_the_prior_borrows(
    sizes, prior, shown, monkeypatch
):
    monkeypatch.setattr(_type_one, "errors_at", lambda boundary, p2: np.zeros(p2.size))
    monkeypatch.setattr(_type_one, "worst_error", lambda boundary: (0, 0))
    remark = bp.design(*sizes, margin=0.1, prior=prior)._heading(None)[-1].partition("; ")[2]
    assert remark.startswith(shown)
    assert bool(remark) == bool(shown)


@pytest.mark.parametrize(
    ("margin", "direction", "rates"),
    [
        (0.3125, "greater", [0.3125, 0.35, 0.4, 0.44, 0.49, 0.53]),
        (0.6875, "less", [0.6875, 0.65, 0.6, 0.56, 0.51, 0.47]),
    ],
)
def test_the_default_rates_are_the_margin_and_five_round_ones(margin, direction, rates):
    # With 100 subjects, the normal approximation puts a power of 0.994 at 0.219 from the margin.
    found = bp.design(100, margin=margin, direction=direction).summary().p
    assert found[0] == margin
    assert found == pytest.approx(rates, abs=0.0101)
    assert found[1:].tolist() == found[1:].round(2).tolist()


@pytest.mark.parametrize(("n", "decimals"), [(300, 2), (800, 3)])
def test_the_default_rates_are_rounded_by_less_than_half_their_step(n, decimals):
    # The step is about 0.44 / sqrt(n): 0.025 and 0.016.
    rates = bp.design(n, margin=0.5).summary().p
    assert (rates == rates.round(decimals)).all()
    assert (rates != rates.round(decimals - 1)).any()


def test_default_rates_with_no_room_beyond_the_margin():
    assert bp.design(5, 5).summary(p2=1).p1.tolist() == [1] * 6


@pytest.mark.parametrize(
    ("direction", "margin", "p2"), [("greater", -0.8, 0.6), ("less", 0.8, 0.4)]
)
def test_where_no_rate_is_on_the_margin_the_rates_reach_that_of_no_effect(direction, margin, p2):
    p1 = bp.design(100, 10, margin=margin, direction=direction).summary(p2=p2).p1
    assert (p1[0], p1[-1]) == (0 if margin < 0 else 1, p2)


def test_each_control_rate_gets_its_own_default_rates():
    table = bp.design(20, 20).summary(p2=[0.2, 0.4])
    assert table.p2.tolist() == [0.2] * 6 + [0.4] * 6
    assert table.p1[::6].tolist() == [0.2, 0.4]


@pytest.mark.parametrize(
    ("sizes", "rule"),
    [
        (([1, 2, 20_000],), {"margin": 0.4}),
        ((20_000,), {"margin": 0.4, "direction": "less", "threshold": 0.9}),
        ((20_000,), {"margin": 0.4, "threshold": 0.5}),
        (([1, 2, 800], [1, 2, 250]), {}),
    ],
)
def test_a_curve_runs_from_almost_no_power_to_almost_full_power(sizes, rule):
    study = bp.design(*sizes, **rule)
    p2 = np.array([[study._rule.usual_control]])
    ends = _summary._along_curve(study._boundary, p2, -1.5, 2)[0]
    last_look = bp.design(*(np.max(size) for size in sizes), **rule)
    scores = stats.norm.ppf(last_look.power(ends, p2.item() if study.n2 else None))
    assert scores == pytest.approx([-1.5 - stats.norm.ppf(study.threshold), 2.5], abs=0.06)


def test_the_curves_of_two_arms():
    study = bp.design(12, 9, margin=-0.2)
    curves = study._curves([0.7, 0.1, 0.7])
    assert curves.controls.tolist() == [0.1, 0.7]
    assert curves.power == pytest.approx(study.power(curves.p1, [[0.1], [0.7]]))
    assert curves.p1[1, 0] < 0.5 < curves.p1[1, -1]
    assert np.array(curves.null) == pytest.approx(
        np.array([[0, 0.5], [np.nan, study.power(0.5, 0.7)]]), nan_ok=True
    )
    rates, errors = curves.errors
    assert (rates[0], rates[-1]) == pytest.approx((0.2, 1))
    assert 0 <= np.diff(rates).min() < np.diff(rates).max() < 0.01
    assert errors == pytest.approx(study.type_one_error(rates))
    assert errors.max() == pytest.approx(study.type_one_error(), rel=1e-12)


def test_one_arm_has_one_curve():
    study = bp.design(2000, margin=0.4)
    curves = study._curves(None)
    assert (curves.controls, curves.errors, len(curves.p1)) == (None, None, 1)
    assert stats.norm.ppf(curves.power[0, 0]) == pytest.approx(-1.5 - 1.96, abs=0.06)


@pytest.mark.parametrize("given_axes", [False, True])
def test_the_errors_are_drawn_only_in_a_figure_of_their_own(given_axes, monkeypatch):
    monkeypatch.setattr("pybayesprop.inference.design._design.draw_design", lambda *given: given)
    ax = Figure() if given_axes else None
    curves, drawn_on = bp.design(3, 3).plot(ax)
    assert drawn_on is ax
    assert (curves.errors is None) == given_axes
