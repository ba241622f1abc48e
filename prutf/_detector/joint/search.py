"""The search for shared changes: start from the best cuts of all the series at once, and improve on them.

The *margin* of a change is what its series gain, less their penalty. It is how far the change lowers the
score.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from prutf._detector.joint.members import Member
from prutf._detector.joint.penalties import Penalties
from prutf._detector.model.series import Flags
from prutf._detector.model.spans import Spans
from prutf._detector.search.partitioning import best_partition
from prutf._input.validation import Floats, Ints

# The place of each change that was searched for, and the numbers of the series that take part in it.
Changes = dict[int, frozenset[int]]

# The start tries an even grid of so many places. A bump between two of them must show in one series alone.
GRID = 100
# Nearly every search settles in two or three rounds. The limit only ends one that drifts.
MOST_ROUNDS = 10
# A margin must grow by more than rounding error for a move to count.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Proposal:
    """One more change."""

    place: int
    group: frozenset[int]
    margin: float


@dataclass(frozen=True, eq=False)
class JointSearch:
    """The series, their penalties, and the places at which a change may be looked for."""

    members: list[Member]
    penalties: Penalties
    is_open: Flags  # False at the first row, at a known change and between equal times.

    def run(self, report: Callable[[str], None]) -> Changes:
        """Return the changes at which the score settles."""
        report("shared changes")
        changes = self.settle(self._start())
        # Neither side of a short bump pays alone. A series that found more by itself starts again from those.
        restarted = changes
        for number, member in enumerate(self.members):
            if len(member.own_changes) > sum(number in group for group in changes.values()):
                restarted = self._with_own_changes(restarted, number)
        report("changes of single series")
        return changes if restarted is changes else self.settle(restarted)

    def settle(self, changes: Changes) -> Changes:
        """Move, drop, merge and add changes, for as long as that lowers the score."""
        for _ in range(MOST_ROUNDS):
            before = changes
            for place in sorted(changes):
                changes = self._reconsider(changes, [place])
            for place in sorted(changes):
                for neighbour in self._next_changes(changes, place):
                    if self._may_be_one(changes, place, neighbour):
                        changes = self._reconsider(changes, [place, neighbour])
            while (best := self.best_addition(changes, 0, len(self.is_open))).margin > TOLERANCE:
                changes = changes | {best.place: best.group}
            if changes == before:
                break
        return changes

    def with_count(self, changes: Changes, count: int) -> Changes:
        """Drop the weakest changes, or add the best, until there are so many or there is no more room."""
        while len(changes) != count:
            if len(changes) > count:
                margins = {place: self._margin(changes, place) for place in changes}
                changes = without(changes, min(margins, key=margins.__getitem__))
            else:
                best = self.best_addition(changes, 0, len(self.is_open))
                if best.margin == -np.inf:
                    break
                changes = changes | {best.place: best.group}
        for place in sorted(changes):
            others = without(changes, place)
            best = self.best_addition(others, *self.window(others, place, changes[place]))
            changes = others | {best.place: best.group}
        return changes

    def edges(self, changes: Changes, number: int) -> list[int]:
        """Return the places at which one series is cut, with both ends of the timeline."""
        cuts = [place for place, group in changes.items() if number in group]
        return sorted([0, *self.members[number].known, *cuts, len(self.is_open)])

    def window(self, changes: Changes, place: int, group: frozenset[int]) -> tuple[int, int]:
        """Return the nearest edges, on either side of a place, of any series in the group."""
        edges = sorted({edge for number in group for edge in self.edges(changes, number)})
        after = bisect_right(edges, place)
        return edges[after - 1], edges[after]

    def gains(self, changes: Changes, low: int, high: int) -> Floats:
        """Return each series' weighted gain from one more cut, with a column for each place from `low` on."""
        gains = np.empty((len(self.members), high - low))
        for number, member in enumerate(self.members):
            for start, end in pairwise(self.edges(changes, number)):
                first, last = max(start, low), min(end, high)
                if first < last:
                    gains[number, first - low : last - low] = member.gains(start, end)[
                        first - start : last - start
                    ]
        gains *= self.penalties.weights[:, None]
        gains[:, ~self.is_open[low:high]] = -np.inf
        gains[:, [place - low for place in changes if low <= place < high]] = -np.inf
        return gains

    def penalty(self, others: Changes) -> Floats:
        """Return the penalty of a change beside these others, for each size of its group."""
        return self.penalties.later if others else self.penalties.first

    def best_addition(self, changes: Changes, low: int, high: int) -> Proposal:
        """Return the best place for one more change. The best group of s series has the s largest gains."""
        gains = self.gains(changes, low, high)
        largest_first = np.sort(gains.T, axis=1)[:, ::-1]
        margins = largest_first.cumsum(axis=1) - self.penalty(changes)
        column, last = np.unravel_index(margins.argmax(), margins.shape)
        group = np.argsort(-gains[:, column], kind="stable")[: last + 1]
        return Proposal(low + int(column), frozenset(group.tolist()), float(margins[column, last]))

    def gains_at(self, changes: Changes, place: int) -> Floats:
        """Return what each series gains from one of the changes, given the others."""
        return self.gains(without(changes, place), place, place + 1)[:, 0]

    def _margin(self, changes: Changes, place: int) -> float:
        group = list(changes[place])
        penalty = self.penalty(without(changes, place))[len(group) - 1]
        return float(self.gains_at(changes, place)[group].sum() - penalty)

    def _reconsider(self, changes: Changes, places: list[int]) -> Changes:
        """Take these changes out. If it is better, put back only the best one near them, or none."""
        others, margin = changes, 0.0
        for place in places:
            margin += self._margin(others, place)
            others = without(others, place)
        windows = [self.window(others, place, changes[place]) for place in places]
        best = self.best_addition(others, min(low for low, _ in windows), max(high for _, high in windows))
        if max(best.margin, 0.0) <= margin + TOLERANCE * max(abs(margin), 1.0) and margin > 0:
            return changes
        return others | {best.place: best.group} if best.margin > 0 else others

    def _may_be_one(self, changes: Changes, place: int, neighbour: int) -> bool:
        """Say whether two changes are worth trying as one: not if one series pays for both."""
        if place not in changes or neighbour not in changes:
            return False
        shared = list(changes[place] & changes[neighbour])
        gains = [self.gains_at(changes, each)[shared] for each in (place, neighbour)]
        return not (np.minimum(*gains) > self.penalties.later[-1]).any()

    def _next_changes(self, changes: Changes, place: int) -> list[int]:
        """Return the next change, which may be this one seen in other series, and the next in its own."""
        if place not in changes:
            return []
        later = sorted(other for other in changes if other > place)
        sharing = [other for other in later if changes[other] & changes[place]]
        return sorted({*later[:1], *sharing[:1]})

    def _start(self) -> Changes:
        """Return the best changes in which every series takes part, by optimal partitioning."""
        n = len(self.is_open)
        is_candidate = np.zeros(n, dtype=bool)
        is_candidate[np.arange(GRID) * n // GRID] = True
        for member in self.members:
            is_candidate[member.own_changes] = True
        known = [place for member in self.members for place in member.known]
        edges = np.unique([0, *known, *np.flatnonzero(is_candidate & self.is_open), n])

        def costs(spans: Spans) -> tuple[Floats, Ints]:
            pairs = zip(self.penalties.weights, self.members, strict=True)
            total = sum(weight * member.span_costs(spans) for weight, member in pairs)
            return np.where(spans.exists, total, np.inf), np.zeros(spans.exists.shape, dtype=np.intp)

        places = best_partition(costs, edges, self.penalties.first[-1]).change_points
        changes: Changes = {}
        for number in range(len(self.members)):
            changes = self._with_cuts(changes, number, places.tolist())
        return changes

    def _with_own_changes(self, changes: Changes, number: int) -> Changes:
        others = {place: group - {number} for place, group in changes.items() if group != {number}}
        return self._with_cuts(others, number, self.members[number].own_changes)

    def _with_cuts(self, changes: Changes, number: int, places: list[int]) -> Changes:
        """Let an uncut series take part at each of these places at which it has room."""
        member = self.members[number]
        question = member.account.series.question
        taken = member.rows.searchsorted(self.edges(changes, number)).tolist()
        for place, own in zip(places, member.rows.searchsorted(places).tolist(), strict=True):
            room = min(abs(own - edge) for edge in taken)
            if self.is_open[place] and room >= question.shortest(question.degrees[0]):
                changes = changes | {place: changes.get(place, frozenset()) | {number}}
                taken.append(own)
        return changes


def without(changes: Changes, place: int) -> Changes:
    return {other: group for other, group in changes.items() if other != place}
