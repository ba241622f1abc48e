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
