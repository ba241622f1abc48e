"""Run a notebook, and reduce its outputs to what is the same on every run."""

import base64
from pathlib import Path

from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from prutf.course._frames import compact_png
from prutf.course._widgets import WIDGET
from scripts.pairs import NOTEBOOKS, kernel_environment

_AFTER_LAST_CELL = """\
# After "Run All", every explorer must still work: no later cell may rebind a name that it reads.
from prutf.course._explorer import redraw_driven
redraw_driven()"""


def client_for(notebook: NotebookNode, folder: Path) -> NotebookClient:
    """What runs the notebook in a folder, quietly, and records nothing that differs between runs."""
    return NotebookClient(
        notebook,
        timeout=900,
        startup_timeout=180,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(folder)}},
        extra_arguments=["--log-level=ERROR"],
    )


def execute(notebook: NotebookNode, mode: str, mistakes: Path | None = None) -> None:
    """Run every cell in place, with explorers in the mode "test" or "book", and checks tried on mistakes."""
    client = client_for(notebook, NOTEBOOKS)
    language = notebook.metadata.language_info
    notebook.cells.append(new_code_cell(_AFTER_LAST_CELL))
    client.execute(env=kernel_environment(mode) | {"PRUTF_MISTAKES": str(mistakes or "")})
    notebook.cells.pop()
    notebook.metadata.language_info = language


def describe_pictures(notebook: NotebookNode) -> None:
    """Copy each cell's alt text to its pictures, where IPython would put it."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}) and "alt" in cell.metadata:
                output.metadata.setdefault("image/png", {})["alt"] = cell.metadata.alt


def clean(notebook: NotebookNode) -> None:
    """Drop widget references and measurements, and shrink the pictures."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(WIDGET, None)
            output.get("metadata", {}).pop("explorer", None)
            if "image/png" in data:
                png = compact_png(base64.b64decode(data["image/png"]))
                data["image/png"] = base64.b64encode(png).decode("ascii")
