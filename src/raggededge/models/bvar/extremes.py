"""Extreme months, found from the standardised data alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.models.measurement import aggregate

# Limits on a month's mean square across series, which is about one in ordinary times.
VARIANCE_LIMIT = 2.0
CARRY_LIMIT = 9.0
VARIANCE_DECAY = 0.5  # the share of a month's excess variance that the next month keeps
FURTHEST = 100.0  # standard deviations; a typing error beyond would drown the rest in rounding


class Extremes(NamedTuple):
    variances: Floats  # (months,) multiply the shocks' covariance
    carry: Floats  # (months,) multiplies the month's values where they serve as lags

    @classmethod
    def of(cls, values: Floats, weights: Sequence[Floats]) -> "Extremes":
        """An aggregated value counts in each month that it weighs."""
        totals = np.ones((values.shape[1], 2))  # One ordinary value steadies a thin month.
        for row, window in zip(values, weights, strict=True):
            cells = np.column_stack([np.nan_to_num(row) ** 2, ~np.isnan(row)])
            totals += aggregate(cells[::-1], window / window.sum())[::-1]
        sizes = totals[:, 0] / totals[:, 1]
        excess = np.clip(sizes / VARIANCE_LIMIT - 1, 0, FURTHEST**2)
        for month in range(1, len(excess)):
            excess[month] = max(excess[month], VARIANCE_DECAY * excess[month - 1])
        return cls(1 + excess, CARRY_LIMIT / np.maximum(sizes, CARRY_LIMIT))
