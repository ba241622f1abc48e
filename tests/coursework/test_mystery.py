from itertools import pairwise

import numpy as np
import pytest

from prutf.course._teaching.mystery import TOLERANCE, Score, draw, score
from prutf.course._teaching.recipes import KINDS, VARIED, Recipe, new_secret, recipe_for
from prutf.course._teaching.series import LENGTH

SECRET = "a secret for the tests"


@pytest.fixture(scope="module")
def mysteries():
    return [draw(str(number), SECRET) for number in range(8)]


def test_a_series_never_changes():
    # Series in teachers' hands are scored by drawing them again, on any platform and in any later version.
    drawn = draw("007", SECRET)
    assert drawn.change_points == [137, 222, 277, 337, 400, 455, 549]
    assert drawn.values[[0, 1, -1]].tolist() == [133.17, 136.26, 165.32]


def test_a_series_depends_on_the_id_and_the_secret_but_not_on_spelling():
    pairs = [("007", SECRET), ("7", SECRET), ("007", SECRET + "0"), ("07", SECRET + "0")]
    assert len({tuple(draw(*pair).change_points) for pair in pairs}) == len(pairs)
    assert np.array_equal(draw("Zoë ", SECRET).values, draw("zoe\u0308", SECRET).values)


def test_the_kind_and_the_noise_vary_with_the_secret():
    drawn = {recipe_for(f"{VARIED}{number}") for number in range(200)}
    assert len({recipe.summary() for recipe in drawn}) == len(drawn) == 3 * len(KINDS)
    assert recipe_for(new_secret()) in drawn


@pytest.mark.parametrize(
    ("number", "first", "last", "changes"),
    [
        (0, 964.77, 959.95, [58, 185, 246, 317, 383, 442]),
        (9, -681.55, 861.19, [55, 108, 221, 279, 338, 418]),
        (6, 57.18, 20002.21, [56, 110, 184, 290, 360, 412, 493]),
        (4, 26.75, 14872.32, [96, 190, 248, 316, 399]),
        (2, 39.41, 2628851.86, [55, 201, 277, 337, 418, 490]),
    ],
)
def test_a_series_of_each_kind_never_changes(number, first, last, changes):
    drawn = draw("007", f"{VARIED}{number}")
    assert [drawn.values[0], drawn.values[-1], drawn.change_points] == [first, last, changes]


def squares(y, cuts, recipe):
    """The sum of squares of a polynomial on each piece, by generalised least squares."""
    t, powers = np.arange(len(y)), range(recipe.kind.order + 1)
    columns = np.column_stack([y, *((t >= c) * ((t - c) / len(y)) ** k for c in [0, *cuts] for k in powers)])
    white = columns[1:] - recipe.rho * columns[:-1]
    return np.linalg.lstsq(white[:, 1:], white[:, 0])[1][0]


def as_described(values, recipe):
    """The series on the scale that the teacher's page names."""
    y = np.diff(values, prepend=0) if "differences" in recipe.summary() else values
    return np.log(y) if "logarithm" in recipe.summary() else y


@pytest.mark.parametrize("recipe", [recipe_for(SECRET), *(Recipe(kind, 0.3) for kind in KINDS)])
@pytest.mark.parametrize("seed", range(2))
def test_every_series_has_the_same_range_of_evidence_at_the_places_in_its_key(recipe, seed):
    values, changes = recipe.draw(np.random.RandomState(seed))
    y, edges = as_described(values, recipe), [0, *changes, LENGTH]
    unknowns = (recipe.kind.order + 1) * (len(changes) + 1)
    variance, evidence = squares(y, changes, recipe) / (LENGTH - unknowns), []
    for (start, c), (_, end) in pairwise(pairwise(edges)):
        fits = {k: squares(y[start:end], [k - start], recipe) for k in range(c - 30, c + 30)}
        assert abs(min(fits, key=fits.get) - c) < TOLERANCE
        evidence.append(np.sqrt((squares(y[start:end], [], recipe) - min(fits.values())) / variance))
    assert 6.3 < min(evidence) < 9.9 and 10 < max(evidence) < 14.3
    assert min(np.diff(edges)) > 2 * TOLERANCE


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.disguise.__name__)
def test_lines_do_not_fit_a_series_as_it_stands_even_at_the_true_changes(kind):
    values, changes = Recipe(kind, 0.0).draw(np.random.RandomState(0))
    pieces = np.split(values, changes)
    lines = [
        np.polynomial.Polynomial.fit(range(len(piece)), piece, 1).linspace(len(piece))[1] for piece in pieces
    ]
    residuals = values - np.concatenate(lines)
    assert np.corrcoef(residuals[1:], residuals[:-1])[0, 1] > 0.5


@pytest.mark.parametrize(
    ("reported", "expected"),
    [
        ([400, 100, 200, 300], Score(4, 0, 1)),
        ([95, 205, 300, 300, 400], Score(4, 0, 1)),
        ([100, 200], Score(2, 0, 0.5)),
        ([94, 200, 300, 400], Score(3, 1, 0.625)),
        ([99, 101, 200, 300, 400], Score(4, 1, 0.875)),
        ([50], Score(0, 1, 0)),
    ],
)
def test_scores_worked_by_hand(reported, expected):
    assert score(reported, [100, 200, 300, 400]) == expected


def test_reports_made_without_the_data_do_not_pay(mysteries):
    for drawn in mysteries:
        assert score([], drawn.change_points).share == 0
        assert score(range(1, LENGTH), drawn.change_points).share == 0
        assert score(range(50, 551, 2 * TOLERANCE + 1), drawn.change_points).share == 0
    copied = [
        score(a.change_points, b.change_points).share for a in mysteries for b in mysteries if a is not b
    ]
    assert np.mean(copied) < 0.05
