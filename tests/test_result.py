import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from prutf import datasets, detect

MONTHS = pd.date_range("2001-01-01", periods=48, freq="MS")
RAMPS = pd.Series(np.r_[10 + 2.0 * np.arange(20), 3 - 0.5 * np.arange(28)], MONTHS, name="sales")
NOISY = RAMPS + np.random.default_rng(0).normal(0, 0.3, 48)


def test_the_tables_give_dates_levels_and_slopes():
    result = detect(RAMPS, 1)
    assert list(result.labels) == [pd.Timestamp("2002-08-01")]
    assert result.slope_unit == "month"
    assert list(result.segments.start) == [MONTHS[0], MONTHS[20]]
    np.testing.assert_allclose(result.segments[["length", "level", "slope"]], [[20, 10, 2], [28, 3, -0.5]])
    np.testing.assert_allclose(result.changes[["jump", "slope_change"]], [[3.25 - 49, -2.5]])


@pytest.mark.parametrize(
    ("x", "unit", "slope"),
    [
        (np.arange(48) / 4, "unit of x", 8),
        (pd.period_range("2001Q1", periods=48, freq="Q"), "quarter", 2),
        (pd.date_range("2001-01-31", periods=48, freq="ME"), "month", 2),
        (pd.date_range("2021-03-10", periods=48, freq="2D", tz="Europe/London"), "day", 1),
    ],
)
def test_slopes_are_in_the_units_of_x(x, unit, slope):
    result = detect(RAMPS.to_numpy(), 1, x=x)
    assert (result.slope_unit, result.labels[0]) == (unit, x[19])
    assert result.segments.slope[0] == pytest.approx(slope)


@pytest.mark.parametrize("method", ["refined", "mprutf"])
def test_the_dict_is_strict_json_and_the_result_pickles(method):
    result = detect(NOISY, 1, method=method)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert stored["format_version"] == 1
    assert stored["change_points"] == result.change_points.tolist()
    assert stored["labels"] == list(result.labels.strftime("%Y-%m-%d"))
    assert pickle.loads(pickle.dumps(result)).to_dict() == stored


@pytest.mark.parametrize(
    ("method", "options"), [("refined", {"order": 0}), ("mprutf", {"order": 1, "n_changes": 1})]
)
def test_the_dict_still_holds_all_that_version_0_1_wrote(method, options):
    old = json.loads((Path(__file__).parent / "data" / "nile_0_1.json").read_text(encoding="utf-8"))[method]
    new = detect(datasets.nile(), method=method, **options).to_dict()
    for table in ("changes", "segments"):
        for before, after in zip(old.pop(table), new[table], strict=True):
            assert dict(list(after.items())[: len(before)]) == pytest.approx(before)
    assert old.pop("sigma") == pytest.approx(new["sigma"], rel=0.01)
    assert old == {key: new[key] for key in old}


def test_the_plot_and_the_report_show_the_interval():
    result = detect(datasets.nile())
    ax = result.plot(Figure().subplots())
    assert [patch.get_label() for patch in ax.patches] == ["95% interval"]
    assert "earliest" in str(result) and "1898" in str(result)


@pytest.mark.parametrize("method", ["refined", "mprutf"])
@pytest.mark.parametrize("cuts", [[], [60], [10, 28, 75]], ids=str)
def test_replacing_the_change_points_gives_their_tables(method, cuts):
    nile = datasets.nile()
    found = detect(nile, 0, method=method)
    before = found.to_dict()
    result = replace(found, change_points=np.array(cuts, dtype=int))
    parts = np.split(nile.to_numpy(), cuts)
    means = [part.mean() for part in parts]
    np.testing.assert_allclose(result.segments.level, means)
    np.testing.assert_allclose(result.changes.jump, np.diff(means))
    np.testing.assert_allclose(result.fitted, np.repeat(means, list(map(len, parts))))
    assert result.to_dict()["change_points"] == cuts and found.to_dict() == before


def test_replacing_the_change_points_by_impossible_ones_is_explained():
    with pytest.raises(ValueError, match="segment with 1 observation"):
        str(replace(detect(NOISY, 1), change_points=np.array([1])))


def test_a_name_stays_text():
    name = r"$\bad{ <b>&$"
    result = detect(NOISY.rename(name), 1)
    assert "&lt;b&gt;&amp;" in result._repr_html_() and "<b>" not in result._repr_html_()
    ax = result.plot(Figure().subplots())
    ax.figure.draw_without_rendering()  # As mathematics, the name would raise here.
    assert ax.get_ylabel() == name


def test_the_papers_methods_have_no_intervals():
    with pytest.raises(ValueError, match="use method='refined'"):
        detect(NOISY, 1, method="mprutf").intervals()


def test_the_residual_plot_shows_the_autocorrelation():
    result = detect(datasets.gistemp(), 1)
    bars = result.plot_residuals(Figure().subplots(1, 3))[1].patches
    for lag in (1, 6):
        assert bars[lag - 1].get_height() == pytest.approx(
            pd.Series(result.residuals).autocorr(lag), abs=0.01
        )


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("y", [[1, 1], np.zeros(30), NOISY * 1e200, NOISY.where(NOISY.index.month > 2)])
def test_the_residual_plot_takes_degenerate_series(y):
    bars = detect(y).plot_residuals(Figure().subplots(1, 3))[1].patches
    assert all(abs(bar.get_height()) <= 1 for bar in bars)
