"""Measure the refined detector beyond the paper's study, and write one table for each question."""

import argparse
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import prutf
from benchmarks.ablation import ablation
from benchmarks.study_design import RESULTS
from prutf import signals
from prutf.signals import Signal

SEED = 10_000  # Clear of the study's replicates.
Rows = Iterator[dict[str, Any]]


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
    """How often is the count exactly right, and then how often does a 95% interval hold its change?"""
    for signal in strong_signals():
        truth = signal.change_points
        right = [found for found in results(signal, runs) if len(found.change_points) == len(truth)]
        low, high = np.array([found.intervals() for found in right]).transpose(2, 0, 1)
        covered = ((low <= truth) & (truth <= high)).mean()
        row = {"signal": signal.name, "order": signal.order, "n": signal.n, "changes": len(truth)}
        yield row | {"runs": runs, "exact_count": len(right) / runs, "coverage": covered}


def coverage(runs: int) -> Rows:
    """How often does a 95% interval hold a single change that is clear but not sharp?"""
    cases = [levels(f"step of {size}", [200, 300], [0, size]) for size in (0.6, 1, 2)]
    cases += [joined(f"kink of {rise}", [0, 200, 500], [0, 0, rise]) for rise in (5, 20)]
    cases += [signals.piecewise(500, [200], [(0, 2), (2, 1)], name="jump between lines")]
    for signal, rho in product(cases, (0.0, 0.3)):
        limits = np.array([f.intervals()[0] for f in results(signal, runs, rho) if len(f.change_points) == 1])
        inside = (limits[:, 0] <= 200) & (limits[:, 1] >= 200)
        row = {"signal": signal.name, "rho": rho, "runs": len(limits)}
        yield row | {"coverage": inside.mean(), "width": np.ptp(limits, axis=1).mean() + 1}


def null(runs: int) -> Rows:
    """How often does independent noise raise an alarm at α = 0.05?"""
    for n, order in product((50, 200, 1000, 10_000, 100_000), range(3)):
        count = 2 * runs if n <= 10_000 else runs // 2
        alarms = [len(prutf.detect(signals.noise(n, 1, SEED + i), order).change_points) for i in range(count)]
        yield {"n": n, "order": order, "runs": count, "false_alarm": np.count_nonzero(alarms) / count}


def correlated(runs: int) -> Rows:
    """On AR(1) noise, how often is there a false alarm, and how often is a step of 4σ found alone?"""
    for n, order, rho in product((150, 1000), range(3), (0.25, 0.5, 0.75, 0.9)):
        step = signals.piecewise(n, [n // 2], [[0] * (order + 1), [4] + [0] * order])
        found = [f.change_points for f in results(step, runs // 2, rho)]
        quiet = results(flat(n, order), runs // 2, rho)
        yield {"n": n, "order": order, "rho": rho, "runs": runs // 2} | {
            "false_alarm": np.mean([len(f.change_points) > 0 for f in quiet]),
            "power": np.mean([len(c) == 1 and abs(c[0] - n // 2) <= 10 for c in found]),
            "mean_rho": np.mean([f.rho for f in quiet]),
        }


def orders(runs: int) -> Rows:
    """With no order given, how often is the true one chosen, and the count of changes right?"""
    for signal in [signals.pwc(), signals.pwl(), *strong_signals()]:
        found = results(signal, runs // 5, order=None)
        yield {"signal": signal.name, "order": signal.order, "runs": runs // 5} | {
            "right_order": np.mean([f.order == signal.order for f in found]),
            "exact_count": np.mean([len(f.change_points) == len(signal.change_points) for f in found]),
        }


QUESTIONS: dict[str, Callable[[int], Rows]] = {
    question.__name__: question for question in (strong, coverage, null, correlated, orders, ablation)
}


def main() -> None:
    """Answer the questions that the command line asks."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("questions", nargs="*", choices=[[], *QUESTIONS], help="default: all")
    parser.add_argument("--runs", type=int, help="a quick look with this many runs; no table is written")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in arguments.questions or QUESTIONS:
        table = pd.DataFrame(QUESTIONS[name](arguments.runs or 1000))
        print(QUESTIONS[name].__doc__, table.round(3).to_string(index=False), "", sep="\n", flush=True)
        if not arguments.runs:
            table.to_csv(RESULTS / f"refined_{name}.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
