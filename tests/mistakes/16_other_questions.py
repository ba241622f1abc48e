import numpy as np


def percent_limits__takes_the_logarithm_for_a_percentage(jump, se):
    """A doubling"""
    return 100 * (jump - 1.96 * se), 100 * (jump + 1.96 * se)


def percent_limits__is_symmetric(jump, se):
    """limits of the logarithm first"""
    percent = 100 * np.expm1(jump)
    return percent - 196 * se, percent + 196 * se


def spread_gain__forgets_the_lengths(y, c):
    """by its L"""
    return np.log(np.mean(y**2) / np.mean(y[:c] ** 2) / np.mean(y[c:] ** 2))


def spread_gain__subtracts_the_mean(y, c):
    """The mean is known"""
    whole, left, right = (len(span) * np.log(span.var() + 1e-300) for span in (y, y[:c], y[c:]))
    return whole - left - right


def best_group__keeps_the_given_order(gains, penalties):
    """largest gains first"""
    return list(range((gains.cumsum() - penalties).argmax() + 1))


def best_group__always_finds_one(gains, penalties):
    """no positive margin"""
    order = np.argsort(-gains)
    return sorted(order[: (gains[order].cumsum() - penalties).argmax() + 1])
