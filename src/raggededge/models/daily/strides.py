"""The daily state, carried from one day with observations straight to the next.

The likelihood is the same, and with monthly data it takes a thirtieth of the steps.
"""

from collections.abc import Callable

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.kalman import StateSpace

LONGEST = 32  # days; a longer gap takes several strides

# From the slopes in some transitions and shock covariances to the slopes in their parts.
Chain = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Strides:
    """For days of these `kinds`, with observations on the days `observed`, counted from zero."""

    def __init__(self, kinds: Ints, observed: Ints) -> None:
        stops = np.union1d([0], observed)
        days = np.arange(stops[-1] + 1)
        stops = days[(days - stops[stops.searchsorted(days, "right") - 1]) % LONGEST == 0]
        self.steps = stops.searchsorted(observed)
        lengths = np.diff(stops, prepend=0)
        # A row holds the kinds of a stride's days, and is filled up to a power of two with -1.
        places = np.arange(1 << int(lengths.max() - 1).bit_length())
        days = (stops - lengths + 1)[:, None] + places
        rows = np.where(places < lengths[:, None], kinds.take(days, mode="clip"), -1)
        whole_rows = rows.view(f"V{rows[0].nbytes}").ravel()
        _, firsts, self.kinds = np.unique(whole_rows, return_index=True, return_inverse=True)
        self.rows = rows[firsts]

    def space(self, daily: StateSpace) -> tuple[StateSpace, Chain]:
        """The space by stride. The chain gives slopes in a matrix that is added to every day's."""
        standstill = np.eye(len(daily.start_cov))[None]
        transitions, shock_covs, chain = _joined(
            np.concatenate([daily.transitions, standstill])[self.rows],
            np.concatenate([daily.shock_covs, 0 * standstill])[self.rows],
        )

        def summed(by_transitions: Floats, by_shock_covs: Floats) -> tuple[Floats, Floats]:
            by_day, real = chain(by_transitions, by_shock_covs), self.rows >= 0
            return by_day[0][real].sum(axis=0), by_day[1][real].sum(axis=0)

        return StateSpace(daily.start_cov, transitions, shock_covs, self.kinds), summed


def _joined(transitions: Floats, shock_covs: Floats) -> tuple[Floats, Floats, Chain]:
    """Steps (strides, days, states, states) as one for each stride, by joining neighbours."""
    if transitions.shape[1] == 1:
        return transitions[:, 0], shock_covs[:, 0], lambda *by: (by[0][:, None], by[1][:, None])
    first, second = transitions[:, ::2], transitions[:, 1::2]
    carried = second @ shock_covs[:, ::2]
    whole = _joined(second @ first, carried @ second.mT + shock_covs[:, 1::2])

    def chain(*by_whole: Floats) -> tuple[Floats, Floats]:
        by_product, by_cov = whole[2](*by_whole)
        by_transitions, by_shock_covs = np.empty((2, *transitions.shape))
        by_transitions[:, ::2] = second.mT @ by_product
        by_transitions[:, 1::2] = by_product @ first.mT + 2 * by_cov @ carried
        by_shock_covs[:, ::2], by_shock_covs[:, 1::2] = second.mT @ by_cov @ second, by_cov
        return by_transitions, by_shock_covs

    return whole[0], whole[1], chain
