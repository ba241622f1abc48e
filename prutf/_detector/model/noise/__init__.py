"""The noise models. Each is a function from a series and a search to accounts of that series.

A model that cannot apply to a series gives no account. To add a model, write its file and list it here.
"""

from prutf._detector.model.account import NoiseModel
from prutf._detector.model.noise import ar1, cycle, few_values, independent, skewed, slow, smooth, uneven

# Each model, and the values of the option `noise` that allow it. AR(1) is first because it fits nearly any
# series tolerably, which lets the search give up early on the models that do not.
NOISE_MODELS: list[tuple[NoiseModel, set[str]]] = [
    (ar1.accounts, {"auto", "ar1"}),
    (independent.accounts, {"auto", "independent"}),
    (cycle.accounts, {"auto"}),
    (slow.accounts, {"auto"}),
    (smooth.accounts, {"auto"}),
    (uneven.accounts, {"auto"}),
    (few_values.accounts, {"auto", "independent"}),
    (skewed.accounts, {"auto", "independent"}),
]
