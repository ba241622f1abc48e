"""The refined detector: y = pieces + season + noise, fitted by turns, and the best explanation."""

from dataclasses import dataclass, replace

import numpy as np

from prutf._input.validation import Floats, Ints
from prutf._refinement import tuning
from prutf._refinement.locations import Weights
from prutf._refinement.noise import Noise
from prutf._refinement.price import studentise, surcharge
from prutf._refinement.score import MAX_TURNS, Explanation, Model, by_score
from prutf._refinement.seasons import Season, find_season
from prutf._refinement.selection import relocate
from prutf._refinement.settings import Settings
from prutf._refinement.tails import Clipped, clip, kicked, resolution
from prutf.polynomials import detrend


@dataclass(frozen=True, eq=False)
class Answer:
    """The pieces to report. They are those of the `best` explanation, unless they outline it."""

    best: Explanation
    cuts: list[int]
    orders: Ints
    weights: list[Weights]
    is_outline: bool
    season: Season
    clipped: Clipped
    firm: tuple[int, ...] = ()  # The jumps of an outline that stand out from the steps near them.


def refine(y: Floats, t: Floats, settings: Settings, kind: type[Model] = Model) -> Answer:
    """Find the changes in `y`, which has no missing values, observed at times `t` that never fall."""
    glitch = max(min(tuning.GLITCH, len(y) // 20), 1) if settings.order is None else settings.order + 1
    trend = y - detrend(y, settings.order, t)[0] if settings.order else 0  # It must not affect the clipping.

    def given(season: Season) -> tuple[Explanation, Season, Clipped]:
        clipped = clip(y - season(t), trend, min(glitch, (settings.min_size or len(y)) - 1), settings.sigma)
        model = kind(clipped.y, t, settings.order, settings, season.count)
        return _noiseless(model) or _best(model), season, clipped

    season, clipped = Season(), Clipped(y)
    if settings.periods or not (best := _noiseless(kind(y, t, settings.order, settings))):
        best, season, clipped = given(find_season(y, t, settings.periods, search=settings.noise == "auto"))
    if season.cycles:
        few = t[-1] - t[0] < tuning.TRAIN * max(cycle.period for cycle in season.cycles)
        # With few cycles, a change echoes in each of them, and any bent trend looks like a season.
        fewer = best.model.thinned(best) if few and best.noise.variance else ()
        fits = [_backfit(best.model, season, *pieces) for pieces in [(best.cuts, best.orders), *fewer]]
        best, season, clipped = given(min(fits, key=lambda fit: fit[0])[1])
        plain = kind(clipped.y + season(t), t, settings.order, settings)  # Clipped alike, so scores compare.
        if few and not settings.periods and _best(plain).score < best.score + season.price(len(y)):
            best, season, clipped = given(Season())
    exact = best.cuts, [(cut, np.ones(1)) for cut in best.cuts]
    cuts, weights = best.model.locate(best.cuts, best.orders, best.noise) if best.noise.variance else exact
    answer = Answer(replace(best, cuts=cuts), cuts, best.orders, weights, False, season, clipped)
    free = settings.noise == "auto" and best.noise.variance and not settings.sigma
    return _outlined(answer) if free else answer


def _backfit(model: Model, season: Season, cuts: list[int], orders: Ints) -> tuple[float, Season]:
    """Fit the season and these pieces by turns until they settle; return their score and the season."""
    y, t = model.y + season(model.t), model.t
    for turn in range(2 * MAX_TURNS):
        e, before = model.residuals(cuts, orders), model.y
        season = (season.enriched(e, t) if turn in (1, 3) else season).refitted(y, before - e, t)
        model = replace(model, y=y - season(t))
        if turn and ((model.y - before) ** 2).sum() < e.var():
            break
    return model.explain(cuts, orders).score + season.price(len(y)), season


def _outlined(answer: Answer) -> Answer:
    """Outline the series if its noise wanders, or if the pieces trace its curves hardly better than noise."""
    best, model, wanders = answer.best, answer.best.model, answer.best.wanders
    if wanders and best.noise.inflation > tuning.PERSISTENT:  # The search misses jumps in smooth curves.
        kicks = kicked(model.y, model.t, model.min_size)
        best = min(best, model.explain(kicks, np.full(len(kicks) + 1, model.degree)), key=by_score)
    cuts, k, n = best.cuts, len(best.cuts), len(model.y)
    loosely = tuning.LOOSELY if best.noise.rho or n < tuning.CROWDED * k else k
    if not wanders and (model.order is not None or model.worth > loosely):
        return answer
    jumps = model.jumps(cuts, model.residuals(cuts, best.orders))
    none = min(model.explain([], np.array([r])).score for r in {model.order or 0, model.degree}) if k else 0
    weak = min(none - best.score, np.inf if wanders else n / best.noise.long_run) < tuning.TRACE * k
    weak |= (hidden := (jumps < tuning.VISIBLE**2).sum()) > max(2 * tuning.MANY, n / tuning.CROWDED)
    if not wanders and not (weak and hidden > tuning.FREE):
        return answer
    price = model.price(Noise(1.0, np.ones(1)))  # A firm jump is more than any step of a random walk.
    price = studentise(price, max(n - 3 * k, 1)) + float(surcharge(1, best.noise.skew, price / tuning.SKEW))
    firm = [cut for cut, jump in zip(cuts, jumps, strict=True) if jump > price]
    tested = firm if weak or best.noise.inflation > tuning.PERSISTENT else cuts
    turns = replace(model, order=model.settings.order).outline(tested, firm)
    if (tested := [cut for cut in tested if cut in turns[0]]) != cuts:
        best = model.explain(tested, np.full(len(tested) + 1, model.degree))
    return Answer(best, *turns, True, answer.season, answer.clipped, tuple(firm))


def _best(model: Model) -> Explanation:
    """With no order given, levels alone compete with levels and lines."""
    if model.order is not None:
        return model.best()
    levels, n = replace(model, order=0).best(), len(model.y)
    if (k := len(levels.cuts)) and n > 5 * tuning.PILOT and not levels.noise.rho:
        gain = np.median(relocate(levels.model.sample(levels.noise), levels.cuts, sweeps=1)[1])
        flat, sloped = (model.residuals(levels.cuts, levels.orders + r).var() for r in (0, 1))
        if gain > tuning.TURN and n * (flat / sloped - 1) < k + 1 + 3 * (2 * k + 2) ** 0.5:
            return levels  # Such clear steps would show any slope.
    return min(levels, model.best(), key=by_score) if n >= 6 else levels


def _noiseless(model: Model) -> Explanation | None:
    """Return the exact fit with the fewest coefficients, unless its breaks may be those of rounding."""
    fits, orders = [], (0, 1, 2) if model.order is None else (model.order,)
    for rival in [replace(model, order=r) for r in orders] if model.settings.sigma is None else []:
        if (cuts := rival.exact()) is not None:
            size = (len(cuts) + 1) * (rival.degree + 2)
            fits.append(Explanation(rival, cuts, np.full(len(cuts) + 1, rival.degree), Noise(0.0), size))
    steps = np.abs(np.diff(model.y)) / (resolution(model.y) or np.inf) if fits else np.zeros(1)
    rounded = np.median(steps) > tuning.FINE and np.allclose(steps, steps.round(), 0, 1e-3)
    return None if rounded else min(fits, key=by_score, default=None)
