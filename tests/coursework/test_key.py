"""The key as the roster grows, in a new folder and in one that version 0.2 wrote.

The archive holds that folder, without its chapters, as `before`. In `after` are the key and the series that
version 0.2 wrote next, once the student `late` had joined the roster.
"""

import shutil
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from prutf.course._teaching.folder import SERIES, write_course
from prutf.course._teaching.marks import write_marks

KEY = Path("private", "key.xlsx")


@pytest.fixture
def released(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("written_by_0.2.zip"), tmp_path)
    return tmp_path / "before", tmp_path / "after"


def rows(file):
    return list(openpyxl.load_workbook(file)["Key"].values)[1:]


def files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def enrol(folder, student):
    with (folder / "roster.csv").open("a", encoding="utf-8") as roster:
        roster.write(f"{student}\n")
    return "\n".join(write_course(folder, {}))


def test_a_released_folder_keeps_every_file_and_is_marked_by_its_own_key(released):
    folder, _ = released
    before = files(folder)
    write_course(folder, {})
    write_marks(folder)
    assert files(folder).items() > before.items()
    _, *scores = openpyxl.load_workbook(folder / "private" / "marks.xlsx")["Mystery"].values
    assert [(row[0], row[5]) for row in scores] == [(row[0], row[2]) for row in rows(folder / KEY)]


def test_a_late_student_gets_the_series_that_the_release_would_have_given(released):
    folder, expected = released
    enrol(folder, "late")
    assert files(folder / SERIES) == files(expected / SERIES)
    keys = [rows(file) for file in (folder / "private").glob("key*.xlsx")]
    assert rows(expected / "private" / "key-2.xlsx") in keys


def test_the_key_grows_with_the_roster_and_forgets_nobody(course):
    (course / "roster.csv").write_text("id\n007\n", encoding="utf-8")
    enrol(course, "late")
    assert [row[0] for row in rows(course / KEY)] == ["007", "=1+1", "late"]
    assert [file.name for file in (course / "private").glob("*.xlsx")] == ["key.xlsx"]


@pytest.mark.parametrize(
    ("cell", "attribute", "value"),
    [
        ("C2", "value", "1, 2, 3"),
        ("D2", "value", "asked for more time"),
        ("A2", "font", Font(bold=True)),
        ("A2", "comment", Comment("ill", "me")),
    ],
)
def test_an_edited_key_is_left_alone_and_another_is_kept_complete(course, cell, attribute, value):
    workbook = openpyxl.load_workbook(course / KEY)
    setattr(workbook["Key"][cell], attribute, value)
    workbook.save(course / KEY)
    edited = (course / KEY).read_bytes()
    enrol(course, "late")
    said = enrol(course, "later")
    assert (course / KEY).read_bytes() == edited
    assert [row[0] for row in rows(course / "private" / "key-2.xlsx")] == ["007", "=1+1", "late", "later"]
    assert "key-2.xlsx" in said and "key.xlsx has been changed" in said
