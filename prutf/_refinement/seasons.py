"""Seasons: peaks of the spectrum propose periods, and a season is kept if it lowers the score."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from prutf._input.validation import Floats, Ints
from prutf._refinement import tuning
from prutf._refinement.noise import fit_noise
from prutf._refinement.settings import Settings
from prutf.noise import lag_one
from prutf.polynomials import detrend

LONGEST, TRIAL = 1 << 17, 8192  # Periods are looked for in this many points, and tried on about this many.
PHASES, MAX_HARMONICS = 1024, 96  # The resolution of a cycle that does not repeat on the observations.
OSCILLATING = Settings(noise="cycle")  # A season must beat one line in noise that may itself oscillate.


@dataclass(frozen=True, eq=False)
class Cycle:
    """One season: a `profile` over even phases of its `period`, made of the given `harmonics`."""

    period: float
    harmonics: Ints
    profile: Floats

    def __call__(self, t: Floats) -> Floats:
        size, closed = len(self.profile), np.append(self.profile, self.profile[0])
        return np.interp(t / self.period % 1 * size, np.arange(size + 1), closed)

    def improved(self, e: Floats, t: Floats) -> "Cycle":
        """Add to the cycle what it can explain of the residuals `e`, once their slow part is gone."""
        counts, means = self.fold(e - _slow(e, self.period), t, size := len(self.profile))
        angles = np.outer(np.arange(size) * (2 * math.pi / size), self.harmonics)
        waves = np.hstack([np.cos(angles), np.sin(angles)])
        gram = waves.T * counts @ waves + 1e-6 * np.eye(waves.shape[1])  # Unseen phases stay near 0.
        return replace(self, profile=self.profile + waves @ np.linalg.solve(gram, counts * means @ waves))

    def fold(self, y: Floats, t: Floats, size: int) -> tuple[Ints, Floats]:
        """Return the number of points at each of `size` phases, and their mean."""
        phases = np.rint(t / self.period % 1 * size).astype(np.intp) % size
        return (counts := np.bincount(phases, None, size)), np.bincount(phases, y, size) / counts.clip(1)


@dataclass(frozen=True, eq=False)
class Season:
    """The sum of the cycles, times a size that may grow with time and with the level."""

    cycles: tuple[Cycle, ...] = ()
    size: tuple[Floats, Floats] | None = None  # Times, and the size at each.

    def __call__(self, t: Floats) -> Floats:
        shape = sum((cycle(t) for cycle in self.cycles), np.zeros(len(t)))
        return shape if self.size is None else shape * np.interp(t, *self.size)

    @property
    def count(self) -> int:
        """The number of coefficients."""
        return sum(min(2 * len(cycle.harmonics), len(cycle.profile) - 1) for cycle in self.cycles)

    def joined(self, period: float, harmonics: Ints, y: Floats, t: Floats) -> "Season":
        """Return a first fit with one more cycle."""
        size = int(period) if period.is_integer() and (t == np.rint(t)).all() else PHASES
        season = Season((*self.cycles, Cycle(period, harmonics, np.zeros(size))))
        return season.refitted(y, line := y - detrend(y, 1, t)[0], t).refitted(y, line, t)

    def price(self, n: int) -> float:
        """Return the price of the coefficients, and of stating each period."""
        stated = sum(1 if c.period in tuning.CALENDAR else 4 - c.period.is_integer() for c in self.cycles)
        return (tuning.WAVE * self.count + stated + 2 * (self.size is not None)) * math.log(n)

    def enriched(self, e: Floats, t: Floats) -> "Season":
        """Add the harmonics that stand out in the residuals `e`, now that the stronger ones are gone."""
        found = _Spectrum(e[:TRIAL], t[:TRIAL]).harmonics
        cycles = (replace(c, harmonics=np.union1d(c.harmonics, found(c.period))) for c in self.cycles)
        return replace(self, cycles=tuple(cycles))

    def refitted(self, y: Floats, pieces: Floats, t: Floats) -> "Season":
        """Fit the season to what the `pieces` leave of `y`."""
        season = self
        for j, cycle in enumerate(self.cycles):
            better = cycle.improved(y - pieces - season(t), t)
            season = replace(season, cycles=(*season.cycles[:j], better, *season.cycles[j + 1 :]))
        shape, width = Season(season.cycles)(t), max(cycle.period for cycle in self.cycles)
        e = y - pieces - shape - (slow := _slow(y - pieces - shape, width))
        growth = np.array([np.ones(len(t)), *((v - v.mean()) / (v.std() or 1) for v in (t, pieces + slow))])
        scores = (design := growth * shape) @ e
        weights = np.linalg.lstsq(design @ design.T, scores, rcond=1e-3)[0]
        pays = weights @ scores > 3 * math.log(len(t)) * (e @ e - weights @ scores) / len(t)
        return Season(season.cycles, (t, 1 + weights @ growth) if pays else None)


def find_season(y: Floats, t: Floats, known: tuple[float, ...], *, search: bool) -> Season:
    """Return a first fit of the `known` periods or, with `search`, of up to two that pay their price."""
    if not known and (not search or len(y) < 16 or not np.diff(t).all()):
        return Season()
    steps, t, season = np.diff(y[:LONGEST], prepend=y[0]), t[:LONGEST], Season()
    limit = 2 * np.partition(np.abs(steps), k := int((1 - tuning.CALM) * len(t)) - 1)[k]
    y = steps.clip(-limit, limit).cumsum() if limit else y[:LONGEST]  # Jumps would drown a season.
    for given in sorted(known) or (None, None):
        spectrum = _Spectrum(y - season(t), t)
        periods = [given] if given else list(spectrum.periods())
        for cycle in () if given else season.cycles:  # An overtone of the first cycle is no second one.
            gap = max(tuning.CYCLES * cycle.period / spectrum.n, 0.1)
            periods = [p for p in periods if (r := cycle.period / p) < 0.75 or abs(r - round(r)) > gap]
        if not periods:
            break
        z, u = (v[: round(TRIAL + 8 * max(periods))] for v in (y, t))
        rivals = [season] * (not given) + [season.joined(p, spectrum.harmonics(p), z, u) for p in periods]
        rests = [fit_noise(detrend(z - rival(u), 1, u)[0], [], 2, OSCILLATING, 1e-24) for rival in rivals]
        best = rivals[np.argmin([s.price(len(z)) + rest.cost for s, rest in zip(rivals, rests, strict=True)])]
        if best is season or (not known and not season.cycles and _is_train_of_changes(best.cycles[0], y, t)):
            break
        season = best
    return season


class _Spectrum:
    """The power at each frequency, of a series flattened by its lag-one correlation."""

    def __init__(self, y: Floats, t: Floats) -> None:
        self.n = n = min(int(t[-1] - t[0]) + 1, LONGEST)
        z = detrend(np.interp(t[0] + np.arange(n), t, y), 1)[0]
        z = z[1:] - lag_one(z) * z[:-1]
        self.z, self.size = z - z.mean(), 1 << (2 * n).bit_length() - (n > LONGEST // 4)
        self.power = np.abs(np.fft.rfft(self.z, self.size)) ** 2

    def contrast(self, frequencies: Floats) -> Floats:
        """Return the power at these frequencies over the mean that the median of their neighbours implies."""
        steps = np.arange(-tuning.REACH, tuning.REACH + 1) / self.n
        around = np.abs(frequencies[:, None] + steps)
        power = self.power[np.rint(np.minimum(around % 1, 1 - around % 1) * self.size).astype(np.intp)]
        return power[:, tuning.REACH] * math.log(2) / (np.sort(power)[:, tuning.REACH] + 1e-300)

    def harmonics(self, period: float) -> Ints:
        """Return the harmonics of a period that stand out; a short cycle keeps them all."""
        every = np.arange(1, min(int(period / 2), MAX_HARMONICS) + 1)
        strong = every[self.contrast(every / period) > tuning.HARMONIC]
        return every if period.is_integer() and period <= 12 else np.union1d(strong, 1)

    def periods(self) -> Iterator[float]:
        """Yield the periods worth a trial: the calendar's, and those of the tallest peaks."""
        n, bar = self.n, 2 * math.log(self.n) + 2
        calendar = np.array([float(p) for p in tuning.CALENDAR if p * (tuning.CYCLES - 0.5) <= n])
        combs = self.contrast((np.arange(1, 4) / calendar[:, None]).ravel()).reshape(-1, 3).sum(axis=1)
        found = dict.fromkeys(calendar[combs > bar].tolist())
        # Flattening lifts fast noise above a slow cycle, so the slow frequencies get a second look.
        low = math.ceil(tuning.CYCLES * self.size / n)
        peaks = [low + self.power[low:end].argmax() for end in (self.size, self.size // 16) if end > low]
        for k in dict.fromkeys(peaks):
            height = self.contrast(np.array([k / self.size])).item()
            if self.power[k] < self.power[k - 1] or height < tuning.PEAK * bar:
                continue
            frequency, precision = self._sharpened(k / self.size), max(tuning.ROUND * math.sqrt(height), 1)
            for m in range(1, min(int(frequency * n / tuning.CYCLES), 7) + 1):  # It may be an overtone.
                others = np.array([j / m for j in range(1, 2 * m) if math.gcd(j, m) == 1]) * frequency
                if m == 1 or self.contrast(others).max() > bar:
                    near = np.array([*tuning.CALENDAR, round(m / frequency), m / frequency], float)
                    slips = np.abs(m / near - frequency) * n
                    slips[-2] *= precision  # Calendar periods get more latitude than other whole numbers.
                    found[near[slips < tuning.ROUND].item(0)] = None
        for period in found:  # A multiple of another period needs a strong harmonic of its own.
            every = np.arange(1, min(int(period / 2), MAX_HARMONICS) + 1)
            if np.gcd.reduce(every[self.contrast(every / period) > bar / 2]) == 1:
                yield period

    def _sharpened(self, frequency: float) -> float:
        """Return the frequency of a peak exactly."""
        z, turn = self.z * np.hanning(len(self.z)) ** 0.5, 2j * math.pi * np.arange(len(self.z))
        near = frequency - 0.6 / self.n, min(frequency + 0.6 / self.n, 0.5)
        return scipy.optimize.fminbound(lambda f: -abs(np.exp(f * turn) @ z), *near, xtol=0.005 / self.n)


def _is_train_of_changes(cycle: Cycle, y: Floats, t: Floats) -> bool:
    """Say whether one or two changes in each cycle explain it: regular stairs, teeth or a zigzag."""
    size, slow = min(round(cycle.period), 64), _slow(y - cycle(t), cycle.period)
    counts, means = cycle.fold(y - slow, t, size)
    means -= means.mean()
    saws = (np.arange(size) - np.arange(size)[:, None]) % size - (size - 1) / 2
    stairs = -saws * (slow[-1] - slow[0]) / (t[-1] - t[0]) * cycle.period / size
    misfit = ((means - stairs) ** 2).sum(axis=1).min()
    if cycle.period >= 8:
        teeth = saws[0] - saws[2:-1]  # Of every width. The Fourier transform tries each at every phase.
        shapes = np.vstack([saws[0], teeth, teeth.cumsum(axis=1)])
        matches = np.fft.irfft(np.fft.rfft(shapes).conj() * np.fft.rfft(means), size)
        fitted = matches**2 / (size * shapes.var(axis=1, keepdims=True))
        misfit = min(misfit, means @ means - fitted.max())
    sine = means @ means - 2 * abs(np.fft.rfft(means)[1]) ** 2 / size
    noise = float(np.var(y - slow - cycle(t))) / counts.mean()
    enough = tuning.SHARP * (means @ means) + noise * (size + 3 * math.sqrt(2 * size))
    rival = sine + 8 * noise * math.log(tuning.TRAIN * cycle.period / (t[-1] - t[0]))
    return cycle.period not in tuning.CALENDAR and bool(misfit < min(enough, rival))


def _slow(y: Floats, period: float) -> Floats:
    mean, width = scipy.ndimage.uniform_filter1d, round(period)
    return (mean(y, width) + mean(y, width, origin=width % 2 - 1)) / 2
