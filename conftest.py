"""How pytest runs the notebooks."""

import os

import matplotlib
import pytest

from scripts.pairs import kernel_environment, other_data


def pytest_configure() -> None:
    """Draw without a screen, and pass the notebooks' settings on to the kernels that nbval starts."""
    environment = kernel_environment("test")
    os.environ.clear()
    os.environ.update(environment)
    matplotlib.use("Agg")


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """Skip the notebooks whose data would have to be downloaded, or are another release."""
    for item in items:
        if item.path.suffix == ".ipynb" and (reason := other_data(item.path)):
            item.add_marker(pytest.mark.skip(reason=reason))
