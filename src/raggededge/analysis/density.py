"""Scores of a predictive density against what happened."""

import numpy as np
from scipy.special import ndtr

from raggededge.arrays import Floats
from raggededge.models.predictive import Predictive

DENSITY_SCORES = ("crps", "log_score", "pit")

ROOT_TWO_PI = np.sqrt(2 * np.pi)
BLOCK = 256  # points of a grid held at once


def density_scores(predictive: Predictive, actual: Floats) -> Floats:
    """(periods, DENSITY_SCORES), exact to rounding. NaN where the actual is.

    The CRPS is a loss in the target's units. The log score is the log density, so more is better.
    """
    means, shares = predictive.means, predictive.shares
    stds = np.maximum(predictive.stds, 1e-100)
    errors = np.asarray(actual, dtype=float) - means
    spreads = _half_mean_distances(means, stds, shares)
    crps = (shares * _mean_absolute(errors, stds)).sum(axis=0) - spreads
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(shares / (ROOT_TWO_PI * stds)) - (errors / stds) ** 2 / 2
        log_score = np.logaddexp.reduce(logs, axis=0)
    pit = np.minimum((shares * ndtr(errors / stds)).sum(axis=0), 1)
    return np.column_stack([crps, log_score, pit])


def _mean_absolute(means: Floats, stds: Floats) -> Floats:
    """E|X| for normal X."""
    ratios = means / stds
    return means * (2 * ndtr(ratios) - 1) + 2 * stds * np.exp(-(ratios**2) / 2) / ROOT_TWO_PI


def _half_mean_distances(means: Floats, stds: Floats, shares: Floats) -> Floats:
    """By period: E|X − X'| / 2 for two draws from its mixture, by the cheaper of two routes."""
    low, high = (means - 8 * stds).min(axis=0), (means + 8 * stds).max(axis=0)
    steps, distances = 0.55 * stds.min(axis=0), np.empty(means.shape[1])
    on_grid = (high - low) / steps < len(means)
    for k in np.flatnonzero(on_grid):
        # It is the integral of F(1 − F), for which a sum at this step errs by exp(−π² / 0.55²).
        grid = np.arange(low[k], high[k] + steps[k], steps[k])
        blocks = np.split(grid[:, None], range(BLOCK, len(grid), BLOCK))
        below = np.concatenate(
            [ndtr((x - means[:, k]) / stds[:, k]) @ shares[:, k] for x in blocks]
        )
        distances[k] = steps[k] * below @ (1 - below)
    if not on_grid.all():
        distances[~on_grid] = _by_pairs(*(part[:, ~on_grid] for part in (means, stds, shares)))
    return distances


def _by_pairs(means: Floats, stds: Floats, shares: Floats) -> Floats:
    total, variances = (shares**2 * stds).sum(axis=0) / np.sqrt(np.pi), stds**2
    for k in range(1, len(means)):
        pairs = _mean_absolute(means[:k] - means[k], np.sqrt(variances[:k] + variances[k]))
        total += shares[k] * (shares[:k] * pairs).sum(axis=0)
    return total
