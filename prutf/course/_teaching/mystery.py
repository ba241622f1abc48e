"""A series for each student that only the holder of a secret can draw, and a score for the changes found."""

import hmac
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from prutf.course._teaching.recipes import recipe_for
from prutf.course._teaching.roster import canonical

TOLERANCE = 5


@dataclass(frozen=True)
class Mystery:
    """A student's series and its key. A change point is the number of observations before the change."""

    values: np.ndarray
    change_points: list[int]


@dataclass(frozen=True)
class Score:
    """How many true changes were found, how many reports were false, and the share of the marks earned."""

    found: int
    false: int
    share: float


def draw(student: str, secret: str) -> Mystery:
    """The series of one student, the same on every platform and whoever else is in the class."""
    digest = hmac.digest(secret.encode("utf-8"), canonical(student).encode("utf-8"), "sha256")
    # NumPy keeps the stream of RandomState fixed.
    rng = np.random.RandomState(np.frombuffer(digest, "<u4").tolist())
    return Mystery(*recipe_for(secret).draw(rng))


def score(reported: Iterable[int], truth: list[int]) -> Score:
    """One for each change found and minus a half for every other report, as a share from 0 to 1.

    True changes are over twice the tolerance apart, so no report can find two of them.
    """
    distinct = set(reported)
    found = sum(any(abs(c - true) <= TOLERANCE for c in distinct) for true in truth)
    false = len(distinct) - found
    return Score(found, false, max(0.0, found - false / 2) / len(truth))
