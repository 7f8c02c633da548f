"""The Minnesota prior, and the parameters' law given sums over the factors."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, gammaln

from raggededge.arrays import Flags, Floats
from raggededge.models.factor.estimators.bayes.path import Design, Moments, Sums
from raggededge.models.factor.restrictions import Restrictions
from raggededge.settings import NonNegative, Positive, Settings, Whole


@dataclass(frozen=True, kw_only=True)
class Prior(Settings):
    """A coefficient at lag k, from 1, has the precision shrinkage × k^lag_decay."""

    shrinkage: Positive = 1.0  # of the loadings, relative to the error's variance
    transition_shrinkage: Positive = 1.0
    lag_decay: NonNegative = 2.0
    variance_freedom: Positive = 1.0  # each error variance is scaled inverse χ² around 1
    seed: Whole = 0

    def precisions(self, shrinkage: float, size: int, factors: int) -> Floats:
        return shrinkage * (np.arange(size, dtype=np.float64) // factors + 1) ** self.lag_decay


class Theta(NamedTuple):
    """One value of the parameters."""

    loadings: Floats  # (series, factors × (loading lags + 1))
    variances: Floats
    transition: Floats

    def moments(self) -> Moments:
        scaled_loadings, transition = self.loadings / self.variances[:, None], self.transition
        squares = scaled_loadings[:, :, None] * self.loadings[:, None, :]
        logs = np.log(self.variances)
        return Moments(
            1 / self.variances,
            logs,
            scaled_loadings,
            squares,
            transition,
            transition.T @ transition,
        )


class Regressions:
    """Rows of coefficients, each N(mean, variance × cov), and zero where not free."""

    def __init__(self, sums: Floats, cross: Floats, prior: Floats, free: Flags) -> None:
        self.prior, self.free, both = prior, free, free[:, :, None] & free[:, None, :]
        self.precision = sums * both + np.diag(prior)
        self.root = _inverse_transposed(np.linalg.cholesky(self.precision)) * both
        self.cov = self.root @ self.root.transpose(0, 2, 1)
        self.mean = (self.cov @ cross[:, :, None])[:, :, 0]

    def spread(self, noise: Floats) -> Floats:
        return (self.root @ noise[:, :, None])[:, :, 0]

    def divergence(self, precision: Floats | float) -> float:
        """From the prior, averaged over variances whose inverse has the mean `precision`."""
        trace = np.diagonal(self.cov, axis1=1, axis2=2) @ self.prior
        shrunk = np.diagonal(self.root, axis1=1, axis2=2) ** 2 * self.prior
        fit = trace + precision * (self.mean**2 @ self.prior) - self.free.sum(axis=1)
        return 0.5 * float(fit.sum() - np.log(shrunk[self.free]).sum())


class Law:
    """Normal and scaled inverse χ²: Spånberg's equations 15 to 22."""

    def __init__(self, design: Design, sums: Sums, prior: Prior, free: Restrictions) -> None:
        factors, self.prior = design.factors, prior
        self.loadings = Regressions(
            sums.regressors,
            sums.cross,
            prior.precisions(prior.shrinkage, sums.cross.shape[1], factors),
            np.tile(free.loadings, design.depth),
        )
        by_factor = np.broadcast_to(sums.factors, (factors, *sums.factors.shape[-2:]))
        self.transition = Regressions(
            by_factor[:, factors:, factors:],
            by_factor[range(factors), range(factors), factors:],
            prior.precisions(prior.transition_shrinkage, factors * design.lags, factors),
            free.transition,
        )
        self.freedom = prior.variance_freedom + design.counts
        rest = design.squares - (self.loadings.mean * sums.cross).sum(axis=1)
        self.scale = (prior.variance_freedom + rest) / self.freedom

    @property
    def centre(self) -> Theta:
        return Theta(self.loadings.mean, self.scale, self.transition.mean)

    def moments(self) -> Moments:
        at, half = self.centre.moments(), self.freedom / 2
        return at._replace(
            log_variance=at.log_variance + np.log(half) - digamma(half),
            squares=at.squares + self.loadings.cov,
            transition_squares=at.transition_squares + self.transition.cov.sum(axis=0),
        )

    def draw(self, rng: np.random.Generator) -> Theta:
        variances = self.freedom * self.scale / rng.chisquare(self.freedom)
        loadings, transition = (
            law.spread(rng.standard_normal(law.mean.shape))
            for law in (self.loadings, self.transition)
        )
        loadings *= np.sqrt(variances)[:, None]
        return Theta(self.loadings.mean + loadings, variances, self.transition.mean + transition)

    def mirrored(self, theta: Theta) -> Theta:
        """An equally likely draw on the other side of the mean."""
        loadings, transition = 2 * self.loadings.mean, 2 * self.transition.mean
        return Theta(loadings - theta.loadings, theta.variances, transition - theta.transition)

    def divergence(self) -> float:
        """Kullback and Leibler's, from the prior."""
        shape, prior = self.freedom / 2, self.prior.variance_freedom / 2
        rate = shape * self.scale
        variances = (shape - prior) * digamma(shape) - gammaln(shape) + gammaln(prior)
        variances += prior * np.log(rate / prior) + shape * (prior / rate - 1)
        coefficients = self.loadings.divergence(1 / self.scale) + self.transition.divergence(1.0)
        return float(variances.sum()) + coefficients


def _inverse_transposed(lower: np.ndarray) -> Floats:
    """By substitution across all rows at once; LAPACK would be called once for each."""
    inverse = np.zeros_like(lower)
    for k in range(lower.shape[1]):
        inverse[:, k] = -np.einsum("ij,ijk->ik", lower[:, k, :k], inverse[:, :k])
        inverse[:, k, k] = 1.0
        inverse[:, k] /= lower[:, k, k, None]
    return inverse.transpose(0, 2, 1)
