"""The NumPy path against theory. Every generator is seeded, so no test can fail by chance."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from pybayesprop.inference.power import Event, analyse, estimate_power
from pybayesprop.inference.power_models import MODELS, Experiment, NumpySampler

LAWS = {
    "normal": lambda delta, shape: stats.norm(delta, shape),
    "weibull": lambda delta, shape: stats.weibull_min(shape, delta),
    "cauchy": lambda delta, shape: stats.cauchy(delta, shape),
    "lognormal": lambda delta, shape: stats.lognorm(shape, scale=np.exp(delta)),
    "chisquare": lambda delta, shape: stats.chi2(shape, delta),
    "logistic": lambda delta, shape: stats.logistic(delta, shape),
    "exponential": lambda delta, shape: stats.expon(delta, 1 / shape),
    "gumbel": lambda delta, shape: stats.gumbel_r(delta, shape),
    "pareto": lambda delta, shape: stats.pareto(1.16 * shape, scale=1 + delta),
}


@pytest.fixture
def source():
    return NumpySampler(np.random.default_rng(2024))


def assert_within_noise(estimate, truth, samples):
    assert np.all(np.abs(estimate - truth) < 4 * np.sqrt(truth * (1 - truth) / samples))


@pytest.mark.parametrize("model", MODELS)
def test_scores_follow_their_law(model, source):
    treated, control = Experiment(model, False, 1, 2.5).draw(source, 500, 40, 0.6)
    assert treated.shape == control.shape == (500, 40)
    assert stats.kstest(control.ravel(), LAWS[model](0, 1).cdf).pvalue > 1e-3
    assert stats.kstest(treated.ravel(), LAWS[model](0.6, 2.5).cdf).pvalue > 1e-3


@pytest.mark.parametrize("df", [1, 2])
def test_chi_square_scores_have_their_degrees_of_freedom(df, source):
    assert stats.kstest(source.rchisq(2000, df), stats.chi2(df).cdf).pvalue > 1e-3


def test_by_default_the_shapes_are_one_and_a_block_adds_its_variance(source):
    scores = np.reshape(Experiment("normal", False, block_max=1).draw(source, 200, 50, 0), (2, -1))
    assert scores.mean(axis=1) == pytest.approx([0.5, 0.5], abs=0.04)
    assert scores.var(axis=1) == pytest.approx([13 / 12, 13 / 12], abs=0.06)


@pytest.mark.parametrize(("paired", "covariance"), [(True, 3), (False, 0)])
def test_only_pairs_share_their_block(paired, covariance, source):
    scores = np.reshape(Experiment("normal", paired, 1, 1, 6).draw(source, 1000, 50, 0), (2, -1))
    assert scores.mean(axis=1) == pytest.approx([3, 3], abs=0.04)
    assert np.cov(scores) == pytest.approx(np.array([[4, covariance], [covariance, 4]]), abs=0.1)


@pytest.mark.parametrize("paired", [True, False])
def test_t_power_is_that_of_the_noncentral_t(paired, source):
    settings = [(20, 0.0), (20, 0.8), (45, 0.7)]
    power = estimate_power(
        Experiment("normal", paired, 2, 2), settings, source, samples=20_000, criterion=0.9
    )
    n, delta = np.transpose(settings)
    df = n - 1 if paired else 2 * n - 2
    truth = stats.nct.sf(stats.t.isf(0.1, df), df, delta / 2 * np.sqrt(n / 2))
    assert_within_noise(power.t, truth, 20_000)


def test_bayesian_false_alarms_follow_the_signed_rank_null_law(source):
    n, a0, b0 = 20, 3, 1.5
    ways = np.ones(1)
    for rank in range(1, n + 1):
        ways = np.pad(ways, (0, rank)) + np.pad(ways, (rank, 0))
    share = 3 * np.arange(ways.size) / (2 * n + 2)
    detected = stats.beta.sf(0.5, a0 + share - 0.25, b0 + (3 * n - 1) / 4 - share) > 0.9
    power = estimate_power(
        Experiment("gumbel", True), [(n, 0)], source, samples=40_000, criterion=0.9, a0=a0, b0=b0
    )
    assert_within_noise(power.bayes, ways[detected].sum() / 2**n, 40_000)


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_both_tests_ignore_the_unit(paired, scale, source):
    treated, control = Experiment("logistic", paired).draw(source, 30, 25, 0.4)
    found = analyse(scale * treated, scale * control, paired, 1, 1)
    t_test = stats.ttest_rel if paired else stats.ttest_ind
    expected = t_test(treated, control, axis=1, alternative="greater").pvalue
    assert found.pvalue == pytest.approx(expected, rel=1e-12)
    assert np.array_equal(found.probability, analyse(treated, control, paired, 1, 1).probability)
    assert found.events == (set() if scale == 1 else {Event.EXTREME_VARIANCE})


@pytest.mark.parametrize("paired", [True, False])
def test_exchanging_the_conditions_and_the_prior_shapes_gives_the_complement(paired, source):
    treated, control = Experiment("cauchy", paired).draw(source, 200, 20, 0.2)
    treated[0] += 1e4  # so one-sided that a shape is negative
    forward = analyse(treated, control, paired, 2, 0.1)
    backward = analyse(control, treated, paired, 0.1, 2)
    assert forward.probability + backward.probability == pytest.approx(1, abs=1e-13)
    assert forward.probability[0] == 1
    assert forward.events == backward.events == {Event.IMPROPER_POSTERIOR}


def test_balanced_ranks_give_exactly_a_half():
    control = np.arange(36.0)[None]
    treated = control + np.repeat([-100, 100], 18)
    for paired in (True, False):
        assert analyse(treated, control, paired, 0.7, 0.7).probability == 0.5


def test_every_data_set_is_counted_once_in_bounded_memory(source):
    batches = []
    tracemalloc.start()
    power = estimate_power(
        Experiment("normal", False),
        [(100, 9)],
        source,
        samples=10_001,
        criterion=0.95,
        advance=batches.append,
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(batches) == 10_001
    assert power.bayes == power.t == 1
    assert peak < 8e6  # the scores alone would take twice this


CONTROL = np.arange(20.0)
HIGHER, BALANCED = CONTROL + 1 + CONTROL / 8, CONTROL + np.repeat([-100, 100], 10)
MIXED = CONTROL + np.arange(-6.5, 13)


def paired_evidence(*treated, a0=1, b0=1):
    return analyse(np.array(treated), np.tile(CONTROL, (len(treated), 1)), True, a0, b0)


def test_one_data_set_with_an_extreme_variance_is_reported_but_none_without_variance():
    assert paired_evidence(MIXED, 1e200 * MIXED).events == {Event.EXTREME_VARIANCE}
    constant = paired_evidence(CONTROL + 1)
    assert (constant.pvalue, constant.events) == (0, set())


@pytest.mark.parametrize(
    ("spoilt", "problem"),
    [(np.append(MIXED[1:], 1e300), "or more"), (CONTROL + 1e-13, "lost to rounding")],
)
def test_one_data_set_beyond_the_doubles_is_refused(spoilt, problem):
    with pytest.raises(FloatingPointError, match=problem):
        paired_evidence(MIXED, spoilt)


def test_a_posterior_is_improper_from_a_shape_of_zero_down():
    # With no negative difference, the second shape is b0 - 1/4.
    assert not paired_evidence(HIGHER, b0=0.3).events
    found = paired_evidence(HIGHER, b0=0.25), paired_evidence(2 * CONTROL - HIGHER, a0=0.25)
    assert [each.probability for each in found] == [1, 0]
    assert found[0].events == found[1].events == {Event.IMPROPER_POSTERIOR}


def study(treated, criterion, **prior):
    """Of these data sets, each paired with CONTROL."""
    data = np.array(treated), np.tile(CONTROL, (len(treated), 1))
    experiment = SimpleNamespace(paired=True, draw=lambda *_: data)
    return estimate_power(
        experiment, [(20, 0)], None, samples=len(treated), criterion=criterion, **prior
    )


def test_evidence_exactly_on_a_criterion_of_a_half_is_no_detection_and_is_reported():
    assert study([BALANCED, HIGHER], 0.5) == (0.5, 0.5, {Event.ON_CRITERION})
    assert study([HIGHER], 0.5) == (1, 1, set())


def test_a_study_has_a_uniform_prior_by_default():
    (probability,) = paired_evidence(MIXED, a0=1, b0=1).probability
    assert study([MIXED], probability - 1e-9).bayes == 1
    on_it = study([MIXED], probability)
    assert (on_it.bayes, on_it.events) == (0, set())


def test_a_study_passes_on_the_events_of_its_data_sets():
    assert study([HIGHER], 0.9, b0=0.1).events == {Event.IMPROPER_POSTERIOR}
