"""Work that was handed in under a name by which nbgrader will not find it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from prutf.course._teaching.roster import canonical


@dataclass(frozen=True)
class Problem:
    """Something in the folder of submissions that needs the teacher's attention, and what to do about it."""

    student: str
    path: str
    advice: str

    def __str__(self) -> str:
        return f"{self.path} {self.advice}"


def misnamed(source: Path, submitted: Path, roster: list[str]) -> Iterator[Problem]:
    """Whatever in ``submitted`` is not laid out as ID/ASSIGNMENT/NOTEBOOK, with the names in ``source``."""
    expected = {folder.name: _notebooks(folder) for folder in _entries(source) if folder.is_dir()}
    listed = {canonical(student) for student in roster}
    for student in _entries(submitted):
        place = f"{submitted.name}/{student.name}"
        if not student.is_dir():
            yield Problem("", place, f"is no student's folder. Move it to {submitted.name}/ID/ASSIGNMENT/.")
            continue
        if listed and canonical(student.name) not in listed:
            yield Problem(student.name, place, "is not on the roster. Correct its name, or add the student.")
        for work in _entries(student):
            if advice := _advice(work, expected):
                yield Problem(student.name, f"{place}/{work.name}", advice)


def attention(problems: list[Problem]) -> list[str]:
    """The lines that tell the teacher of these problems, if there are any."""
    return ["These need your attention:", *(f"  {problem}" for problem in problems)] if problems else []


def _advice(work: Path, expected: dict[str, list[str]]) -> str | None:
    if work.name not in expected or not work.is_dir():
        return "is no assignment's folder. Put the work in a folder named as in release/, and autograde it."
    held = _notebooks(work)
    missing = [name for name in expected[work.name] if name not in held]
    if not missing:
        return None
    others = [path.relative_to(work) for path in sorted(work.rglob("*.ipynb"))]
    visible = [path.as_posix() for path in others if not any(part.startswith(".") for part in path.parts)]
    if not visible:
        return f"has no {missing[0]}, nor any other notebook. Ask the student for it."
    return (
        f"has no {missing[0]}, but has {', '.join(visible)}. Rename or move the right one, and autograde it."
    )


def _notebooks(folder: Path) -> list[str]:
    return [path.name for path in _entries(folder) if path.suffix == ".ipynb"]


def _entries(folder: Path) -> list[Path]:
    """What a folder holds, apart from hidden files such as .DS_Store."""
    return sorted(path for path in folder.glob("*") if not path.name.startswith("."))
