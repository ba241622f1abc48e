"""Time the detectors side by side, measure their growth and memory, and write two tables."""

import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import prutf
from benchmarks.peers import peers_at, standardised
from benchmarks.study_design import RESULTS
from prutf import signals

SIZES = (2024, 100_000, 1_000_000)
SAMPLES = 5
BUDGET, TURNS = 0.5, 25  # Seconds spent on repeating one call, and the turns they are spread over.
PATIENCE = 60.0  # A peer is skipped at a size where it would take longer than this.
POWER = {"ruptures": 2}  # With few changes its time grows like the square of n; the others' is linear.


def least_times(calls: dict[Any, Callable[[], Any]]) -> dict[Any, float]:
    """Return the least time of each call. They take short turns, since a computer's speed drifts."""
    times: dict[Any, list[float]] = {name: [] for name in calls}
    for turn in range(1, TURNS + 1):
        for name, taken in times.items():
            while sum(taken) < BUDGET * turn / TURNS:
                start = time.perf_counter()
                calls[name]()
                taken.append(time.perf_counter() - start)
    return {name: min(taken) for name, taken in times.items()}


def side_by_side() -> Iterator[dict[str, Any]]:
    """Time each detector on PWC and PWL, stretched, at σ = 1: the median over a few samples."""
    for order, make in enumerate((signals.pwc, signals.pwl)):
        ours = {name: partial(prutf.detect, method=name) for name in ("refined", "mprutf")}
        detectors = ours | peers_at(order)
        rate = dict.fromkeys(detectors, 0.0)
        for detector in detectors.values():  # Compile and import before the clock starts.
            detector(standardised(make().sample(1, 0), order), order)
        for n in SIZES:
            names = [name for name in detectors if rate[name] * n ** POWER.get(name, 1) < PATIENCE]
            rows = []
            for seed in range(SAMPLES):
                y = make(n).sample(1, seed)
                z = standardised(y, order)
                calls = {name: partial(detectors[name], y if name in ours else z, order) for name in names}
                rows.append(least_times(calls))
                names = [name for name in names if rows[-1][name] < 5]  # One sample will do for these.
            for name, taken in pd.DataFrame(rows).median().items():
                rate[name] = taken / n ** POWER.get(name, 1)
                yield {"order": order, "n": n, "detector": name, "ms": 1000 * taken}


def growth() -> Iterator[dict[str, Any]]:
    """Time the refined detector with a change every 1,000 points, and trace its peak memory."""
    for order in (0, 1):
        rows, calls = [], {}
        for n in (10_000, 100_000, 1_000_000):
            rng = np.random.default_rng(n)
            cuts = np.arange(1000, n, 1000) + rng.integers(-300, 300, n // 1000 - 1)
            heights = (rng.choice([-1, 1], len(cuts) + 1) * rng.uniform(2, 4, len(cuts) + 1)).cumsum()
            y = heights.repeat(np.diff([0, *cuts, n])) + rng.normal(size=n) + order * np.arange(n) / 1000
            tracemalloc.start()
            found = len(prutf.detect(y, order).change_points)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            calls[n] = partial(prutf.detect, y, order)
            rows.append({"order": order, "n": n, "changes": len(cuts), "found": found, "peak_mb": peak / 1e6})
        least = pd.DataFrame(least_times(calls) for _ in range(SAMPLES)).min()
        yield from (row | {"ms": 1000 * least[row["n"]]} for row in rows)


def main() -> None:
    """Print and store both tables."""
    warnings.simplefilter("ignore", UserWarning)
    for name, rows in (("growth", growth), ("speed", side_by_side)):
        table = pd.DataFrame(rows())
        print(rows.__doc__, table.round(2).to_string(index=False), "", sep="\n", flush=True)
        table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
