import base64
import datetime
import io
import re

import pandas as pd
import pytest

from prutf.course._workbench import Workbench

ROWS = "".join(f"{1980 + i},{i % 3 + 9 * (i >= 12)},{i % 2 + 7 * (i >= 20)}\n" for i in range(30))
TABLE = "year,<b>cost $x$,sales\n" + ROWS


def upload(form, name, text):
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
    (tmp_path / "it's.csv").write_text(TABLE)
    form.file.value = "it's.csv"
    form.columns["column"].value = "sales"
    assert reproduced(form).change_points.tolist() == [20]


def test_a_new_file_forgets_the_old_choices(form):
    upload(form, "a.csv", TABLE)
    form.questions.children[0].value = "sales"
    upload(form, "a.csv", "1\n2\n1\n2\n1\n9\n8\n9\n8\n9\n")
    assert not form.questions.children and "1 change" in form.report.value


def test_a_missing_file_clears_the_last_answer(form):
    form.file.value = "nowhere.csv"
    assert "nowhere.csv" in form.message.value and not form.report.value
