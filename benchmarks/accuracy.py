"""Measure the refined detector beyond the paper's study: right answers, and the coverage of intervals."""

from itertools import product
from typing import Any

import numpy as np

import prutf
from benchmarks.kinds import KINDS
from benchmarks.recording import SEED, Rows, claimed, command, estimate
from prutf import signals
from prutf.signals import Signal


def levels(name: str, lengths: list[int], heights: list[float]) -> Signal:
    """Return a piecewise constant signal."""
    return signals.piecewise(sum(lengths), np.cumsum(lengths)[:-1], heights, name=name)


def joined(name: str, knots: list[int], heights: list[float]) -> Signal:
    """Return the continuous piecewise linear signal through these points; the last knot is n."""
    slopes = np.diff(heights) / np.diff(knots)
    lines = [(h - s * k, s * knots[-1]) for h, s, k in zip(heights, slopes, knots, strict=False)]
    return signals.piecewise(knots[-1], knots[1:-1], lines, name=name)


def strong_signals() -> list[Signal]:
    """Return signals whose changes are all plain to see in noise with σ = 1."""
    return [
        levels("one step, n = 30", [14, 16], [0, 4]),
        levels("one step", [200, 300], [0, 2]),
        levels("short spikes", [150, 4, 200, 3, 150, 5, 88], [0, 6, 0, -7, 0, 5, 0]),
        levels("close staircase", [100, 12, 12, 12, 12, 100], [0, 4, 8, 12, 16, 20]),
        levels("regular stairs", [5] * 10, list(range(0, 70, 7))),
        levels("blocks", [100, 30, 60, 25, 150, 40, 200, 50, 70, 275], [0, 4, -1, 3, 0, 5, 2, -2, 1, 4]),
        levels("teeth of 10", [10] * 20, [0, 5] * 10),
        levels("teeth of 5", [5] * 30, [0, 7] * 15),
        joined("kinks", [0, 150, 300, 420, 600], [0, 15, 0, 2, 30]),
        joined("zigzag", list(range(0, 401, 50)), [0, 12] * 4 + [0]),
        signals.piecewise(400, [120, 260], [(0, 10), (12, -15), (-14, 25)], name="broken lines"),
        signals.piecewise(600, [200, 400], [(0, 0, 90), (-20, 120, -120), (60, -150, 100)], name="parabolas"),
    ]


def results(signal: Signal, runs: int, rho: float = 0.0, **options: Any) -> list[prutf.Result]:
    """Run the detector, by default with the true order, on `runs` samples with σ = 1."""
    options = {"order": signal.order} | options
    return [prutf.detect(signal.sample(1, SEED + i, rho), **options) for i in range(runs)]


def flat(n: int, order: int) -> Signal:
    """Return a signal with no change."""
    return signals.piecewise(n, [], [[0] * (order + 1)])


def strong(runs: int) -> Rows:
    """With the order given or not, how often is the count right? Then, does an interval hold its change?"""
    for signal in strong_signals():
        truth = signal.change_points
        row = {"signal": signal.name, "order": signal.order, "n": signal.n, "changes": len(truth)}
        given, free = results(signal, runs), results(signal, runs, order=None)
        limits = [found.intervals().T for found in given if len(found.change_points) == len(truth)]
        yield (
            row
            | {"runs": runs}
            | estimate("exact_count", [len(found.change_points) == len(truth) for found in given])
            | estimate("coverage", [((low <= truth) & (truth <= high)).mean() for low, high in limits])
            | estimate("count_with_no_order", [len(found.change_points) == len(truth) for found in free])
        )


def coverage(runs: int) -> Rows:
    """With no options, how often does a 95% interval hold a single change that is clear but not sharp?"""
    cases = [levels(f"step of {size}", [200, 300], [0, size]) for size in (0.6, 1, 2)]
    cases += [joined(f"kink of {rise}", [0, 200, 500], [0, 0, rise]) for rise in (5, 20)]
    cases += [signals.piecewise(500, [200], [(0, 2), (2, 1)], name="jump between lines")]
    for signal, rho in product(cases, (0.0, 0.3)):
        limits = [f.intervals()[0] for f in results(signal, runs, rho, order=None) if len(f.labels) == 1]
        row = {"signal": signal.name, "rho": rho, "runs": len(limits)}
        row |= estimate("coverage", [low <= 200 <= high for low, high in limits])
        yield row | estimate("width", [high - low + 1 for low, high in limits])


def awkward(runs: int) -> Rows:
    """With no options, how often does each kind of series get exactly its true changes?"""
    for kind in KINDS:
        found = [prutf.detect(kind.sample(run)) for run in range(runs)]
        row = {"kind": kind.name, "n": len(kind.mean), "changes": len(kind.changes), "margin": kind.margin}
        row |= {"wanders": kind.wanders, "runs": runs, "outline": np.mean([f.is_outline for f in found])}
        yield row | estimate("right", [kind.accepts(claimed(f), f.change_points) for f in found])


if __name__ == "__main__":
    tables = {"refined_strong": (strong, 40), "refined_coverage": (coverage, 80)}
    command(__doc__, tables | {"refined_awkward": (awkward, 20)})
