"""The refined detector built up one stage at a time, to show what each adds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import prutf
from prutf import signals, studies
from prutf._refinement.candidates import seeded_splits
from prutf._refinement.gains import Sample
from prutf._refinement.locations import locate
from prutf._refinement.penalty import critical_gain
from prutf._refinement.search import PROPOSE, SHORTLIST, settle
from prutf._refinement.selection import partition
from prutf.noise import mad_sigma

ALPHA = 0.05
PATH_STEPS = 30
CELLS = [(signals.pwc(), 1.0), (signals.pwl(), 1.0), (signals.teeth(), 0.4)]


def stages(y: np.ndarray, order: int) -> dict[str, Any]:
    """Return the change points after each stage, and with the mPRUTF path as a source of candidates."""
    sample = Sample(y, np.arange(float(len(y))), order, order + 2)
    price = critical_gain([len(y)], order, ALPHA) * mad_sigma(y, order) ** 2
    path = np.unique([step.location for step in prutf.solution_path(y, order, max_steps=PATH_STEPS)])
    path = path[(path >= sample.min_size) & (path <= len(y) - sample.min_size)]
    seeded = seeded_splits(sample, PROPOSE * price)
    fits = [
        settle(sample, partition(sample, pool, SHORTLIST * price), ALPHA, None)
        for pool in (seeded, path, np.union1d(seeded, path))
    ]
    return {
        "mPRUTF": prutf.detect(y, order, method="mprutf").change_points,
        "select from the path": partition(sample, path, price),
        "select from seeded splits": partition(sample, seeded, price),
        "+ move and repeat": fits[0].cuts,
        "+ median of the weights": locate(fits[0])[0],
        "+ noise checks (default)": prutf.detect(y, order).change_points,
        "median, path for seeds": locate(fits[1])[0],
        "median, path and seeds": locate(fits[2])[0],
    }


def ablation(runs: int) -> Iterator[dict[str, Any]]:
    """What is the mean squared error after each stage, and over the first five runs alone?"""
    for signal, sigma in CELLS:
        errors: dict[str, list[float]] = {}
        for seed in range(runs):
            y = signal.sample(sigma, seed)
            for stage, cuts in stages(y, signal.order).items():
                errors.setdefault(stage, []).append(studies.score(signal, y, cuts)["mse"])
        for stage, mse in errors.items():
            yield {"signal": signal.name, "sigma": sigma, "stage": stage, "runs": runs} | {
                "mse": np.mean(mse),
                "mse_se": np.std(mse, ddof=1) / np.sqrt(runs),
                "first_mse": np.mean(mse[:5]),
            }
