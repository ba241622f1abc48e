"""The refined detector through `detect`. The rates are small versions of those in benchmarks/accuracy.py."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.accuracy import flat, levels, results, strong_signals
from prutf import datasets, detect, signals

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
T = np.arange(360)
NOISE = np.random.default_rng(7).normal(size=360)
STEP = NOISE + 6 * (T >= 200)


def alarms(found):
    return np.mean([len(result.change_points) > 0 for result in found])


@pytest.mark.parametrize("signal", strong_signals(), ids=lambda signal: signal.name)
def test_strong_changes_are_counted_exactly(signal):
    assert np.mean([len(f.change_points) == len(signal.change_points) for f in results(signal, 100)]) >= 0.93


@pytest.mark.parametrize("order", range(3))
def test_false_alarms_are_rare(order):
    assert alarms(results(flat(50, order), 500)) <= 0.07
    correlated = results(flat(1000, order), 40, rho=0.6)
    assert alarms(correlated) <= 0.1
    assert np.mean([f.rho for f in correlated]) == pytest.approx(0.6, abs=0.03)


def test_correlation_is_ignored_on_request_and_then_warned_of():
    with pytest.warns(UserWarning, match="residuals are correlated"):
        result = detect(signals.noise(1000, 1, 0, 0.6), 0, noise="independent")
    assert result.rho == 0 and len(result.change_points) > 2


@pytest.mark.parametrize("signal", [signals.pwc(), signals.pwl()], ids=["pwc", "pwl"])
def test_the_order_is_chosen(signal):
    assert np.mean([f.order == signal.order for f in results(signal, 20, order=None)]) >= 0.9


def test_intervals_cover_and_nest():
    found = [f for f in results(levels("step", [200, 300], [0, 1]), 400) if len(f.change_points) == 1]
    wide, narrow = (np.array([f.intervals(level)[0] for f in found]) for level in (0.95, 0.5))
    assert 0.9 <= np.mean((wide[:, 0] <= 200) & (wide[:, 1] >= 200)) <= 0.99
    assert (np.ptp(narrow, axis=1) <= np.ptp(wide, axis=1)).all()


def test_the_bundled_series():
    assert detect(datasets.nile()).to_dict()["labels"][0].startswith("1898")
    assert 2 <= len(detect(datasets.gistemp()).change_points) <= 8


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.integers(0, 3), st.lists(st.integers(8, 60), min_size=1, max_size=6), st.integers(0, 999))
def test_noiseless_pieces_are_found_exactly(order, lengths, seed):
    cuts = np.cumsum(lengths)[:-1]
    pieces = np.random.default_rng(seed).normal(size=(len(lengths), order + 1))
    result = detect(signals.piecewise(sum(lengths), cuts, pieces).values, order)
    assert (result.change_points.tolist(), result.sigma) == (cuts.tolist(), 0)


def test_missing_values_are_skipped_and_keep_their_places():
    y = np.where((T % 7 == 0) | (T < 30), np.nan, STEP)
    with pytest.warns(UserWarning, match=f"Skipped {np.isnan(y).sum()} missing"):
        assert detect(y).change_points.tolist() == [200]


def test_a_gap_in_a_ramp_is_no_change():
    y, kept = NOISE + T / 2, (T < 100) | (T > 180)
    days = pd.date_range("2020-01-01", periods=360)
    assert len(detect(y[kept], 1).change_points) == 1
    assert not len(detect(y[kept], 1, x=T[kept]).change_points)
    assert not len(detect(pd.Series(y, days)[kept], 1).change_points)
    assert not len(detect(np.where(kept, y, np.nan), 1).change_points)


def test_a_lone_outlier_is_left_out_unless_min_size_is_one():
    y = STEP + 15 * (T == 80)
    with pytest.warns(UserWarning, match="1 lone outlier, at 80"):
        assert detect(y).change_points.tolist() == [200]
    assert detect(y, 0, min_size=1).change_points.tolist() == [80, 81, 200]


@pytest.mark.parametrize("size", [5, 40, 170])
def test_min_size_is_kept(size):
    y = STEP + 8 * ((T > 50) & (T < 54))
    assert np.diff([0, *detect(y, 0, min_size=size).change_points, 360]).min() >= size


@pytest.mark.parametrize("swell", [0, 1 / 100])
def test_a_season_is_set_aside(swell):
    season = 5 * np.sin(2 * np.pi * T / 12) * (1 + swell * T)
    result = detect(STEP + season)
    assert (result.change_points.tolist(), result.period) == ([200], 12)
    assert np.std(result.seasonal - season) < 0.4


def test_a_slow_season_is_found_beside_a_large_step():
    result = detect(STEP + 3 * np.sin(2 * np.pi * T / 52))
    assert result.change_points.tolist() == [200] and result.period == pytest.approx(52, abs=1)


def test_a_smooth_curve_is_not_chopped_up():
    with pytest.warns(UserWarning, match="smooth curve"):
        assert detect(200 * np.sin(T / 25) + NOISE + 30 * (T >= 200)).change_points.tolist() == [200]


def test_uneven_noise_is_not_taken_for_changes():
    samples = np.random.default_rng(0).normal(size=(20, 360)) * np.where(T > 270, 6, 1) + 6 * (T >= 100)
    with pytest.warns(UserWarning, match="noise is larger in some parts"):
        assert np.mean([detect(y).change_points.tolist() == [100] for y in samples]) >= 0.7
