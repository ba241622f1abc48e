"""What ``prutf assignments`` does, and ``make assignments`` and ``make marks`` with it."""

import sys
from pathlib import Path

import nbformat

from prutf.course._materials import chapters, home
from prutf.course._teaching.folder import write_course


def run(folder: Path, *, marks: bool) -> list[str]:
    """Write a course folder, or gather the marks in one. Return the lines that the teacher should read."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a folder for the course.")
    if marks:
        from prutf.course._teaching.marks import write_marks  # Only this step needs nbgrader.

        return write_marks(folder)
    notebooks = {path.stem: nbformat.read(path, as_version=4) for path in chapters(home())}
    lines = write_course(folder, notebooks)
    if not (folder / "release").exists():
        lines.append(f"Next, activate the environment {sys.prefix}, go to {folder.resolve()}, and run:")
        lines.append(f"    nbgrader generate_assignment {next(iter(notebooks))}")
    return lines
