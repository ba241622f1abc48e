from itertools import accumulate

import numpy as np
import pytest
from scipy import stats

from prutf import dual_bridge
from prutf.bridge import bridge_covariance, drift


def exact_bridge(y, r):
    """Return the bridge of integer data, in integer arithmetic up to one final division."""
    t = np.arange(len(y), dtype=object)
    residual, denominator, basis = y.astype(object), 1, []
    for degree in range(r + 1):
        p = t**degree
        for q in basis:
            p = p * q.dot(q) - q * p.dot(q)
        basis.append(p := p // np.gcd.reduce(p))
        residual, denominator = residual * p.dot(p) - p * residual.dot(p), denominator * p.dot(p)
    for _ in range(r + 1):
        residual = [-total for total in accumulate(residual)][:-1]
    return np.array([value / denominator for value in residual])


def test_the_bridge_is_exact_at_order_three_on_a_long_series():
    y = np.random.default_rng(0).integers(-1000, 1000, 100_000)
    exact = exact_bridge(y, 3)
    assert np.abs(dual_bridge(y, 3) - exact).max() < 1e-9 * np.abs(exact).max()


@pytest.mark.parametrize("r", range(6))
def test_bridge_and_covariance_equal_dense_algebra(r):
    y = np.random.default_rng(r).normal(size=18)
    D = np.diff(np.eye(18), r + 1, axis=0)
    np.testing.assert_allclose(dual_bridge(y, r), np.linalg.solve(D @ D.T, D @ y), rtol=1e-7)
    np.testing.assert_allclose(bridge_covariance(18, r), np.linalg.inv(D @ D.T), rtol=1e-7)


@pytest.mark.parametrize("r", range(4))
@pytest.mark.parametrize(("left", "right"), [(0, 1), (1, -1), (-1, 0), (1, 1)])
def test_the_drift_is_the_dense_solution_and_a_beta_binomial_cdf(r, left, right):
    length, k = 15, 14 - r
    D = np.diff(np.eye(length + 2 * r + 2), r + 1, axis=0)
    inner = D[r + 1 : r + 1 + k]
    push = left * D[: r + 1].sum(axis=0) + right * D[r + 1 + k : 2 * r + 2 + k].sum(axis=0)
    found = drift(length, r, left, right)
    np.testing.assert_allclose(found, -np.linalg.solve(inner @ inner.T, inner @ push), atol=1e-9)
    np.testing.assert_allclose(
        found, left + (right - left) * stats.betabinom(k, r + 1, r + 1).cdf(np.arange(k)), atol=1e-12
    )
