"""Where each unknown stands in the one linear system that the smoother solves.

The unknowns are the factors of every month and one multiplier for each observation of an
aggregated series, in calendar order. Months count from the start of the path, which begins
early enough for the first observation's weights.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.envelope import Envelope
from raggededge.core.pairs import Pairs, pair_months


class Observed(NamedTuple):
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


class Layout(NamedTuple):
    envelope: Envelope
    factor_at: Ints  # (months,) position of the month's first factor
    multiplier_at: Ints  # (aggregated observations,)
    pairs: Pairs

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

        earliest, pairs = pair_months(monthly.bounds, monthly.month, months, reach)
        earliest = np.minimum(earliest, np.maximum(np.arange(months) - memory, 0))
        first = np.empty(factors * months + len(order), dtype=np.int64)
        first[factor_at[:, None] + np.arange(factors)] = factor_at[earliest, None]
        # An aggregated observation is differenced against the one before it, if there is one.
        before = np.maximum(np.arange(len(order)) - 1, aggregated.bounds[aggregated.owner])
        first[multiplier_at] = factor_at[aggregated.month[before] - windows[aggregated.owner] + 1]
        return cls(Envelope.from_first(first), factor_at, multiplier_at, pairs)
