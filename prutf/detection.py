"""`detect`: check the input once, run one of the three methods, and dress the answer."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prutf._input.series import as_observations
from prutf._input.timeline import Timeline
from prutf._input.validation import (
    Floats,
    as_choice,
    as_flag,
    as_integer,
    as_number,
    as_order,
    require_length,
)
from prutf._output.progress import progress
from prutf._output.summary import Handled
from prutf._path.stopping_rule import stop_path
from prutf._questions.continuous import BrokenLine
from prutf._questions.inquiry import Inquiry
from prutf._questions.pieces import Pieces
from prutf._questions.separate import SeparatePieces
from prutf._refinement.pipeline import refine
from prutf._refinement.settings import Settings
from prutf.noise import lag_one
from prutf.result import Result
from prutf.thresholds import RULES

__all__ = ["detect"]

METHODS = ("refined", "mprutf", "prutf")
NOISES = ("auto", "independent", "ar1")
ALPHA = 0.05
CYCLES = 3  # The fewest cycles from which a given season is fitted.


def detect(
    y: ArrayLike,
    order: int | None = None,
    *,
    x: ArrayLike | None = None,
    method: str = "refined",
    alpha: float = ALPHA,
    sigma: float | None = None,
    noise: str = "auto",
    threshold: str = "calibrated",
    n_changes: int | None = None,
    min_size: int | None = None,
    continuous: bool = False,
    period: float | str | timedelta | Sequence[float | str | timedelta] | None = None,
) -> Result:
    """Find the change points of a piecewise polynomial signal in noise.

    Parameters
    ----------
    y : array_like or Series
        The observations. The index of a Series labels and places them. The refined method skips NaN.
    order : int, optional
        0 for levels, 1 for lines, 2 for parabolas, up to 5. If it is left out, the refined method makes
        each segment a level or a line.
    x : array_like, optional
        Numbers or dates, in any order; change points then count the observations in order of `x`. Only the
        refined method takes uneven or repeated ones. No change falls between equal values, and with any,
        the noise is taken to be independent.
    method : {"refined", "mprutf", "prutf"}
        Our detector, or one of the paper's two.
    alpha : float
        The chance of reporting any change when there is none.
    sigma : float, optional
        The standard deviation of the noise, if it is known.
    noise : {"auto", "independent", "ar1"}
        "auto" lets the refined method allow for serial correlation, seasons and uneven noise when the data
        show them, and outline a series that wanders. The paper's methods assume independence.
    threshold : {"calibrated", "paper"}
        The stopping rule of the paper's methods: with the bridge's real quantile, or as printed.
    n_changes : int, optional
        Return exactly this many changes, whether or not they are significant.
    min_size : int, optional
        The fewest observations in a segment, for the refined method; ``order + 2`` by default.
        With 1, a lone outlier counts as a segment.
    continuous : bool
        Fit lines that meet, with the refined method. Each kink lies on the last observation before its
        change point.
    period : float, str, timedelta or a sequence of these, optional
        The length of a known season, or of several, for the refined method. It is in observations, counting
        any that are missing or absent: 12 for a year of months, 5 for a week of business days. The series
        must hold three cycles. No other season is then looked for. With dates it may be a length of time,
        such as "7D" or "1Y".

    Returns
    -------
    Result
        Its report says what the detector handled, such as missing values, outliers and seasons.

    Warns
    -----
    UserWarning
        If the residuals show that an option does not suit the series.

    Examples
    --------
    >>> import prutf
    >>> prutf.detect(prutf.datasets.nile())
    <Result: 1 change after 1898; refined, order 0>
    >>> prutf.detect([0, 1, 2, 3, 9, 8, 7, 6], 1).change_points
    array([4])
    """
    method = as_choice(method, "method", METHODS)
    threshold = as_choice(threshold, "threshold", RULES)
    continuous = as_flag(continuous, "continuous")
    series = as_observations(y, x, allow_nan=method == "refined")
    values, line = series.values, series.timeline
    settings = Settings(
        order=None if order is None else as_order(order),
        alpha=as_number(alpha, "alpha", 0, 1, strict=True),
        sigma=None if sigma is None else as_number(sigma, "sigma", 0, strict=True),
        noise=as_choice(noise, "noise", NOISES),
        min_size=None if min_size is None else as_integer(min_size, "min_size", 1),
        periods=tuple(line.in_observations(steps) for steps in line.periods_in_steps(period)),
    )
    n_changes = None if n_changes is None else as_integer(n_changes, "n_changes")
    _check_options(settings, method, threshold, n_changes, continuous)
    if method != "refined" and x is not None and line.uneven is not None:
        raise ValueError(f"method={method!r} needs evenly spaced x; use method='refined', or drop x.")
    # A power of two changes no digit, and keeps squares clear of overflow and underflow.
    scale = math.ldexp(1.0, math.frexp(np.fmax.reduce(np.abs(values)))[1] - 1)
    with progress() as report:
        # A sigma beyond these limits acts as 0 or as infinity anyway.
        scaled = settings.sigma and min(max(settings.sigma / scale, 1e-100), 1e100)
        settings = replace(settings, sigma=scaled, report=report, order=1 if continuous else settings.order)
        if method == "refined":
            found = _refined(line.sort(values) / scale, line, settings, n_changes, continuous)
        else:
            found = _by_path(line.sort(values) / scale, line, settings, threshold, method, n_changes)
    found["sigma"] = found["sigma"] * scale if sigma is None else float(sigma)
    found["warnings"] = series.warnings + found["warnings"]
    for message in found["warnings"]:
        warnings.warn(message, stacklevel=2)
    pieces = found["_pieces"]
    return Result(
        change_points=pieces.cuts.copy(),
        method=method,
        order=int(pieces.orders.max()),
        continuous=continuous,
        observed=values,
        name=series.name,
        _timeline=line,
        _scale=scale,
        _forced=n_changes is not None,
        **found,
    )


def _check_options(
    settings: Settings, method: str, threshold: str, n_changes: int | None, continuous: bool
) -> None:
    """Refuse an option that does not apply."""
    if n_changes is not None and (settings.alpha != ALPHA or threshold != "calibrated"):
        raise ValueError(
            "n_changes replaces the stopping rule, so alpha and threshold do not apply; drop one."
        )
    if method == "refined":
        if threshold != "calibrated":
            raise ValueError(
                "threshold='paper' applies only to method='mprutf' and method='prutf'; choose one."
            )
        if continuous and settings.order not in (None, 1):
            raise ValueError(
                f"continuous=True fits lines that meet, so order={settings.order} does not apply; "
                "use order 1 or leave it out."
            )
    elif continuous or settings.periods:
        option = "continuous=True" if continuous else "period"
        raise ValueError(f"{option} does not apply to method={method!r}; drop it, or use method='refined'.")
    elif settings.order is None:
        raise ValueError(f"method={method!r} needs an order: 0 for levels, 1 for lines, 2 for parabolas.")
    elif settings.noise == "ar1" or settings.min_size is not None:
        raise ValueError(f"noise='ar1' and min_size do not apply to method={method!r}; drop them.")


def _check_room(t: Floats, line: Timeline, settings: Settings, n_changes: int | None) -> None:
    """Refuse options that the observations, at times `t`, leave no room for."""
    n, order, segments = len(t), settings.order or 0, (n_changes or 0) + 1
    if not n:
        raise ValueError("Every value of y is missing; pass a series with observations in it.")
    require_length(n, order + 2, order)
    size = settings.min_size or order + 2
    if size <= order:
        raise ValueError(f"min_size must be at least {order + 1} at order {order}, to fix each polynomial.")
    if segments * size > n:
        remedy = "lower n_changes or min_size" if segments > 1 else "lower min_size"
        raise ValueError(f"{n} observations cannot hold {segments} segment(s) of {size} or more; {remedy}.")
    if line.tied:
        if settings.noise == "ar1" or settings.periods:
            option = "period" if settings.periods else "noise='ar1'"
            raise ValueError(
                f"{option} does not apply when values of x repeat; drop it, or average the repeats."
            )
        if (distinct := len(np.unique(t))) <= max(order, 1):
            raise ValueError(
                f"x takes only {distinct} different value(s), and order {order} needs {max(order, 1) + 1}; "
                f"check x{', or lower the order' * (distinct > 1)}."
            )
    if settings.periods:
        longest, span = max(settings.periods), max(line.in_observations(t[-1] - t[0] + 1), n)
        if span < (needed := math.floor(CYCLES * longest)):
            raise ValueError(
                f"period={longest:g} needs {CYCLES} cycles, or {needed:,} observations, "
                f"and the series spans {span:,.0f}; drop it or pass more data."
            )


def _refined(
    y: Floats, line: Timeline, settings: Settings, n_changes: int | None, continuous: bool
) -> dict[str, Any]:
    rows, t = np.flatnonzero(~np.isnan(y)), line.positions()
    seen, times = (y, t) if len(rows) == len(y) else (y[rows], t[rows])
    _check_room(times, line, settings, n_changes)
    periods = tuple(line.in_steps(period) for period in settings.periods)
    kind = "uneven" if line.tied and settings.noise == "auto" else settings.noise  # Replicates have no order.
    settings = replace(settings, periods=periods, noise=kind)
    free = refine(seen, times, settings, BrokenLine if continuous else SeparatePieces)
    inquiry = Inquiry.into(free, y, t, rows, continuous)
    if n_changes is not None:
        inquiry = inquiry.with_count(n_changes)
    answer, noise = inquiry.answer, inquiry.answer.best.noise
    cycles = sorted(answer.season.cycles, key=lambda cycle: -cycle(times).var())
    periods = tuple(line.in_observations(cycle.period) for cycle in cycles)
    return {
        "is_outline": bool(answer.is_outline),
        "sigma": inquiry.sigma,
        "noise": "ar1" if len(noise.partials) or settings.noise == "ar1" else "independent",
        "rho": noise.rho,
        "period": periods[0] if periods else None,
        "periods": periods,
        "outliers": inquiry.outliers if line.rows is None else np.sort(line.rows[inquiry.outliers]),
        "warnings": _misfits(inquiry, line, settings),
        "_pieces": inquiry.pieces,
        "_inquiry": inquiry,
        "_handled": Handled(
            missing=len(y) - len(rows),
            heavy_tails=bool(answer.clipped.heavy or noise.skew),
            uneven_spread=noise.spread is not None,
            lags=len(noise.partials),
        ),
    }


def _misfits(inquiry: Inquiry, line: Timeline, settings: Settings) -> tuple[str, ...]:
    """Return a warning if an option kept the detector from allowing for what the residuals plainly show."""
    e, best = inquiry.pieces.residuals, inquiry.answer.best
    if len(e) < 20 or inquiry.sigma**2 <= 100 * best.model.floor or inquiry.answer.is_outline:
        return ()
    if settings.noise in ("independent", "uneven") and (rho := lag_one(e)) > max(0.2, 4 / len(e) ** 0.5):
        remedy = "Average the repeats of x" if line.tied else "Drop noise='independent'"
        return (
            f"The residuals are correlated ({rho:.2f} at lag one), so some changes may be false. "
            f"{remedy}, or try another order.",
        )
    if best.wanders and not inquiry.forced:
        option = "sigma" if settings.sigma else f"noise={settings.noise!r}"
        return (
            "The residuals wander, so the pieces do not describe the series well. "
            f"Drop {option} to get an outline, or try the differences.",
        )
    return ()


def _by_path(
    y: Floats, line: Timeline, settings: Settings, threshold: str, method: str, n_changes: int | None
) -> dict[str, Any]:
    order = settings.order or 0
    require_length(len(y), order + 2, order)
    cuts, sigma = stop_path(
        y,
        order,
        modified=method == "mprutf",
        alpha=settings.alpha,
        sigma=settings.sigma,
        rule=threshold,
        n_changes=n_changes,
        report=settings.report,
    )
    uneven = line.uneven is not None and order
    notes = (f"method={method!r} treats the uneven index as evenly spaced.",) if uneven else ()
    pieces = Pieces(y, line.positions(), cuts, np.full(len(cuts) + 1, order))
    return {"sigma": sigma, "warnings": notes, "_pieces": pieces}
