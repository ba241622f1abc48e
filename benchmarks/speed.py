"""Time the detectors side by side, with no options and with the order given, and measure their memory."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import prutf
from benchmarks.peers import fpop, peers_at, standardised
from benchmarks.recording import Rows, command
from prutf import signals

SIZES = (2024, 100_000, 1_000_000)
SLIDER = 300  # A series this long should keep up with a slider.
BUDGET, TURNS = 0.3, 15  # Seconds spent on repeating one call, and the turns they are spread over.
PATIENCE = 6.0  # A peer is skipped at a size where it would take longer than this.
POWER = {"ruptures": 2}  # With few changes its time grows like the square of n; the others' is linear.

# Each series from its number of points and independent Gaussian noise.
SERIES: dict[str, Callable[[int, np.ndarray], np.ndarray]] = {
    "steps": lambda n, e: signals.pwc(n).values + e,
    "steps in a season": lambda n, e: signals.pwc(n).values + 3 * np.sin(np.arange(n) * np.pi / 12) + e,
    "random walk": lambda n, e: e.cumsum(),
    "lognormal noise": lambda n, e: np.exp(e),
    "lines": lambda n, e: signals.pwl(n).values + e,
}


def least_times(calls: dict[Any, Callable[[], Any]]) -> dict[Any, float]:
    """Return the least processor time of each call. They take turns, since a computer's speed drifts."""
    times: dict[Any, list[float]] = {name: [] for name in calls}
    for turn in range(1, TURNS + 1):
        for name, taken in times.items():
            while sum(taken) < BUDGET * turn / TURNS:
                start = time.process_time()
                calls[name]()
                taken.append(time.process_time() - start)
    return {name: min(taken) for name, taken in times.items()}


def traced(call: Callable[[], prutf.Result]) -> dict[str, float]:
    """Return the number of changes that a call finds, and the most memory that it holds at once."""
    tracemalloc.start()
    try:
        return {"found": len(call().change_points), "peak_mb": tracemalloc.get_traced_memory()[1] / 1e6}
    finally:
        tracemalloc.stop()


def no_options(samples: int) -> Rows:
    """How long does the call with no options take, beside FPOP on the same series? Medians over samples."""
    fpop(standardised(signals.pwc().sample(1, 0), 0), 0)  # Compile before the clock starts.
    for name, make in SERIES.items():
        for n in (SLIDER, *SIZES[1:]):
            rows = []
            for seed in range(1 if n == SIZES[2] else samples):
                y = make(n, signals.noise(n, 1, seed))
                calls = {"ms": partial(prutf.detect, y)}
                if n == SIZES[1]:
                    calls["fpop_ms"] = partial(fpop, standardised(y, 0), 0)
                rows.append(least_times(calls))
            ms = 1000 * pd.DataFrame(rows).reindex(columns=["ms", "fpop_ms"])
            row = {"series": name, "n": n, "samples": len(rows), **ms.median(), "slowest_ms": ms["ms"].max()}
            yield row | {"over_fpop": (ms["ms"] / ms["fpop_ms"]).median()} | traced(calls["ms"])


def side_by_side(samples: int) -> Rows:
    """How long does each detector take on PWC and PWL, stretched, with the order given? Medians again."""
    for order, make in enumerate((signals.pwc, signals.pwl)):
        ours = {name: partial(prutf.detect, method=name) for name in ("refined", "mprutf")}
        detectors = ours | peers_at(order)
        rate = dict.fromkeys(detectors, 0.0)
        for detector in detectors.values():  # Compile and import before the clock starts.
            detector(standardised(make().sample(1, 0), order), order)
        for n in SIZES:
            names = [name for name in detectors if rate[name] * n ** POWER.get(name, 1) < PATIENCE]
            rows = []
            for seed in range(1 if n == SIZES[2] else samples):
                y = make(n).sample(1, seed)
                z = standardised(y, order)
                calls = {name: partial(detectors[name], y if name in ours else z, order) for name in names}
                rows.append(least_times(calls))
                names = [name for name in names if rows[-1][name] < 5]  # One sample will do for these.
            for name, taken in pd.DataFrame(rows).median().items():
                rate[name] = taken / n ** POWER.get(name, 1)
                yield {"order": order, "n": n, "detector": name, "ms": 1000 * taken}


def growth(repeats: int) -> Rows:
    """How do time and memory grow with a change every 1,000 points? No order means no options."""
    for order in (None, 0, 1):
        for n in (10_000, 100_000, 1_000_000):
            rng = np.random.default_rng(n)
            cuts = np.arange(1000, n, 1000) + rng.integers(-300, 300, n // 1000 - 1)
            heights = (rng.choice([-1, 1], len(cuts) + 1) * rng.uniform(2, 4, len(cuts) + 1)).cumsum()
            y = heights.repeat(np.diff([0, *cuts, n])) + rng.normal(size=n)
            call = partial(prutf.detect, y + (order or 0) * np.arange(n) / 1000, order)
            least = min(least_times({n: call})[n] for _ in range(repeats))
            yield {"order": order, "n": n, "changes": len(cuts), "ms": 1000 * least} | traced(call)


if __name__ == "__main__":
    command(__doc__, {"speed_no_options": (no_options, 2), "speed": (side_by_side, 1), "growth": (growth, 1)})
