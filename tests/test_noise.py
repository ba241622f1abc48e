import numpy as np
import pytest
from scipy import stats

from prutf.noise import iqr_sigma, mad_sigma


@pytest.mark.parametrize("estimate", [mad_sigma, iqr_sigma])
@pytest.mark.parametrize("r", range(4))
def test_sigma_is_recovered_despite_changes(estimate, r):
    rng = np.random.default_rng(r)
    y = rng.normal(0, 100, 10).repeat(4000) + rng.normal(0, 3, 40_000)
    assert estimate(y, r) == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize("n", [20, 21])
def test_the_estimates_equal_scipys(n):
    y = np.random.default_rng(n).normal(size=n)
    d = np.diff(y, 2) / np.sqrt(6)
    assert mad_sigma(y, 1) == pytest.approx(np.median(np.abs(d)) / stats.norm.ppf(0.75))
    assert iqr_sigma(y, 1) == pytest.approx(stats.iqr(d, scale="normal"))
