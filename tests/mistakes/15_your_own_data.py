"""Wrong answers to the exercises of chapter 15. Each docstring is part of the hint that it must get."""

import numpy as np

import prutf
from prutf import signals


def _count(n, size, seed):
    return len(prutf.detect(size * (np.arange(n) >= n // 2) + signals.noise(n, 1, seed), 0).labels)


def usage_changes__keeps_the_totals(readings):
    """take differences"""
    return prutf.detect(readings, order=0).labels


def usage_changes__returns_positions(readings):
    """return labels"""
    return prutf.detect(readings.diff(), order=0).change_points


def usage_changes__a_day_early(readings):
    """the last day of each old level"""
    return readings.index[prutf.detect(np.diff(readings), order=0).change_points - 1]


def usage_changes__finds_only_one(readings):
    """every change"""
    return prutf.detect(readings.diff(), order=0, n_changes=1).labels


def chance_to_see__one_seed(n, size):
    """vary the seed"""
    return float(_count(n, size, 0) > 0)


def chance_to_see__ignores_the_length(n, size):
    """the given n"""
    return np.mean([_count(100, size, seed) > 0 for seed in range(8)])


def chance_to_see__returns_a_percentage(n, size):
    """a share"""
    return 100 * np.mean([_count(n, size, seed) > 0 for seed in range(2)])
