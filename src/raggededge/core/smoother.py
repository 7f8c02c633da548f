"""The banded-precision engine: likelihood, smoothed factors and score from one factorisation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.core import aggregated, dynamics, envelope, monthly
from raggededge.core.compiled import Floats
from raggededge.core.expectations import Expectation
from raggededge.core.layout import Layout, Observed
from raggededge.core.system import Scales, System

LOG_2PI = float(np.log(2 * np.pi))


class Smoother:
    """A panel (series, months), with NaN for missing, prepared for many passes.

    `weights` holds each series' weights on the current and earlier months.
    """

    def __init__(
        self,
        values: Floats,
        weights: Sequence[Floats],
        factors: int,
        lags: int,
        expectations: Sequence[Expectation] = (),
    ) -> None:
        self.values, self.factors, self.lags = values, factors, lags
        windows = np.array([len(own) for own in weights])
        for expected in expectations:
            # At least two, since only aggregated series can load on a stack of months.
            windows[expected.row] = max(windows[expected.row], expected.depth(lags), 2)
        self.weights = np.zeros((len(weights), windows.max()))
        for row, own in zip(self.weights, weights, strict=True):
            row[: len(own)] = own
        self.lead = max(int(windows.max()) - 1, lags + 1 - values.shape[1])
        self.months = self.lead + values.shape[1]
        self.error_start = self.lead - windows + 1

        plain = (windows == 1) & (self.weights[:, 0] == 1)
        self.monthly = Observed.of(values, np.flatnonzero(plain), self.lead)
        self.aggregated = Observed.of(values, np.flatnonzero(~plain), self.lead)
        self.windows, self.aggregation = windows[~plain], self.weights[~plain]
        # By position among the aggregated series.
        self.expectations = {int((~plain)[: own.row].sum()): own for own in expectations}
        self.supports = aggregated.supports(
            self.aggregated.bounds, self.aggregated.month, self.windows, self.lead
        )
        self.count = len(self.monthly.month) + len(self.aggregated.month)
        self.unit_scales = self.path_scales(None)
        self._layouts: dict[tuple[int, int], Layout] = {}

    def run(self, system: System, noise: float = 0.0, scales: Scales | None = None) -> "Smoothed":
        """Raises LinAlgError unless the VAR is stationary with a positive definite shock."""
        return Smoothed(self, system, noise, self.path_scales(scales) if scales else None)

    @cached_property
    def seen(self) -> Floats:
        """One where the panel has a value, zero elsewhere."""
        return (~np.isnan(self.values)).astype(float)

    def path_scales(self, scales: Scales | None) -> tuple[Floats, ...]:
        """Over the whole path: shock scales, carry, monthly and aggregated error scales."""
        shocks, errors = np.ones(self.months), np.ones((len(self.values), self.months))
        carry = np.ones(self.months)
        if scales:
            carry[self.lead :] = 1.0 if scales.carry is None else scales.carry
            shocks[self.lead :], errors[:, self.lead :] = scales.shocks, scales.errors
        return shocks, carry, errors[self.monthly.series], errors[self.aggregated.series]

    def layout(self, reach: int, noisy: bool) -> Layout:
        # EM, the only user of noise, needs the factors' covariances across a whole window.
        memory = max(self.lags, self.lead) if noisy else self.lags
        step = 1 << max(reach.bit_length() - 3, 0)
        reach = -(-reach // step) * step
        if (reach, memory) not in self._layouts:
            if len(self._layouts) > 3:
                self._layouts.clear()
            self._layouts[reach, memory] = Layout.plan(
                self.monthly,
                self.aggregated,
                self.windows,
                months=self.months,
                factors=self.factors,
                memory=memory,
                reach=reach,
            )
        return self._layouts[reach, memory]


@dataclass(frozen=True)
class Score:
    """The log-likelihood's slopes, and the moments that came with them.

    A surprise is an innovation's expected square over its variance, less one: twice the slope
    in its log variance. Surprises run over the whole path.
    """

    slopes: System
    loading_curvature: Floats  # (series, factors, factors) as if the factors were known
    factor_moments: Floats  # Σ E[F F'] for F = (f[t], ..., f[t - p])
    shock_surprise: Floats  # (months,)
    error_surprise: Floats  # (series, months)
    monthly_error_moments: Floats  # (monthly observations, 2) E[e²], E[e × the one before]


class Smoothed:
    """The factor path given the data, at one set of parameters."""

    def __init__(
        self,
        smoother: Smoother,
        system: System,
        noise: float,
        scales: tuple[Floats, ...] | None,
    ) -> None:
        self.smoother, self.system, self.noise = smoother, system, float(noise)
        *self._var_scales, self._monthly_scale, aggregated_scale = scales or smoother.unit_scales
        rows = smoother.monthly.series
        self._loadings = system.loadings[rows]
        self._ar, self._var = system.idio_ar[rows], system.idio_var[rows]
        least_var = self._var * self._monthly_scale.min(axis=1) if scales else self._var
        self._reach = monthly.reaches(self._ar, least_var, self.noise, smoother.months)
        self.layout = smoother.layout(int(self._reach.max(initial=1)) if noise else 1, noise > 0)
        self._first, self._origin, size = self.layout.envelope
        self._factor_cells = self.layout.factor_cells

        self._entries = np.zeros(size)
        logdet = dynamics.add_prior(self._origin, self._entries, *self._var_model)
        logdet += self._add_monthly()
        self.carry = np.empty((2, 0))
        if len(smoother.aggregated.series):
            self._add_aggregated(aggregated_scale)
        logdet += envelope.factorise(self._first, self._origin, self._entries)

        weighed = monthly.weigh(self._chain, self.noise, smoother.monthly.values)
        self._weighed, right = self._right_side(weighed, smoother.aggregated.values)
        self.solution = self.solve(right)
        self.path = self.solution[self._factor_cells]
        squares = weighed @ smoother.monthly.values - right @ self.solution
        self.loglik = -0.5 * float(smoother.count * LOG_2PI + logdet + squares)

    @property
    def means(self) -> Floats:
        """Smoothed factors: (months, factors)."""
        return self.path[self.smoother.lead :]

    @property
    def covariances(self) -> Floats:
        """Their covariances: (months, factors, factors)."""
        inverse = envelope.invert(self._first, self._origin, self._entries)
        at = self.layout.factor_at[self.smoother.lead :]
        stacks = dynamics.stack_moments(self._origin, inverse, at, self.smoother.factors, 1)
        return stacks.transpose(2, 0, 1)

    def solve(self, right: Floats) -> Floats:
        return envelope.solve(self._first, self._origin, self._entries, right)

    def stack_moments(self, depth: int) -> Floats:
        """E[F F'] over the path for F = (f[t], ..., f[t - depth + 1]); see `Smoother.layout`."""
        at, factors = self.layout.factor_at, self.smoother.factors
        return dynamics.stack_moments(self._origin, self._moments, at, factors, depth)

    def whiten(self, values: Floats) -> Floats:
        """The inverse covariance of the observed cells times `values`; zero in the other cells."""
        plain, summed, lead = self.smoother.monthly, self.smoother.aggregated, self.smoother.lead
        plain_cells = plain.series[plain.owner], plain.month - lead
        summed_cells = summed.series[summed.owner], summed.month - lead
        own = values[plain_cells]
        weighed = monthly.weigh(self._chain, self.noise, own)
        solution = self.solve(self._right_side(weighed, values[summed_cells])[1])
        common = self._loadings @ solution[self._factor_cells].T
        whitened = np.zeros(values.shape)
        residual = own - common[plain.owner, plain.month]
        whitened[plain_cells] = monthly.weigh(self._chain, self.noise, residual)
        multipliers = -solution[self.layout.multiplier_at]
        multipliers[:-1] -= self.carry[0, 1:] * multipliers[1:]
        whitened[summed_cells] = multipliers
        return whitened

    def last_error_squares(self) -> Floats:
        """E[e²] of each series' monthly error in the panel's last month, at unit scales."""
        smoother, ar = self.smoother, self.system.idio_ar
        squares = self.system.idio_var / (1 - ar**2)
        rows, latest = smoother.monthly.series, smoother.monthly.bounds[1:] - 1
        decay = self._ar ** (2 * (smoother.months - 1 - smoother.monthly.month[latest]))
        squares[rows] += decay * (self.score.monthly_error_moments[latest, 0] - squares[rows])
        seen = smoother.aggregated
        for i, row in enumerate(seen.series):
            powers = ar[row] ** np.arange(smoother.weights.shape[1])
            ahead = ar[row] ** (smoother.months - 1 - seen.month) * (seen.owner == i)
            right = np.zeros(len(self.solution))
            covariance = squares[row] * (smoother.weights[row] @ powers) * ahead
            right[self.layout.multiplier_at] = aggregated.difference(self.carry, covariance)
            squares[row] += right @ self.solve(right) + (right @ self.solution) ** 2
        return squares

    @cached_property
    def score(self) -> Score:
        smoother, system = self.smoother, self.system
        by_loadings, by_ar = np.empty_like(system.loadings), np.empty_like(system.idio_ar)
        curvature = np.empty((*by_loadings.shape, smoother.factors))
        surprise = np.empty((len(by_ar), smoother.months))
        rows = smoother.monthly.series
        *parts, error_moments = self._score_monthly()
        by_loadings[rows], by_ar[rows], curvature[rows], surprise[rows] = parts
        by_transition, by_cov, factor_moments, shock_surprise = dynamics.score(
            self._origin, self._moments, *self._var_model
        )
        if len(rows := smoother.aggregated.series):
            by_lag, by_ar[rows], curvature[rows], surprise[rows] = self._score_aggregated()
            by_loadings[rows] = (smoother.aggregation[:, None, :] @ by_lag)[:, 0]
        for i, expected in smoother.expectations.items():
            operator = expected.operator(system.transition, by_lag.shape[1])
            source, by_stack = expected.source, by_lag[i].ravel()
            by_loadings[expected.row] = 0.0
            by_loadings[source] += operator @ by_stack
            by_transition += expected.slope(system.transition, system.loadings[source], by_stack)
            summed = operator.reshape(smoother.factors, -1, smoother.factors).sum(axis=1)
            curvature[expected.row] = summed @ curvature[expected.row] @ summed.T

        at_start = surprise[np.arange(len(by_ar)), smoother.error_start]
        by_ar += at_start * system.idio_ar / (1 - system.idio_ar**2)
        by_var = 0.5 * surprise.sum(axis=1) / system.idio_var
        slopes = System(by_loadings, by_transition, by_cov, by_ar, by_var)
        return Score(slopes, curvature, factor_moments, shock_surprise, surprise, error_moments)

    @property
    def _var_model(self) -> tuple:
        system = self.system
        return self.layout.factor_at, system.transition, system.shock_cov, *self._var_scales

    @cached_property
    def _moments(self) -> Floats:
        moments = envelope.invert(self._first, self._origin, self._entries)
        envelope.add_outer(self._first, self._origin, moments, self.solution)
        return moments

    def _add_monthly(self) -> float:
        seen, layout, factors = self.smoother.monthly, self.layout, self.smoother.factors
        self._errors = (
            *(seen.bounds, seen.month, self.smoother.lead),
            *(self._ar, self._var, self._monthly_scale),
        )
        self._chain, logdet = monthly.chain_errors(*self._errors, self.noise)
        self._precisions = monthly.pair_precisions(
            seen.bounds, self._chain, self.noise, self._reach, layout.pair_of, len(layout.pairs)
        )
        outer = self._loadings[:, :, None] * self._loadings[:, None, :]
        self._outer = outer.reshape(-1, factors**2)
        blocks = np.dot(self._precisions.T, self._outer).reshape(-1, factors, factors)
        monthly.add_pairs(self._origin, self._entries, layout.factor_at, layout.pairs, blocks)
        return logdet

    def _add_aggregated(self, scale: Floats) -> None:
        smoother, system, layout = self.smoother, self.system, self.layout
        seen, rows = smoother.aggregated, smoother.aggregated.series
        ar = system.idio_ar[rows]
        variances = aggregated.step_variances(
            ar, system.idio_var[rows], scale, smoother.windows, smoother.lead
        )
        self.lagged_loadings = loadings = (
            smoother.aggregation[:, :, None] * system.loadings[rows, None, :]
        )
        for i, expected in smoother.expectations.items():
            operator = expected.operator(system.transition, loadings.shape[1])
            loadings[i].flat = system.loadings[expected.source] @ operator
        pattern = seen.bounds, seen.month, *smoother.supports, smoother.windows
        self.carry, response = aggregated.respond(*pattern, smoother.aggregation, ar)
        self._rows = (
            *(layout.factor_at, layout.multiplier_at, *pattern),
            *(loadings, variances, self.noise, self.carry, response),
        )
        aggregated.add_rows(self._origin, self._entries, *self._rows)
        corners = self._origin[layout.multiplier_at] + layout.multiplier_at
        self._row_precision = -1 / self._entries[corners]

    def _right_side(self, weighed: Floats, aggregated_values: Floats) -> tuple[Floats, Floats]:
        seen = self.smoother.monthly
        grid = monthly.to_grid(seen.bounds, seen.month, self.smoother.months, weighed)
        right = np.empty(len(self._first))
        right[self._factor_cells] = np.dot(grid.T, self._loadings)
        right[self.layout.multiplier_at] = aggregated.difference(self.carry, aggregated_values)
        return grid, right

    def _score_monthly(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        seen, layout, factors = self.smoother.monthly, self.layout, self.smoother.factors
        blocks = monthly.gather_pairs(
            self._origin, self._moments, layout.factor_at, layout.pairs, factors
        )
        curvature = np.dot(self._precisions, blocks).reshape(-1, factors, factors)
        by_loadings = (
            np.dot(self._weighed, self.path) - (curvature @ self._loadings[:, :, None])[:, :, 0]
        )
        moments = monthly.error_moments(
            seen.bounds,
            seen.month,
            seen.values,
            self._chain,
            self.noise,
            self._reach,
            layout.pair_of,
            np.dot(self._loadings, self.path.T),
            np.dot(self._outer, blocks.T),
        )
        by_ar, surprise = monthly.score(*self._errors, self._chain, moments)
        return by_loadings, by_ar, curvature, surprise, moments

    def _score_aggregated(self) -> tuple[Floats, Floats, Floats, Floats]:
        smoother, seen = self.smoother, self.smoother.aggregated
        by_lag, by_ar, surprise = aggregated.score(
            self._origin, self._moments, *self._rows, seen.values, self.solution
        )
        curvature = aggregated.regressor_moments(
            *(seen.bounds, seen.month, smoother.windows, smoother.aggregation),
            *(self.carry, self._row_precision, self.path),
        )
        return by_lag, by_ar, curvature, surprise
