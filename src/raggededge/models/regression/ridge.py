"""A ridge regression for short, drifting samples with extreme periods."""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.models.scaling import median_and_spread, recent_mean, usual_size

# Half-lives in years: of a period's weight in the slopes, in the intercept and in the variance.
SLOPE_MEMORY, MEAN_MEMORY, VARIANCE_MEMORY = 15.0, 4.0, 3.0
# In standard deviations: where a residual's weight starts to fall, and where it is cut off.
HUBER_LIMIT, MEAN_LIMIT, VARIANCE_LIMIT = 1.345, 2.5, 2.0
EXTREME = 3.0  # standard deviations of the target
CRISIS_MEMORY = 0.5
# For what the residuals cannot show: those that were cut off, and the choice of the regressors.
ALLOWANCE = 1.3
SHORT_SAMPLE = 24  # periods
ROUNDS = 4
PENALTIES = np.geomspace(0.3, 3000, 25)


class Ridge(NamedTuple):
    intercept: float
    slopes: Floats
    variance: float  # of a recent period's error
    centre: Floats  # of the regressors
    slope_cov: Floats


def ridge(values: Floats, regressors: Floats, ages: Floats) -> Ridge:
    """`regressors` is (periods, slopes), and `ages` are years before the latest period.

    The marginal likelihood picks the penalty. Each round then gives extreme residuals less weight,
    and relaxes the penalty on the slopes that matter.
    """
    recency, steadiness = 0.5 ** (ages / SLOPE_MEMORY), np.ones(len(values))
    likeness = _likeness(values, ages)
    spread = np.maximum(median_and_spread(regressors.T)[1], 0.1 * regressors.std(axis=0) + 1e-12)
    relevance = np.ones(len(spread))
    for _ in range(ROUNDS):
        weights = recency * np.minimum(steadiness, likeness)
        shares, roots = weights / weights.sum(), np.sqrt(weights)
        centre, mean, scale = shares @ regressors, shares @ values, np.sqrt(relevance) / spread
        moves, changes = regressors - centre, values - mean
        slopes, cov, spent = _shrunk(roots * changes, roots[:, None] * moves * scale, recency.sum())
        sizes = relevance * (slopes**2 + cov.diagonal())
        relevance = sizes / (sizes.sum() / len(sizes) + 1e-300)
        slopes = slopes * scale
        residuals = changes - moves @ slopes
        steadiness = 1 / np.maximum(1, np.abs(residuals) / (HUBER_LIMIT * usual_size(residuals)))
    local = local_mean(residuals, ages)
    variance = recent_variance(residuals - local, ages, spent)
    # Regressors chosen on a few periods fit them by chance, so the residuals prove little.
    variance = max(variance, (1 - len(values) / SHORT_SAMPLE) * float(values.var()))
    cov = cov * np.outer(scale, scale)
    return Ridge(float(mean + local - centre @ slopes), slopes, variance, centre, cov)


def local_mean(residuals: Floats, ages: Floats) -> float:
    """Trend growth changes. The indicators explain the cycle, so a slump is not taken for that."""
    limit = MEAN_LIMIT * usual_size(residuals)
    return recent_mean(residuals.clip(-limit, limit), ages, MEAN_MEMORY)


def _likeness(values: Floats, ages: Floats) -> Floats:
    """Extreme periods count in full only while the economy is in such times.

    In a lockdown GDP follows the indicators more closely than in other years, and those few
    periods would otherwise set the slopes for good.
    """
    distances = np.abs(values - np.median(values))
    limit = max(EXTREME * usual_size(distances), (distances * 0.5 ** (ages / CRISIS_MEMORY)).max())
    return 1 / np.maximum(1, distances / limit) ** 2


def recent_variance(residuals: Floats, ages: Floats, spent: float) -> float:
    """With Akaike's allowance for the parameters that were `spent` on the residuals."""
    squares = np.minimum(np.abs(residuals), VARIANCE_LIMIT * usual_size(residuals)) ** 2
    count, spent = len(residuals), min(spent + 1, len(residuals) / 2)
    recent = recent_mean(squares, ages, VARIANCE_MEMORY)
    return float(ALLOWANCE * recent * (count + spent) / (count - spent))


def _shrunk(values: Floats, design: Floats, count: float) -> tuple[Floats, Floats, float]:
    """The slopes' posterior mean, covariance and effective number, at the best penalty."""
    sizes, axes = np.linalg.eigh(design.T @ design)
    sizes, cross = np.maximum(sizes, 0), axes.T @ (design.T @ values)
    squares = values @ values - (cross**2 / (sizes + PENALTIES[:, None])).sum(axis=1) + 1e-300
    evidence = -(count - 1) * np.log(squares) - np.log1p(sizes / PENALTIES[:, None]).sum(axis=1)
    best = int(evidence.argmax())
    inverse, variance = 1 / (sizes + PENALTIES[best]), squares[best] / max(count - 1, 1)
    return axes @ (cross * inverse), variance * (axes * inverse) @ axes.T, float(sizes @ inverse)
