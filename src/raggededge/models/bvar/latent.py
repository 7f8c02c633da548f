"""The monthly values that nobody saw, given those that were published.

    x[t] = Σ_l A[l] carry[t - l] x[t - l] + a shock of covariance variances[t] × Σ

x starts from zero some months before the panel. A monthly series is x itself, and any other is a
weighted sum of its months. With the stack z[t] = (x[t], its carried lags), the log density is
-½ Σ_t z[t]' form z[t] / variances[t], so the hidden cells have a banded precision.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from raggededge.arrays import Floats, Ints
from raggededge.core import envelope
from raggededge.models.bvar.extremes import Extremes

NOISE = 1e-4  # the variance with which an aggregated value may miss the sum of its months


class Design:
    """A standardised panel laid out once for any parameters. Cells are numbered month by month."""

    def __init__(
        self, values: Floats, weights: Sequence[Floats], lags: int, extremes: Extremes
    ) -> None:
        self.values, count = values, len(values)
        self.lead = lead = max(lags, max(map(len, weights)) - 1)
        self.months = months = lead + values.shape[1]
        seen, monthly = ~np.isnan(values), np.array([[len(window) == 1] for window in weights])
        self.direct, self.summed = seen & monthly, seen & ~monthly
        self.hidden = np.flatnonzero(~np.pad(self.direct.T, ((lead, 0), (0, 0))))

        # Entry (t, lag × count + i) of the weighted stacks is `gains` times the cell `cells`.
        variances, carry = (np.pad(part, (lead, 0), constant_values=1.0) for part in extremes)
        lagged = np.arange(months)[:, None] - np.arange(lags + 1).repeat(count)
        self.cells = np.maximum(lagged, 0) * count + np.tile(np.arange(count), lags + 1)
        self.gains = np.where(lagged >= 0, carry[np.maximum(lagged, 0)], 0.0)
        self.gains[:, :count] = 1.0
        self.gains /= np.sqrt(variances)[:, None]

        # Likewise for each aggregated value and its months.
        self.windows = np.zeros((count, max(map(len, weights))))
        for row, window in zip(self.windows, weights, strict=True):
            row[: len(window)] = window
        rows, columns = np.nonzero(self.summed)
        earlier = lead + columns[:, None] - np.arange(self.windows.shape[1])
        self.sum_cells, self.sum_gains = earlier * count + rows[:, None], self.windows[rows]

        stacks, sums = (
            self._pairs(self.cells, self.gains),
            self._pairs(self.sum_cells, self.sum_gains),
        )
        first = np.arange(len(self.hidden))
        for later, sooner, *_ in (stacks, sums):
            np.minimum.at(first, later, sooner)
        self.envelope = envelope.Envelope.from_first(first)
        origin, size = self.envelope.origin, self.envelope.size
        later, sooner, place, gain = stacks
        # From the flattened form to the precision's entries; its transpose gathers moments.
        self.scatter = sparse.coo_array(
            (gain, (origin[later] + sooner, place)), (size, self.cells.shape[1] ** 2)
        )
        later, sooner, _, gain = sums
        self.ties = np.bincount(origin[later] + sooner, gain / NOISE, size)
        self.diagonal = origin + np.arange(len(origin))

    def stacks(self, path: Floats) -> Floats:
        """z by month, each divided by its month's volatility."""
        return path[self.cells] * self.gains

    def aggregated(self, path: Floats) -> Floats:
        """The path as each series is published: (series, months)."""
        monthly = path.reshape(self.months, -1).T
        total = np.zeros(self.values.shape)
        for back, weight in enumerate(self.windows.T):
            total += weight[:, None] * monthly[:, self.lead - back : self.months - back]
        return total

    def misses(self, path: Floats, values: Floats) -> Floats:
        """Of the aggregated values from the sums of their months."""
        return values[self.summed] - (path[self.sum_cells] * self.sum_gains).sum(axis=1)

    def _pairs(self, cells: Ints, gains: Floats) -> tuple[Ints, Ints, Ints, Floats]:
        """Hidden cells that share a row: the later, the sooner, their columns and joint gain."""
        number = np.full(self.months * len(self.values), -1)
        number[self.hidden] = np.arange(len(self.hidden))
        numbers = np.where(gains != 0, number[cells], -1)
        row, left = np.nonzero(numbers >= 0)
        later, others = numbers[row, left], numbers[row]
        pair, right = np.nonzero((others >= 0) & (others <= later[:, None]))
        row, left = row[pair], left[pair]
        gain = gains[row, left] * gains[row, right]
        return later[pair], numbers[row, right], left * cells.shape[1] + right, gain


class Latent:
    """The Gaussian law of the hidden cells."""

    def __init__(self, design: Design, form: Floats) -> None:
        self.design, self.form = design, form
        self._entries = design.scatter @ form.ravel() + design.ties
        self._logdet = envelope.factorise(*design.envelope[:2], self._entries)

    def mean(self, values: Floats) -> Floats:
        """Every monthly cell, given these numbers in the design's observed cells."""
        design = self.design
        known = np.where(design.direct, values, 0.0).T.ravel()
        path = np.concatenate([np.zeros(design.lead * len(values)), known])
        shares = design.sum_gains * values[design.summed][:, None] / NOISE
        right = np.bincount(design.sum_cells.ravel(), shares.ravel(), len(path)) - self._slope(path)
        path[design.hidden] = envelope.solve(
            *design.envelope[:2], self._entries, right[design.hidden]
        )
        return path

    def whiten(self, values: Floats) -> Floats:
        """The inverse covariance of the observed cells times `values`."""
        design, path = self.design, self.mean(values)
        result = self._slope(path).reshape(design.months, -1)[design.lead :].T * design.direct
        result[design.summed] = design.misses(path, values) / NOISE
        return result

    def moments(self) -> tuple[Floats, float]:
        """Σ E[z z'] / variance, and this law's part of the bound on the marginal likelihood."""
        design, path = self.design, self.mean(self.design.values)
        covariances = envelope.invert(*design.envelope[:2], self._entries)
        covariances[design.diagonal] /= 2  # Each entry below the diagonal stands for two.
        stacks, misses = design.stacks(path), design.misses(path, design.values)
        half = (design.scatter.T @ covariances).reshape(self.form.shape)
        bound = -0.5 * (self._logdet + misses @ misses / NOISE) - design.ties @ covariances
        return stacks.T @ stacks + half + half.T, float(bound)

    def _slope(self, path: Floats) -> Floats:
        """The precision of all monthly cells times `path`."""
        design = self.design
        by_stack = design.stacks(path) @ self.form * design.gains
        return np.asarray(np.bincount(design.cells.ravel(), by_stack.ravel(), len(path)), float)
