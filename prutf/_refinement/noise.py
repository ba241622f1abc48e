"""The noise: its spread, memory and shape, each fitted to the residuals and kept if it pays its price."""

import math
from dataclasses import dataclass, field

import numpy as np
import scipy

from prutf._input.validation import Floats, Ints
from prutf._refinement import tuning
from prutf._refinement.gains import Sample
from prutf._refinement.price import critical_gain
from prutf._refinement.search import search
from prutf._refinement.settings import Settings

WALK = 1 - 1e-6  # The largest correlation: a random walk in all but name.
BLOCKS = 250  # The spread is searched for changes in about this many blocks.
LAGS = {"auto": 24, "even": 24, "cycle": 2, "ar1": 1, "uneven": 0, "independent": 0}  # The most, by kind.


@dataclass(frozen=True, eq=False)
class Noise:
    """An autoregression, whose size may vary and whose errors need not be Gaussian."""

    variance: float  # Of the noise itself, where `spread` is 1.
    partials: Floats = field(default_factory=lambda: np.empty(0))  # The partial correlation at each lag.
    spread: Floats | None = None  # The relative variance at each point.
    skew: float = 0.0  # Skewness, or the skewness of a gamma distribution with tails as heavy.
    cost: float = math.inf  # Minus twice the log-likelihood, plus the prices of the parameters.

    @property
    def rho(self) -> float:
        return self.partials.item(0) if len(self.partials) else 0.0

    @property
    def filter(self) -> Floats:
        """The coefficients that whiten the noise and leave its variance as it is (Durbin and Levinson)."""
        a = np.ones(1)
        for k in self.partials:
            a = (np.append(a, 0) - k * np.append(0, a[::-1])) / math.sqrt(1 - k * k)
        return a

    @property
    def inflation(self) -> float:
        """The most power that longer memory leaves at any slow frequency, once ρ is whitened away."""
        if len(self.partials) < 2:
            return 1.0
        turn = np.exp(1j * math.pi * 0.5 ** np.arange(3, 12, 0.5))
        power = np.abs((1 - self.rho * turn) / np.polyval(self.filter[::-1], turn)) ** 2
        return max(float(power.max()) / (1 - self.rho**2), 1.0)

    @property
    def long_run(self) -> float:
        """How many points are worth one independent point, for estimating a level."""
        return (1 + self.rho) / (1 - self.rho) * self.inflation


def fit_noise(
    e: Floats, cuts: list[int], fitted: int, given: Settings, floor: float, grain: float = 0.0, spent: int = 0
) -> Noise:
    """Return the noise that best explains the residuals `e`, left by `fitted` coefficients and the `cuts`."""
    n, starts, kind, sigma = len(e), np.array([0, *cuts]), given.noise, given.sigma
    spread, cost = _spread(e, starts) if kind in ("auto", "uneven") and not sigma else (None, 0.0)
    e = e if spread is None else e / np.sqrt(spread)
    lags = min(LAGS[kind], n // 6, 1 if sigma else max(n // len(starts) // 4, 1))  # Short segments have few.
    lags *= kind == "ar1" or any(abs(e[k:] @ e[:-k]) > max(n**-0.5, tuning.SLIGHT) * (e @ e) for k in (1, 2))
    partials, errors, squares, more = _memory(e, starts, lags, n * floor, forced=kind == "ar1")
    share, dof = float(np.prod(1 - partials**2)), max(n - fitted - spent - len(cuts), 1)
    error_variance = sigma**2 * share if sigma else max(squares / dof, floor, grain)
    cost += more + n * math.log(error_variance) + squares / error_variance
    skew, saving = _shape(errors, floor, persistent=share < 0.5)
    # Every coefficient that is fitted makes the residuals less correlated than the noise.
    partials[:1] = (partials[:1] + (fitted + (fitted + 2) * partials[:1]) / n).clip(-WALK, WALK)
    variance = sigma**2 if sigma else error_variance / float(np.prod(1 - partials**2))
    return Noise(variance, partials, spread, skew, cost - saving)


def _memory(
    e: Floats, starts: Ints, lags: int, floor: float, *, forced: bool
) -> tuple[Floats, Floats, float, float]:
    """Add one lag at a time by Burg's recursion, restarting at each change, and keep the best number.

    Returns the partial correlations, the errors, their sum of squares, and the rest of the cost.
    """
    n, ends, forward, backward, partials = len(e), np.append(starts[1:], len(e)), e, e, list[float]()
    early, extra, young = 0.0, 0.0, 0  # For the points too early in their segment to have this many lags.
    best, least = (np.empty(0), e, float(e @ e), 0.0), math.inf if forced else n * math.log(e @ e + floor)
    while len(partials) < min(lags, len(best[0]) + tuning.PATIENCE):
        new = (starts + len(partials))[starts + len(partials) < ends]
        forward, backward = forward.copy(), np.concatenate([[0.0], backward[:-1]])
        early, young = early + float(forward[new] @ forward[new]), young + len(new)
        forward[new] = backward[new] = backward[starts] = 0
        k = 2 * float(forward @ backward) / (float(forward @ forward + backward @ backward) + floor)
        partials.append(k := min(max(k, -WALK), WALK))
        forward, backward = forward - k * backward, backward - k * forward
        early, extra = early * (1 - k * k), extra - young * math.log1p(-k * k)
        extra += tuning.FIRST_LAG if len(partials) == 1 and k > 0 else tuning.LAG * math.log(n) + 2
        squares = early + float(forward @ forward)
        if (cost := n * math.log(squares + floor) + extra) < least:
            best, least = (np.array(partials), forward, squares, extra), cost
    return best


def _spread(e: Floats, starts: Ints) -> tuple[Floats | None, float]:
    """Return the relative variance of each point, and its cost. It has change points of its own."""
    n, steps = len(e), np.abs(np.diff(e, prepend=e[1:2]))  # A missed change does not enlarge differences.
    steps[starts[1:]] = steps[starts[1:] - 1]
    if n < 6 * (size := max(n // BLOCKS, 5)) or not steps @ steps:
        return None, 0.0
    z = np.sqrt(steps[: n - n % size].reshape(-1, size).sum(axis=1))
    z = (z - z.sum() / len(z)) / (math.sqrt((d := z[1:] - z[:-1]) @ d / len(d) / 2) or 1.0)
    price, m = critical_gain([len(z)], 0, tuning.UNEVEN), np.arange(1, len(z))
    if (z.cumsum()[:-1] ** 2 / (m * m[::-1])).max() * len(z) < tuning.SHORTLIST * price:
        return None, 0.0
    sample = Sample(z, np.arange(len(z), dtype=float), 0, 2, price=price)
    edges = np.array([0, *(size * cut for cut in search(sample, tuning.UNEVEN)), n])
    squares = steps * steps / (steps @ steps / n) + tuning.QUIETEST
    sums = np.append(0, squares.cumsum())
    for j in range(1, len(edges) - 1):  # Move each edge from its block to its likeliest point.
        m = np.arange(size, edges[j + 1] - edges[j - 1] - size + 1)
        sides = sums[edges[j - 1] + m] - sums[edges[j - 1]], sums[edges[j + 1]] - sums[edges[j + 1] - m]
        left, right = m * np.log(sides / m)
        edges[j] = edges[j - 1] + size + (left + right[::-1]).argmin()
    variances = np.diff(sums[edges]) / (lengths := np.diff(edges)) / (1 + tuning.QUIETEST)
    # The Gaussian likelihood overrates a variance by half the variance of the squares.
    tails = max((float(((squares / variances.repeat(lengths)) ** 2).mean()) - 1) / 2, 1.0)
    saving, prices = -float(lengths @ np.log(variances)), price * (len(lengths) - 1)
    if not prices or saving / tails < 1.5 * prices:  # Neighbouring differences share a point.
        return None, 0.0
    shrunk = (variances ** (lengths / (lengths + 3 * tails))).repeat(lengths)
    spread = scipy.ndimage.maximum_filter1d(shrunk, 11)  # In doubt, a point belongs to the noisier side.
    return spread, prices + saving * (1 - 1 / tails) + float(np.log(spread).sum())


def _shape(errors: Floats, floor: float, *, persistent: bool) -> tuple[float, float]:
    """Return the skew, if Jarque and Bera's statistic pays for it, and what Student's t saves on the errors.

    Clipping has already dealt with wild values, but it cannot see a wild step of persistent noise.
    """
    n, squares = len(errors), errors * errors
    if (variance := float(squares.sum()) / n) <= floor:
        return 0.0, 0.0
    skew = abs(float(squares @ errors)) / n / variance**1.5
    excess = max(float(squares @ squares) / n / variance**2 - 3, 0.0)
    if (doubt := 2 * math.log(n) / (n * (skew**2 + excess**2 / 4) / 6 + 1e-9)) >= 1:
        return 0.0, 0.0
    saving, scale = 0.0, variance / 2
    if persistent:
        for _ in range(5):  # Expectation-maximisation, with four degrees of freedom.
            scale = max(5 * float((squares / (4 + squares / scale)).mean()), tuning.QUIETEST * variance)
        student = n * math.log(scale * 64 / 9) + 5 * float(np.log1p(squares / (4 * scale)).sum())
        saving = max(n * math.log(2 * math.pi * math.e * variance) - student - math.log(n), 0.0)
    return max(skew, math.sqrt(excess / 1.5)) * (1 - doubt), saving
