"""How each kind of series relates to the monthly factors."""

from functools import cache

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.data.catalog import Entry
from raggededge.data.periods import MONTHS_IN


def weights(entry: Entry) -> Floats:
    """Weights on the current and earlier months, for the factors and the series' error alike."""
    # Daily and weekly series have been aggregated to months already.
    return _weights(MONTHS_IN[entry.panel_frequency], entry.aggregation or "flow")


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
