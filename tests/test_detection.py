"""What all three methods share: invariances, degenerate data and bad input."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prutf import detect, signals

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
methods = pytest.mark.parametrize("method", ["refined", "mprutf", "prutf"])
NOISE = np.random.default_rng(0).normal(size=60)


@methods
@pytest.mark.parametrize("order", range(4))
def test_changes_do_not_depend_on_units_sign_offset_or_trend(method, order):
    for seed in range(1 if method == "refined" else 5):
        rng = np.random.default_rng(seed)
        y = np.repeat([0, 9, 2, 12], [70, 90, 60, 80]) + rng.normal(size=300)
        expected = detect(y, order, method=method).change_points.tolist()
        assert expected
        trend = np.polyval(rng.normal(0, 300, order + 1), np.linspace(-1, 1, 300))
        for same in (y * 1e100, y * 1e-100, -y, y + 1e8, y + trend):
            assert detect(same, order, method=method).change_points.tolist() == expected


@methods
@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("value", [0, 0.1, -3e200])
def test_constant_data_have_no_change(method, order, value):
    result = detect(np.full(50, value), order, method=method)
    assert not len(result.change_points)
    np.testing.assert_allclose(result.fitted, value)


@methods
@pytest.mark.parametrize("cut", [1, 2, 17, 49])
def test_a_noiseless_step_is_found_exactly(method, cut):
    options = {"min_size": 1} if method == "refined" and cut in (1, 49) else {}
    assert detect(0.1 + (np.arange(50) >= cut), 0, method=method, **options).change_points.tolist() == [cut]


@methods
def test_sparse_counts_give_the_change_and_little_else(method):
    counts = []
    for seed in range(10):
        y = np.random.default_rng(seed).poisson(np.repeat([0.05, 0.6], [400, 100]))
        cuts = detect(y, 0, method=method).change_points
        assert np.abs(cuts - 400).min() < 25
        counts.append(len(cuts))
    assert np.median(counts) <= 2


def test_a_season_with_no_noise_is_all_season():
    y = np.resize([1.0, -1.0], 96)
    result = detect(y)
    np.testing.assert_allclose(result.fitted + result.seasonal, y, atol=1e-6)
    assert not len(result.change_points)


@methods
def test_a_sigma_far_too_small_gives_p_values_of_zero(method):
    assert detect(NOISE, 1, method=method, sigma=1e-200, n_changes=1).changes.p_value.tolist() == [0]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-2, 2) | st.floats(-1e6, 1e6), min_size=5, max_size=70),
    st.integers(0, 3),
    st.sampled_from(["refined", "mprutf", "prutf", None]),
)
def test_every_run_ends_with_valid_changes(y, order, method):
    result = detect(y, order, method=method) if method else detect(y)
    assert (np.diff([0, *result.change_points, len(y)]) > result.order).all()
    assert np.isfinite(result.fitted).all()


@methods
def test_the_input_is_not_modified_or_shared(method):
    y = NOISE + 5 * (np.arange(60) > 30)
    y.flags.writeable = False
    assert not np.shares_memory(detect(y, 0, method=method).observed, y)


@methods
@pytest.mark.parametrize("count", [0, 1, 4])
def test_n_changes_fixes_the_count(method, count):
    assert len(detect(signals.pwc().sample(1, 0), 0, method=method, n_changes=count).change_points) == count


@methods
@pytest.mark.parametrize(
    ("y", "error", "message"),
    [
        ([], ValueError, "empty"),
        ([1, 2], ValueError, "too short"),
        ([1, 2, np.inf, 4], ValueError, "infinite at position 2"),
        (["a", "b", "c"], TypeError, "text"),
        ([1, None, "x", 3], TypeError, "position 2"),
        ("data.csv", TypeError, "read_series"),
        (np.ones((9, 2)), ValueError, "one column"),
        (pd.DataFrame({"a": NOISE, "b": NOISE}), ValueError, "one column"),
        (NOISE + 1j, TypeError, "complex"),
    ],
)
def test_bad_series_are_explained(method, y, error, message):
    with pytest.raises(error, match=message):
        detect(y, 1, method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": -1}, "order must be"),
        ({"order": 1.5}, "whole number"),
        ({"alpha": 1}, "alpha must be"),
        ({"sigma": 0}, "sigma must be"),
        ({"method": "pelt"}, "method must be one of"),
        ({"noise": "red"}, "noise must be one of"),
        ({"threshold": "paper"}, "applies only to"),
        ({"n_changes": 40}, "cannot hold"),
        ({"n_changes": 1, "alpha": 0.1}, "do not apply"),
        ({"order": 2, "min_size": 2}, "at least 3"),
        ({"x": np.arange(59)}, "as long as y"),
        ({"continuous": True, "order": 0}, "order=0 does not apply"),
        ({"continuous": "yes"}, "True or False"),
        ({"continuous": True, "order": 1, "method": "prutf"}, "continuous=True does not apply"),
        ({"method": "mprutf"}, "needs an order"),
        ({"method": "mprutf", "order": 0, "noise": "ar1"}, "do not apply"),
        ({"method": "mprutf", "order": 0, "min_size": 5}, "do not apply"),
        ({"method": "prutf", "order": 0, "x": np.arange(60) ** 2}, "evenly spaced"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        detect(NOISE, **options)


@pytest.mark.parametrize("method", ["mprutf", "prutf"])
def test_the_papers_methods_refuse_missing_values(method):
    with pytest.raises(ValueError, match="NaN.* position 1"):
        detect([1, np.nan, 3, 4], 0, method=method)
