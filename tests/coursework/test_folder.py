import shutil
import sys

import numpy as np
import openpyxl
import pytest

from prutf import cli
from prutf.course._teaching import recipes, spreadsheets
from prutf.course._teaching.folder import SECRET, SERIES, read_secret, write_course
from prutf.course._teaching.mystery import draw
from scripts.assignments import main


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_adds_what_is_missing_and_changes_nothing(course, sample):
    for name in [
        "source/99_sample/99_sample.ipynb",
        "nbgrader_config.py",
        "gradebook.db",
        "private/key.xlsx",
    ]:
        (course / name).write_text("the teacher's", encoding="utf-8")
    (course / "submitted" / "007").mkdir(parents=True)
    (course / "submitted" / "007" / "work.ipynb").write_text("a student's", encoding="utf-8")
    (course / "source/mystery/mystery.ipynb").rename(course / "source/mystery/renamed.ipynb")
    before = contents(course)
    write_course(course, sample)
    assert contents(course) == before

    (course / "roster.csv").write_text("id\nlate\n007\n=1+1\n", encoding="utf-8")
    before = contents(course)
    write_course(course, sample)
    after = contents(course)
    assert after.items() > before.items()
    assert sorted(path.parent.name for path in after.keys() - before.keys()) == ["private", "series"]


def test_the_key_describes_the_files_that_students_get(course):
    _, *rows = openpyxl.load_workbook(course / "private" / "key.xlsx")["Key"].values
    assert [row[0] for row in rows] == ["007", "=1+1"]
    for student, file, changes in rows:
        drawn = draw(student, read_secret(course))
        assert np.array_equal(np.loadtxt(course / SERIES / file, skiprows=1, encoding="utf-8"), drawn.values)
        assert [int(c) for c in changes.split(",")] == drawn.change_points


def test_each_course_has_its_own_secret_which_survives_a_windows_editor(course, tmp_path):
    secret = read_secret(course)
    write_course(tmp_path / "other", {})
    assert read_secret(tmp_path / "other") != secret
    (course / SECRET).write_bytes(f"{secret}\r\n".encode("utf-8-sig"))
    assert read_secret(course) == secret


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (SECRET, None, "is missing"),
        (SECRET, "abc", "could be guessed"),
        (SECRET, "quite another secret", "is not the series"),
        ("roster.csv", "id\nnew\n../../up\n", "line 3"),
    ],
)
def test_an_error_is_a_message_and_leaves_the_folder_as_it_was(course, name, text, message):
    (course / name).unlink()
    if text:
        (course / name).write_text(text, encoding="utf-8")
    shutil.rmtree(course / "source" / "99_sample")
    before = contents(course.parent)
    for options in [[], ["--marks"]]:
        with pytest.raises(SystemExit, match=message):
            main([str(course), *options])
    assert contents(course.parent) == before


def test_git_ignores_a_new_folder_but_only_the_private_part_of_the_teachers_own(course, tmp_path):
    assert (course / ".gitignore").read_text(encoding="utf-8") == "*\n"
    write_course(tmp_path, {})
    assert not (tmp_path / ".gitignore").exists()
    assert (tmp_path / "private" / ".gitignore").read_text(encoding="utf-8") == "*\n"


def test_marks_need_a_course(tmp_path):
    with pytest.raises(SystemExit, match="prutf assignments"):
        main([str(tmp_path / "nowhere"), "--marks"])


def test_marks_before_anything_is_set_list_the_class_and_create_no_gradebook(course):
    main([str(course), "--marks"])
    _, *rows = openpyxl.load_workbook(course / "private" / "marks.xlsx")["Marks"].values
    assert [row[:2] for row in rows] == [("007", None), ("=1+1", None)]
    assert not (course / "gradebook.db").exists()


def test_text_stays_text_in_a_workbook(tmp_path):
    texts = ["007", "1e5", "=1+1", "+44", "@SUM(A1)", "#N/A", "TRUE", "2024-01-02", "1" * 20]
    file = spreadsheets.write_new(tmp_path / "marks.xlsx", {"Marks": [[text, 2.5] for text in texts]})
    for text, (name, mark) in zip(texts, openpyxl.load_workbook(file)["Marks"].rows, strict=True):
        assert (name.value, name.data_type, name.number_format) == (text, "s", "@")
        assert mark.value == 2.5


def test_the_recipe_is_in_the_private_folder_alone_and_follows_a_new_secret(course, sample):
    def stating(secret):
        summary = recipes.recipe_for(secret).summary().encode()
        return [
            path.relative_to(course).as_posix() for path, text in contents(course).items() if summary in text
        ]

    assert stating(read_secret(course)) == ["private/recipe.md"]
    (course / SECRET).write_text("a teacher's own secret", encoding="utf-8")
    shutil.rmtree(course / SERIES)
    said = "\n".join(write_course(course, sample))
    assert stating(read_secret(course)) == ["private/recipe-2.md"]
    assert "recipe-2.md" in said and "key-2.xlsx" in said and "series of version 0.2" in said


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("007/99_sample/99_sample (1).ipynb", "has no 99_sample.ipynb, but has 99_sample (1).ipynb"),
        ("007/99_sample/99_sample/99_sample.ipynb", "but has 99_sample/99_sample.ipynb"),
        ("007/mystery/mystery.pdf", "nor any other notebook"),
        ("007/99-sample/99_sample.ipynb", "is no assignment's folder"),
        ("007/99_sample.ipynb", "is no assignment's folder"),
        ("7/99_sample/99_sample.ipynb", "is not on the roster"),
        ("007.zip", "is no student's folder"),
    ],
)
def test_misnamed_work_is_listed_before_and_after_marking(course, sample, capsys, name, advice):
    file = course / "submitted" / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.touch()
    (course / "submitted" / ".DS_Store").touch()
    *_, heading, line = write_course(course, sample)
    assert heading == "These need your attention:" and advice in line
    assert cli.main(["assignments", str(course), "--marks"]) == 0
    assert line in capsys.readouterr().out
    _, row, *_ = openpyxl.load_workbook(course / "private" / "marks.xlsx")["Attention"].values
    assert advice in row[2]


def test_without_nbgrader_the_command_says_what_to_install(course, monkeypatch, capsys):
    monkeypatch.delitem(sys.modules, "prutf.course._teaching.marks", raising=False)
    monkeypatch.setitem(sys.modules, "nbgrader.api", None)
    assert cli.main(["assignments", str(course), "--marks"]) == 1
    assert "pip install nbgrader" in capsys.readouterr().err
