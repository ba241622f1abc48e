"""The kinds of mystery series. A class's secret picks one, so that its students' tasks are equally hard.

In each kind, straight pieces fitted to the series as it stands leave a pattern in their residuals. The work
is to see that, and to find the order or the scale that removes it. As in `series`, nothing here that shapes
a series may ever change: a new list of kinds needs a new start for its secrets.
"""

import hmac
import secrets
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prutf.course._teaching import series
from prutf.course._teaching.series import Model

# The secret says which list it picks from, so that it alone is enough to draw a class's series again.
VARIED = "varied-"

_TIME = np.linspace(-1, 1, series.LENGTH)
_RHOS = (0.0, 0.15, 0.3)


@dataclass(frozen=True)
class Kind:
    """How pieces of some order are disguised, what to say of it, and what gives it away."""

    order: int
    disguise: Callable[[np.ndarray], np.ndarray]
    description: str
    clue: str


@dataclass(frozen=True)
class Recipe:
    """A kind of series, and the correlation of its noise."""

    kind: Kind
    rho: float

    def draw(self, rng: np.random.RandomState) -> tuple[np.ndarray, list[int]]:
        """A series in units of its own, and its change points."""
        y, change_points = Model(self.kind.order, self.rho).draw(rng)
        level, scale = rng.uniform(50, 150), rng.uniform(1, 3)
        # Rounding hides the last bits, in which platforms differ.
        return np.round(self.kind.disguise(level + scale * y), 2), change_points

    def summary(self) -> str:
        """One sentence that tells this recipe from every other."""
        noise = f"AR(1) with correlation {self.rho}" if self.rho else "independent"
        return f"{self.kind.description}; on that scale the noise is Gaussian and {noise}."


# The curves are large enough to bend visibly, beside the noise, within the shortest piece.
def _parabolas(y: np.ndarray) -> np.ndarray:
    return y + 900 * _TIME**2


def _cubics(y: np.ndarray) -> np.ndarray:
    return y + 2000 * (_TIME**3 - 0.6 * _TIME)


# The factor 1000 keeps the smallest values far above their rounding.
def _growth(y: np.ndarray) -> np.ndarray:
    return 1000 * np.exp(0.01 * (y - y.mean()) + 3 * _TIME)


def _totals(y: np.ndarray) -> np.ndarray:
    return np.cumsum(y - y.min() + 10)


def _totals_of_growth(y: np.ndarray) -> np.ndarray:
    return np.cumsum(_growth(y))


_CURVED = "Lines leave arcs in the residuals, and changes that are spent on following the curve."
_FANNING = "The residuals fan out as the level rises, until the logarithm is taken."
_WANDERING = "The series never falls, and the residuals of any fit wander, until it is differenced."
KINDS = (
    Kind(2, _parabolas, "The series is made of parabolas (order 2)", _CURVED),
    Kind(3, _cubics, "The series is made of cubics (order 3)", f"{_CURVED} So do parabolas."),
    Kind(1, _growth, "The logarithm of the series is made of straight pieces", _FANNING),
    Kind(1, _totals, "The differences of the series are made of straight pieces", _WANDERING),
    Kind(
        1,
        _totals_of_growth,
        "The logarithm of the series' differences is made of straight pieces",
        f"{_WANDERING} {_FANNING}",
    ),
)
#: The one recipe of version 0.2, which its secrets still give.
PLAIN = Recipe(
    Kind(1, np.asarray, "The series is made of straight pieces", "Levels cut the slopes into stairs."), 0.4
)


def new_secret() -> str:
    """A secret for a new class."""
    return VARIED + secrets.token_hex(16)


def recipe_for(secret: str) -> Recipe:
    """The recipe of the class that has this secret."""
    if not secret.startswith(VARIED):
        return PLAIN
    # No student's id has a slash, so this digest is the seed of no series.
    digest = hmac.digest(secret.encode("utf-8"), b"/recipe", "sha256")
    return Recipe(KINDS[digest[0] % len(KINDS)], _RHOS[digest[1] % len(_RHOS)])


def for_the_teacher(recipe: Recipe) -> str:
    """The page that says how a class's series are made, and how to mark an account of one."""
    return f"""\
# This class's mystery series

Show this page to no student.

{recipe.summary()}

Each series has {series.LENGTH} observations, in pieces of at least {series.SHORTEST}. At each of its \
{min(series.COUNTS)} to {max(series.COUNTS)} changes, the fit jumps and turns.

## Marking an account

- **Scale and order (2).** They are those above, and the account shows why. {recipe.kind.clue}
- **Noise (3).** The account estimates the correlation from the residuals, on the right scale, and says what \
it means for the number of changes.
- **Number (3).** One change fewer fits much worse, and one more gains only what noise would.
- **Places (2).** Each change has an interval, and the account says which is least certain.

## Why the series are equally hard

A change's strength is the square root of the drop in the whitened sum of squares when one splits there, \
between its neighbours, with the noise's variance as the unit. Every series has strengths spaced evenly from \
{series.WEAKEST:g} to {series.STRONGEST:g}. It is drawn again if its noise moves a strength by more than \
{series.LUCK:g} or the best split by more than {series.DRIFT} places, or makes a false change of strength \
{series.SPURIOUS[recipe.kind.order]:g}.

The seed is the HMAC-SHA256 of the student's id under `secret.txt`. So the same id and secret give the same \
series on any machine, and the public code reveals no key.
"""
