"""One sweep of the Gibbs sampler with stochastic volatility."""

import numpy as np
from scipy.stats import geninvgauss

from raggededge.arrays import Floats
from raggededge.models.factor.estimators.bayes.conjugate import Law, Prior, Theta
from raggededge.models.factor.estimators.bayes.innovations import Innovations
from raggededge.models.factor.estimators.bayes.path import Design, Path
from raggededge.models.factor.estimators.bayes.volatility import Processes, Volatility
from raggededge.models.factor.restrictions import Restrictions


def volatile_sweep(
    design: Design,
    theta: Theta,
    volatility: Volatility,
    innovations: Innovations,
    prior: Prior,
    free: Restrictions,
    rng: np.random.Generator,
) -> tuple[Theta, Volatility, Floats, float]:
    """The next state, the path between, and the earlier state's likelihood.

    The design holds the scales of `volatility`.
    """
    given = Path(design, theta.moments())
    path = given.draw(rng)
    theta = Law(design, design.sums(path), prior, free).draw(rng)
    units = _factor_units(design, theta, path, prior, free, rng)
    path, theta = (
        path * units,
        theta._replace(loadings=theta.loadings / np.tile(units, design.depth)),
    )
    squares = innovations.drawn(design, theta, path, rng)
    processes = Processes.of(free, innovations.informative)
    return theta, volatility.updated(processes, squares, rng), path, given.log_mass


def _factor_units(
    design: Design,
    theta: Theta,
    path: Floats,
    prior: Prior,
    free: Restrictions,
    rng: np.random.Generator,
) -> Floats:
    """Liu and Sabatti's Gibbs step along larger factors with smaller loadings, block by block.

    One extreme month ties the loadings so closely to the path that neither could move alone.
    """
    lags, count = design.lags, design.factors
    lagged = np.hstack([path[lags - lag : -lag] for lag in range(1, lags + 1)])
    shocks = (path[lags:] - lagged @ theta.transition.T) ** 2 * design.shock_precisions
    path_sizes = shocks.sum(axis=0) + (path[:lags] ** 2).sum(axis=0)
    precisions = prior.precisions(prior.shrinkage, theta.loadings.shape[1], count)
    loading_sizes = ((1 / theta.variances) @ theta.loadings**2 * precisions).reshape(-1, count)
    units = np.ones(count)
    for span in free.blocks:
        a, b = path_sizes[span].sum(), loading_sizes[:, span].sum()
        excess = path[:, span].size - design.depth * free.loadings[:, span].sum()
        square = geninvgauss.rvs(excess / 2, np.sqrt(a * b), scale=np.sqrt(b / a), random_state=rng)
        units[span] = np.sqrt(square)
    return units
