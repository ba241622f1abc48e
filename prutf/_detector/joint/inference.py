"""From the changes that the search found: which series moved, where and how surely, and each one's answer."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from prutf._detector.inference.answer import Answer, Evidence, as_asked, fit_of
from prutf._detector.inference.places import NEGLIGIBLE, Place, locate
from prutf._detector.joint.members import Member
from prutf._detector.joint.search import Changes, JointSearch, without
from prutf._detector.model.series import Flags
from prutf._detector.search.alternation import account_of
from prutf._input.validation import Floats


@dataclass(frozen=True, eq=False)
class SharedChange:
    """A change on the shared timeline, and the numbers of the series that moved at it."""

    place: Place
    moved: frozenset[int]
    p_value: float


@dataclass(frozen=True, eq=False)
class JointEvidence(Evidence):
    """The changes of one series, with the p-values that all the series gave them together."""

    joint_p_values: Floats

    @cached_property
    def p_values(self) -> Floats:
        return self.joint_p_values


def shared_changes(search: JointSearch, changes: Changes) -> list[SharedChange]:
    """Name the series that moved at each change, and place it at the median of its posterior."""
    p_values, found = {}, []
    for place in sorted(changes):
        gains = search.gains_at(changes, place)
        p_values[place] = search.penalties.searched_p_value(gains)
        changes = changes | {place: _who_moved(search, gains)}
    for place in sorted(changes):
        others, group = without(changes, place), changes[place]
        posterior = _posterior(search, others, place, group)
        changes = others | {posterior.estimate: group}
        found.append(SharedChange(posterior, group, p_values[place]))
    return sorted(found, key=lambda change: change.place.estimate)


def discoveries(p_values: Floats, alpha: float) -> Flags:
    """Say which tests Benjamini and Hochberg (1995) reject: on average, at most α of those are false."""
    ascending = np.sort(p_values)
    passes = ascending <= alpha * np.arange(1, len(p_values) + 1) / len(p_values)
    return p_values <= ascending[passes].max(initial=-1.0)


def _who_moved(search: JointSearch, gains: Floats) -> frozenset[int]:
    """Return the series whose own gain is a discovery, and as many more as must pay for the change.

    The group that takes part in the search will not do: once most series have moved, the rest join for
    nothing.
    """
    penalties = search.penalties
    n_discovered = int(discoveries(chdtrc(penalties.freedom, gains.clip(min=0)), penalties.alpha).sum())
    strongest_first = np.argsort(-gains, kind="stable")
    margins = gains[strongest_first].cumsum() - penalties.first
    n_needed = 1 + int((margins > 0).argmax() if margins.max() > 0 else margins.argmax())
    return frozenset(strongest_first[: max(n_discovered, n_needed)].tolist())


def _posterior(search: JointSearch, others: Changes, place: int, group: frozenset[int]) -> Place:
    """Return the probability of each place: in proportion to exp(gain / 2λ), since λ series count as one."""
    low, high = search.window(others, place, group)
    gains = search.gains(others, low, high)[list(group)].sum(axis=0)
    costs = (gains.max() - gains) / search.penalties.redundancy[len(group) - 1]
    alive = np.flatnonzero(costs < NEGLIGIBLE)
    weights = np.exp(-costs[alive[0] : alive[-1] + 1] / 2)
    probabilities, first = weights / weights.sum(), low + int(alive[0])
    # The small excess settles an exact tie between two places in the same way on every machine.
    median = first + int(probabilities.cumsum().searchsorted(0.5 + 1e-7))
    return Place(first, probabilities, median, place)


def answer_of(member: Member, changes: list[SharedChange], *, is_forced: bool) -> Answer:
    """Return the answer of a series that is cut at these changes, the known ones among them."""
    partition = member.partition_at([change.place.estimate for change in changes])
    account = account_of(member.account.series, member.account.noise, partition)
    hearing = replace(member.hearing, accounts=[account])
    places = [
        replace(_among_its_rows(member, change.place), is_kink=own.meets_as_it_is)
        for change, own in zip(changes, locate(account), strict=True)
    ]
    evidence = JointEvidence(account, places, [], np.array([change.p_value for change in changes]))
    fit = fit_of(hearing, account, account, places)
    answer = Answer(hearing, fit, places, evidence, np.arange(len(places)), is_forced=is_forced)
    return answer if is_forced else as_asked(answer)


def _among_its_rows(member: Member, place: Place) -> Place:
    """Count a place in the series' own observations. Places within one of its gaps become one."""
    own = member.rows.searchsorted(place.first + np.arange(len(place.probabilities)))
    estimate = int(member.rows.searchsorted(place.estimate))
    probabilities = np.bincount(own - own[0], place.probabilities).astype(float)
    return Place(int(own[0]), probabilities, estimate, estimate)
