"""The state-space form: the factor and its lags, a running sum a calendar, daily errors.

A running sum restarts on the first day of each period, so on the last day it holds the sum
that the paper builds from up to 92 lags of the factor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.arrays import Flags, Floats, Ints
from raggededge.core import kalman
from raggededge.errors import RaggedEdgeError
from raggededge.models.daily.equations import Equation
from raggededge.models.daily.indicators import Indicator
from raggededge.models.daily.strides import Strides

MOST_STATES = 30
MOST_DAYS = 75_000


@dataclass(frozen=True)
class Parameters:
    """In each series' own units, for a factor of variance one. Arrays run over the series."""

    partials: Floats  # (lags,) the factor's partial autocorrelations
    loadings: Floats
    variances: Floats  # of a day's error; of its innovation for a daily series
    error_ar: Floats  # zero unless the series is daily
    coefficients: tuple[Floats, ...]  # on each equation's regressors

    def of_series(self, chosen: Sequence[int]) -> "Parameters":
        arrays = (array[list(chosen)] for array in (self.loadings, self.variances, self.error_ar))
        loadings, variances, error_ar = arrays
        coefficients = tuple(self.coefficients[i] for i in chosen)
        return Parameters(self.partials, loadings, variances, error_ar, coefficients)


def autoregression(partials: np.ndarray) -> tuple[np.ndarray, float, np.ndarray]:
    """Durbin and Levinson: the coefficients, the shock's variance and the autocorrelations."""
    ar, variance, correlations = partials[:0], 1.0, np.ones(1)
    for partial in partials:
        correlations = np.append(correlations, ar @ correlations[:0:-1] + partial * variance)
        ar = np.append(ar - partial * ar[::-1], partial)
        variance = variance * (1 - partial**2)
    return ar, variance, correlations[:-1]


class Form:
    """Equations laid out over the days from the first period's start to `last`."""

    def __init__(self, equations: Sequence[Equation], lags: int, last: int | None = None) -> None:
        self.equations, self.lags = equations, lags
        indicators = [equation.indicator for equation in equations]
        self.first = min(int(series.starts[0]) for series in indicators)
        self.days = max(int(series.ends[-1]) for series in indicators) - self.first + 1
        self.days = max(self.days, 0 if last is None else last - self.first + 1)
        self.daily = np.array([series.daily for series in indicators])
        _within("days", self.days, MOST_DAYS, "Choose a later start or an earlier end.")
        restarts, columns = self._running_sums(indicators)
        self.sums = lags + np.arange(len(restarts))
        self.errors = lags + len(restarts) + np.arange(self.daily.sum())
        self.size = lags + len(restarts) + len(self.errors)
        _within("states", self.size, MOST_STATES, "Use fewer daily series or fewer lags.")
        self.fed = np.r_[0, self.sums]  # the states that take in today's factor

        bits = 1 << np.arange(len(restarts))
        codes, self.kinds = np.unique(bits @ restarts, return_inverse=True)
        self.carry = np.zeros((len(codes), self.size, self.size))
        self.carry[:, self.sums, self.sums] = (codes[:, None] & bits) == 0
        self.carry[:, np.arange(1, lags), np.arange(lags - 1)] = 1.0

        ends = np.concatenate([series.ends for series in indicators])
        self.order = np.argsort(ends, kind="stable")
        self.steps = ends[self.order] - self.first
        self.counts = np.array([len(series.ends) for series in indicators])
        self.owner = np.repeat(np.arange(len(indicators)), self.counts)[self.order]
        self.weights = np.concatenate([series.weights for series in indicators])[self.order]
        lengths = np.concatenate([series.lengths for series in indicators])[self.order]
        self.noise_scale = self.weights**2 * lengths * ~self.daily[self.owner]
        self.cells = np.arange(len(ends)) * self.size + np.array(columns)[self.owner]
        self.error_loadings = np.zeros((len(ends), self.size))
        for series, state in zip(np.flatnonzero(self.daily), self.errors, strict=True):
            self.error_loadings[self.owner == series, state] = 1.0

    def loglik(self, params: Parameters) -> float:
        space = self._strides.space(self._space(params))[0]
        return kalman.loglik(space, self._observations(params, self._strides.steps))

    def filter(self, params: Parameters) -> kalman.Filtered:
        return kalman.run_filter(self._space(params), self._observations(params, self.steps))

    def score(self, params: Parameters) -> tuple[float, Parameters]:
        """The log-likelihood and its slope in each parameter."""
        space, chain = self._strides.space(self._space(params))
        filtered = kalman.run_filter(space, self._observations(params, self._strides.steps))
        slopes, errors, daily = filtered.slopes(self._free), self.errors, self.daily
        by_matrices = np.array([slopes.start_cov, *chain(slopes.transitions, slopes.shock_covs)])
        # The matrices are polynomials in the partials, so a complex step is exact.
        moved = params.partials + 1e-30j * np.eye(self.lags)
        by_partials = [(by_matrices * self._factor_matrices(row).imag).sum() for row in moved]
        by_loadings: np.ndarray = np.bincount(
            self.owner, slopes.loadings.ravel()[self.cells] * self.weights
        )
        by_variances: np.ndarray = np.bincount(self.owner, slopes.noise * self.noise_scale)
        by_start, by_carry, by_shock = by_matrices[:, errors, errors]
        ar, by_ar = params.error_ar[daily], np.zeros(len(daily))
        by_variances[daily] = by_shock + by_start / (1 - ar**2)
        by_ar[daily] = by_carry + by_start * params.variances[daily] * 2 * ar / (1 - ar**2) ** 2
        by_values = np.empty(len(self.order))
        by_values[self.order] = slopes.values
        parts = zip(self.equations, np.split(by_values, self.counts.cumsum()[:-1]), strict=True)
        by_coefficients = tuple(-part @ equation.regressors for equation, part in parts)
        return filtered.loglik, Parameters(
            1e30 * np.array(by_partials), by_loadings, by_variances, by_ar, by_coefficients
        )

    @cached_property
    def _strides(self) -> Strides:
        return Strides(self.kinds, self.steps)

    @cached_property
    def _free(self) -> Flags:
        """The entries of a stride's transition that some parameters make other than zero."""
        pattern = self.carry.copy()
        pattern[:, self.fed, : self.lags] = pattern[:, self.errors, self.errors] = 1.0
        space = kalman.StateSpace(pattern[0], pattern, 0 * pattern, self.kinds)
        return np.asarray(self._strides.space(space)[0].transitions.any(axis=0))

    def _factor_matrices(self, partials: np.ndarray) -> np.ndarray:
        """The factor's share of the start covariance, the transition and the shock covariance."""
        ar, variance, correlations = autoregression(partials)
        start, transition, shock = matrices = np.zeros((3, self.size, self.size), partials.dtype)
        copies = np.eye(self.size, self.lags)
        copies[self.sums, 0] = 1.0
        apart = np.abs(np.arange(self.lags)[:, None] - np.arange(self.lags))
        start[:] = copies @ correlations[apart] @ copies.T
        transition[self.fed, : self.lags] = ar
        shock[self.fed[:, None], self.fed] = variance
        return matrices

    def _space(self, params: Parameters) -> kalman.StateSpace:
        start, transition, shock = matrices = self._factor_matrices(params.partials)
        ar, variances = params.error_ar[self.daily], params.variances[self.daily]
        matrices[:, self.errors, self.errors] = variances / (1 - ar**2), ar, variances
        shocks = np.tile(shock, (len(self.carry), 1, 1))
        return kalman.StateSpace(start, self.carry + transition, shocks, self.kinds)

    def _observations(self, params: Parameters, steps: Ints) -> kalman.Observations:
        pairs = zip(self.equations, params.coefficients, strict=True)
        values = np.concatenate(
            [equation.indicator.values - equation.regressors @ c for equation, c in pairs]
        )
        loadings = self.error_loadings.copy()
        loadings.ravel()[self.cells] = params.loadings[self.owner] * self.weights
        noise = params.variances[self.owner] * self.noise_scale
        return kalman.Observations(steps, values[self.order], loadings, noise)

    def _running_sums(self, indicators: Sequence[Indicator]) -> tuple[Flags, list[int]]:
        """The days on which each sum restarts, and the state that each series loads on.

        Series share a sum if neither restarts it inside a period of the other.
        """
        restarts, inside = np.zeros((2, 0, self.days), dtype=bool)
        columns = []
        for series in indicators:
            if series.aggregation == "stock":
                columns.append(0)
                continue
            starts, ends = np.zeros((2, self.days), dtype=bool)
            starts[series.starts - self.first] = ends[series.ends - self.first] = True
            within = (starts.cumsum() - ends.cumsum() + ends > 0) & ~starts
            clashes = np.r_[((restarts & within) | (inside & starts)).any(axis=1), False]
            if (shared := int(np.argmin(clashes))) == len(restarts):
                restarts, inside = np.vstack([restarts, starts]), np.vstack([inside, within])
            restarts[shared] |= starts
            inside[shared] |= within
            columns.append(self.lags + shared)
        # Between periods a sum is not read; restarting it keeps its variance small.
        return ~inside, columns


def _within(what: str, count: int, most: int, fix: str) -> None:
    if count > most:
        raise RaggedEdgeError(f"The daily model takes {most:,} {what}, and needs {count:,}. {fix}")
