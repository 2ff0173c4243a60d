"""The posterior for trials with normal likelihoods, where all is normal once tau is given."""

import numpy as np
import pytest
from scipy import special, stats

from pybayesprop import AccuracyWarning
from pybayesprop.numerics.random_effects import posterior
from pybayesprop.numerics.random_effects.trials import Trials

# Estimates, their errors, the prior's spread of d and scale of tau, and a bound on tau.
CASES = {
    "ordinary": ([0.3, -1], [0.5, 0.8], 2, 0.5, 5),
    "a common effect": ([0.3, -1, 4], [0.5, 0.8, 0.1], 0.3, 0, 0),
    "tau far beyond its prior": ([-3, 5], [0.1, 0.2], 2, 0.02, 0.7),
    "sharp trials that agree": ([1, 1.001], [1e-3, 2e-3], 3, 1.5, 15),
    "a trial against the prior of d": ([9], [0.1], 0.3, 0.2, 4),
    "many trials": (np.linspace(-2, 3, 12), np.linspace(0.05, 0.3, 12), 2, 1, 10),
}


def normal_trials(estimates, errors):
    guess = np.array([estimates, errors], float)
    return Trials(
        lambda x, rows: -(((x - guess[0, rows, None]) / guess[1, rows, None]) ** 2) / 2, guess
    )


class Exact:
    """A midpoint sum over tau, of the normal laws that hold for each tau."""

    def __init__(self, estimates, errors, mean_sd, tau_scale, most_tau):
        self.y, self.v = np.array(estimates, float), np.square(errors)
        self.mean_sd, self.tau_scale = mean_sd, tau_scale or 1
        w = (np.arange(1500) + 0.5) / 1500
        self.tau = most_tau * np.sinh(10 * w) / np.sinh(10)
        steps = (most_tau or 1) * 10 * np.cosh(10 * w) / np.sinh(10) / 1500
        logs, self.mean, self.variance = self.given(self.tau)
        self.log_total = special.logsumexp(logs, b=steps)
        self.weights = steps * np.exp(logs - self.log_total)

    def given(self, tau):
        """The log density of tau up to a constant, and the mean and variance of d."""
        precisions = 1 / (self.v + tau[:, None] ** 2)
        variance = 1 / (precisions.sum(axis=1) + self.mean_sd**-2)
        mean = variance * (precisions @ self.y)
        squares = np.vecdot(precisions, (self.y - mean[:, None]) ** 2) + (mean / self.mean_sd) ** 2
        logs = np.log(variance) + np.log(precisions).sum(axis=1) - squares
        return (logs - (tau / self.tau_scale) ** 2) / 2, mean, variance

    def own(self, trial):
        pull = self.v[trial] / (self.v[trial] + self.tau**2)
        means = self.y[trial] + pull * (self.mean - self.y[trial])
        return means, pull * self.tau**2 + pull**2 * self.variance

    def assert_holds(self, table, row, means, variances):
        mean = self.weights @ means
        sd = np.sqrt(self.weights @ (variances + (means - mean) ** 2))
        found = table.moments()[:, row]
        np.testing.assert_allclose((found - [0, mean, sd]) / [1, sd, sd], 0, atol=1e-7)
        x = mean + sd * np.linspace(-4, 4, 17)
        density = stats.norm.pdf(x[:, None], means, np.sqrt(variances)) @ self.weights
        found = np.exp(table.at(x[None], np.array([row]))[0])
        np.testing.assert_allclose(found * sd, density * sd, rtol=1e-6, atol=1e-9)
        low, high = (table.ends[:, row, None] - means) / np.sqrt(variances)
        assert self.weights @ (special.ndtr(low) + special.ndtr(-high)) < 1e-12


def fitted(name):
    estimates, errors, mean_sd, tau_scale, _ = CASES[name]
    return posterior.fit(normal_trials(estimates, errors), mean_sd, tau_scale), Exact(*CASES[name])


@pytest.mark.parametrize("name", CASES)
def test_the_mean_effect_and_tau(name):
    found, exact = fitted(name)
    exact.assert_holds(found.mean_effect(), 0, exact.mean, exact.variance)
    _, means, variances = exact.given(found.tau)
    moments = found.slices.moments()
    np.testing.assert_allclose(moments, [0 * means, means, np.sqrt(variances)], atol=1e-8)
    # For normal trials the first guess at each range is right, and stands.
    reach = (found.slices.ends - means) / np.sqrt(variances) * [[-1], [1]]
    np.testing.assert_allclose(reach, reach[0, 0], rtol=1e-6)
    if not exact.tau.any():
        assert found.spread is None
        return
    tau = exact.tau[exact.weights > 1e-9]
    expected = np.exp(exact.given(tau)[0] - exact.log_total)
    density = np.exp(found.spread.at(tau[None], np.zeros(1, int))[0])
    np.testing.assert_allclose(density, expected, rtol=0, atol=1e-7 * expected.max())
    low, high = found.spread.ends[:, 0]
    assert exact.weights[(exact.tau < low) | (exact.tau > high)].sum() < 1e-14
    assert found.tau.size < 150


@pytest.mark.parametrize("name", list(CASES)[:3])
def test_the_effect_in_a_new_trial(name, monkeypatch):
    monkeypatch.setattr(posterior, "_MOST_WIDENINGS", 1)  # the first range must do
    found, exact = fitted(name)
    exact.assert_holds(found.new_effect(), 0, exact.mean, exact.variance + exact.tau**2)


@pytest.mark.parametrize("name", list(CASES)[:3])
def test_each_trial_s_own_effect(name, monkeypatch):
    monkeypatch.setattr(posterior, "_MOST_WIDENINGS", 1)
    found, exact = fitted(name)
    table = found.own_effects()
    for trial in range(exact.y.size):
        exact.assert_holds(table, trial, *exact.own(trial))


def test_the_first_panels_of_an_own_effect_stand_around_its_law_given_tau(monkeypatch):
    guesses = []
    monkeypatch.setattr(posterior.Posterior, "_edges", lambda _, *guess: guesses.append(guess))
    monkeypatch.setattr(posterior, "_density", lambda *_: None)
    found, exact = fitted("tau far beyond its prior")
    found._own(np.arange(2))
    exact.tau, (_, exact.mean, exact.variance) = found.tau, exact.given(found.tau)
    for trial, (means, spreads, (low, high)) in enumerate(guesses):
        np.testing.assert_allclose([means, spreads**2], exact.own(trial), rtol=1e-7)
        assert low < (means - 9 * spreads).min() < (means + 9 * spreads).max() < high
    assert len(guesses) == 2


def test_work_in_parts_keeps_the_order_of_the_trials(monkeypatch):
    monkeypatch.setattr(posterior, "_INTEGRALS_AT_ONCE", 10)
    monkeypatch.setattr(posterior, "_TRIALS_AT_ONCE", 2)
    found, exact = fitted("a common effect")
    table = found.own_effects()
    assert table.ends.shape == (2, 3)
    exact.assert_holds(table, 2, exact.mean, exact.variance)


def test_a_density_is_widened_until_it_is_whole():
    law = stats.norm(5e-6, 1e-6)
    edges = [1e-6 * np.array(each) for each in ([4.0, 6], [-5.0, 11], [-1.0, 15], [-900.0, 2000])]
    table = posterior._density(lambda x, _: law.logpdf(x), edges)
    low, high = table.ends
    assert (law.cdf(low) + law.sf(high) < 1e-12).all()
    assert (low[1], high[2], low[3], high[3]) == pytest.approx([-5e-6, 15e-6, -9e-4, 2e-3])
    np.testing.assert_allclose(table.moments()[1:].T, [[5e-6, 1e-6]] * 4, rtol=1e-9)


def test_a_density_without_end_brings_a_warning():
    with pytest.warns(AccuracyWarning, match="range of a pooled density was not found"):
        posterior._density(lambda x, _: 0 * x, [np.array([0.0, 1])])


def test_a_posterior_of_tau_that_needs_too_many_slices_brings_a_warning(monkeypatch):
    monkeypatch.setattr(posterior, "_MOST_SLICES", 30)
    with pytest.warns(AccuracyWarning, match="posterior of tau was not resolved"):
        found, exact = fitted("many trials")
    assert found.tau.size <= 30
    assert found.spread.moments()[1, 0] == pytest.approx(exact.weights @ exact.tau, rel=0.05)


def test_pooling_shows_its_time_since_its_length_is_unknown(watched, capsys):
    fitted("ordinary")
    shown = capsys.readouterr().err
    assert "Pooling" in shown
    assert "%" not in shown


def is_resolved(step=0.05, ripple=lambda w: 0, mean=lambda w: 0, log_sd=lambda w: 0, without=()):
    """For a half-normal law of w, and slices whose mean is given in their standard deviations."""
    w = np.delete(np.arange(0, 12, step), list(without))
    guess = 0.01 * np.array([mean(w) + 0 * w, np.exp(log_sd(w) + 0 * w)])
    return posterior._is_resolved(w, 100 - w * w / 2 + ripple(w), guess, step)


@pytest.mark.parametrize(
    ("fine", "coarse"),
    [
        ({}, {"without": [230]}),
        ({"step": 0.5}, {"step": 0.6}),
        ({"ripple": lambda w: 5e-4 * np.cos(30 * w)}, {"ripple": lambda w: 3e-3 * np.cos(30 * w)}),
        (
            {"ripple": lambda w: 0.3 * np.cos(30 * w) * np.exp(-8 * (w - 7) ** 2)},
            {"ripple": lambda w: 0.3 * np.cos(30 * w) * np.exp(-8 * (w - 4) ** 2)},
        ),
        ({"mean": lambda w: 0.7 * (w > 1)}, {"mean": lambda w: 1.1 * (w > 1)}),
        ({"log_sd": lambda w: 0.17 * (w > 1)}, {"log_sd": lambda w: 0.3 * (w > 1)}),
        ({"mean": lambda w: 5 * (w > 8)}, {"mean": lambda w: 5 * (w > 5.8)}),
    ],
    ids=["gap", "step", "ripple", "ripple in the tail", "move", "growth", "move in the tail"],
)
def test_slices_are_too_coarse_if_they_miss_anything_that_has_weight(fine, coarse):
    assert is_resolved(**fine)
    assert not is_resolved(**coarse)
