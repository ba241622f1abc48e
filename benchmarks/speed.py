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
BUDGET = 0.5  # Seconds spent on repeating one call.
PATIENCE = 60.0  # A peer is skipped at a size where it would take longer than this.
POWER = {"ruptures": 2}  # With few changes its time grows like the square of n; the others' is linear.


def seconds(call: Callable[[], Any]) -> float:
    """Return the least time of as many calls as fit in the budget."""
    times: list[float] = []
    while sum(times) < BUDGET:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def side_by_side() -> Iterator[dict[str, Any]]:
    """Time each detector on PWC and PWL, stretched, at σ = 1: the median over a few samples."""
    for order, make in enumerate((signals.pwc, signals.pwl)):
        ours = {name: partial(prutf.detect, method=name) for name in ("refined", "mprutf")}
        detectors, rate = ours | peers_at(order), dict[str, float]()
        for n in SIZES:
            times: dict[str, list[float]] = {name: [] for name in detectors}
            for seed in range(SAMPLES):
                y = make(n).sample(1, seed)
                z = standardised(y, order)
                for name, taken in times.items():
                    call = partial(detectors[name], y if name in ours else z, order)
                    if name not in rate:
                        call()  # Compile and import before the clock starts.
                    if rate.setdefault(name, 0) * n ** POWER.get(name, 1) < PATIENCE and sum(taken) < 10:
                        taken.append(seconds(call))
            for name, taken in times.items():
                if taken:
                    rate[name] = float(np.median(taken)) / n ** POWER.get(name, 1)
                    yield {"order": order, "n": n, "detector": name, "ms": 1000 * np.median(taken)}


def growth() -> Iterator[dict[str, Any]]:
    """Time the refined detector with a change every 1,000 points, and trace its peak memory."""
    for order in (0, 1):
        for n in (10_000, 100_000, 1_000_000):
            rng = np.random.default_rng(n)
            cuts = np.arange(1000, n, 1000) + rng.integers(-300, 300, n // 1000 - 1)
            heights = (rng.choice([-1, 1], len(cuts) + 1) * rng.uniform(2, 4, len(cuts) + 1)).cumsum()
            y = heights.repeat(np.diff([0, *cuts, n])) + rng.normal(size=n) + order * np.arange(n) / 1000
            tracemalloc.start()
            found = len(prutf.detect(y, order).change_points)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            taken = min(seconds(partial(prutf.detect, y, order)) for _ in range(3))
            row = {"order": order, "n": n, "changes": len(cuts), "found": found}
            yield row | {"ms": 1000 * taken, "peak_mb": peak / 1e6}


def main() -> None:
    """Print and store both tables."""
    warnings.simplefilter("ignore", UserWarning)
    for name, rows in (("growth", growth), ("speed", side_by_side)):
        table = pd.DataFrame(rows())
        print(rows.__doc__, table.round(2).to_string(index=False), "", sep="\n", flush=True)
        table.to_csv(RESULTS / f"{name}.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
