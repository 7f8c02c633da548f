"""The factor path given the parameters, or given their moments. Both samplers stand on it.

    y[i, t] = loadings[i] · x[i, t] + e[i, t]

x holds the weighted factors and their lags. Each error is an AR(1) with a fixed coefficient, seen
at the series' own dates, so a series' precision is tridiagonal and known up to its variance. The
path's first months are standard normal, and shocks have unit variance. `scales`, if given, multiply
the variances of the factors' shocks and then of the errors' innovations, month by month.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import envelope, monthly, stacks
from raggededge.core.layout import Observed
from raggededge.core.pairs import pair_months
from raggededge.core.passes import LOG_2PI
from raggededge.models.factor.problem import Problem

ONE = np.ones(1)


class Moments(NamedTuple):
    """Expectations over the parameters; for one draw of them, their values."""

    precision: Floats  # (series,) of 1 / σ²
    log_variance: Floats  # (series,)
    scaled_loadings: Floats  # (series, regressors) of loadings / σ²
    squares: Floats  # (series, regressors, regressors) of loadings loadings' / σ²
    transition: Floats  # (factors, factors × lags)
    transition_squares: Floats  # of transition' transition


class Sums(NamedTuple):
    """What the regressions on the factors need."""

    regressors: Floats  # (series, regressors, regressors) Σ x x', weighted by the precision
    cross: Floats  # (series, regressors) Σ x y, likewise
    factors: Floats  # Σ F F' for F = (f[t], its lags); with scales, one such sum for each factor


class _Kind(NamedTuple):
    """The series that share their weights."""

    weights: Floats
    rows: Ints
    pairs: Ints
    precisions: Floats  # (rows, pairs), doubled off the diagonal


class Design:
    """A standardised panel, laid out once for any number of passes."""

    def __init__(
        self, problem: Problem, values: Floats, idio_ar: Floats, scales: Floats | None = None
    ) -> None:
        self.values, self.factors, self.lags = values, problem.factors, problem.model.lags
        self.depth = problem.model.loading_lags + 1
        count, months = values.shape
        self.lead = max(max(map(len, problem.weights)) + self.depth - 2, self.lags)
        self.seen = seen = Observed.of(values, np.arange(count), 0)
        self.counts = np.diff(seen.bounds)
        self.scales = np.ones((self.factors + count, months)) if scales is None else scales
        self.scaled, earlier = scales is not None, np.ones((self.lead - self.lags, self.factors))
        self.shock_precisions = np.vstack([earlier, 1 / self.scales[: self.factors].T])
        self.chain, self.logdet = monthly.chain_errors(
            seen, 0, idio_ar, np.ones(count), self.scales[self.factors :], 0.0
        )
        _, pairs = pair_months(seen.bounds, seen.month, months, 1)
        reach, table = np.ones(count, dtype=np.int64), np.zeros((count, len(pairs.months)))
        monthly.pair_precisions(seen, pairs, self.chain, 0.0, reach, table)
        self.weighed = self.weigh(values)
        self.squares = np.nansum(self.weighed * values, axis=1)

        path = np.arange(self.lead + months)
        self.var_pairs = np.column_stack([path, path])[self.lags :].copy()
        earliest = np.maximum(path - self.lags, 0)
        self.kinds = []
        for weights, rows in problem.kinds:
            used = np.flatnonzero((np.abs(table[rows]) > 1e-15).any(axis=0))
            months, window = pairs.months[used] + self.lead, len(weights) + self.depth - 1
            self.kinds.append(_Kind(weights, rows, months, table[np.ix_(rows, used)]))
            for back in range(window):
                np.minimum.at(earliest, months[:, 0] - back, months[:, 1] - window + 1)
        self.envelope = envelope.Envelope.from_first(
            np.repeat(earliest, self.factors) * self.factors
        )

    def weigh(self, values: Floats) -> Floats:
        """Each series' error precision, at unit variance, times its values; zero where unseen."""
        seen = self.seen
        return monthly.weigh(seen, values.shape[1], self.chain, 0.0, values[seen.owner, seen.month])

    def regressors(self, path: Floats, weights: Floats) -> Floats:
        """x by month: (months, regressors)."""
        x = np.zeros((self.values.shape[1], self.depth, self.factors))
        for lag in range(self.depth):
            for back, weight in enumerate(weights, lag):
                x[:, lag] += weight * path[self.lead - back : len(path) - back]
        return x.reshape(len(x), -1)

    def common(self, loadings: Floats, path: Floats) -> Floats:
        common = np.empty(self.values.shape)
        for kind in self.kinds:
            common[kind.rows] = loadings[kind.rows] @ self.regressors(path, kind.weights).T
        return common

    def sums(self, path: Floats, covariances: Floats | None = None) -> Sums:
        """Over a path, or over its law if the covariances inside the envelope are given."""
        first, origin, size = self.envelope
        moments = np.zeros(size) if covariances is None else covariances.copy()
        envelope.add_outer(first, origin, moments, path.ravel())
        width = self.depth * self.factors
        regressors, cross = (
            np.empty((len(self.values), width, width)),
            np.empty((len(self.values), width)),
        )
        for weights, rows, pairs, precisions in self.kinds:
            blocks = stacks.gather_forms(origin, moments, pairs, width, weights, self.factors)
            regressors[rows] = (precisions @ blocks.reshape(-1, width**2)).reshape(-1, width, width)
            cross[rows] = self.weighed[rows] @ self.regressors(path, weights)
        stack = (self.lags + 1) * self.factors
        factors = stacks.gather_forms(origin, moments, self.var_pairs, stack, ONE, self.factors)
        factors = (
            np.tensordot(self.shock_precisions.T, factors, 1) if self.scaled else factors.sum(0)
        )
        return Sums((regressors + regressors.transpose(0, 2, 1)) / 2, cross, factors)


@dataclass
class Path:
    """The Gaussian that is proportional to exp E[log p(data, path | parameters)]."""

    design: Design
    moments: Moments

    def __post_init__(self) -> None:
        design, moments, factors = self.design, self.moments, self.design.factors
        first, origin, size = design.envelope
        self._entries = entries = np.zeros(size)
        start = np.arange(design.lags * factors)
        entries[origin[start] + start] = 1.0
        stacks.add_forms(origin, entries, design.var_pairs, self._shock_forms(), ONE, factors)
        width = moments.scaled_loadings.shape[1]
        for weights, rows, pairs, precisions in design.kinds:
            blocks = precisions.T @ moments.squares[rows].reshape(len(rows), -1)
            stacks.add_forms(
                origin, entries, pairs, blocks.reshape(-1, width, width), weights, factors
            )
        logdet = envelope.factorise(first, origin, entries)
        right = self._right_side(design.weighed)
        self.mean = self._solve(right)
        spread = design.counts @ (LOG_2PI + moments.log_variance) + design.logdet + logdet
        spread += np.log(design.scales[:factors]).sum()
        # The log of its integral: the likelihood, where the parameters are known.
        self.log_mass = -0.5 * float(
            spread + design.squares @ moments.precision - (right * self.mean).sum()
        )

    @cached_property
    def covariances(self) -> Floats:
        """Inside the envelope."""
        return envelope.invert(*self.design.envelope[:2], self._entries)

    def stds(self, rotation: Floats) -> Floats:
        """Of the factors f @ rotation."""
        months, count = np.repeat(np.arange(len(self.mean)), 2).reshape(-1, 2), len(rotation)
        origin = self.design.envelope.origin
        blocks = stacks.gather_forms(origin, self.covariances, months, count, ONE, count)
        return np.sqrt(np.einsum("ab,tac,cb->tb", rotation, blocks, rotation))

    def draw(self, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal(self.mean.size) * np.sqrt(self._entries[self._diagonal])
        envelope.back_substitute(*self.design.envelope[:2], self._entries, noise)
        return self.mean + noise.reshape(self.mean.shape)

    def whiten(self, values: Floats) -> Floats:
        """The inverse covariance of the observed cells times `values`, at known parameters."""
        design, precision = self.design, self.moments.precision[:, None]
        path = self._solve(self._right_side(design.weigh(values)))
        return precision * design.weigh(
            values - design.common(self.moments.scaled_loadings / precision, path)
        )

    @property
    def _diagonal(self) -> Ints:
        origin = self.design.envelope.origin
        return origin + np.arange(len(origin))

    def _shock_forms(self) -> Floats:
        """By month. Scales go with known parameters only."""
        design, a = self.design, self.moments.transition
        if not design.scaled:
            block = np.block([[np.eye(len(a)), -a], [-a.T, self.moments.transition_squares]])
            return np.repeat(block[None], len(design.var_pairs), axis=0)
        rows = np.hstack([np.eye(len(a)), -a])
        return np.tensordot(design.shock_precisions, rows[:, :, None] * rows[:, None, :], 1)

    def _solve(self, right: Floats) -> Floats:
        flat = envelope.solve(*self.design.envelope[:2], self._entries, right.ravel())
        return flat.reshape(right.shape)

    def _right_side(self, weighed: Floats) -> Floats:
        design = self.design
        right = np.zeros((design.lead + weighed.shape[1], design.factors))
        for kind in design.kinds:
            by_lag = weighed[kind.rows].T @ self.moments.scaled_loadings[kind.rows]
            for lag, weighted in enumerate(np.hsplit(by_lag, design.depth)):
                for back, weight in enumerate(kind.weights, lag):
                    right[design.lead - back : len(right) - back] += weight * weighted
        return right
