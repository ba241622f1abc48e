"""`detect`: check the input once, run one of the three methods, and dress the answer."""

import math
import warnings
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from prutf._stopping import stop_path
from prutf._timeline import timeline
from prutf._validation import as_choice, as_integer, as_number, as_order, as_vector, require_length
from prutf.result import Result
from prutf.thresholds import RULES

__all__ = ["detect"]


def detect(
    y: ArrayLike,
    order: int | None = None,
    *,
    x: ArrayLike | None = None,
    method: str = "mprutf",
    alpha: float = 0.05,
    sigma: float | None = None,
    noise: str = "auto",
    threshold: str = "calibrated",
    n_changes: int | None = None,
    min_size: int | None = None,
) -> Result:
    """Find the change points of a piecewise polynomial signal in noise."""
    method = as_choice(method, "method", ("mprutf", "prutf"))
    alpha = as_number(alpha, "alpha", 0, 1, strict=True)
    noise = as_choice(noise, "noise", ("auto", "independent", "ar1"))
    threshold = as_choice(threshold, "threshold", RULES)
    order = None if order is None else as_order(order)
    sigma = None if sigma is None else as_number(sigma, "sigma", 0, strict=True)
    n_changes = None if n_changes is None else as_integer(n_changes, "n_changes")
    min_size = None if min_size is None else as_integer(min_size, "min_size", 1)
    if n_changes is not None and (alpha != 0.05 or threshold != "calibrated"):
        raise ValueError(
            "n_changes replaces the stopping rule, so alpha and threshold do not apply; drop one."
        )

    values = as_vector(y)
    line = timeline(y, x, len(values))
    name: Any = y.columns[0] if isinstance(y, pd.DataFrame) else getattr(y, "name", None)
    # A power of two changes no digit, and keeps squares clear of overflow and underflow.
    scale = math.ldexp(1.0, math.frexp(max(values.max(), -values.min()))[1] - 1)
    if order is None:
        raise ValueError(f"method={method!r} needs an order: 0 for levels, 1 for lines, 2 for parabolas.")
    if noise == "ar1" or min_size is not None:
        raise ValueError(f"noise='ar1' and min_size do not apply to method={method!r}; drop them.")
    require_length(len(values), order + 2, order)
    if line.uneven is not None and order:
        warnings.warn(f"method={method!r} treats the uneven index as evenly spaced.", stacklevel=2)
    cuts, spread = stop_path(
        values / scale,
        order,
        modified=method == "mprutf",
        alpha=alpha,
        sigma=sigma and sigma / scale,
        rule=threshold,
        n_changes=n_changes,
    )
    return Result(
        change_points=cuts,
        method=method,
        order=order,
        sigma=spread * scale,
        observed=values,
        name=None if name is None else str(name),
        _timeline=line,
    )
