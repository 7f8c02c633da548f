"""Standardisation, fixed at estimation, and the centre and spread of rows that have holes."""

from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from raggededge.arrays import Floats

WINSOR_LIMIT = 4.0
NORMAL_80TH = 1.2816  # percentile of a standard normal's size
NORMAL_DECILE_RANGE = 2.563
DECILES = np.array([[0.1], [0.5], [0.9]])


@dataclass(frozen=True)
class Scaling:
    mean: Floats  # (series,)
    std: Floats  # (series,)
    drift: Floats  # (series, months) added to the mean, in stds; constant beyond its ends

    @classmethod
    def of(cls, values: Floats) -> "Scaling":
        counts = (~np.isnan(values)).sum(axis=1)
        std = np.sqrt(row_variances(values) * counts / (counts - 1))
        return cls(zero_filled(values).sum(axis=1) / counts, std, np.zeros((len(values), 1)))

    def levels(self, months: np.ndarray) -> Floats:
        """Each series' mean in these months, counted from the first one of the estimation."""
        drift = self.drift.take(months, axis=1, mode="clip")
        return self.mean[:, None] + self.std[:, None] * drift

    def apply(self, values: Floats, offset: int = 0) -> Floats:
        months = np.arange(values.shape[1] if self.drift.shape[1] > 1 else 1)
        return (values - self.levels(offset + months)) / self.std[:, None]


def zero_filled(values: Floats) -> Floats:
    """As `np.nan_to_num` for values that are not infinite, and several times as fast."""
    return np.where(np.isnan(values), 0.0, values)


def centred(values: Floats) -> Floats:
    """Each row less its mean. A row must have a value."""
    seen = ~np.isnan(values)
    return values - (np.where(seen, values, 0.0).sum(axis=1) / seen.sum(axis=1))[:, None]


def row_variances(values: Floats) -> Floats:
    """Around each row's mean. A row must have a value."""
    return (zero_filled(centred(values)) ** 2).sum(axis=1) / (~np.isnan(values)).sum(axis=1)


def recent_mean(values: Floats, ages: np.ndarray, half_life: float) -> float:
    """With weights that halve at each `half_life` of age."""
    weights = 0.5 ** (ages / half_life)
    return float(weights @ values / weights.sum())


def median_and_spread(values: Floats) -> tuple[Floats, Floats]:
    """Each row's median, and its standard deviation as its deciles gauge it."""
    ranks = np.rint(DECILES * ((~np.isnan(values)).sum(axis=1) - 1)).astype(int)
    low, median, high = np.sort(values, axis=1)[np.arange(len(values)), ranks]
    return median, (high - low) / NORMAL_DECILE_RANGE


def winsorised(values: Floats) -> Floats:
    """Each row cut off at four standard deviations from its median, as its deciles gauge them."""
    median, spread = median_and_spread(values)
    # A series that rarely moves, such as a policy rate, has no spread to gauge.
    reach = np.where(spread > 0, WINSOR_LIMIT * spread, np.inf)
    return np.minimum(np.maximum(values, (median - reach)[:, None]), (median + reach)[:, None])


def usual_size(values: Floats) -> Floats:
    """Each row's standard deviation around zero, as the 80th percentile of its sizes gauges it."""
    sizes = np.sort(np.abs(values), axis=-1)
    if sizes.ndim == 1:  # A ridge regression asks often, and scalars cost a fraction of arrays.
        place = 0.8 * max(int(sizes.searchsorted(np.nan)) - 1, 0)
        below, above = sizes[floor(place)], sizes[ceil(place)]
    else:
        rows, place = np.arange(len(sizes)), 0.8 * np.maximum((~np.isnan(sizes)).sum(axis=1) - 1, 0)
        below, above = sizes[rows, place.astype(int)], sizes[rows, np.ceil(place).astype(int)]
    return np.maximum((below + (above - below) * (place % 1)) / NORMAL_80TH, 1e-9)
