import numpy as np
import pandas as pd

from prutf import datasets


def test_gistemp_is_every_month_from_1880_to_2022():
    series = datasets.gistemp()
    assert series.index.equals(pd.date_range("1880-01-01", "2022-12-01", freq="MS"))
    assert series.notna().all()
    assert abs(series["1951":"1980"].mean()) < 0.005  # the base period of the anomalies


def test_the_nile_splits_best_after_1898():
    series = datasets.nile()
    assert series.index.equals(pd.date_range("1871-01-01", "1970-01-01", freq="YS"))
    y = series.to_numpy()
    costs = [c * y[:c].var() + (100 - c) * y[c:].var() for c in range(1, 100)]
    assert series.index[np.argmin(costs)] == pd.Timestamp("1898-01-01")


def test_seatbelts_is_every_month_and_the_law_shows_in_the_front_seats_only():
    table = datasets.seatbelts()
    assert table.index.equals(pd.date_range("1969-01-01", "1984-12-01", freq="MS"))
    assert table.shape == (192, 7) and table.notna().all(axis=None)
    ratio = table["1983-02":"1984-01"].sum() / table["1982-02":"1983-01"].sum()
    assert ratio["drivers"] < 0.85 and ratio["front"] < 0.85 and ratio["rear"] > 0.95


def test_the_dates_of_the_stock_indices_put_the_holidays_in_their_places():
    table = datasets.stock_indices()
    assert list(table) == ["DAX", "SMI", "CAC", "FTSE"] and table.notna().all(axis=None)
    assert table.index.equals(pd.bdate_range("1991-07-01", "1998-08-14"))
    easters = pd.date_range("1992", "1999", freq=pd.offsets.Easter())
    around_easter = [easter + pd.Timedelta(days=days) for easter in easters for days in (-2, 1)]
    in_winter = table.index[table.index.strftime("%m-%d").isin(["12-25", "01-01"])]
    assert (table.diff().loc[[*around_easter, *in_winter]] == 0).all(axis=None)
