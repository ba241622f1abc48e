"""Signs, in the residuals, that the model does not fit."""

import math

from prutf._refinement.correlation import WANDERING
from prutf._refinement.search import Fit
from prutf._refinement.spread import is_uneven
from prutf.noise import lag_one


def misfits(fit: Fit) -> list[str]:
    """Return a warning for each sign; on Gaussian noise that follows the model, each is very rare."""
    e, n = fit.residuals, fit.sample.n
    total = float(e @ e)
    if n < 20 or total <= 100 * fit.sample.floor * n:
        return []
    found = []
    rho = lag_one(e)
    if max(rho, fit.rho) > WANDERING:
        found.append(
            f"The residuals wander (lag-one correlation {rho:.2f}), so the model does not fit well and the "
            "changes are only a summary. Try another order, the logarithm or differences, or n_changes."
        )
    elif rho > fit.rho + max(0.2, 4 / math.sqrt(n)):
        found.append(
            f"The residuals are correlated ({rho:.2f} at lag one), so some changes may be false. "
            "Try noise='ar1' or another order."
        )
    squares = e * e
    if fit.sample.spread is not None or is_uneven(e):
        found.append(
            "The noise is larger in some parts of the series than in others, so small changes may be missed "
            "and the intervals are rough. If it grows with the level, take logarithms."
        )
    elif n * float(squares @ squares) / total**2 > 3 + max(3, 40 / math.sqrt(n)):
        found.append("The residuals have heavy tails, so a short segment may be only a run of large errors.")
    return found
