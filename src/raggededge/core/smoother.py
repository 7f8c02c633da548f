"""The banded-precision engine: likelihood, smoothed factors and score from one factorisation."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from raggededge.arrays import Floats
from raggededge.core import dynamics, envelope, monthly, passes
from raggededge.core.aggregated import Windowed
from raggededge.core.expectations import Expectation, Expectations
from raggededge.core.layout import Layout, Observed
from raggededge.core.noisy import Noise
from raggededge.core.passes import Data, PathScales, Score
from raggededge.core.runs import Runs
from raggededge.core.system import Scales, System

# The arguments that the passes share.
Model = tuple[Data, Layout, System, PathScales, Noise | None]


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
        windows = np.array([len(window) for window in weights])
        for expected in expectations:
            # At least two, since only aggregated series can load on a stack of months.
            windows[expected.row] = max(windows[expected.row], expected.depth(lags), 2)
        self.weights = np.zeros((len(weights), windows.max()))
        for row, window in zip(self.weights, weights, strict=True):
            row[: len(window)] = window
        self.lead = max(int(windows.max()) - 1, lags + 1 - values.shape[1])
        self.months = self.lead + values.shape[1]

        plain = (windows == 1) & (self.weights[:, 0] == 1)
        seen, summed = (Observed.of(values, np.flatnonzero(k), self.lead) for k in (plain, ~plain))
        self.data = Data(
            self.lead,
            self.lead - windows + 1,
            seen,
            Runs.of(seen),
            Windowed.of(summed, windows[~plain], self.weights[~plain], self.lead),
            Expectations.of(expectations, summed.series),
        )
        self._unit_scales = self.path_scales(None)
        self._layouts: dict[tuple[int, int], Layout] = {}

    def run(self, system: System, noise: float = 0.0, scales: Scales | None = None) -> "Smoothed":
        """Raises LinAlgError unless the VAR is stationary with a positive definite shock."""
        return Smoothed(self, system, float(noise), scales)

    def model(self, system: System, noise: float, scales: Scales | None = None) -> Model:
        # Another memory order would make numba compile the whole engine again.
        system = System(*map(np.ascontiguousarray, system))
        on_path = self.path_scales(scales) if scales else self._unit_scales
        if not noise:
            return self.data, self._layout(1, noisy=False), system, on_path, None
        least_var = system.idio_var * on_path.errors.min(axis=1) if scales else system.idio_var
        rows = self.data.monthly.series
        reach, longest = monthly.reaches(rows, system.idio_ar, least_var, noise, self.months)
        return self.data, self._layout(longest, noisy=True), system, on_path, Noise(noise, reach)

    def path_scales(self, scales: Scales | None) -> PathScales:
        shocks, carry = np.ones((2, self.months))
        errors = np.ones((len(self.values), self.months))
        if scales:
            carry[self.lead :] = 1.0 if scales.carry is None else scales.carry
            shocks[self.lead :], errors[:, self.lead :] = scales.shocks, scales.errors
        return PathScales(shocks, errors, carry)

    def _layout(self, reach: int, noisy: bool) -> Layout:
        # EM, the only user of noise, needs the factors' covariances across a whole window.
        memory = max(self.lags, self.lead) if noisy else self.lags
        step = 1 << max(reach.bit_length() - 4, 0)
        reach = -(-reach // step) * step
        if (reach, memory) not in self._layouts:
            if len(self._layouts) > 7:
                self._layouts.clear()
            self._layouts[reach, memory] = Layout.plan(
                self.data.monthly,
                self.data.aggregated.seen,
                self.data.aggregated.windows,
                months=self.months,
                factors=self.factors,
                memory=memory,
                reach=reach,
            )
        return self._layouts[reach, memory]


class Smoothed:
    """The factor path given the data, at one set of parameters."""

    def __init__(
        self, smoother: Smoother, system: System, noise: float, scales: Scales | None
    ) -> None:
        self.smoother, self.noise = smoother, noise
        self._model = smoother.model(system, noise, scales)
        _, self.layout, self.system, self._scales, _ = self._model
        self.solved = passes.solve(*self._model)
        self.loglik, self.path = self.solved.loglik, self.solved.path
        if np.isnan(self.loglik):
            raise np.linalg.LinAlgError("The VAR is not stationary, or a variance is not positive.")

    @property
    def means(self) -> Floats:
        """Smoothed factors: (months, factors)."""
        return self.path[self.smoother.lead :]

    @property
    def covariances(self) -> Floats:
        """Their covariances: (months, factors, factors)."""
        first, origin, _ = self.layout.envelope
        inverse = envelope.invert(first, origin, self.solved.entries)
        at = self.layout.factor_at[self.smoother.lead :]
        return dynamics.stack_moments(origin, inverse, at, self.smoother.factors, 1).T

    @cached_property
    def score(self) -> Score:
        return passes.score(*self._model, self.solved)

    @cached_property
    def _chain(self) -> Floats:
        data, (*_, ar, variance) = self.smoother.data, self.system
        law = ar, variance, self._scales.errors, self.noise
        return monthly.chain_errors(data.monthly, data.lead, *law)[0]

    def whiten(self, values: Floats) -> Floats:
        """The inverse covariance of the observed cells times `values`; zero in the other cells."""
        data, layout, solved = self.smoother.data, self.layout, self.solved
        plain, summed, loadings = data.monthly, data.aggregated.seen, self.system.loadings
        summed_cells = summed.series[summed.owner], summed.month - data.lead
        observed = values[plain.series[plain.owner], plain.month - data.lead]
        errors = plain, self.smoother.months, self._chain, self.noise
        weighed = monthly.weigh(*errors, observed)
        by_month = loadings[plain.series].T @ weighed
        right = passes.right_side(layout, solved.rows, by_month, values[summed_cells])
        solution = envelope.solve(*layout.envelope[:2], solved.entries, right)
        path = solution[layout.factor_at + np.arange(self.smoother.factors)[:, None]]
        residual = observed - (loadings[plain.series] @ path)[plain.owner, plain.month]
        whitened = np.zeros(values.shape)
        whitened[plain.series] = monthly.weigh(*errors, residual)[:, data.lead :]
        multipliers = -solution[layout.multiplier_at]
        multipliers[:-1] -= solved.rows.carry[0, 1:] * multipliers[1:]
        whitened[summed_cells] = multipliers
        return whitened
