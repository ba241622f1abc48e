"""The search under one noise model: find the best changes, fit the noise that they leave, and repeat."""

from functools import partial

import numpy as np

from prutf._detector.model.account import Account, Noise, best_pieces, least_score, score
from prutf._detector.model.penalties import first_penalty, later_penalty
from prutf._detector.model.series import Partition, Series
from prutf._detector.model.spans import Spans
from prutf._detector.search.partitioning import best_partition
from prutf._detector.search.splits import promising_places
from prutf._input.validation import Floats, Ints

# Nearly every search settles in two or three rounds. The limit only ends one that drifts.
MOST_ROUNDS = 6


def alternate(series: Series, noise: Noise, candidates: Ints) -> Account:
    """Return the best account that is met on the way from this noise, and from many changes down."""
    n_changes = min(len(candidates) // 3, len(series) // 20)
    accounts: dict[tuple[bytes, bytes], Account] = {}
    for _ in range(MOST_ROUNDS):
        partition = _best_changes(series, noise, candidates, n_changes)
        if partition.key in accounts:
            break
        account = accounts[partition.key] = account_of(series, noise, partition)
        noise, n_changes = account.noise, len(partition.change_points)
    return least_score(list(accounts.values()))


def polish(account: Account) -> Account:
    """Search again among the best places near an account's changes, for as long as that lowers its score."""
    series = account.series
    for _ in range(MOST_ROUNDS):
        noise, partition = account.noise, account.partition
        promising = promising_places(series, partial(span_costs, series, noise), partition)
        candidates = series.allowed(np.concatenate([partition.edges, promising]))
        better = _best_changes(series, noise, candidates, len(partition.change_points))
        if better.key == partition.key:
            break
        rival = account_of(series, noise, better)
        if rival.score >= account.score:
            break
        account = rival
    return account


def account_of(series: Series, noise: Noise, partition: Partition) -> Account:
    """Fit the noise model to what these pieces leave, and score the two together."""
    noise = noise.refitted(series, partition)
    return Account(series, noise, partition, score(series, noise, partition))


def span_costs(series: Series, noise: Noise, spans: Spans) -> tuple[Floats, Ints]:
    """Return the cost of each span with its best piece, and that piece's degree."""
    return best_pieces(series, noise.span_costs(series, spans), spans)


def _best_changes(series: Series, noise: Noise, candidates: Ints, n_changes: int) -> Partition:
    """Return the best partition, at the penalty that the next change would pay after `n_changes` others."""
    penalty = float(later_penalty(series, max(n_changes + 1, 2)))
    # The first change has a penalty of its own. Making it cheaper is the same as making no change dearer.
    discount = penalty - first_penalty(series, noise.rho)

    def costs(spans: Spans) -> tuple[Floats, Ints]:
        table, degrees = span_costs(series, noise, spans)
        return np.where(spans.lengths == len(series), table + discount, table), degrees

    return best_partition(costs, candidates, penalty)
