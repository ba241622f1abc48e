"""ruptures and skchange as detectors of ``(y, order)``, for orders 0 and 1, and their accuracy beside ours.

Both libraries leave the noise level to the user, so each gets the series over its MAD estimate of σ.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
import ruptures
from skchange.detectors import FPOP, SeededBinarySegmentation
from skchange.interval_scorers import CostChangeScore, LinearTrendCost

import prutf
from benchmarks.study_design import DETECTORS, RESULTS, SIGNALS
from prutf import studies
from prutf.noise import mad_sigma

REPLICATES = 30
CELLS = {"pwc": [1, 3], "teeth": [0.4], "pwl": [1, 3]}


def standardised(y: np.ndarray, order: int) -> np.ndarray:
    """Return `y` as a column with noise of unit variance."""
    return (y / mad_sigma(y, order))[:, None]


def fpop(z: np.ndarray, order: int) -> np.ndarray:
    """Run skchange's functional pruning, at order 0."""
    return FPOP().fit(z).predict(z)


def seeded(z: np.ndarray, order: int) -> np.ndarray:
    """Run skchange's seeded binary segmentation."""
    score = CostChangeScore(LinearTrendCost()) if order else None
    return SeededBinarySegmentation(score).fit(z).predict(z)


def ruptures_bic(z: np.ndarray, order: int) -> np.ndarray:
    """Run ruptures with the BIC penalty: its compiled PELT at order 0, binary segmentation at order 1."""
    n = len(z)
    if order:
        search = ruptures.Binseg("linear", min_size=3).fit(np.column_stack([z, np.ones(n), np.arange(n) / n]))
    else:
        search = ruptures.KernelCPD("linear").fit(z)
    return np.array(search.predict(pen=(order + 2) * math.log(n))[:-1], dtype=int)


PEERS = {"skchange FPOP": fpop, "skchange seeded": seeded, "ruptures": ruptures_bic}


def peers_at(order: int) -> dict[str, Callable[[np.ndarray, int], np.ndarray]]:
    """Return the peers that work at this order."""
    return {name: peer for name, peer in PEERS.items() if not order or peer is not fpop}


def main() -> None:
    """Score every detector on the same samples, and write ``python_peers.csv``."""
    tables = []
    for name, sigmas in CELLS.items():
        detectors = {ours: DETECTORS[ours] for ours in ("refined", "mprutf")}
        detectors["no options"] = lambda y, order: prutf.detect(y)
        detectors |= {
            label: lambda y, order, peer=peer: peer(standardised(y, order), order)
            for label, peer in peers_at(SIGNALS[name].order).items()
        }
        tables.append(studies.summarise(studies.run(detectors, SIGNALS[name], sigmas, REPLICATES)))
    table = pd.concat(tables).drop(columns=["rho", "seconds", "seconds_se"])
    print(table.round(3).to_string(index=False))
    table.to_csv(RESULTS / "python_peers.csv", index=False, float_format="%.4g")


if __name__ == "__main__":
    main()
