"""Where each unknown stands in the one linear system that the smoother solves.

The unknowns are the factors of every month and one multiplier for each observation of an
aggregated series, in calendar order. Months count from the start of the path, which begins
early enough for the first observation's weights.
"""

from dataclasses import dataclass

import numpy as np

from raggededge.core.compiled import Floats, Ints, kernel
from raggededge.core.envelope import Envelope


@dataclass(frozen=True)
class Observed:
    """The observations of some series, series by series and in calendar order."""

    series: Ints  # (n,) rows of the panel
    bounds: Ints  # (n + 1,) series i owns observations bounds[i] to bounds[i + 1]
    owner: Ints  # (observations,) position in `series`
    month: Ints  # (observations,)
    values: Floats  # (observations,)

    @classmethod
    def of(cls, values: Floats, series: Ints, lead: int) -> "Observed":
        chosen = values[series]
        seen = ~np.isnan(chosen)
        counts = seen.sum(axis=1)
        owner = np.repeat(np.arange(len(series)), counts)
        month = np.flatnonzero(seen) - owner * values.shape[1] + lead
        return cls(series, np.concatenate(([0], np.cumsum(counts))), owner, month, chosen[seen])


@dataclass(frozen=True)
class Layout:
    envelope: Envelope
    factor_at: Ints  # (months,) position of the month's first factor
    factor_cells: Ints  # (months, factors) position of each factor
    multiplier_at: Ints  # (aggregated observations,)
    pairs: Ints  # (pairs, 2) later and earlier month that some monthly series ties together
    pair_of: Ints  # (monthly observations, reach + 1) pair with the observation d places before

    @classmethod
    def plan(
        cls,
        monthly: Observed,
        aggregated: Observed,
        windows: Ints,
        *,
        months: int,
        factors: int,
        memory: int,
        reach: int,
    ) -> "Layout":
        """Factors are tied `memory` months back, and monthly observations `reach` places back."""
        multipliers = np.bincount(aggregated.month, minlength=months)
        factor_at = factors * np.arange(months) + np.cumsum(multipliers) - multipliers
        order = np.argsort(aggregated.month, kind="stable")
        multiplier_at = np.empty_like(order)
        multiplier_at[order] = factors * (aggregated.month[order] + 1) + np.arange(len(order))

        earliest, pairs, pair_of = pair_months(monthly.bounds, monthly.month, months, reach)
        earliest = np.minimum(earliest, np.maximum(np.arange(months) - memory, 0))
        first = np.empty(factors * months + len(order), dtype=np.int64)
        cells = factor_at[:, None] + np.arange(factors)
        first[cells] = factor_at[earliest, None]
        # An aggregated observation is differenced against the one before it, if there is one.
        before = np.maximum(np.arange(len(order)) - 1, aggregated.bounds[aggregated.owner])
        first[multiplier_at] = factor_at[aggregated.month[before] - windows[aggregated.owner] + 1]
        return cls(Envelope.from_first(first), factor_at, cells, multiplier_at, pairs, pair_of)


@kernel
def pair_months(
    bounds: Ints, month: Ints, months: int, reach: int
) -> tuple[Ints, Ints, np.ndarray]:
    """Number the distinct pairs of months, so that series with equal gaps share their work."""
    earliest = np.arange(months)
    for i in range(len(bounds) - 1):
        for k in range(bounds[i], bounds[i + 1]):
            earliest[month[k]] = min(earliest[month[k]], month[max(k - reach, bounds[i])])
    offset = np.zeros(months + 1, np.int64)
    for t in range(months):
        offset[t + 1] = offset[t] + t - earliest[t] + 1
    number = np.full(offset[months], -1)
    pairs = np.empty((offset[months], 2), np.int64)
    pair_of = np.zeros((len(month), reach + 1), np.uint32)  # unsigned: smaller, and quicker to use
    count = 0
    for i in range(len(bounds) - 1):
        for k in range(bounds[i], bounds[i + 1]):
            for d in range(min(reach, k - bounds[i]) + 1):
                cell = offset[month[k]] + month[k] - month[k - d]
                if number[cell] < 0:
                    number[cell] = count
                    pairs[count, 0], pairs[count, 1] = month[k], month[k - d]
                    count += 1
                pair_of[k, d] = number[cell]
    return earliest, pairs[:count].copy(), pair_of
