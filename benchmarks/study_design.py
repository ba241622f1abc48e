"""What the simulation study runs, and how its runs become tables."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import prutf
from prutf import signals, studies
from prutf.noise import iqr_sigma, mad_sigma

__all__ = ["CELL", "DETECTORS", "FIRST", "PARTS", "RESULTS", "SIGNALS", "Part", "hits", "runs", "tabulate"]

RESULTS = Path(__file__).parent / "results"
CELL = ["signal", "sigma", "rho", "detector"]
FIRST = 5  # Each table also covers this many replicates alone, so that they can be checked quickly.
NEAR = 5  # A reported change is a hit if it is within this many points of a true one.


def _refined(y: np.ndarray, order: int) -> prutf.Result:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # A study has no use for advice.
        return prutf.detect(y, order)


DETECTORS = {
    "prutf": partial(prutf.detect, method="prutf"),
    "mprutf": partial(prutf.detect, method="mprutf"),
    "mprutf_paper": partial(prutf.detect, method="mprutf", threshold="paper"),
    "refined": _refined,
}
SIGNALS = {
    signal.name: signal
    for signal in [
        signals.pwc(),
        signals.pwl(),
        signals.teeth(),
        signals.wave(),
        signals.piecewise(2024, [], [0], name="noise_order_0"),
        signals.piecewise(2024, [], [(0, 0)], name="noise_order_1"),
    ]
}


@dataclass(frozen=True)
class Part:
    """One part of the study: the sigmas of each signal, crossed with the rhos and the detectors."""

    sigmas: Mapping[str, Sequence[float]]
    detectors: Mapping[str, int]  # and how many replicates each gets: fewer, if it is slow
    rhos: Sequence[float] = (0.0,)


_PAPER_SIGMAS = dict.fromkeys(["pwc", "pwl"], [k / 2 for k in range(1, 11)])
_PAPER_RHOS = [k / 4 for k in range(-3, 4)]
_RECORDED_SIGMAS = dict.fromkeys(["pwc", "pwl"], [0.5, 1, 2, 3, 4, 5]) | {"teeth": [0.2, 0.4]}
_PEERS = ["PELT", "WBS", "SMUCE", "NOT", "ID"]
_NO_SIGNAL = {"noise_order_0": [1], "noise_order_1": [1]}

PARTS = {
    "main": Part(_PAPER_SIGMAS, {"prutf": 500, "mprutf": 5000, "mprutf_paper": 5000, "refined": 100}),
    "comparison": Part(_RECORDED_SIGMAS, dict.fromkeys([*DETECTORS, *_PEERS], 100)),
    "frequent": Part({"teeth": [0.2, 0.4], "wave": [0.2, 0.4]}, {"mprutf": 1000, "refined": 100}),
    "dependent": Part(_PAPER_SIGMAS, {"mprutf": 200, "refined": 10}, _PAPER_RHOS),
    "false_alarms": Part(_NO_SIGNAL, {"mprutf": 1000, "refined": 100}, _PAPER_RHOS),
}


def hits(found: Sequence[int], truth: Sequence[int]) -> int:
    """Count the true changes with a reported one within ``NEAR`` points. Each report counts once at most."""
    gaps = np.abs(np.subtract.outer(found, truth))
    return len({row.argmin() for row in gaps if row.min(initial=NEAR + 1) <= NEAR})


def runs(
    detector: str,
    signal: str,
    sigmas: Sequence[float],
    rhos: Sequence[float],
    replicates: int,
    **options: Any,
) -> pd.DataFrame:
    """Run one of our detectors, or score the recorded answers of an R package on the same samples."""
    truth = SIGNALS[signal]
    if detector in DETECTORS:
        chosen = {detector: DETECTORS[detector]}
        return studies.run(chosen, truth, sigmas, replicates, rhos=rhos, **options)
    peers = _peers()
    wanted = (peers.method == detector) & (peers.signal == signal) & peers.sigma.isin(sigmas)
    rows = []
    for run in peers[wanted & (peers.rep < replicates)].itertuples():
        found = [int(c) for c in run.change_points.split()]
        scores = studies.score(truth, truth.sample(run.sigma, run.rep), found)
        labels = dict(zip(CELL, [signal, run.sigma, 0.0, detector], strict=True))
        record = {"seconds": run.seconds, "change_points": tuple(found)}
        rows.append({**labels, "replicate": run.rep, **scores, **record})
    return pd.DataFrame(rows)


def tabulate(part: str, results: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Turn the runs of one part into its tables, by name."""
    if part == "false_alarms":
        results = results.assign(false_alarm=results.n_changes > 0).drop(columns="hausdorff")
    else:
        truths = [SIGNALS[name].change_points for name in results.signal]
        results = results.assign(hits=list(map(hits, results.change_points, truths)))
    if part != "frequent":
        return {part: _means(results)}
    results = results.assign(mad=_estimates(mad_sigma, results), iqr=_estimates(iqr_sigma, results))
    return {part: _means(results), "frequent_locations": _locations(results)}


@cache
def _peers() -> pd.DataFrame:
    return pd.read_csv(RESULTS / "peers.csv", dtype={"change_points": str}, keep_default_na=False)


def _estimates(estimator: Callable[..., float], results: pd.DataFrame) -> list[float]:
    return [
        estimator(SIGNALS[run.signal].sample(run.sigma, run.replicate, run.rho), SIGNALS[run.signal].order)
        for run in results.itertuples()
    ]


def _means(results: pd.DataFrame) -> pd.DataFrame:
    first = results[results.replicate < FIRST].drop(columns=["replicate", "seconds"])
    means = first.groupby(CELL).mean(numeric_only=True).add_prefix("first_")
    return studies.summarise(results).join(means, on=CELL)


def _locations(results: pd.DataFrame) -> pd.DataFrame:
    """How many replicates put a change at each location. Locations never chosen have a row too."""
    tables = []
    for cell, rows in results.groupby(CELL, sort=False):
        labels = dict(zip(CELL, cell, strict=True))
        locations = pd.RangeIndex(1, SIGNALS[labels["signal"]].n, name="location")
        counts = {
            name: some.change_points.explode().value_counts().reindex(locations, fill_value=0)
            for name, some in [("found", rows), ("first_found", rows[rows.replicate < FIRST])]
        }
        tables.append(pd.DataFrame({**labels, "replicates": len(rows), **counts}).reset_index())
    return pd.concat(tables, ignore_index=True)[[*CELL, "replicates", "location", "found", "first_found"]]
