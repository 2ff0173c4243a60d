"""One proportion under logit-normal priors and Zellner's."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import special, stats
from strategies import groups, levels

import pybayesprop as bp

priors = st.sampled_from(["zellner", *map(bp.LogitNormal, (0.01, 0.5, 1.69, 3, 20))])


@settings(max_examples=settings.default.max_examples // 4)
@given(groups(), priors, levels)
def test_against_the_oracle(group, prior, level):
    law = bp.proportion(*group, prior)
    limits = bp.oracle.proportion_interval(*group, prior=prior, level=level, digits=13)
    moments = bp.oracle.proportion_moments(*group, prior=prior, digits=13)
    expected = [float(value) for value in (*limits, *moments)]
    assert [*law.interval(level), law.mean(), law.var()] == pytest.approx(expected, 1e-10, 0)


@given(groups(10**9), priors, st.sampled_from([1e-30, 1e-5, 0.2, 0.5]))
def test_cdf_inverts_ppf_and_failures_mirror_successes(group, prior, q):
    x, n = group
    law, mirrored = bp.proportion(x, n, prior), bp.proportion(n - x, n, prior)
    t = law.ppf(q)
    masses = law.cdf(t + np.array([-4, 4]) * np.spacing(t))
    assert masses[0] * (1 - 1e-9) <= q <= masses[1] * (1 + 1e-9)
    assert mirrored.isf(q) == pytest.approx(1 - t, rel=1e-10, abs=3e-16)
    assert mirrored.var() == pytest.approx(law.var(), rel=1e-10, abs=0)


@pytest.mark.parametrize("sigma", [0.001, 1, 3, 1000])
def test_without_data_the_logit_is_normal(sigma):
    law, logits = (
        bp.proportion(0, 0, bp.LogitNormal(sigma)),
        np.array([-30, -2, 0.3]) * min(sigma, 9),
    )
    expected = stats.norm.cdf(logits / sigma)
    np.testing.assert_allclose(law.cdf(special.expit(logits)), expected, rtol=1e-9)


def test_the_prior_standard_deviations_of_agresti_and_min():
    spreads = [bp.proportion(0, 0, bp.LogitNormal(sigma)).std() for sigma in (1, 2, 3)]
    assert np.round(spreads, 2).tolist() == [0.21, 0.31, 0.37]


def test_zellners_prior_has_its_constant():
    p = np.array([0, 0.2, 0.5, 1])
    expected = 1.618576166 * p**p * (1 - p) ** (1 - p)
    np.testing.assert_allclose(bp.proportion(0, 0, "zellner").pdf(p), expected, rtol=1e-9)


def test_the_density_at_an_end_is_its_limit():
    law = bp.proportion([0, 4, 2], 4, "zellner")
    for end, beside, is_positive in (0, 1e-14, [1, 0, 0]), (1, 1 - 1e-14, [0, 1, 0]):
        np.testing.assert_allclose(law.pdf(end), law.pdf(beside) * is_positive, rtol=1e-9)
    assert bp.proportion(1, 2, bp.LogitNormal(1000)).pdf([0, 1]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("prior", "x", "n", "has_one_peak"),
    [
        ("jeffreys", 0, 0, False),
        (bp.Beta(1, 0.5), 0, 0, True),
        ("zellner", 0, 0, False),
        ("zellner", 0, 1, True),
        # The logit-normal density has two peaks once sigma passes the root of 2.
        (bp.LogitNormal(1.41), 0, 0, True),
        (bp.LogitNormal(1.42), 0, 0, False),
        (bp.LogitNormal(1000), 1, 2, True),
    ],
)
def test_one_peak_is_claimed_just_where_there_is_one(prior, x, n, has_one_peak):
    law = bp.proportion(x, n, prior)
    rises = np.diff(law.pdf(np.linspace(0.001, 0.999, 400))) > 0
    assert (rises[1:] <= rises[:-1]).all() == has_one_peak
    assert law._known_unimodal(np.zeros(1, dtype=int)).tolist() == [has_one_peak]


@pytest.mark.parametrize(
    ("prior", "x", "n", "slack"),
    [
        ("jeffreys", 2, 30, 1e-6),
        ("jeffreys", 2, 1e12, 1e-3),
        ("jeffreys", 2e11, 7e11, 1e-3),
        ("zellner", 2000, 7000, 0.1),
        (bp.LogitNormal(2), 2000, 7000, 0.1),
    ],
)
def test_the_search_for_a_quantile_starts_next_to_it(prior, x, n, slack):
    law = bp.proportion([x, x], n, prior)
    start, step = law._start(law._law, np.full(2, 0.025), np.array([False, True]))
    limits = special.logit(law[0].interval())
    deviation = (limits[1] - limits[0]) / (2 * 1.96)
    np.testing.assert_allclose(start, limits, rtol=0, atol=slack * deviation)
    np.testing.assert_allclose(step, deviation, rtol=0.15)


def test_hpd_regions():
    assert bp.proportion(0, 12, "zellner").interval(kind="hpd").low == 0
    assert len(bp.proportion(0, 0, "zellner").hpd_region(0.5)) == 2
    assert len(bp.proportion(0, 0, bp.LogitNormal(3)).hpd_region(0.5)) == 2
    law = bp.proportion([0, 1, 5], [12, 1, 12], bp.LogitNormal(2))
    low, high = law.interval(0.9, "hpd")
    np.testing.assert_allclose(law.pdf(low), law.pdf(high), rtol=1e-7)
    np.testing.assert_allclose(law.cdf(high) - law.cdf(low), 0.9, rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "word"),
    [
        (lambda: bp.LogitNormal(0), "sigma must"),
        (lambda: bp.LogitNormal(1, rho=1), "rho must"),
        (lambda: bp.Howard(1, c=-1), "c must"),
        (lambda: bp.proportion(1, 2, bp.Howard(1)), "two compared groups"),
        (lambda: bp.contrast([1, 2], 5, [1, -1], "zellner"), "got Zellner"),
        (lambda: bp.compare(1, 2, 1, 2, [bp.LogitNormal(1, 0.5)] * 2), "given once"),
    ],
)
def test_refusals(call, word):
    with pytest.raises(ValueError, match=word):
        call()


def test_no_tables_give_empty_arrays():
    law = bp.proportion([], [], "zellner")
    assert law.mean().shape == law.interval().low.shape == (0,)
