"""The variational density and the Gibbs draws, summarised over the same elements.

Elements stand in one vector: the free VAR coefficients and loadings, the variances, the factors,
and the predictions of every series in every month of the sample and AHEAD months beyond.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import one_blas_thread
from raggededge.models.factor.estimators.bayes import draw, gibbs
from raggededge.models.factor.estimators.bayes.conjugate import Theta
from raggededge.models.factor.estimators.bayes.variational import Approximation
from raggededge.models.factor.restrictions import Restrictions

AHEAD = 6
LEVELS = np.array([0.5, 0.75, 0.95])
BURN_IN = 0.1
MOST_KEPT = 1000  # draws of one chain, for the figures


@dataclass(frozen=True)
class Elements:
    found: Approximation
    free: Restrictions

    @cached_property
    def blocks(self) -> dict[str, Ints]:
        """Each block's positions in the vector."""
        law, (count, months) = self.found.law, self.found.path.design.values.shape
        sizes = {
            "transition": law.transition.free.sum(),
            "loadings": law.loadings.free.sum(),
            "variances": count,
            "factors": months * self.found.path.design.factors,
        }
        ends = np.cumsum(list(sizes.values()))
        blocks = {
            name: np.arange(end - sizes[name], end) for name, end in zip(sizes, ends, strict=True)
        }
        cells = ends[-1] + np.arange(count * (months + AHEAD)).reshape(count, -1)
        ahead = {f"{h + 1} ahead": cells[:, months + h] for h in range(AHEAD)}
        return blocks | {"in sample": cells[:, :months].ravel()} | ahead

    def vector(self, theta: Theta, path: Floats, predictions: Floats) -> Floats:
        law, lead = self.found.law, self.found.path.design.lead
        free = theta.transition[law.transition.free], theta.loadings[law.loadings.free]
        return np.concatenate([*free, theta.variances, path[lead:], predictions], axis=None)

    def regressors(self, theta: Theta, path: Floats, shocks: Floats) -> Floats:
        """The factors and their lags, carried on with these shocks: (months + AHEAD, size)."""
        design, rows = self.found.path.design, list(path[-self.found.path.design.lags :])
        for shock in shocks:
            rows.append(theta.transition @ np.concatenate(rows[: -design.lags - 1 : -1]) + shock)
        whole = np.vstack([path, *rows[design.lags :]])
        return np.hstack([whole[design.lead - k : len(whole) - k] for k in range(design.depth)])

    def sample(self, theta: Theta, path: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A draw of the elements, and their mean given the parameters and the path."""
        shocks = rng.standard_normal((AHEAD, path.shape[1]))
        drawn, mean = (
            theta.loadings @ self.regressors(theta, path, s).T for s in (shocks, 0 * shocks)
        )
        drawn += np.sqrt(theta.variances)[:, None] * rng.standard_normal(drawn.shape)
        return self.vector(theta, path, drawn), self.vector(theta, path, mean)

    def variational(self, draws: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Means, and the intervals (low or high, LEVELS, elements). Only predictions need draws."""
        law, path = self.found.law, self.found.path
        thetas = [law.draw(rng) for _ in range(draws)]
        shocks = rng.standard_normal((draws, AHEAD, path.design.factors))
        x = np.array(
            [self.regressors(t, path.draw(rng), s) for t, s in zip(thetas, shocks, strict=True)]
        )
        loadings, variances, _ = map(np.array, zip(*thetas, strict=True))
        tails = np.concatenate([0.5 - LEVELS / 2, 0.5 + LEVELS / 2])
        predicted = np.empty((len(tails), len(law.scale), x.shape[1]))
        for i in range(len(law.scale)):
            noise = np.sqrt(variances[:, [i]]) * rng.standard_normal(x.shape[:2])
            predicted[:, i] = np.quantile((x @ loadings[:, i, :, None])[:, :, 0] + noise, tails, 0)

        spreads = [
            np.sqrt(np.diagonal(block.cov, 0, 1, 2)) for block in (law.loadings, law.transition)
        ]
        stds, squares, bounds = path.stds(np.eye(path.design.factors)), law.freedom * law.scale, []
        for tail, quantiles in zip(tails, predicted, strict=True):
            normal, student = stats.norm.ppf(tail), stats.t.ppf(tail, law.freedom) * law.scale**0.5
            theta = Theta(
                law.loadings.mean + student[:, None] * spreads[0],
                squares / stats.chi2.isf(tail, law.freedom),
                law.transition.mean + normal * spreads[1],
            )
            bounds.append(self.vector(theta, path.mean + normal * stds, quantiles))
        centre = law.centre._replace(variances=squares / (law.freedom - 2))
        carried = sum(self.regressors(theta, path.mean, 0 * shocks[0]) for theta in thetas) / draws
        means = self.vector(centre, path.mean, centre.loadings @ np.transpose(carried))
        return means, np.reshape(bounds, (2, len(LEVELS), -1))

    def chain(self, bounds: Floats, kept: Ints, draws: int, seed: int) -> tuple[Floats, ...]:
        """One chain's means, its share of draws inside each interval, and some draws of `kept`."""
        found, rng = self.found, np.random.default_rng([1, seed])
        theta, burn_in = found.law.draw(rng), int(BURN_IN * draws)
        totals, inside, history = (
            np.zeros(bounds.shape[2]),
            np.zeros(bounds.shape[1:], np.int32),
            [],
        )
        with one_blas_thread():
            for step in range(-burn_in, draws - burn_in):
                theta, path, _ = gibbs.sweep(
                    found.path.design, theta, found.law.prior, self.free, rng
                )
                if step >= 0:
                    signs = self.free.alignment(path, found.path.mean)
                    drawn, mean = self.sample(draw.rotated(theta, signs), path @ signs, rng)
                    totals += mean
                    inside += (bounds[0] < drawn) & (drawn < bounds[1])
                    if step % -(-draws // MOST_KEPT) == 0:
                        history.append(drawn[kept])
        return totals / (draws - burn_in), inside / (draws - burn_in), np.array(history)
