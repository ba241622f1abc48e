"""Draw a piecewise polynomial in AR(1) noise, whose changes are as hard to find as those of any other draw.

Every change is sized by its evidence, not by its height, and a draw is rejected if its noise hides a change,
moves one or imitates one. Only NumPy is used, so a change to the detector changes no series.

Series in teachers' hands are scored by drawing them again. So no number here, and no call to the random
number generator, may ever change.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

LENGTH = 600
COUNTS = (5, 6, 7)
SHORTEST = 50
# Evidence is the square root of the drop in the whitened sum of squares from a split between the neighbours.
WEAKEST, STRONGEST = 8.0, 12.0
LUCK = 1.0  # how far the noise may move a change's evidence
DRIFT = 2  # how far it may move the best split
# By order, the most evidence for a split inside a true piece. More coefficients gain more from noise.
SPURIOUS = {1: 3.7, 2: 4.0, 3: 4.3}


@dataclass(frozen=True)
class Model:
    """Polynomials of this order, in noise with this correlation between neighbours."""

    order: int
    rho: float

    def draw(self, rng: np.random.RandomState) -> tuple[np.ndarray, list[int]]:
        """A series whose whitened noise has variance 1, and its change points."""
        count = COUNTS[int(len(COUNTS) * rng.random_sample())]
        while True:
            slack = np.sort(rng.random_sample(count)) * (LENGTH - (count + 1) * SHORTEST + 1)
            cuts = (slack.astype(int) + SHORTEST * np.arange(1, count + 1)).tolist()
            targets = np.linspace(WEAKEST, STRONGEST, count)[np.argsort(rng.random_sample(count))]
            y = self._signal(cuts, targets, rng) + self._noise(rng)
            if self._is_fair(y, cuts, targets):
                return y, cuts

    def _signal(self, cuts: list[int], targets: np.ndarray, rng: np.random.RandomState) -> np.ndarray:
        t, edges = np.arange(LENGTH), [0, *cuts, LENGTH]
        signal = np.zeros(LENGTH)
        for start, c, end, target in zip(edges, cuts, edges[2:], targets, strict=False):
            # A jump of either sign, and a turn against the slope, so that the series keeps to a modest range.
            jump, turn = np.sign(rng.uniform(-1, 1)), rng.uniform(0.3, 1.5) / min(c - start, end - c)
            turn *= -np.sign(signal[c] - signal[c - 1]) or np.sign(rng.uniform(-1, 1))
            change = (t >= c) * (jump + turn * (t - c))
            signal += change * target / self._evidence(change[start:end])[c - start]
        return signal

    def _noise(self, rng: np.random.RandomState) -> np.ndarray:
        noise = rng.standard_normal(LENGTH)
        noise[0] /= np.sqrt(1 - self.rho**2)
        for t in range(1, LENGTH):
            noise[t] += self.rho * noise[t - 1]
        return noise

    def _is_fair(self, y: np.ndarray, cuts: list[int], targets: np.ndarray) -> bool:
        edges = [0, *cuts, LENGTH]
        for start, c, end, target in zip(edges, cuts, edges[2:], targets, strict=False):
            evidence = self._evidence(y[start:end])
            if abs(start + evidence.argmax() - c) > DRIFT or abs(evidence.max() - target) > LUCK:
                return False
        return all(
            self._evidence(y[start:end]).max() < SPURIOUS[self.order] for start, end in pairwise(edges)
        )

    def _evidence(self, y: np.ndarray) -> np.ndarray:
        """Entry c is the evidence for one polynomial on y[:c] and another on y[c:], or 0 if one is short."""
        t = np.arange(len(y)) / len(y)
        margins = (self.order + 2, self.order + 1)
        since = t[:, None] - t[margins[0] : -margins[1]]  # A column for each split.
        whole = np.linalg.qr(self._whiten(np.vander(t, self.order + 1)))[0]
        # Gram-Schmidt, for all splits at once, on the powers that a split adds to one whole polynomial.
        added: list[np.ndarray] = []
        for power in range(self.order + 1):
            columns = self._whiten((since >= 0) * since**power)
            columns -= whole @ (whole.T @ columns)
            for earlier in added:
                columns -= earlier * (earlier * columns).sum(axis=0)
            added.append(columns / np.linalg.norm(columns, axis=0))
        return np.pad(np.linalg.norm([self._whiten(y) @ columns for columns in added], axis=0), margins)

    def _whiten(self, x: np.ndarray) -> np.ndarray:
        return x[1:] - self.rho * x[:-1]
