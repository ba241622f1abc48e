import shutil
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks.study import main
from benchmarks.study_design import CELL, DETECTORS, PARTS, RESULTS, SIGNALS, hits
from benchmarks.study_tables import TABLES, check, load, with_errors
from prutf.metrics import mse
from prutf.noise import mad_sigma
from prutf.polynomials import piecewise_fit


def study(folder, command):
    main([*command.split(), "--workers=1", f"--output={folder}", f"--checkpoints={folder / 'runs'}"])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    study(folder, "comparison frequent false_alarms --detectors mprutf NOT --replicates 6")
    return folder


@pytest.mark.parametrize("name", TABLES)
def test_the_committed_table_is_complete_and_fresh(name):
    part, table = PARTS[TABLES[name]], load(name)
    for detector, signal in product(set(part.detectors) & set(DETECTORS), part.sigmas):
        rows = table[(table.detector == detector) & (table.signal == signal)]
        cells = set(zip(rows.sigma, rows.rho, strict=True))
        assert cells == set(product(part.sigmas[signal], part.rhos)), f"{name} lacks {detector} on {signal}"
        assert set(rows.replicates) == {part.detectors[detector]}
    assert check(name, sigma=[0.2, 1], rho=[0, 0.5]) >= len(part.detectors)


def test_the_tables_hold_what_direct_calls_give(small):
    teeth = SIGNALS["teeth"]
    samples = [teeth.sample(0.2, seed) for seed in range(6)]
    found = [DETECTORS["mprutf"](y, 0).change_points for y in samples]
    cell = "signal == 'teeth' and sigma == 0.2"
    row = load("frequent", small).query(cell).iloc[0]
    assert row.n_changes == pytest.approx(sum(map(len, found)) / 6, rel=1e-5)
    assert row.first_n_changes == pytest.approx(sum(map(len, found[:5])) / 5)
    assert row.hits == pytest.approx(sum(hits(c, teeth.change_points) for c in found) / 6, rel=1e-5)
    assert row["mad"] == pytest.approx(sum(mad_sigma(y, 0) for y in samples) / 6, rel=1e-5)
    counts = load("frequent_locations", small).query(cell).found
    assert counts.tolist() == [sum(c in points for points in found) for c in range(1, 500)]


@pytest.mark.parametrize(
    ("found", "truth", "count"),
    [
        ([], [10, 30], 0),
        ([5, 35], [10, 30], 2),
        ([4, 36], [10, 30], 0),
        ([9, 10, 11], [10, 30], 1),
        ([10], [5, 10, 15], 1),
        ([10], [], 0),
    ],
)
def test_a_hit_is_near_a_true_change_and_counts_once(found, truth, count):
    assert hits(found, truth) == count


def test_a_score_is_written_with_its_own_error():
    rows = pd.DataFrame({"sigma": [1], "mse": [0.1234], "mse_se": [0.0041], "hits": [5], "hits_se": [0.26]})
    assert with_errors(rows, ["sigma"], mse=3, hits=1).loc[1].tolist() == ["0.123 ± 0.004", "5.0 ± 0.3"]


def test_the_recorded_answers_belong_to_our_samples(small):
    # On any other samples, change points fitted to the noise would not beat the true ones.
    pwc, gains = SIGNALS["pwc"], []
    for run in (
        pd.read_csv(RESULTS / "peers.csv").query("method == 'NOT' and signal == 'pwc'")[:20].itertuples()
    ):
        y, found = pwc.sample(run.sigma, run.rep), [int(c) for c in run.change_points.split()]
        costs = [mse(piecewise_fit(y, cuts, 0), y) for cuts in (found, np.delete(pwc.change_points, 2))]
        gains.append(costs[1] - costs[0])
    assert np.mean(np.array(gains) >= 0) >= 0.9
    assert check("comparison", small, detector="NOT") == 14


@pytest.mark.parametrize("name", ["comparison", "frequent", "frequent_locations", "false_alarms"])
def test_a_changed_detector_makes_a_table_stale(name, small, monkeypatch):
    where = {"detector": "mprutf", "sigma": [0.2, 1], "rho": [0, 0.75]}
    assert check(name, small, **where) >= 2
    monkeypatch.setitem(DETECTORS, "mprutf", partial(DETECTORS["mprutf"], alpha=0.5))
    with pytest.raises(AssertionError, match="stale.*--detectors mprutf"):
        check(name, small, **where)


def test_a_check_of_nothing_is_an_error(small):
    with pytest.raises(ValueError, match="no cells"):
        check("frequent", small, sigma=9)
    with pytest.raises(FileNotFoundError, match="benchmarks.study main"):
        check("main", small)


def test_a_later_run_replaces_only_its_own_detectors(small, tmp_path):
    shutil.copy(small / "comparison.csv", tmp_path)
    study(tmp_path, "comparison --detectors NOT ID --replicates 5")
    before, after = load("comparison", small), load("comparison", tmp_path)
    assert not after.duplicated(CELL).any()
    assert after.groupby("detector").replicates.max().to_dict() == {"mprutf": 6, "NOT": 5, "ID": 5}
    pd.testing.assert_frame_equal(*(table[table.detector == "mprutf"] for table in (before, after)))


@pytest.mark.parametrize("command", ["mian", "--replicates 4", "frequent --detectors PELT"])
def test_a_bad_command_writes_nothing(command, tmp_path):
    with pytest.raises(SystemExit, match="2"):
        study(tmp_path, command)
    assert not list(tmp_path.iterdir())


def test_the_default_detector_usually_finds_the_clear_wave():
    """The other samples are taken for correlated noise, as chapter 11 explains."""
    wave = SIGNALS["wave"]
    found = [DETECTORS["refined"](wave.sample(0.2, seed), wave.order).change_points for seed in range(10)]
    assert sum(hits(each, wave.change_points) >= 25 for each in found) >= 7
