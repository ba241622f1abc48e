"""Wrong answers to the exercises of chapter 9a. Each docstring is part of the hint that it must get."""

import numpy as np


def whiten__does_not_scale(y, times, rho):
    """scale each later innovation"""
    return np.append(y[0], y[1:] - rho ** np.diff(times) * y[:-1])


def whiten__ignores_the_gaps(y, times, rho):
    """the power of each gap"""
    return np.append(y[0], (y[1:] - rho * y[:-1]) / np.sqrt(1 - rho**2))


def whiten__scales_as_if_without_gaps(y, times, rho):
    """in both places"""
    return np.append(y[0], (y[1:] - rho ** np.diff(times) * y[:-1]) / np.sqrt(1 - rho**2))


def probabilities__whole_score(scores):
    """halve each score"""
    weights = np.exp(scores.min() - scores)
    return weights / weights.sum()


@np.errstate(all="ignore")
def probabilities__underflows(scores):
    """subtract the least score"""
    weights = np.exp(-scores / 2)
    return weights / weights.sum()
