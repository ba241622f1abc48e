"""Several answers for one series, set side by side."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from prutf.course import colours


def plot_dates(ax: Axes, answers: Mapping[str, Iterable[Any]]) -> None:
    """Draw one row of marks for each named list of dates, with the first row's dates carried down as guides.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> plot_dates(Figure().subplots(), {"theirs": ["1911-02", "1960-03"], "ours": ["1913-04"]})
    """
    for row, dates in enumerate(answers.values()):
        times = pd.to_datetime(list(dates)).to_numpy()
        ax.plot(times, [row] * len(times), "o", ms=5, color=colours.CHANGE if row else colours.TRUTH)
        if not row:
            ax.vlines(times, -0.6, len(answers) - 0.4, color=colours.DATA, lw=0.6, ls=":")
    ax.set_yticks(range(len(answers)), list(answers), parse_math=False)
    ax.set(ylim=(len(answers) - 0.4, -0.6), xlabel="date")
