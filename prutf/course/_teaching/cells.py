"""The kinds of cell that nbgrader knows, in version 3 of its metadata."""

import re

import nbformat
from nbformat import NotebookNode

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def text(source: str) -> NotebookNode:
    """Prose that nbgrader leaves alone."""
    return nbformat.v4.new_markdown_cell(source.strip())


def given(source: str, name: str) -> NotebookNode:
    """Code that a student cannot edit, and that nbgrader restores before it marks."""
    return _for_nbgrader(nbformat.v4.new_code_cell(source), name, locked=True)


def answer(source: str, name: str) -> NotebookNode:
    """Code for the student to write, in place of what `model` has marked."""
    return _for_nbgrader(nbformat.v4.new_code_cell(source), name, solution=True)


def test(source: str, name: str, points: int) -> NotebookNode:
    """Code that earns its points unless it raises."""
    return _for_nbgrader(nbformat.v4.new_code_cell(source), name, grade=True, locked=True, points=points)


def written(model_answer: str, name: str, points: int) -> NotebookNode:
    """An answer in words, which the teacher marks. The student's copy has none of the model answer."""
    return _for_nbgrader(text(model_answer), name, grade=True, solution=True, points=points)


def model(source: str, indent: str = "") -> str:
    """Mark code as the model answer, which the student's copy replaces with a stub."""
    return f"{indent}### BEGIN SOLUTION\n{source}\n{indent}### END SOLUTION"


def hidden(source: str) -> str:
    """Mark code as a test that the student's copy lacks."""
    return f"### BEGIN HIDDEN TESTS\n{source}\n### END HIDDEN TESTS"


def notebook(cells: list[NotebookNode]) -> NotebookNode:
    """A notebook of these cells, whose ids depend only on their order."""
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})


def _for_nbgrader(cell: NotebookNode, name: str, **roles: int) -> NotebookNode:
    defaults = dict.fromkeys(["grade", "locked", "solution", "task"], False)
    cell.metadata.nbgrader = {"schema_version": 3, "grade_id": re.sub(r"\W", "_", name), **defaults, **roles}
    return cell
