import numpy as np
import pytest

from prutf.polynomials import piecewise_fit


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("r", range(5))
def test_each_segment_gets_its_least_squares_polynomial(r, uneven):
    rng = np.random.default_rng(r)
    y, x = rng.normal(size=40), rng.uniform(0.1, 2, 40).cumsum() if uneven else np.arange(40.0)
    pieces = [np.polynomial.Polynomial.fit(x[s], y[s], r)(x[s]) for s in (slice(15), slice(15, 40))]
    found = piecewise_fit(y, [15], r, x if uneven else None)
    np.testing.assert_allclose(found, np.concatenate(pieces), atol=1e-10)


def test_a_segment_that_is_too_short_is_interpolated():
    np.testing.assert_allclose(piecewise_fit([5, 1, 7, 0, 2, 4], [1, 3], 2), [5, 1, 7, 0, 2, 4], atol=1e-12)


@pytest.mark.parametrize("cuts", [[0], [4], [2, 2], [3, 1]])
def test_impossible_change_points_are_refused(cuts):
    with pytest.raises(ValueError, match="must increase and lie between 1 and 3"):
        piecewise_fit([1, 2, 3, 4], cuts, 0)
