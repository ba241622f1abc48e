import numpy as np
import pytest

from prutf import detect
from prutf.thresholds import bridge_quantile, excursion_probability, stopping_threshold


def within_monte_carlo_error(rate, alpha, runs):
    return abs(rate - alpha) < 3.5 * np.sqrt(alpha * (1 - alpha) / runs)


@pytest.mark.parametrize(("x", "variance"), [(0.5, 1), (1.358, 1), (2, 0.9), (3, 4)])
def test_the_excursion_probability_is_the_reflection_series(x, variance):
    i = np.arange(1, 200)
    series = 2 * np.sum((-1.0) ** (i + 1) * np.exp(-2 * i**2 * x**2 / variance))
    assert excursion_probability(x, variance) == pytest.approx(series)


@pytest.mark.parametrize("length", [12, 200])
@pytest.mark.parametrize("r", range(4))
def test_quantiles_match_a_dense_simulation(r, length):
    D, runs = np.diff(np.eye(length), r + 1, axis=0), 20_000
    peaks = np.abs(np.linalg.pinv(D.T) @ np.random.default_rng(r).normal(size=(length, runs))).max(axis=0)
    for alpha in (0.3, 0.05, 0.004):
        rate = np.mean(peaks > bridge_quantile(length, r, alpha) * length ** (r + 0.5))
        assert within_monte_carlo_error(rate, alpha, runs), (alpha, rate)


@pytest.mark.parametrize("r", range(4))
def test_the_calibrated_rule_raises_false_alarms_at_rate_alpha(r):
    noise = np.random.default_rng(r).normal(size=(1500, 300))
    rate = np.mean([len(detect(y, r, method="mprutf", alpha=0.1).change_points) > 0 for y in noise])
    assert within_monte_carlo_error(rate, 0.1, len(noise)), rate


def test_the_printed_rule_uses_the_last_diagonal_entry_as_its_variance():
    D = np.diff(np.eye(40), 3, axis=0)
    x = stopping_threshold(len(D), 2, 0.05, "paper") / (len(D) - 2) ** 2.5
    assert excursion_probability(x, np.linalg.inv(D @ D.T)[-1, -1]) == pytest.approx(0.05)
