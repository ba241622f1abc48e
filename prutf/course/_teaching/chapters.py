"""A chapter as an nbgrader assignment. It keeps its text and code, since the exercises refer to both."""

import ast
import re
import textwrap
from collections.abc import Iterator

from nbformat import NotebookNode

from prutf.course._materials import LIBRARY_NOTE, PENCIL_SOLUTION
from prutf.course._teaching import cells
from prutf.course._teaching.checks import tests_from

POINTS = {"pencil": 3, "visible": 1, "hidden": 2, "discussion": 1}

_HEADING = re.compile(r"^### Exercise ([\w.]+)", re.MULTILINE)
_LOCAL_LINK = re.compile(r"\[([^][]*)\]\(([\w./-]+)(?:#[^)\s]*)?\)")
_HOW_TO_ANSWER = """\
> **This is an assignment, worth {total} points.** Run the chapter, then answer its exercises wherever you see
> `YOUR CODE HERE` or `YOUR ANSWER HERE`. A test raises an error until your function passes it, and hidden
> tests try more cases. Add cells if you like, but do not copy or delete these, or rename the file. Before you
> hand it in, restart the kernel, run every cell and save."""


def assignment(chapter: NotebookNode, name: str) -> NotebookNode:
    """The teacher's version of a chapter, from which ``nbgrader generate_assignment`` makes the student's."""
    body = list(_converted([cell for cell in chapter.cells if "verify" not in _tags(cell)], name))
    total = sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in body)
    return cells.notebook([cells.text(_HOW_TO_ANSWER.format(total=total)), *body])


def _converted(chapter: list[NotebookNode], name: str) -> Iterator[NotebookNode]:
    exercise, has_code = "", False
    for position, cell in enumerate(chapter):
        if cell.cell_type == "markdown":
            for part in re.split(f"(?s)({PENCIL_SOLUTION.pattern})", _standing_alone(cell.source, name)):
                if PENCIL_SOLUTION.match(part):
                    yield from _written(part, f"{exercise}_written", "discussion" if has_code else "pencil")
                elif part.strip():
                    yield cells.text(part)
                    if numbers := _HEADING.findall(part):
                        exercise, has_code = f"exercise_{numbers[-1]}", False
        elif "exercise" in _tags(cell):
            following = chapter[position + 1 :]
            solution = next((other.source for other in following if "solution" in _tags(other)), "")
            yield cells.answer(_with_model(cell.source, solution), f"{exercise}_answer")
            has_code = True
        elif "check" in _tags(cell):
            yield from _tests(cell.source, exercise)
        elif "solution" not in _tags(cell):
            given = cells.given(cell.source, f"chapter_{position}")
            given.metadata.update({key: cell.metadata[key] for key in ["jupyter"] if key in cell.metadata})
            yield given


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _standing_alone(text: str, name: str) -> str:
    """Keep the words of links to files that an assignment's folder lacks."""
    text = LIBRARY_NOTE.sub("", text)
    return _LOCAL_LINK.sub(lambda link: link[0] if link[2] == f"{name}.ipynb" else link[1], text)


def _written(details: str, name: str, kind: str) -> Iterator[NotebookNode]:
    task = "Your answer" if kind == "pencil" else "Use your function, and say what it shows"
    yield cells.text(f"**{task}** ({_points(POINTS[kind])}):")
    yield cells.written(details.partition("</summary>")[2].removesuffix("</details>"), name, POINTS[kind])


def _tests(check: str, exercise: str) -> Iterator[NotebookNode]:
    for tests in tests_from(check):
        name, points = f"{exercise}_{tests.name}", POINTS["visible"] + POINTS["hidden"] * (not tests.hidden)
        passed = f'print("{tests.name} passes this test.")'
        yield cells.test(f"# Test: {_points(points)}\n{tests.visible}\n{passed}", f"{name}_visible", points)
        if tests.hidden:
            title = f"# Hidden test: {_points(POINTS['hidden'])}"
            yield cells.test(f"{title}\n{cells.hidden(tests.hidden)}", f"{name}_hidden", POINTS["hidden"])


def _points(count: int) -> str:
    return f"{count} point" + "s" * (count != 1)


def _with_model(stub: str, solution: str) -> str:
    """The stub, with each ``raise NotImplementedError`` replaced by the body of the function's solution."""
    lines = stub.splitlines()
    for function in reversed(ast.parse(stub).body):
        if isinstance(function, ast.FunctionDef) and isinstance(gap := function.body[-1], ast.Raise):
            lines[gap.lineno - 1 : gap.end_lineno] = [cells.model(_body(function, solution), " " * 4)]
    if lines == stub.splitlines():
        raise ValueError(f"End the function in this stub with `raise NotImplementedError`: {stub[:40]!r}")
    return "\n".join(lines)


def _body(stub: ast.FunctionDef, solution: str) -> str:
    """The solution's body, after the imports and definitions that precede it in its cell."""
    lines, before = solution.splitlines(), []
    for node in ast.parse(solution).body:
        if not isinstance(node, ast.FunctionDef) or not node.name.endswith("_solution"):
            if isinstance(node, ast.Import | ast.ImportFrom | ast.Assign | ast.FunctionDef):
                before += [
                    textwrap.indent(line, " " * 4) for line in lines[node.lineno - 1 : node.end_lineno]
                ]
        elif node.name == f"{stub.name}_solution" and ast.unparse(node.args) == ast.unparse(stub.args):
            body = lines[node.body[0].lineno - 1 : node.end_lineno]
            return "\n".join([*before, *body]).replace(f"{node.name}(", f"{stub.name}(")
    raise ValueError(
        f"The stub of {stub.name} needs a solution {stub.name}_solution with the same parameters."
    )
