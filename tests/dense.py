"""The factor model as one dense joint Gaussian: slow, plain, and independent of the engine."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, stats

from raggededge.core.system import Scales, System

MONTHLY = np.ones(1)
QUARTERLY = np.array([1, 2, 3, 2, 1]) / 3


def var_path_cov(transition, shock_cov, scale, carry):
    """Covariance of a VAR's path from a stationary start, month by month."""
    r, months = len(shock_cov), len(scale)
    p = transition.shape[1] // r
    companion = np.vstack([transition, np.eye(r * p)[: r * (p - 1)]])
    source = linalg.block_diag(shock_cov, np.zeros((r * (p - 1),) * 2))
    start = linalg.solve_discrete_lyapunov(companion, source)
    oldest_first = np.arange(r * p).reshape(p, r)[::-1].ravel()
    shocks = [start[np.ix_(oldest_first, oldest_first)], *(shock_cov * s for s in scale[p:])]
    whitener = np.eye(r * months)
    for t in range(p, months):
        for lag in range(1, p + 1):
            block = transition[:, (lag - 1) * r : lag * r]
            whitener[t * r : (t + 1) * r, (t - lag) * r : (t - lag + 1) * r] = (
                -block * carry[t - lag]
            )
    colour = np.linalg.inv(whitener)
    return colour @ linalg.block_diag(*shocks) @ colour.T


class Dense:
    """The state is the factor path, then each series' monthly errors."""

    def __init__(self, values, weights, system, noise=0.0, scales=None):
        n, months = values.shape
        r = system.loadings.shape[1]
        self.lead = lead = max(map(len, weights)) - 1
        scales = scales or Scales(np.ones(months), np.ones((n, months)))
        carry = np.ones(months) if scales.carry is None else scales.carry
        by_month = (np.r_[np.ones(lead), part] for part in (scales.shocks, carry))
        blocks = [var_path_cov(system.transition, system.shock_cov, *by_month)]
        self.factor_cells = np.arange(len(blocks[0])).reshape(-1, r)
        self.error_cells = []
        for i, window in enumerate(weights):
            scale = np.r_[np.ones(len(window) - 1), scales.errors[i]]
            steps = system.idio_var[i] * scale
            steps[0] /= 1 - system.idio_ar[i] ** 2
            colour = np.tril(linalg.toeplitz(system.idio_ar[i] ** np.arange(len(scale))))
            self.error_cells.append(sum(map(len, blocks)) + np.arange(len(scale)))
            blocks.append(colour * steps @ colour.T)
        prior = linalg.block_diag(*blocks)
        design = np.zeros((n, months, len(prior)))
        for i, window in enumerate(weights):
            for t in range(months):
                for back, weight in enumerate(window):
                    design[i, t, self.factor_cells[lead + t - back]] += weight * system.loadings[i]
                    design[i, t, self.error_cells[i][len(window) - 1 + t - back]] += weight
        self.design, self.seen = design, ~np.isnan(values)
        rows, y = design[self.seen], values[self.seen]
        cov = rows @ prior @ rows.T + noise * np.eye(len(y))
        self.loglik = stats.multivariate_normal(cov=cov).logpdf(y)
        self.gain = np.linalg.solve(cov, rows @ prior).T
        self.mean = self.gain @ y
        self.cov = prior - self.gain @ rows @ prior
        self.moments = self.cov + np.outer(self.mean, self.mean)
        cells = self.factor_cells[lead:]
        self.factor_means = self.mean[cells]
        self.factor_covs = self.cov[cells[:, :, None], cells[:, None, :]]


@dataclass
class Case:
    values: np.ndarray
    weights: list
    system: System
    lags: int


def random_case(seed, monthly=4, quarterly=1, factors=2, lags=1, months=30, blocks=False):
    """A random model, and unrelated data with holes, an empty month and a ragged edge."""
    rng = np.random.default_rng(seed)
    n = monthly + quarterly
    loadings = rng.normal(size=(n, factors))
    transition = rng.uniform(-0.9, 0.9, (factors, factors * lags)) / (factors * lags)
    root = np.eye(factors) + 0.4 * np.tril(rng.normal(size=(factors, factors)), -1)
    if blocks:
        loadings[::2, -1] = 0
        transition *= np.tile(np.eye(factors), lags)
        root = np.diag(rng.uniform(0.5, 2, factors))
    system = System(
        loadings, transition, root @ root.T, rng.uniform(-0.8, 0.9, n), rng.uniform(0.05, 1.5, n)
    )
    values = rng.normal(size=(n, months))
    values[rng.random((n, months)) < 0.15] = np.nan
    values[:, months // 2] = np.nan
    values[0, 4:13] = np.nan
    values[n // 2, -4:] = np.nan
    values[monthly:, np.arange(months) % 3 != seed % 3] = np.nan
    return Case(values, [MONTHLY] * monthly + [QUARTERLY] * quarterly, system, lags)
