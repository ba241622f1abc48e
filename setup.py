"""Put the course and its recorded tables in the wheel. All else is in pyproject.toml."""

import runpy
import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent


class BuildWithCourse(build_py):
    """Derive the copy on every build, so that none is kept in the source tree to go stale."""

    def run(self) -> None:
        """Copy the package, and add the course. An editable install reads the repository instead."""
        if self.editable_mode:
            return super().run()
        package = Path(self.build_lib, "prutf")
        shutil.rmtree(package, ignore_errors=True)  # An earlier build's files would go in the wheel too.
        super().run()
        materials = runpy.run_path(str(ROOT / "prutf" / "course" / "_materials.py"))
        for name, text in materials["for_wheel"](ROOT).items():
            path = package / "course" / materials["PACKED"] / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")


setup(cmdclass={"build_py": BuildWithCourse})
