"""Run a saved notebook to its end, and say of each statement that fails why it does.

A cell goes on after a failed statement. So no failure hides another, and deleting them all mends it.
"""

import ast
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from scripts.execution import client_for
from scripts.names import is_underscored
from scripts.pairs import kernel_environment, tags

OUTDATED, PRIVATE = "old figure", "private name"

_PREAMBLE = """\
import contextlib as _contextlib, json as _json
from IPython.display import display as _display

_errors = {}

@_contextlib.contextmanager
def _noting(place):
    try:
        yield
    except Exception as error:
        _errors[place] = [type(error).__name__, str(error), getattr(error, "name", None) or ""]"""


@dataclass(frozen=True)
class Failure:
    """A statement that raised. Its reason is OUTDATED, PRIVATE or, if it is neither, the error itself."""

    section: str
    line: str
    reason: str
    in_verify_cell: bool


def run(notebook: NotebookNode, folder: Path, mode: str) -> list[Failure]:
    """Run the notebook in a folder, with its explorers and checks in the mode "test" or, as usual, ""."""
    guarded = {
        position: new_code_cell(_guarded(cell.source, position))
        for position, cell in enumerate(notebook.cells)
        if cell.cell_type == "code"
    }
    report = new_code_cell("print(_json.dumps(_errors))")
    copy = new_notebook(cells=[new_code_cell(_PREAMBLE), *guarded.values(), report])
    client_for(copy, folder).execute(env=kernel_environment(mode))
    errors = json.loads(copy.cells[-1].outputs[0].text)
    outputs = {position: cell.outputs for position, cell in zip(guarded, copy.cells[1:], strict=False)}
    return list(_failures(notebook, errors, outputs))


def _steps(statement: ast.stmt) -> list[ast.stmt]:
    """A statement and, if it is a loop or another such block, each assert inside it."""
    if not isinstance(statement, ast.For | ast.While | ast.If | ast.With):
        return [statement]
    inside = [step for inner in statement.body for step in _steps(inner)]
    return [statement, *(step for step in inside if isinstance(step, ast.Assert))]


class _Guard(ast.NodeTransformer):
    """Put each step of a cell in a block that notes its error and goes on."""

    def __init__(self, cell: ast.Module, position: int) -> None:
        self.steps = [step for statement in cell.body for step in _steps(statement)]
        self.position = position

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if node not in self.steps:
            return node
        block = ast.parse(f"with _noting('{self.position}:{node.lineno}'): pass").body[0]
        block.body = [node]
        return block


def _guarded(code: str, position: int) -> str:
    cell = ast.parse(code)
    if cell.body and isinstance(last := cell.body[-1], ast.Expr):  # Inside a block, it would not be shown.
        last.value = ast.Call(ast.Name("_display"), [last.value], [])
    return ast.unparse(_Guard(cell, position).visit(cell))


def _failures(
    notebook: NotebookNode, errors: dict[str, list[str]], outputs: dict[int, list[NotebookNode]]
) -> Iterator[Failure]:
    section, private = "the start", set()
    for position, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            section = [section, *re.findall(r"^##+ (.*)", cell.source, re.MULTILINE)][-1]
            continue
        lines, verify = cell.source.splitlines(), "verify" in tags(cell)
        for statement in (step for outer in ast.parse(cell.source).body for step in _steps(outer)):
            error = errors.get(f"{position}:{statement.lineno}")
            reason = _reason(statement, *error, private) if error else None
            if reason == PRIVATE or _imports_private(statement):
                private |= _bound(statement)
            if reason:
                yield Failure(section, lines[statement.lineno - 1].strip(), reason, verify)
        for output in outputs[position]:
            if (
                output.output_type == "error"
            ):  # IPython catches an error in showing a value, or in a callback.
                yield Failure(section, lines[0], f"{output.ename}: {output.evalue}", verify)


def _reason(statement: ast.stmt, kind: str, message: str, name: str, private: set[str]) -> str:
    """Why a statement failed. ``private`` holds the variables that depend on private names."""
    if kind in ("ImportError", "ModuleNotFoundError") and name.startswith("prutf") and is_underscored(name):
        return PRIVATE
    used = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
    if _imports_private(statement) or (name in private if kind == "NameError" else used & private):
        return PRIVATE
    if isinstance(statement, ast.Assert) and kind in ("IndexError", "KeyError"):
        return OUTDATED  # It asks about a change that is no longer reported.
    if kind == "AssertionError":  # An exercise's check raises it too, if it rejects the worked solution.
        return OUTDATED
    return f"{kind}: {message}"


def _imports_private(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.Import | ast.ImportFrom):
        return False
    names = [f"{getattr(statement, 'module', '')}.{alias.name}".lstrip(".") for alias in statement.names]
    return any(name.startswith("prutf") and is_underscored(name) for name in names)


def _bound(statement: ast.stmt) -> set[str]:
    """The variables that a statement sets, or adds to."""
    names = set()
    for node in ast.walk(statement):
        match node:
            case ast.alias():
                names.add(node.asname or node.name)
            case ast.Name(ctx=ast.Store()):
                names.add(node.id)
            case ast.Attribute(value=ast.Name(filled), attr="append"):
                names.add(filled)
    return names
