"""A slow AR(1) swell beneath white noise, which together are ARMA(1, 1).

Each prediction draws on the whole past, so the costs of spans are no running totals. But the mean of a long
span varies as in white noise that is several times stronger. So we search as in such noise, and then score
the changes that were found exactly.
"""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.linalg.lapack import dpttrf, dtbtrs

from prutf._detector.model.account import Account, Search, least_score
from prutf._detector.model.correlation import Autoregression, delayed
from prutf._detector.model.gaussian import GaussianNoise
from prutf._detector.model.noise import ar1, independent
from prutf._detector.model.penalties import occam_penalty
from prutf._detector.model.pieces import residuals
from prutf._detector.model.series import Partition, Series
from prutf._detector.model.spans import Fits, design, solve, sum_products
from prutf._input.validation import Floats, Ints

# Times log n. Slow noise and many faint changes look alike, and this sides with the changes.
SLOW_NOISE_PENALTY = 4.0
# How many times stronger than its white part the noise is taken to be, in each of the searches.
INFLATIONS = (3, 12, 100, 3000)
# The swell is fitted to at most this many observations, which is plenty for two parameters.
ENOUGH_OBSERVATIONS = 3000


@dataclass(frozen=True)
class Swell:
    """The correlation of white noise plus a swell, which has this `share` of the variance."""

    rho: float
    share: float

    @classmethod
    def on_grid(cls, slowness: int, roughness: int) -> "Swell":
        """Return a swell that lasts about 2^slowness steps, and whose steps have 2^roughness of the white variance."""
        rho = math.exp(-(2.0**-slowness))
        swell_variance = 2.0**roughness / (1 - rho**2)
        return cls(rho, swell_variance / (1 + swell_variance))

    @property
    def memory(self) -> float:
        return 1 - self.share + self.share * self._swell.memory

    @property
    def _swell(self) -> Autoregression:
        return Autoregression((self.rho,))

    def __call__(self, gaps: Floats) -> Floats:
        return self.share * self._swell(gaps)

    def times(self, vectors: Floats, gaps: Floats) -> Floats:
        return (1 - self.share) * vectors + self.share * self._swell.times(vectors, gaps)

    def whiten(self, columns: Floats, gaps: Floats) -> tuple[Floats, Floats]:
        """Return the standardised innovations of each row of `columns`, and the innovations' variances.

        Subtracting the swell's prediction leaves only neighbours correlated. Their covariance matrix is
        tridiagonal, and its factors L D Lᵀ finish the job. This is the Kalman filter, done by LAPACK.
        """
        links = self._swell(gaps)
        white = 1 - self.share
        diagonal = self.share * (1 - links**2) + white * (1 + links**2)
        variances, below, _ = dpttrf(diagonal, -white * links[1:])
        bands = np.ones((2, len(gaps)), order="F")
        bands[1, :-1] = below
        innovations = dtbtrs(bands, (columns - links * delayed(columns, 1)).T, uplo="L", diag="U")[0].T
        return innovations / np.sqrt(variances), variances


@dataclass(frozen=True, kw_only=True)
class SlowNoise(GaussianNoise):
    name: str = "slow"
    notes: tuple[str, ...] = ("Allowed for correlation: a slow swell beneath independent noise.",)
    stand_in: GaussianNoise  # The simpler noise under which it searches.

    def in_search(self) -> tuple[Autoregression, float]:
        return self.stand_in.in_search()

    def fit_segments(self, series: Series, edges: Ints) -> Fits:
        swell = self.correlation
        assert isinstance(swell, Swell)
        return series.remember((swell, edges.tobytes()), lambda: _fit_segments(series, swell, edges))

    def with_correlation_of(self, series: Series, partition: Partition) -> "SlowNoise":
        swell = series.remember(("swell", partition.key), lambda: fit_swell(series, partition))
        return replace(self, correlation=swell)


def accounts(series: Series, search: Search) -> list[Account]:
    if series.has_ties or series.question.sigma is not None or len(series) < 4 or search.rules_out(ar1.gain):
        return []
    white = independent.start(series)
    penalty = SLOW_NOISE_PENALTY * math.log(len(series))

    def search_as_in(stand_in: GaussianNoise) -> Account:
        return search(series, SlowNoise(variance=white.variance, stand_in=stand_in, penalty=penalty))

    found = [search_as_in(ar1.unchanged_start(series))]
    for inflation in INFLATIONS:
        account = search_as_in(replace(white, variance=inflation * white.variance))
        is_worse = len(found) > 1 and account.score > found[-1].score
        has_no_change = len(account.partition.change_points) == len(series.question.known)
        found.append(account)
        if is_worse or has_no_change:  # Stronger noise would only go further the same way.
            break
    return [least_score(found)]


def fit_swell(series: Series, partition: Partition) -> Swell:
    """Return the swell under which the residuals are the most likely, by walking downhill on a grid."""
    errors = residuals(series, partition)[:ENOUGH_OBSERVATIONS]
    gaps = _restarted(series, partition.edges)[:ENOUGH_OBSERVATIONS]
    columns = np.array([errors, np.ones(len(errors))])
    starts = np.flatnonzero(np.isinf(gaps))
    n_coefficients = partition.degrees[: len(starts)] + 1
    freedom = max(len(errors) - n_coefficients.sum(), 1)

    @cache
    def cost(point: tuple[int, int]) -> float:
        slowness, roughness = point
        if not (1 <= slowness <= 20 and -16 <= roughness <= 2):  # Beyond these it is plain AR(1), or white.
            return math.inf
        (whitened, constant), variances = Swell.on_grid(*point).whiten(columns, gaps)
        variance = max(whitened @ whitened / freedom, series.least_variance)
        misfit = len(errors) * math.log(variance) + np.log(variances).sum()
        occam = occam_penalty(np.add.reduceat(constant**2, starts), variance, series.prior_variance)
        return float(misfit + n_coefficients @ occam)

    point = (4, -3)
    while True:
        neighbours = [(point[0] + across, point[1] + up) for across, up in ((1, 0), (-1, 0), (0, 1), (0, -1))]
        best = min(neighbours, key=cost)
        if cost(best) > cost(point) - 1:  # A gain of less than 1 is no evidence for another step.
            return Swell.on_grid(*min(best, point, key=cost))
        point = best


def _restarted(series: Series, edges: Ints) -> Floats:
    """Return the gaps of noise that starts afresh in each segment."""
    gaps = series.gaps.copy()
    gaps[edges[:-1]] = np.inf
    return gaps


def _fit_segments(series: Series, swell: Swell, edges: Ints) -> Fits:
    starts, lengths = edges[:-1], np.diff(edges)
    origins = series.times[starts]
    columns = design(series, slice(None), origins.repeat(lengths))
    whitened, variances = swell.whiten(columns, _restarted(series, edges))
    log_determinant = np.add.reduceat(np.log(variances / series.weights), starts)
    durations = series.times[edges[1:] - 1] - origins
    grams = sum_products(whitened, starts)
    return solve(
        grams[..., None], log_determinant[:, None], lengths[:, None], durations[:, None], origins[:, None]
    )
