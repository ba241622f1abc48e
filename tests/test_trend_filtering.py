import numpy as np
import pytest
from scipy.optimize import lsq_linear

from prutf import trend_filter, trend_filtering
from tests.test_path import GENLASSO


@pytest.mark.parametrize("r", range(4))
def test_the_fit_is_genlassos(r):
    recorded = GENLASSO["orders"][str(r)]
    np.testing.assert_allclose(trend_filter(GENLASSO["y"], recorded["lambda"], r), recorded["fit"], atol=1e-6)


@pytest.mark.parametrize("lam", [0, 0.01, 1, 30, 1e6])
@pytest.mark.parametrize("r", range(4))
def test_the_fit_equals_bounded_least_squares_on_the_dual(r, lam):
    y = np.random.default_rng(r).normal(size=30).cumsum()
    D = np.diff(np.eye(30), r + 1, axis=0)
    expected = y - D.T @ lsq_linear(D.T, y, (-lam, lam), method="bvls", max_iter=999).x if lam else y
    np.testing.assert_allclose(trend_filter(y, lam, r), expected, atol=1e-6)


def test_it_says_so_when_it_cannot_converge(monkeypatch):
    monkeypatch.setattr(trend_filtering, "MAX_ITERATIONS", 2)
    with pytest.raises(RuntimeError, match="did not converge.*duality gap"):
        trend_filter(GENLASSO["y"], 1, 1)


def test_a_negative_penalty_is_refused():
    with pytest.raises(ValueError, match="lam must be finite and at least 0"):
        trend_filter([1, 2, 3], -1, 0)
