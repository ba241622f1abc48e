import numpy as np
import pandas as pd
import pytest

from prutf import signals, studies


@pytest.fixture(scope="module")
def results():
    oracle = {"oracle": lambda y, order: [15, 40, 50, 80]}
    return studies.run(oracle, signals.staircase(), [1, 2], 400, progress=False)


def test_the_oracle_has_the_chi_squared_mean_and_standard_error(results):
    # With five fitted means, n * MSE / sigma² is chi-squared on 5 degrees of freedom.
    summary = studies.summarise(results)
    unit = np.array([1, 4]) / 100
    assert summary.replicates.tolist() == [400, 400]
    assert summary.mse_se.to_numpy() == pytest.approx(unit * np.sqrt(10 / 400), rel=0.2)
    assert (abs(summary.mse - 5 * unit) < 3 * summary.mse_se).all()


def test_added_columns_are_averaged(results):
    assert studies.summarise(results.assign(early=results.replicate < 100)).early.tolist() == [0.25, 0.25]


def test_repeated_rows_and_other_tables_are_refused(results):
    with pytest.raises(ValueError, match="twice"):
        studies.summarise(pd.concat([results, results]))
    with pytest.raises(TypeError, match="table from run"):
        studies.summarise(results[["mse"]])
