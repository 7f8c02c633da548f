"""Draw a panel from a factor model."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from raggededge.arrays import Floats
from raggededge.core import dynamics
from raggededge.core.system import System


def simulate(
    system: System, weights: Sequence[Floats], months: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Every cell (series, months) and the factors (months, factors), from a stationary start."""
    count, lead = len(system.shock_cov), max(map(len, weights)) - 1
    matrix = dynamics.companion(system.transition)
    start = dynamics.lyapunov(matrix, system.shock_cov)
    state = np.linalg.cholesky(start) @ rng.standard_normal(len(start))
    factors = rng.standard_normal((lead + months, count)) @ np.linalg.cholesky(system.shock_cov).T
    for now in factors:
        state = matrix @ state
        state[:count] += now
        now[:] = state[:count]
    values = np.empty((len(weights), months))
    for i, window in enumerate(weights):
        steps = np.sqrt(system.idio_var[i]) * rng.standard_normal(lead + months)
        steps[0] /= np.sqrt(1 - system.idio_ar[i] ** 2)
        monthly = factors @ system.loadings[i] + lfilter([1], [1, -system.idio_ar[i]], steps)
        values[i] = np.convolve(monthly, window)[lead : lead + months]
    return values, factors[lead:]
