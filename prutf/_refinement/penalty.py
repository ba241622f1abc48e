"""The price of a change point, in units of the noise variance, calibrated to a false alarm rate."""

import math

# Fitted to Gaussian noise at orders 0 to 3 and n = 20 to 30,000; benchmarks/accuracy.py checks them.
SINGLE_RATE, SINGLE_SCALE = 1.5, 6.0
PAIR_RATE, PAIR_POWER = 0.012, 2.2
# Extra chances next to a real change, which can move to make room: at order 0, and at the others.
BESIDE_CHANGE = (3.0, 6.0)

FAINT = 3.0  # A change is faint if it gains at most this many penalties.
DISCOUNT = 3.0


def critical_gain(lengths: list[int], order: int, alpha: float) -> float:
    """Return the penalty at which noise adds a change to segments of these lengths with probability `alpha`.

    Noise can do so in two ways. One split may gain more than the penalty: a χ² tail, with a number of
    chances that grows like the logarithm of the length. Or a short stretch may gain more than two: a far
    smaller tail, with a number of chances that grows like the length.
    """
    p = order + 1
    chances = sum(math.log1p(length / (SINGLE_SCALE * p * p)) for length in lengths)
    singles = SINGLE_RATE * p * (chances + BESIDE_CHANGE[min(order, 1)] * (len(lengths) - 1))
    pairs = PAIR_RATE * sum(lengths)
    log_target = math.log(-math.log1p(-alpha)) + math.lgamma(p / 2)
    gain = 2.0 * p + 10
    for _ in range(8):  # The rate is nearly exp(-gain / 2) or exp(-gain), so these steps converge fast.
        single, pair = (
            singles * (gain / 2) ** (p / 2),
            pairs * gain ** (p / 2 + PAIR_POWER) * math.exp(-gain / 2),
        )
        excess = math.log(single + pair) - gain / 2 - log_target
        gain = max(gain + 2 * excess * (single + pair) / (single + 2 * pair), p + 2.0)
    return gain


def count_faint(gains: list[float], strict: float) -> int:
    """Return how many of the `gains` pass the `strict` penalty, but not by much."""
    return sum(strict < gain < FAINT * strict for gain in gains)


def discounted(strict: float, faint: int) -> float:
    """Lower the penalty when there are faint changes, as false discovery rate control does.

    They are evidence of others just under the limit. On noise, or among strong changes, there are none.
    """
    return max(strict - DISCOUNT * math.log1p(faint), 0.55 * strict)


def studentise(gain: float, dof: float) -> float:
    """Widen a χ² limit to allow for a variance estimated with `dof` degrees of freedom."""
    return gain if dof == math.inf else dof * math.expm1(min(gain / dof, 50))
