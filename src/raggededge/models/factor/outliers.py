"""Outlier-scaled shocks and errors: extreme months are found from the data alone.

An innovation beyond its limit has its variance raised until it stands at the limit. A collapse
that the series share is cheaper to explain by one large factor shock than by many large errors,
so it moves the nowcast in full. The VAR then carries it forward only at a reduced size.
"""

import numpy as np

from raggededge.arrays import Floats
from raggededge.core import dynamics
from raggededge.core.smoother import Smoother
from raggededge.core.system import Scales, System
from raggededge.models.factor.problem import Problem

# In standard deviations. Errors get the wider limit, so that the factors explain a month first.
SHOCK_LIMIT = 2.5
ERROR_LIMIT = 5.0
CARRY_LIMIT = 5.0
ROUNDS = 6
MOST_REMEMBERED = 4


def outlier_scales(smoother: Smoother, system: System) -> Scales:
    return _search(smoother, system)[0]


def scales_of(problem: Problem, values: Floats, system: System) -> Scales:
    """As `outlier_scales`. The search is remembered, whatever months ahead are asked about."""
    seen = np.flatnonzero(~np.isnan(values).all(axis=0))
    months = max(int(seen[-1]) + 1 if len(seen) else 0, problem.model.lags)
    known, remembered = np.ascontiguousarray(values[:, :months]), problem.outlier_searches
    key = b"".join(part.tobytes() for part in (known, *system))
    if key not in remembered:
        if len(remembered) == MOST_REMEMBERED:
            del remembered[next(iter(remembered))]
        remembered[key] = _search(problem.smoother(known), system)
    scales, means = remembered[key]
    ahead = values.shape[1] - known.shape[1]
    if not ahead:
        return scales
    precision = _precision(system)
    assert scales.carry is not None
    carry, carried = (
        list(scales.carry),
        list((means * scales.carry[:, None])[-problem.model.lags :]),
    )
    for _ in range(ahead):
        factors = system.transition @ np.concatenate(carried[: -problem.model.lags - 1 : -1])
        carry.append(_carry(factors, precision))
        carried.append(carry[-1] * factors)
    errors = np.hstack([scales.errors, np.ones((len(values), ahead))])
    return Scales(np.append(scales.shocks, np.ones(ahead)), errors, np.array(carry))


def _search(smoother: Smoother, system: System) -> tuple[Scales, Floats]:
    """The scales, and the factors from which the last ones were read."""
    (count, months), lead, precision = smoother.values.shape, smoother.lead, _precision(system)
    shocks, errors, carry = np.ones(months), np.ones((count, months)), np.ones(months)
    for _ in range(ROUNDS):
        smoothed = smoother.run(system, scales=Scales(shocks, errors, carry))
        score, means = smoothed.score, smoothed.means
        shocks = np.maximum(1, shocks * (1 + score.shock_surprise[lead:]) / SHOCK_LIMIT**2)
        errors = np.maximum(1, errors * (1 + score.error_surprise[:, lead:]) / ERROR_LIMIT**2)
        carry = _carry(means, precision)
        if shocks.max() == errors.max() == carry.min() == 1:
            break
    return Scales(shocks, errors, carry), means


def _precision(system: System) -> Floats:
    """Of one month's factors, in the long run."""
    factors = len(system.shock_cov)
    stationary = dynamics.lyapunov(dynamics.companion(system.transition), system.shock_cov)
    return np.asarray(np.linalg.inv(stationary[:factors, :factors]), dtype=np.float64)


def _carry(factors: Floats, precision: Floats) -> Floats:
    distances = ((factors @ precision) * factors).sum(axis=-1)
    return 1 / np.maximum(1.0, distances / CARRY_LIMIT**2)
