"""The picture of a result."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from prutf._report import headline

if TYPE_CHECKING:
    from prutf.result import Result

DATA, FIT, CHANGE = "#999999", "#0072B2", "#D55E00"  # Grey, and Okabe and Ito's blue and vermilion.
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot_result(result: "Result", ax: Axes | None) -> Axes:
    """Draw `result` on `ax`, or on a new figure."""
    if ax is None:
        _, ax = plt.subplots(figsize=(8, 3.6), layout="constrained")
    x, axis_name = _abscissa(result)
    cuts, n = result.change_points, len(x)
    marker = "." if n <= 300 or np.isnan(result.observed).any() else ""
    ax.plot(x, result.observed, color=DATA, lw=0.7, marker=marker, ms=3 if n <= 300 else 1, label="data")
    seen = np.flatnonzero(~np.isnan(result.observed))
    fit = result.fitted.copy()
    fit[: seen[0]] = fit[seen[-1] + 1 :] = np.nan
    ax.plot(np.insert(x, cuts, x[cuts]), np.insert(fit, cuts, np.nan), color=FIT, lw=2, label="fit")

    def between(c: Any) -> Any:
        return x[c - 1] + (x[c] - x[c - 1]) / 2

    for i, cut in enumerate(cuts):
        ax.axvline(between(cut), color=CHANGE, lw=1, ls="--", label=None if i else "change")
    for i, (low, high) in enumerate(result.intervals() if result._intervals else ()):
        ax.axvspan(x[low - 1], x[high], color=CHANGE, alpha=0.15, lw=0, label=None if i else "95% interval")
    if len(result.outliers):
        ax.plot(x[result.outliers], result.observed[result.outliers], "kx", ms=5, label="outlier")
    if x.dtype.kind == "M":
        locator = AutoDateLocator()
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    ax.set_xlabel(axis_name, **AS_TEXT)
    ax.set_ylabel(result.name or "value", **AS_TEXT)
    ax.set_title(f"{headline(result).capitalize()} ({result.method}, order {result.order})")
    # "best" searches every point, which takes seconds on a long series.
    ax.legend(loc="best" if n <= 20_000 else "upper left", fontsize="small", ncols=2, frameon=True)
    return ax


def _abscissa(result: "Result") -> tuple[np.ndarray, str]:
    index, unit = result._timeline.index, result.slope_unit
    name = "" if index.name is None else str(index.name)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy(), name or "date"
    if isinstance(index, pd.TimedeltaIndex):
        return result._timeline.positions() * result._timeline.step, f"{unit}s from the start"
    if unit == "observation":
        return result._timeline.positions(), "observation"
    return index.to_numpy(dtype=float), name or ("x" if unit == "unit of x" else "index")
