"""The checks themselves, on the skeleton that book/contributing.md offers and on damaged copies of it."""

import re

import nbformat
import pytest

from scripts import conventions, pairs

GUIDE = (pairs.ROOT / "book" / "contributing.md").read_text(encoding="utf-8")
SKELETON = re.search(r"````markdown\n(.*?)````", GUIDE, re.DOTALL)[1]


@pytest.fixture
def source(tmp_path):
    return tmp_path / "04_path.md"


def read(source, text):
    source.write_text(text, encoding="utf-8")
    return pairs.read_source(source)


def test_the_skeleton_lacks_only_more_exercises(source):
    problems = conventions.problems(read(source, SKELETON), source.stem)
    assert problems == ["set at least 4 exercises, both pencil and code"]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("By (4.1)", "By {eq}`join`", "MyST"),
        ("By (4.1)", "```{note}\nx\n```\nBy", "MyST"),
        ("By (4.1)", r"By $\eqref{join}$", "number an equation"),
        (r"\tag{4.1}", r"\tag{4.2}", "number the equations"),
        ("when\n\n$$", "when\n$$", "blank lines"),
        ("## Join times", "## Join $t$", "headings"),
        ("**Goals.**", "", "Goals"),
        ("## Recap", "## Summary", "Recap"),
        ("explore(draw_box", "print(draw_box", "explore"),
        ("<summary>Solution", "<summary>Answer", "Exercise 4.1 needs a solution"),
        ("[check]", "[helper]", "in that order"),
        ("def first_join_solution", "def first_join", "replaces the reader's work"),
        ("# Solution 4.2\n", "", "folded cell"),
    ],
)
def test_damage_is_reported(source, old, new, complaint):
    problems = conventions.problems(read(source, SKELETON.replace(old, new)), source.stem)
    assert any(complaint in problem for problem in problems), problems


def test_an_edit_to_the_source_breaks_the_sync(source):
    nbformat.write(read(source, SKELETON), source.with_suffix(".ipynb"))
    assert pairs.in_sync(source)
    read(source, SKELETON.replace("One paragraph", "A paragraph"))
    assert not pairs.in_sync(source)


def test_links_need_their_file_and_heading(source):
    read(source, SKELETON)
    text = "[a](04_path.ipynb#Join-times) [b](04_path.ipynb#join-times) [c](05_none.ipynb)"
    assert list(conventions.broken_links(text, source.parent)) == [
        "04_path.ipynb has no heading 'join-times'",
        "the link to 05_none.ipynb leads nowhere",
    ]


def test_a_case_study_without_its_data_says_why(monkeypatch):
    monkeypatch.setattr("prutf.datasets.is_available", lambda name: name == "uk_hpi")
    assert "PRUTF_DATA" in pairs.missing_data(pairs.NOTEBOOKS / "14_covid.ipynb")
    assert pairs.missing_data(pairs.NOTEBOOKS / "13_house_prices.ipynb") is None
    assert pairs.missing_data(pairs.NOTEBOOKS / "00_tour.ipynb") is None
