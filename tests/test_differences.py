import numpy as np
import pytest

from prutf.differences import apply_transpose, difference_matrix, gram_matrix, pinned_coordinates

pytestmark = pytest.mark.parametrize("r", range(5))


def test_the_null_space_is_the_polynomials_of_that_order(r):
    D, t = difference_matrix(12, r), np.arange(12.0)
    assert not (D @ np.vander(t, r + 1)).any()
    assert np.linalg.matrix_rank(D) == 12 - r - 1


def test_the_closed_forms_equal_the_products(r):
    D, u = difference_matrix(14, r), np.random.default_rng(r).normal(size=13 - r)
    np.testing.assert_array_equal(gram_matrix(14, r), D @ D.T)
    np.testing.assert_allclose(apply_transpose(u, r), D.T @ u)


def test_pinned_rows_are_those_that_straddle_a_change(r):
    D = difference_matrix(20, r)
    straddling = [i for i, row in enumerate(D) if any(row[c - 1] and row[c] for c in (2, 9, 19))]
    assert pinned_coordinates([2, 9, 19], 20, r).tolist() == straddling
