"""The parameters as one vector for an optimiser, with AR terms in atanh and variances in logs."""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.core import small
from raggededge.core.compiled import kernel
from raggededge.core.passes import Score
from raggededge.core.system import System


class Coordinates(NamedTuple):
    free: Flags  # (coordinates,)
    lower: Floats
    upper: Floats
    free_loadings: Flags  # (series, factors)
    free_transition: Flags  # (factors, factors × lags)
    counts: Floats  # (series,) observations


def point_of(system: System) -> Floats:
    *matrices, ar, variance = system
    return np.concatenate([*matrices, np.arctanh(ar), np.log(variance)], axis=None)


@kernel
def split(space: Coordinates, vector: Floats) -> System:
    """Views of the vector in the parameters' shapes, untransformed."""
    count, (factors, size) = len(space.counts), space.free_transition.shape
    transition_at, cov_at = count * factors, (count + size) * factors
    ar_at = cov_at + factors * factors
    return System(
        vector[:transition_at].reshape(count, factors),
        vector[transition_at:cov_at].reshape(factors, size),
        vector[cov_at:ar_at].reshape(factors, factors),
        vector[ar_at : ar_at + count],
        vector[ar_at + count :],
    )


@kernel
def system_at(space: Coordinates, point: Floats) -> System:
    system = split(space, point.copy())
    _, _, cov, ar, variance = system
    for a in range(len(cov)):
        for b in range(a):
            cov[a, b] = cov[b, a] = (cov[a, b] + cov[b, a]) / 2
    for i in range(len(ar)):
        ar[i], variance[i] = np.tanh(ar[i]), np.exp(variance[i])
    return system


@kernel
def slope_at(space: Coordinates, system: System, slopes: System) -> Floats:
    """The likelihood's slope in the free coordinates, from its slopes in the parameters."""
    slope, position, count = np.empty(len(space.free)), 0, len(space.counts)
    for matrix in (slopes.loadings, slopes.transition, slopes.shock_cov):
        for a in range(len(matrix)):
            for b in range(matrix.shape[1]):
                slope[position] = matrix[a, b]
                position += 1
    for i in range(count):
        slope[position + i] = slopes.idio_ar[i] * (1 - system.idio_ar[i] ** 2)
        slope[position + count + i] = slopes.idio_var[i] * system.idio_var[i]
    for j in range(len(slope)):
        slope[j] *= space.free[j]
    return slope


@kernel
def em_direction(space: Coordinates, system: System, score: Score, slope: Floats) -> Floats:
    """The slope over the information that known factors would give: an EM-type step."""
    direction, cov, (factors, size) = (
        np.empty(len(slope)),
        system.shock_cov,
        system.transition.shape,
    )
    by, step = split(space, slope), split(space, direction)
    for i, count in enumerate(space.counts):
        curvature, free = score.loading_curvature[i], space.free_loadings[i]
        small.solve_into(curvature, by.loadings[i], free, step.loadings[i])
        step.idio_ar[i] = by.idio_ar[i] / (count * (1.0 - system.idio_ar[i] ** 2) + 1.0)
        step.idio_var[i] = 2.0 * by.idio_var[i] / count
    past, cross = score.factor_moments[factors:, factors:].copy(), small.times(cov, by.transition)
    spread = small.sandwich(cov, by.shock_cov)
    for a in range(factors):
        # All equations of a block share its regressors, which keeps the step symmetric.
        regressors = space.free_transition[a].copy()
        for b in range(factors):
            for j in range(size):
                regressors[j] |= cov[a, b] != 0.0 and space.free_transition[b, j]
            step.shock_cov[a, b] = 2.0 * spread[a, b] / len(score.shock_surprise)
        small.solve_into(past, cross[a], regressors, step.transition[a])
    for j in range(len(direction)):
        direction[j] *= space.free[j]
    return direction
