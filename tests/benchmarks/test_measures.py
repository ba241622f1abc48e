"""The benchmarks' generators and scores, against answers worked out another way."""

import argparse
import gzip
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import alarms, real, recording
from benchmarks.kinds import KINDS, Kind, autoregression, gaussian

CUTS = st.lists(st.integers(1, 39), unique=True, max_size=5).map(sorted)
STEP = np.repeat([0, 9], 50) + np.random.default_rng(0).uniform(size=100)


# A burst only adds to a series, so its `mean` is that of the quiet stretches.
@pytest.mark.parametrize("kind", [kind for kind in KINDS if not kind.bursts], ids=lambda kind: kind.name)
def test_a_kind_is_drawn_about_its_mean(kind):
    draws = np.array([kind.sample(run) for run in range(200)])
    errors = (draws - kind.mean).mean(axis=1)
    assert abs(errors.mean()) < 0.15 * draws.std(axis=0).mean() + 3 * errors.std() / len(errors) ** 0.5
    assert np.array_equal(draws[0], kind.sample(0)) and not np.array_equal(draws[0], draws[1])
    bends = np.abs(np.diff(kind.mean, 2))
    assert all(bends[change - 2] > 1e-9 for change in kind.changes)


def test_only_a_series_that_wanders_may_have_turns():
    fixed, free = (Kind("", np.zeros(99), gaussian, [50], 2, wanders) for wanders in (False, True))
    near, far, turns = np.array([52]), np.array([53]), np.array([20, 52])
    assert fixed.accepts(near, near) and free.accepts(near, turns)
    assert not (fixed.accepts(far, far) or fixed.accepts(near, turns) or free.accepts(turns, turns))
    assert not fixed.accepts(near[:0], near)


def test_a_change_in_a_burst_is_neither_right_nor_wrong():
    kind = Kind("", np.zeros(99), gaussian, [50], 2, bursts=[range(10, 20)])
    answers = [np.array(cuts) for cuts in ([50], [10, 20, 50], [10, 20], [25, 50])]
    assert [kind.accepts(cuts, cuts) for cuts in answers] == [True, True, False, False]


def test_an_autoregression_is_recovered():
    e = autoregression(np.random.default_rng(0), 50_000, [0.5, 0, -0.3])
    assert alarms.fit_autoregression(e, 3) == pytest.approx([0.5, 0, -0.3], abs=0.02)


@pytest.mark.filterwarnings("ignore:The series wanders")
def test_a_step_is_an_alarm_and_a_turn_is_not():
    walk = np.random.default_rng(1).normal(size=500).cumsum()
    expected = {"runs": 2, "false_alarm": 0.5, "false_alarm_se": 0.125**0.5, "outline": 0.5}
    assert alarms.alarms([STEP, walk], None) == pytest.approx(expected)


def test_f1_by_hand():
    # Of 0, 12 and 70, two are marked. They recall 2 of one person's 3 points and both of the other's.
    assert real.f1([[10, 40], [14]], [12, 70]) == pytest.approx(2 / (3 / 2 + 6 / 5))
    assert real.f1([[20]], [25]) == 1 and real.f1([[20]], [26]) == 0.5


@settings(derandomize=True)
@given(CUTS, CUTS)
def test_cover_agrees_with_sets(marks, found):
    theirs, ours = ([set(part) for part in np.split(np.arange(40), cuts)] for cuts in (marks, found))
    expected = sum(len(a) * max(len(a & b) / len(a | b) for b in ours) for a in theirs) / 40
    assert real.cover([marks], found, 40) == pytest.approx(expected)


def test_a_plain_step_stays_and_agrees_with_its_mark():
    (marked,) = real.annotated({"": {"values": STEP, "marks": [[50]]}})
    assert [row["agreement"] for row in real.stability({"": STEP})] == [1] * 5
    assert (marked["f1"], marked["cover"], marked["cover_of_none"]) == (1, 1, 0.5)


def test_agreement_counts_the_changes_of_both_answers():
    one, other = np.array([10, 50]), np.array([13, 54, 80])
    assert (real.agreement(one, other, 100), real.agreement(one, other, 400)) == (2 / 5, 4 / 5)
    assert real.agreement(one, other[:0], 100) == 0 and np.isnan(real.agreement(one[:0], other[:0], 100))


def test_a_file_of_marks_may_be_gzipped(tmp_path):
    marked = {"a": {"values": [1, 2], "marks": [[1]]}}
    (file := tmp_path / "marks.json.gz").write_bytes(gzip.compress(json.dumps(marked).encode()))
    assert real.read_marks(str(file)) == marked


@pytest.mark.parametrize("text", ["not JSON", "[]", '{"a": {"values": []}}'])
def test_a_bad_file_of_marks_is_named(tmp_path, text):
    (file := tmp_path / "marks.json").write_text(text, encoding="utf-8")
    with pytest.raises(argparse.ArgumentTypeError, match="marks.json.*format"):
        real.read_marks(str(file))


def test_only_a_full_run_is_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "RESULTS", tmp_path)
    tables = {"table": (lambda runs: iter([{"runs": runs}]), 7)}
    monkeypatch.setattr("sys.argv", ["benchmark", "--runs", "2"])
    recording.command("", tables)
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr("sys.argv", ["benchmark"])
    recording.command("", tables)
    assert pd.read_csv(tmp_path / "table.csv").runs.tolist() == [7]
