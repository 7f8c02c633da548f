"""How each kind of series relates to the monthly factors."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel


def weights(entry: Entry) -> Floats:
    """Weights on the current and earlier months, for the factors and the series' error alike."""
    # Daily and weekly series have been aggregated to months already.
    return _weights(periods.MONTHS_IN[entry.panel_frequency], entry.aggregation or "flow")


def aggregate(factors: Floats, weights: Floats) -> Floats:
    """Factors (months, factors) as a series with these weights sees them."""
    total = np.zeros_like(factors)
    for back, weight in enumerate(weights[: len(factors)]):
        total[back:] += weight * factors[: len(factors) - back]
    return total


def without(panel: Panel, excluded: Sequence[str]) -> Floats:
    """The panel's values, less every one that weighs a month of the excluded periods."""
    if not excluded:
        return panel.matrix
    values, months = panel.matrix.copy(), np.arange(panel.first_month, panel.last_month + 1)
    windows = np.array([len(weights(entry)) for entry in panel.entries])[:, None]
    for period in excluded:
        first, last = periods.first_month(period), periods.last_month(period)
        values[(months >= first) & (months < last + windows)] = np.nan
    return values


@cache
def _weights(span: int, aggregation: str) -> Floats:
    mean = np.full(span, 1 / span)
    return {
        "flow": np.convolve(np.ones(span), mean),  # growth of a total: (1, 2, 3, 2, 1) / 3
        "stock": np.ones(span),  # growth of an end-of-period level
        "average": mean,  # the period's mean of a monthly figure
        "last": np.ones(1),  # the monthly figure of its last month
        "yoy": np.convolve(np.ones(12), mean),  # growth on a year earlier
    }[aggregation]
