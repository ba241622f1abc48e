"""Measure false alarms at α = 0.05: a significant change in a series that has none.

An empty `order` means the call with no options. An outline's turns claim nothing, so they are no alarms;
`outline` gives the share of runs that end in one.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

import prutf
from benchmarks.kinds import autoregression
from benchmarks.recording import SEED, Rows, claimed, command, estimate
from prutf.signals import noise


def alarms(series: Iterable[np.ndarray], order: int | None) -> dict[str, float]:
    """Return the shares of these series that get a significant change, and an outline."""
    results = (prutf.detect(y, order) for y in series)
    raised, outlined = zip(*((len(claimed(r)) > 0, r.is_outline) for r in results), strict=True)
    return {"runs": len(raised), **estimate("false_alarm", raised), "outline": float(np.mean(outlined))}


def null(runs: int) -> Rows:
    """How often does independent Gaussian noise raise an alarm?"""
    shares = {20: 1, 30: 1, 50: 1, 200: 1, 1000: 2, 10_000: 4, 100_000: 20}  # Long series get fewer runs.
    for (n, share), order in product(shares.items(), (None, 0, 1, 2)):
        count = max(runs // share // (1 if order is None else 2), 1)
        yield {"n": n, "order": order} | alarms((noise(n, 1, SEED + i) for i in range(count)), order)


def correlated(runs: int) -> Rows:
    """On AR(1) noise, how often is there an alarm, and how often is a step of 4σ found alone?"""
    for n, order, rho in product((150, 1000), (None, 0, 1), (0.25, 0.5, 0.75, 0.9)):
        series = [noise(n, 1, SEED + i, rho) for i in range(runs if order is None else max(runs // 2, 1))]
        found = [claimed(prutf.detect(e + 4 * (np.arange(n) >= n // 2), order)) for e in series[::2]]
        power = estimate("power", [len(c) == 1 and abs(c[0] - n // 2) <= 10 for c in found])
        yield {"n": n, "order": order, "rho": rho} | alarms(series, order) | power


def fit_autoregression(e: np.ndarray, lags: int) -> np.ndarray:
    """Return the least-squares coefficients of each value on the `lags` before it, the nearest first."""
    windows = np.lib.stride_tricks.sliding_window_view(e, lags + 1)[:, ::-1]
    return np.linalg.lstsq(windows[:, 1:], windows[:, 0])[0]


def memory(runs: int) -> Rows:
    """How often do autoregressions fitted to GISTEMP's residuals at order 1 raise an alarm?"""
    e = prutf.detect(prutf.datasets.gistemp(), 1).residuals
    for lags, order in product((4, 12, 24), (None, 1)):
        coefficients = fit_autoregression(e, lags).tolist()
        series = (autoregression(np.random.default_rng(SEED + i), len(e), coefficients) for i in range(runs))
        yield {"n": len(e), "order": order, "lags": lags} | alarms(series, order)


if __name__ == "__main__":
    tables = {"refined_null": (null, 400), "refined_correlated": (correlated, 60)}
    command(__doc__.splitlines()[0], tables | {"refined_memory": (memory, 50)})
