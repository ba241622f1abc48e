"""One series among several: its own account, and what it gains from a cut at each shared place."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from prutf._detector.model.account import Account, Costs, Hearing, Noise, best_pieces
from prutf._detector.model.correlation import delayed
from prutf._detector.model.gaussian import GaussianNoise
from prutf._detector.model.pieces import residuals
from prutf._detector.model.series import Partition, Series
from prutf._detector.model.spans import Spans
from prutf._detector.question import Question
from prutf._input.validation import Floats, Ints

# A series without noise is given this share of its own variance, so that rounding error gains nothing.
LEAST_NOISE = 1e-9
# The gains of the latest segments are kept, up to this many times the length of the timeline.
REMEMBERED_LENGTHS = 8


@dataclass(frozen=True, eq=False)
class Member:
    """A series that was observed in these `rows` of the shared timeline. Places count all the rows."""

    hearing: Hearing
    rows: Ints
    n_rows: int
    known: tuple[int, ...]  # The known changes for which this series has room.
    _gains: dict[tuple[int, int], Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def account(self) -> Account:
        """The account that the series would give of itself, alone."""
        return self.hearing.accounts[0]

    @cached_property
    def noise(self) -> Noise:
        noise = self.account.noise
        if self.hearing.is_noiseless:
            return replace(noise, variance=LEAST_NOISE * self.account.series.prior_variance)
        return noise

    @cached_property
    def own_changes(self) -> list[int]:
        """The places of the changes that the series found alone."""
        found = np.setdiff1d(self.account.partition.change_points, self.account.series.question.known)
        return self.rows[found].tolist()

    def gains(self, start: int, end: int) -> Floats:
        """Return how much a cut lowers the cost of this segment, at each place from `start` to `end` - 1.

        The gain is -∞ where the series has no room for a cut.
        """
        key = (start, end)
        self._gains[key] = self._gains.pop(key) if key in self._gains else self._find_gains(start, end)
        while sum(map(len, self._gains.values())) > REMEMBERED_LENGTHS * self.n_rows:
            del self._gains[next(iter(self._gains))]
        return self._gains[key]

    def span_costs(self, spans: Spans) -> Floats:
        """Return the cost of spans of the shared timeline. Where the series is missing, it is 0."""
        edges, numbers = np.unique(self.rows.searchsorted(spans.edges), return_inverse=True)
        own = Spans(edges, np.arange(len(edges) - 1), min(spans.width, len(edges) - 1))
        series = self._part(0, len(self.rows))
        costs = self.noise.span_costs(series, own)
        table = _best_pieces(series, costs, own)[0]
        # A series with few observations in a span must not forbid that span to the others.
        table = np.where(np.isfinite(table), table, costs.misfit[series.question.degrees[0]])
        firsts = numbers[spans.anchors, None]
        n_blocks = numbers[spans.far_edges.clip(max=len(numbers) - 1)] - firsts
        return np.where(n_blocks > 0, table[firsts.clip(max=len(table) - 1), n_blocks - 1], 0.0)

    def partition_at(self, places: list[int]) -> Partition:
        """Return the series' own partition at these places, with the best piece in each segment."""
        series = self._part(0, len(self.rows))
        spans = Spans.between(Partition.at(self.rows.searchsorted(places), len(series), 0).edges)
        degrees = best_pieces(series, self.noise.segment_costs(series, spans.edges), spans)[1]
        return Partition(spans.edges, degrees[:, 0])

    def innovations(self) -> Floats:
        """Return what the series' own account cannot predict, with mean square 1, and 0 where missing."""
        series, innovations = self.account.series, np.zeros(self.n_rows)
        if self.hearing.is_noiseless:
            return innovations
        errors = left = residuals(series, self.account.partition)
        if isinstance(self.noise, GaussianNoise):
            prediction = self.noise.in_search()[0].predict(series.gaps, delayed(series.gaps, 1))
            for lag, link in enumerate(prediction.links, start=1):
                left = left - link * delayed(errors, lag)
            left = left / np.sqrt(prediction.variances)
        innovations[self.rows] = left / (math.sqrt(np.mean(left**2)) or 1.0)
        return innovations

    def _find_gains(self, start: int, end: int) -> Floats:
        first, last = self.rows.searchsorted([start, end])
        series, n = self._part(first, last), last - first
        edges = np.arange(n + 1)
        ahead, behind = Spans(edges, edges[:1], n), Spans(edges, edges[-1:], n, backwards=True)
        left, right = (
            _best_pieces(series, self.noise.span_costs(series, spans), spans)[0][0]
            for spans in (ahead, behind)
        )
        gains = np.full(n + 1, -np.inf)
        gains[1:-1] = left[-1] - left[:-1] - right[-2::-1]
        best = int(gains.argmax())
        if self._is_approximate and gains[best] > 0:
            gains *= max(self._exact_gain(series, best), np.finfo(float).eps) / gains[best]
        return gains[self.rows.searchsorted(np.arange(start, end)) - first]

    @property
    def _is_approximate(self) -> bool:
        """Whether spans are compared under simpler noise than the model's own. Gains are then rescaled."""
        return isinstance(self.noise, GaussianNoise) and self.noise.in_search()[0] != self.noise.correlation

    def _exact_gain(self, series: Series, place: int) -> float:
        whole, split = (
            _best_pieces(series, self.noise.segment_costs(series, edges), Spans.between(edges))[0].sum()
            for edges in (np.array([0, len(series)]), np.array([0, place, len(series)]))
        )
        return float(whole - split)

    @cached_property
    def _question(self) -> Question:
        """A series that needed no slope alone keeps to levels, or a line could hide a step of its own."""
        question = replace(self.account.series.question, known=())
        return question if self.account.partition.degrees.any() else replace(question, order=0)

    def _part(self, first: int, last: int) -> Series:
        """Return a run of the observations as a series of its own, which keeps the whole series' prior."""
        series, rows = self.account.series, slice(first, last)
        return Series(
            series.times[rows],
            series.values[rows],
            series.weights[rows],
            self._question,
            resolution=series.resolution,
            least_prior_variance=series.prior_variance,
        )


def _best_pieces(series: Series, costs: Costs, spans: Spans) -> tuple[Floats, Ints]:
    """Return the cost of each span's best piece, without the Occam terms that every piece pays.

    A gain is then χ² where nothing changed, whatever the scale of the series. An optional slope still pays.
    """
    lowest = costs.occam[series.question.degrees[0]]
    occam = {degree: terms - lowest for degree, terms in costs.occam.items()}
    return best_pieces(series, replace(costs, occam=occam), spans, ends_pay=False)
