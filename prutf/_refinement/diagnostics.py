"""Signs, in the residuals, that the model does not fit."""

import math

import numpy as np

from prutf._refinement.search import Fit

WANDERING = 0.9  # From this ρ on, the residuals are closer to a random walk than to noise.
PARTS = 4


def misfits(fit: Fit) -> list[str]:
    """Return a warning for each sign; on Gaussian noise that follows the model, each is very rare."""
    e, n = fit.residuals, fit.sample.n
    total = float(e @ e)
    if n < 20 or total <= 100 * fit.sample.floor * n:
        return []
    found = []
    rho = float(e[1:] @ e[:-1]) / total
    if max(rho, fit.rho) > WANDERING:
        found.append(
            f"The residuals wander (lag-one correlation {rho:.2f}), so the model does not fit well and the "
            "changes are only a summary. Try another order, or the logarithm or differences of the series."
        )
    elif rho > fit.rho + max(0.2, 4 / math.sqrt(n)):
        found.append(
            f"The residuals are correlated ({rho:.2f} at lag one), so some changes may be false. "
            "Try noise='ar1' or another order."
        )
    squares = e * e
    size = n // PARTS
    spreads = np.sqrt(squares[: PARTS * size].reshape(PARTS, size).sum(axis=1) / size)
    effective = size * (1 - rho**2) / (1 + rho**2)
    if spreads.max() > spreads.min() * max(2, math.exp(4 / math.sqrt(effective + 1e-9))):
        found.append(
            "The noise is much larger in some parts of the series than in others, so changes may be false "
            "there and missed elsewhere. If it grows with the level, take logarithms."
        )
    elif n * float(squares @ squares) / total**2 > 3 + max(3, 40 / math.sqrt(n)):
        found.append("The residuals have heavy tails, so a short segment may be only a run of large errors.")
    return found
