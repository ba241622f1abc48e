"""The fitted noise and the price of a change, against dense likelihoods and simulation."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import solve_toeplitz, toeplitz
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from prutf._refinement import tuning
from prutf._refinement.noise import fit_noise
from prutf._refinement.price import critical_gain
from prutf._refinement.settings import Settings


def fit(e, cuts=(), **settings):
    return fit_noise(e, list(cuts), 0, Settings(**settings), 1e-24)


def autoregression(coefficients, n, seed=0):
    return lfilter([1], [1, *-np.array(coefficients)], np.random.default_rng(seed).normal(size=n + 200))[200:]


@pytest.mark.parametrize("coefficients", [[0.7], [-0.5], [0.4, 0.4], [0.3, -0.2, 0.5]])
def test_the_memory_is_that_of_yule_and_walker(coefficients):
    e = autoregression(coefficients, 5000)
    covariances = np.array([e[k:] @ e[: len(e) - k] for k in range(len(coefficients) + 1)]) / len(e)
    noise = fit(e)
    expected = solve_toeplitz(covariances[:-1], covariances[1:])
    np.testing.assert_allclose(-noise.filter[1:] / noise.filter[0], expected, atol=0.005)
    assert noise.variance == pytest.approx(covariances[0], rel=0.02)


@pytest.mark.parametrize("cuts", [[], [20, 45]])
def test_the_cost_is_the_gaussian_likelihood_plus_the_price_of_a_lag(cuts):
    e = autoregression([0.6], 70)
    noise = fit(e, cuts, noise="ar1")
    rho = noise.rho / (1 + 2 / 70)  # Before its bias is corrected.
    variance = noise.variance * (1 - noise.rho**2) / (1 - rho**2)
    log_likelihood = sum(
        multivariate_normal(cov=variance * toeplitz(rho ** np.arange(hi - lo))).logpdf(e[lo:hi])
        for lo, hi in pairwise([0, *cuts, 70])
    )
    assert noise.cost == pytest.approx(-2 * log_likelihood - 70 * np.log(2 * np.pi) + tuning.FIRST_LAG)


def test_white_noise_seldom_pays_for_anything_more():
    fits = [fit(e) for e in np.random.default_rng(0).normal(size=(200, 300))]
    assert np.mean([noise.spread is not None or noise.skew > 0 for noise in fits]) < 0.08
    assert np.mean([len(noise.partials) > 0 for noise in fits]) < 0.1


def test_a_shift_of_spread_is_placed_and_measured():
    spread = fit(np.random.default_rng(0).normal(size=900) * np.repeat([1, 4], [333, 567])).spread
    assert np.diff(spread).argmax() == pytest.approx(330, abs=6)
    assert spread[340:].mean() / spread[:320].mean() == pytest.approx(16, rel=0.35)


def test_skew_is_measured():
    assert fit(np.random.default_rng(0).exponential(size=20_000) - 1).skew == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("n", [30, 1000])
@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_one_split_of_noise_pays_the_price_a_little_less_often_than_alpha(n, alpha):
    e, m = np.random.default_rng(n).normal(size=(3000, n)), np.arange(2, n - 1)
    bridge = (e - e.mean(axis=1, keepdims=True)).cumsum(axis=1)[:, m - 1]
    largest = (bridge**2 * n / (m * (n - m))).max(axis=1)
    assert alpha / 3 < np.mean(largest > critical_gain([n], 0, alpha)) < alpha
