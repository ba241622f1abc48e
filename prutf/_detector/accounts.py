"""Give every account of a series its hearing: with and without a season, under each noise model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from prutf._detector.model.account import CLOSE, Account, Hearing, NoiseModel, least_score
from prutf._detector.model.noise import NOISE_MODELS, independent, noiseless, own_spread
from prutf._detector.model.pieces import Pieces
from prutf._detector.model.seasons import NO_SEASON, Season, backfit
from prutf._detector.model.series import Partition, Series
from prutf._detector.model.spikes import clip_spikes, resolution
from prutf._detector.search import alternation, continuous
from prutf._detector.search.candidates import candidate_edges
from prutf._detector.search.periods import propose_season
from prutf._detector.search.searcher import Searcher, hopeless_score
from prutf._input.validation import Floats
from prutf.polynomials import remove_trend

# Moving a change from a candidate to its best place gains about this much. It decides who is worth polishing.
GAIN_FROM_POLISH = 3.0
# A change's echo in a fitted season is its size over the number of cycles, so with more than these it is
# faint.
FEW_CYCLES = 20
# So many models at the head of the list can stand in for a season, or are spoilt by taking one out.
FIRST_MODELS = 4
# A kink costs about this much less than a change between separate lines.
SAVED_BY_A_KINK = 10.0


def hear_accounts(observed: Series, report: Callable[[str], None], *, polish: bool = True) -> Hearing:
    """Return the best account under each noise model, with each number of the most promising cycles.

    A search that will place the changes itself, as that of several series does, needs no `polish`.
    """
    observed = replace(observed, resolution=resolution(observed.values))
    question = observed.question
    exact = None if question.periods else noiseless.account(observed)
    if exact is not None:
        return Hearing(observed, exact.series, [exact], is_noiseless=True)

    report("seasons")
    cycles = propose_season(observed.times, observed.values, question).cycles
    counts = [len(cycles)] if question.periods else range(len(cycles), 0, -1)
    seasons = [_refitted_with_changes(observed, Season(cycles[:count])) for count in counts]
    versions = [prepare(observed, season) for season in seasons]
    if not question.periods:
        versions.append(prepare(observed, NO_SEASON))

    accounts: list[Account] = []
    for series in versions:
        accounts += _hear_version(series, accounts, report)
    if question.continuous:
        report("kinks")
        accounts = _with_lines_that_meet(accounts)
    elif polish:
        accounts = _polished(accounts)
    accounts = sorted(accounts, key=lambda account: account.score)
    for account in accounts:
        account.series.forget()
    prepared = next(series for series in versions if series.season is accounts[0].series.season)
    return Hearing(observed, prepared, accounts)


def _hear_version(series: Series, seasonal: list[Account], report: Callable[[str], None]) -> list[Account]:
    """Return the accounts of one prepared series. `seasonal` holds those of its seasonal version."""
    best = min((account.score for account in seasonal), default=np.inf)
    search = Searcher(series, report, independent.start(series), best)
    limit = np.inf
    if seasonal:
        gain_of_later_models = seasonal[0].score - best
        limit = hopeless_score(seasonal[0].score + gain_of_later_models, len(series))
    accounts: list[Account] = []
    for number, model in enumerate(_allowed_models(series)):
        # If a season helps the first models beyond all hope, the later ones will not make up for its loss.
        if number >= FIRST_MODELS and accounts and least_score(accounts).score > limit:
            break
        accounts += model(series, search)
    return accounts


def prepare(observed: Series, season: Season, *, clip: bool = True) -> Series:
    """Take out the season and any polynomial that no change depends on, and clip the spikes."""
    values = observed.values - season(observed.times) if season.cycles else observed.values
    values = remove_trend(values, observed.question.degrees[0], observed.times)
    if not clip:
        return replace(observed, values=values)
    clipped = clip_spikes(values, observed.weights, observed.question)
    centred = clipped.values - clipped.values.mean()
    spikes = values - clipped.values
    series = replace(
        observed,
        values=centred,
        season=season,
        spikes=spikes,
        spike_penalty=clipped.penalty,
        penalty=clipped.penalty,
    )
    if not season.cycles:
        return series
    noise_variance = max(float(np.var(np.diff(centred))) / 2, series.least_variance)
    return replace(series, penalty=series.penalty + season.penalty(len(series), noise_variance))


def _allowed_models(series: Series) -> list[NoiseModel]:
    if series.question.changes_in != "mean":
        return [own_spread.accounts]
    return [model for model, options in NOISE_MODELS if series.question.noise in options]


def _refitted_with_changes(observed: Series, season: Season) -> Season:
    """Fit the season again beside a first guess at the changes, which would echo in every cycle.

    With few cycles the echoes are loud enough to pass for changes themselves. So the changes that stand out
    from the whole series go first, and those that only stand out from the noise follow.
    """
    n_cycles = np.ptp(observed.times) / max(cycle.period for cycle in season.cycles)
    for only_the_largest in (True, False) if n_cycles < FEW_CYCLES else (False,):
        series = prepare(observed, season)
        noise = independent.start(series)
        if only_the_largest:
            noise = noise.with_variance(series, series.prior_variance / 2)
        pilot = alternation.best_changes(series, noise, candidate_edges(series), n_changes=1)
        season = backfit(
            season, observed.times, observed.values - series.spikes, partial(_pieces, series, pilot)
        )
    return season


def _pieces(series: Series, partition: Partition, values: Floats) -> Floats:
    return values - Pieces(series.times, values, series.weights, partition).residuals


def _polished(accounts: list[Account]) -> list[Account]:
    """Move the changes of every account that could still come close to the best."""
    best = least_score(accounts).score
    polished, settled = [], set()
    for account in sorted(accounts, key=lambda account: account.score):
        hope = CLOSE + GAIN_FROM_POLISH * len(account.partition.change_points)
        before = account.partition.key
        if account.score < best + hope and before not in settled:
            account = alternation.polish(account)
        if account.partition.key == before:
            settled.add(before)
        polished.append(account)
    return polished


def _with_lines_that_meet(accounts: list[Account]) -> list[Account]:
    """Search for kinks from each account of separate lines, unless even those fit hopelessly."""
    best = least_score(accounts)
    limit = hopeless_score(best.score, len(best.series))
    hopeful = [each for each in accounts if each.score - SAVED_BY_A_KINK * len(each.partition.edges) <= limit]
    return [continuous.alternate(account) for account in hopeful]
