"""One score, on which rival explanations of a series compete.

    score = -2 log likelihood + the prices of the changes + the prices of the other parameters

Changes and noise pass for each other: too many changes whiten the residuals, and too few redden them. So
each set of changes is scored with the noise that it leaves, and each noise is searched for its changes.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

import numpy as np

from prutf._input.validation import Floats, Ints
from prutf._refinement import tuning
from prutf._refinement.exact import exact_changes
from prutf._refinement.gains import Sample
from prutf._refinement.locations import Weights, locate
from prutf._refinement.noise import Noise, fit_noise
from prutf._refinement.price import critical_gain, surcharge
from prutf._refinement.search import EXACT_POOL, search
from prutf._refinement.selection import partition, relocate
from prutf._refinement.settings import Settings
from prutf._refinement.tails import resolution
from prutf.noise import estimate_sigma
from prutf.polynomials import detrend, rounding_level

MAX_TURNS = 4
by_score = attrgetter("score")


@dataclass(frozen=True, eq=False)
class Explanation:
    """Changes, the order of each segment, the noise that they leave, and the score of it all."""

    model: "Model"
    cuts: list[int]
    orders: Ints
    noise: Noise
    score: float
    hidden: int = 0  # How many of the changes show no step.

    @property
    def wanders(self) -> bool:
        """Whether the noise is worth too few independent points to judge a level and these changes by."""
        needed = tuning.WANDER * max(2 * len(self.cuts) + 1, 4 * (self.noise.long_run > tuning.LONG))
        return self.noise.long_run > max(len(self.model.y) / needed, tuning.PERSISTENT)


@dataclass(frozen=True, eq=False)
class Model:
    """One kind of pieces for one series: polynomials of an `order`, or with None, levels and lines."""

    y: Floats
    t: Floats
    order: int | None
    settings: Settings
    spent: int = 0  # The coefficients of a season that is already taken out.

    @property
    def degree(self) -> int:
        return 1 if self.order is None else self.order

    @property
    def min_size(self) -> int:
        return max(self.settings.min_size or self.degree + 2, self.degree + 1)

    @cached_property
    def floor(self) -> float:
        """The least variance that the arithmetic can resolve."""
        return 10.0 ** (self.degree - 14) * len(self.y) * self.y.var() + rounding_level(self.y) ** 2 + 1e-200

    @cached_property
    def grain(self) -> float:
        """The variance that rounding gives a line. Rounding errors form patterns, which are no changes."""
        return min(resolution(self.y) ** 2 / 12, float(np.diff(self.y).var()) / 2)

    @cached_property
    def worth(self) -> float:
        """How many independent points the series is worth about one line, if it is at all persistent."""
        y, t = (v[:: len(v) // (2 * tuning.PILOT) + 1] for v in (self.y, self.t))
        given = s if (s := self.settings).order is None or s.noise != "auto" else Settings(noise="even")
        noise = fit_noise(detrend(y, 1, t)[0], [], 2, given, self.floor, self.grain)
        return len(y) / noise.long_run if noise.long_run > tuning.PERSISTENT else math.inf

    @cached_property
    def turn_price(self) -> float:
        """The sum of squares that a turn of an outline must explain."""
        return tuning.OUTLINE * len(self.y) * float(self.y.var() + detrend(self.y, 1, self.t)[0].var())

    def price(self, noise: Noise) -> float:
        """Return the price of a first change."""
        return critical_gain([len(self.y)], self.order or 0, self.settings.alpha, noise.rho)

    def sample(self, noise: Noise) -> Sample:
        """Return the series transformed so that this noise becomes independent, even and of variance 1."""
        y = self.y / math.sqrt(noise.variance * (1 - noise.rho**2) * noise.inflation)
        prices = tuning.SLOPE * (self.order is None), noise.skew, self.price(noise)
        weights = None if noise.spread is None else 1 / noise.spread
        sample = Sample(y, self.t, self.degree, self.min_size, weights, noise.rho, *prices)
        sample.floor = max(sample.floor, self.grain / noise.variance)
        return sample

    def search(self, noise: Noise) -> tuple[list[int], Ints]:
        """Return the changes that stand out from this noise, and the order of each segment."""
        sample, inflation = self.sample(noise), None if self.settings.sigma else noise.inflation
        return (cuts := search(sample, self.settings.alpha, inflation, self.spent)), sample.orders(cuts)

    def exact(self) -> list[int] | None:
        """Return the changes if the series has no noise at all."""
        return exact_changes(self.y, self.t, self.degree, self.min_size)

    def locate(self, cuts: list[int], orders: Ints, noise: Noise) -> tuple[list[int], list[Weights]]:
        """Move each change to the middle of its likely places, and return their weights too."""
        return locate(self.sample(noise), cuts, orders)

    def outline(self, tested: list[int], firm: list[int]) -> tuple[list[int], Ints, list[Weights]]:
        """Return the `firm` jumps, and turns that each explain a share of the series, `tested` ones first."""
        n, price, sample = len(self.y), tuning.TURN, self.sample(Noise(self.turn_price / tuning.TURN))
        sample.slope_price = sample.slope_price and tuning.OUTLINE_SLOPE * price
        sample.bonus[tested], sample.bonus[firm] = tuning.FAVOUR * price, (fixed := 1e3 * n * price)
        grid = sample.allowed(np.arange(0, n, math.ceil(n / EXACT_POOL)))
        cuts = relocate(sample, partition(sample, sorted({*grid.tolist(), *tested}), price))[0]
        sample.bonus[tested] = np.isin(tested, cuts) * fixed
        cuts, weights = locate(sample, cuts, orders := sample.orders(cuts))
        return cuts, orders, weights

    def thinned(self, found: Explanation) -> Iterator[tuple[list[int], Ints]]:
        """Yield the changes that survive ever higher prices, down to none."""
        noise = Noise(found.noise.variance * (1 - found.noise.rho**2), spread=found.noise.spread)
        sample, cuts, price = self.sample(noise), found.cuts, self.price(noise)
        while cuts:
            if len(fewer := partition(sample, cuts, price := price * tuning.THINNING)) < len(cuts):
                yield (cuts := fewer), sample.orders(cuts)

    def residuals(self, cuts: list[int], orders: Ints) -> Floats:
        """Return the series less the least-squares polynomial of each segment."""
        spans = zip(pairwise([0, *cuts, len(self.y)]), orders.tolist(), strict=True)
        return np.concatenate([detrend(self.y[lo:hi], r, self.t[lo:hi])[0] for (lo, hi), r in spans])

    def explain(self, cuts: list[int], orders: Ints) -> Explanation:
        """Fit the noise that these pieces leave, and score the two together."""
        self.settings.report(f"{len(cuts)} changes")
        n, e, fitted = len(self.y), self.residuals(cuts, orders), int(orders.sum()) + len(orders)
        noise = fit_noise(e, cuts, fitted, self.settings, self.floor, self.grain, self.spent)
        price = self.price(noise)
        later = 2 * np.log(n / np.arange(2, len(cuts) + 1)) + tuning.SLOPE * (self.order or 0)
        score = noise.cost + price * bool(cuts) + (later + price - self.price(Noise(1.0))).sum()
        score += surcharge(np.diff([0, *cuts, n]), noise.skew, price).sum()
        if hidden := int((self.jumps(cuts, e) < tuning.VISIBLE**2).sum()) if cuts else 0:
            score += min(tuning.HIDDEN * (m := hidden - (self.worth == math.inf)), tuning.BULK * (m + 2))
            score += tuning.TOLL * hidden * (self.worth < tuning.NEARLY or len(noise.partials) > 1)
        score -= tuning.KINK * max(int((orders > 0).sum()) - tuning.MANY, 0) * (not noise.rho)
        if self.order is None and orders.any():
            score += tuning.SLOPE * orders.sum() + tuning.FIRST_SLOPE * math.log(n)
        return Explanation(self, cuts, orders, noise, float(score), hidden)

    def jumps(self, cuts: list[int], e: Floats) -> Floats:
        """Return the squared step at each change, in units of the steps of the residuals `e` near it."""
        gaps, at = np.diff(self.t).clip(1), np.array(cuts, dtype=np.intp) - 1
        rises, steps = np.diff([self.y, e]) / gaps  # Per unit of time. A gap averages out their rough part.
        slopes = (rises - steps).take(at[:, None] + [-1, 1], mode="clip").mean(axis=1)
        steps[at] = 0
        near = steps.take(at[:, None] + np.arange(-tuning.NEAR, tuning.NEAR + 1), mode="clip")
        rough = np.minimum(np.diff(near).var(axis=1) / 2, variance := near.var(axis=1)) * (1 - 1 / gaps[at])
        return (rises[at] - slopes - near.mean(axis=1)) ** 2 / (variance - rough + self.floor)

    def descend(self, noise: Noise) -> Explanation:
        """Search under the noise and fit the noise again, until it settles; return the best on the way."""
        seen = list[Explanation]()
        while len(seen) < MAX_TURNS:
            cuts, orders = self.search(noise)
            if seen and cuts == seen[-1].cuts:
                break
            seen.append(self.explain(cuts, orders))
            old, noise = noise, seen[-1].noise
            moved = abs(math.log(old.long_run / noise.long_run)) + abs(old.skew - noise.skew) / 2
            if moved < tuning.SETTLED and old.spread is noise.spread and old.variance < 2 * noise.variance:
                break
        return min(seen, key=by_score)

    def best(self) -> Explanation:
        """Start from the noise in the differences, then give each sparser explanation its chance."""
        found = self.descend(self.first_guess())
        short = replace(found.noise, partials=found.noise.partials[:1])
        if short.rho < 0 and found.noise.inflation > 1:  # The later lags may be missed changes.
            found = min(found, self.descend(short), key=by_score)
        k, rho = len(found.cuts), found.noise.rho  # Few changes, or many visible ones, are no disguise.
        plain = rho <= 0 and (len(self.y) > tuning.SPARSE * k or k > tuning.MANY * (found.hidden + 1))
        if plain or not k or self.settings.noise == "independent":
            return found
        sparse = min((self.explain(*pieces) for pieces in self.thinned(found)), key=by_score)
        rivals = [self.descend(sparse.noise)] if sparse.score < found.score + tuning.HOPELESS else []
        return min(found, sparse, *rivals, key=by_score)

    def first_guess(self) -> Noise:
        """Return the noise as the differences show it or, in a long series, as a short stretch does."""
        n, sigma = len(self.y), self.settings.sigma or estimate_sigma(self.y[: 1 << 14], self.degree)[0]
        if n < 5 * tuning.PILOT:
            return Noise(max(sigma**2, self.floor, self.grain))
        rows = slice(n // 2, n // 2 + tuning.PILOT)
        pilot = replace(self, y=self.y[rows], t=self.t[rows], spent=0).best().noise
        if pilot.long_run > tuning.LONG:  # Only the whole series can measure so long a memory.
            return self.explain([], np.array([self.degree])).noise
        partials = pilot.partials * (abs(pilot.rho) > 3 / math.sqrt(tuning.PILOT))
        return Noise(max(pilot.variance, sigma**2, self.floor), partials, None, pilot.skew)
