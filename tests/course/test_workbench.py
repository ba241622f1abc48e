import base64
import datetime
import io
import re
from types import SimpleNamespace

import ipywidgets
import numpy as np
import pandas as pd
import pytest

from prutf import signals
from prutf.course._workbench import Workbench


def step(cut):
    """Thirty noisy values with one plain jump."""
    return (signals.noise(30, 0.5, seed=cut) + 9 * (np.arange(30) >= cut)).round(2)


ROWS = "".join(f"{year},{a},{b}\n" for year, a, b in zip(range(1980, 2010), step(12), step(20), strict=True))
TABLE = "year,<b>cost $x$,sales\n" + ROWS


def upload_in_version_7(form, name, text):
    metadata = {"name": name, "type": "", "size": len(text), "lastModified": 0}
    form.upload = SimpleNamespace(value={name: {"metadata": metadata, "content": text.encode()}})
    form.receive(None)


def upload(form, name, text):
    if ipywidgets.__version__.startswith("7."):
        return upload_in_version_7(form, name, text)
    content, now = memoryview(text.encode()), datetime.datetime.now(datetime.UTC)
    form.upload.value = (
        {"name": name, "type": "", "size": len(text), "content": content, "last_modified": now},
    )


def reproduced(form):
    namespace = {}
    exec(form.code, namespace)
    return namespace["result"]


@pytest.fixture
def form(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Workbench()


def test_it_starts_on_the_nile_and_follows_its_settings(form):
    first = bytes(form.picture.value)
    assert "1898" in form.report.value
    form.order.value, form.alpha.value = 2, 0.01
    assert bytes(form.picture.value) != first
    assert "alpha=0.01" in form.code and reproduced(form).order == 2


def test_an_upload_asks_for_a_column_and_exports_the_segments(form):
    upload(form, "shop.csv", TABLE)
    assert "&lt;b&gt;cost" in form.message.value and not form.code
    (menu,) = form.questions.children
    menu.value = "sales"
    link = re.search(r'base64,([^"]+)', form.report.value)[1]
    assert pd.read_csv(io.BytesIO(base64.b64decode(link))).end.tolist() == [1999, 2009]
    menu.index = 0
    assert "<b>" not in form.report.value and "1991" in form.report.value


def test_the_code_reproduces_a_named_file(form, tmp_path):
    (tmp_path / "it's.csv").write_text(TABLE, encoding="utf-8")
    form.file.value = "it's.csv"
    form.columns["column"].value = "sales"
    assert reproduced(form).change_points.tolist() == [20]


def test_a_new_file_forgets_the_old_choices(form):
    upload(form, "a.csv", TABLE)
    form.questions.children[0].value = "sales"
    upload(form, "a.csv", "1\n2\n1\n2\n1\n9\n8\n9\n8\n9\n")
    assert not form.questions.children and "1 change" in form.report.value


def test_an_upload_in_the_format_of_ipywidgets_7(form):
    upload_in_version_7(form, "old.csv", "sales\n1\n2\n1\n2\n1\n9\n8\n9\n8\n9\n")
    assert "sales: 1 change" in form.report.value


def test_the_menu_and_the_box_are_one_setting_and_the_result_names_its_column(form):
    upload(form, "shop.csv", "year,a,b\n" + ROWS)
    (menu,), box = form.questions.children, form.columns["column"]
    menu.value = "a"
    assert box.value == "a" and ">a: 1 change" in form.report.value
    box.value = "b"
    assert menu.value == "b" and ">b: 1 change" in form.report.value and "column='b'" in form.code
    box.value = "2"
    assert menu.value is None and ">a: 1 change" in form.report.value
    menu.value = "b"
    assert box.value == "b" and ">b: 1 change" in form.report.value
    box.value = ""
    assert not form.report.value and form.questions.children[0].value is None


def test_other_questions_keep_their_answers(form):
    rows = [
        f"{year},{town},{value}\n"
        for town, cut in [("Ayr", 9), ("Ely", 20)]
        for year, value in enumerate(step(cut), 1980)
    ]
    upload(form, "towns.csv", "year,town,sales\n" + "".join(rows))
    form.questions.children[0].index = 1
    form.alpha.value = 0.01
    assert "where={'town': 'Ely'}" in form.code and "1999" in form.report.value


def test_repeated_times_can_be_merged(form, tmp_path):
    rows = "".join(f"{year},{value}\n" for year, value in enumerate(step(12), 1980) for _ in range(2))
    (tmp_path / "twice.csv").write_text("year,sales\n" + rows, encoding="utf-8")
    form.file.value = "twice.csv"
    assert "same time" in form.message.value and not form.code
    form.combine.value = "sum"
    total = reproduced(form).observed
    form.combine.value = "mean"
    assert len(total) == 30 and total == pytest.approx(2 * reproduced(form).observed)


def test_lines_can_be_made_to_meet(form):
    assert "continuous" not in form.code
    form.continuous.value = True
    assert "continuous=True" in form.code and reproduced(form).order == 1
    form.order.value = 0
    assert "order" in form.message.value and not form.report.value


@pytest.mark.parametrize(("typed", "passed"), [("12", "period=12,"), (" 7, 10.5 ", "period=[7, 10.5],")])
def test_a_known_season_is_passed_on(form, typed, passed):
    assert "period" not in form.code
    form.period.value = typed
    assert passed in form.code and "season" in form.report.value


@pytest.mark.parametrize("typed", ["<b>yearly", "7,5", "-3"])
def test_a_season_that_is_no_number_is_explained(form, typed):
    form.period.value = typed
    assert "length in observations" in form.message.value and "<b>" not in form.message.value
    assert not form.report.value


def test_the_other_questions_reach_the_detector_and_the_code(form):
    form.log.value, form.known.value, form.min_jump.value = True, "1899, 1940", "50"
    result = reproduced(form)
    assert result.log and result.changes.known.tolist() == [True, True]
    assert "min_jump=50" in form.code and "percent_jump" in form.report.value
    form.changes_in.value = "both"
    assert "spread_ratio" in reproduced(form).changes


def test_error_bars_come_from_a_column_and_a_season_may_be_a_time(form, tmp_path):
    days = pd.date_range("2020-01-01", periods=30, name="day")
    pd.DataFrame({"flow": step(12), "error": np.linspace(1, 2, 30)}, days).to_csv(tmp_path / "bars.csv")
    form.file.value = "bars.csv"
    form.columns["column"].value, form.errors.value, form.period.value = "flow", "error", "7D"
    result = reproduced(form)
    assert result.errors == pytest.approx(np.linspace(1, 2, 30)) and result.period == 7
    form.errors.value = "flow"
    assert "another column" in form.message.value and not form.report.value


@pytest.mark.parametrize(
    ("box", "typed"), [("min_jump", "<b>large"), ("known", "<b>soon"), ("known", "2500")]
)
def test_a_faulty_jump_or_time_is_explained(form, box, typed):
    getattr(form, box).value = typed
    assert typed.removeprefix("<b>") in form.message.value and "<b>" not in form.message.value
    assert not form.report.value


def test_a_missing_file_clears_the_last_answer(form):
    form.file.value = "nowhere.csv"
    assert "nowhere.csv" in form.message.value and not form.report.value
