"""The package installs and works outside the checkout, and the conda environment matches it."""

import os
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml

import prutf
from scripts.pairs import ROOT

USE = """
import sys
import prutf

print(list(map(int, prutf.detect(prutf.datasets.gistemp(), 1).change_points)))
assert "matplotlib" not in sys.modules and "ipywidgets" not in sys.modules

import prutf.course

prutf.course.use_style()
for name, module in sys.modules.items():
    if name.partition(".")[0] == "prutf":
        assert module.__file__.startswith(sys.argv[1]), f"{name} came from {module.__file__}"
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def install_and_detect(requirement, folder):
    site = str(folder / "site")
    python(
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        site,
        requirement,
    )
    return python("-c", USE, site, cwd=folder, env=os.environ | {"PYTHONPATH": site})


def test_a_built_wheel_works(tmp_path):
    tree = tmp_path / "tree"
    shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    python("-m", "build", "--wheel", "--no-isolation", str(tree))
    (wheel,) = (tree / "dist").glob("*.whl")
    expected = prutf.detect(prutf.datasets.gistemp(), 1).change_points
    assert install_and_detect(str(wheel), tmp_path) == str(list(map(int, expected)))


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy is not a git repository")
def test_a_git_url_works(tmp_path):
    # This installs the last commit, whose answer may differ from the working tree's.
    assert install_and_detect(f"git+{ROOT.as_uri()}", tmp_path).strip("[]")


def test_the_conda_environment_matches_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    *packages, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["course"]]
    assert sorted(packages) == sorted([*wanted, f"python{project['requires-python']}", "pip"])
    assert pip == {"pip": ["-e ."]}
