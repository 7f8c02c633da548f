"""A drifting mean for quarterly and annual series, since trend growth changes."""

from dataclasses import replace

import numpy as np

from raggededge.arrays import Floats
from raggededge.models.factor.problem import Estimate, Problem
from raggededge.models.scaling import winsorised, zero_filled

HALF_LIFE_MONTHS = 48


def with_drift(problem: Problem, pilot: Estimate) -> Problem:
    """The problem, standardised around a local mean of what a pilot fit leaves unexplained.

    The indicators account for the cycle, so a recession is not mistaken for a fall in trend.
    """
    rows = [i for i, entry in enumerate(problem.panel.entries) if entry.panel_frequency != "M"]
    rows = [row for row in rows if all(row not in (e.row, e.source) for e in problem.expectations)]
    if not rows:
        return problem
    common = problem.common_component(pilot.system.loadings, pilot.factor_means)
    residuals = winsorised((problem.values - common)[rows])
    drift = np.zeros(problem.values.shape)
    drift[rows] = _both_ways(zero_filled(residuals)) / _both_ways(1.0 * ~np.isnan(residuals))
    return replace(problem, scaling=replace(problem.scaling, drift=drift))


def _both_ways(values: Floats) -> Floats:
    """Sums with weights that halve with the distance, as a local level's smoother has them."""
    decay = 0.5 ** (np.arange(values.shape[1]) / HALF_LIFE_MONTHS)
    earlier = np.cumsum(values / decay, axis=1) * decay
    later = np.cumsum((values * decay)[:, ::-1], axis=1)[:, ::-1] / decay
    return earlier + later - values
