"""Slow noise: an AR(1) swell beneath white noise, which together are ARMA(1, 1).

The mean of a long span varies as in white noise that is several times stronger, so such noise stands in for it
in the search. A sudden jump shows better in AR(1) noise, so that stands in once too.
"""

import math
from dataclasses import replace

from prutf._detector.model.account import Account, Search, least_score
from prutf._detector.model.gaussian import GaussianNoise
from prutf._detector.model.noise import ar1, independent
from prutf._detector.model.series import Series
from prutf._detector.model.swell import SWELL_PENALTY, SwellNoise

# How many times stronger than its white part the noise is taken to be, in each of the searches.
INFLATIONS = (3, 12, 100, 3000)
NOTE = "Allowed for correlation: a slow swell beneath independent noise."


def accounts(series: Series, search: Search) -> list[Account]:
    if series.has_ties or series.question.sigma is not None or len(series) < 4 or search.rules_out(ar1.gain):
        return []
    if ar1.leaves_no_memory(series):
        return []
    white = independent.start(series)
    penalty = SWELL_PENALTY * math.log(len(series))

    def search_as_in(stand_in: GaussianNoise) -> Account:
        noise = SwellNoise(
            name="slow", notes=(NOTE,), variance=1.0, penalty=penalty, lags=1, stand_in=stand_in
        )
        return search(series, noise)

    found = [search_as_in(ar1.unchanged_start(series))]
    for inflation in INFLATIONS:
        account = search_as_in(replace(white, variance=inflation * white.variance))
        is_worse = len(found) > 1 and account.score > found[-1].score
        has_no_change = len(account.partition.change_points) == len(series.question.known)
        found.append(account)
        if is_worse or has_no_change:  # Stronger noise would only go further the same way.
            break
    return [least_score(found)]
