"""A Kalman filter and smoother with time-varying matrices, and the likelihood's exact slopes.

state[0] ~ N(0, start_cov)
state[t] = transitions[kinds[t]] · state[t - 1] + N(0, shock_covs[kinds[t]])
value[k] = loadings[k] · state[steps[k]] + N(0, noise[k])

Observations are scalars, taken one at a time, so a missing one is simply not listed and no
matrix is inverted. Noise and shock covariances may be singular.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Flags, Floats, Ints
from raggededge.core import kalman_kernels as kernels


class StateSpace(NamedTuple):
    start_cov: Floats  # (states, states)
    transitions: Floats  # (kinds, states, states); zeros in all kinds cost nothing
    shock_covs: Floats  # (kinds, states, states)
    kinds: Ints  # (steps,) which matrices lead into each step; the first is not used


class Observations(NamedTuple):
    steps: Ints  # (observations,) in order
    values: Floats  # (observations,)
    loadings: Floats  # (observations, states)
    noise: Floats  # (observations,) variances


class Moments(NamedTuple):
    means: Floats  # (steps, states)
    covariances: Floats  # (steps, states, states)


class Slopes(NamedTuple):
    """Of the log-likelihood, in the arrays of the same names."""

    start_cov: Floats
    transitions: Floats
    shock_covs: Floats
    values: Floats
    loadings: Floats
    noise: Floats


@dataclass(frozen=True)
class Filtered:
    """The state at each step given the observations up to and including that step."""

    space: StateSpace
    seen: Observations
    loglik: float
    means: Floats  # (steps, states)
    covariances: Floats  # (steps, states, states)
    errors: Floats  # (observations,) given the observations listed before
    error_variances: Floats  # (observations,)
    gains: Floats  # (observations, states)

    def smooth(self) -> Moments:
        """The state at each step given all observations."""
        return self._backward(np.zeros(self.space.start_cov.shape, dtype=bool), len(self.means))[0]

    def slopes(self, free: Flags) -> Slopes:
        """Transition slopes are computed where `free` (states, states) is set; the rest are 0."""
        return self._backward(free, 0)[1]

    def _backward(self, free: Flags, kept: int) -> tuple[Moments, Slopes]:
        space, seen = self.space, self.seen
        smoothed = Moments(self.means[:kept].copy(), self.covariances[:kept].copy())
        slopes = Slopes(*(np.zeros(part.shape) for part in (*space[:3], *seen[1:])))
        kernels.backward(
            *(space.transitions, space.kinds, _cells(space.transitions.any(axis=0)), _cells(free)),
            *(seen.steps, seen.loadings, self.means, self.covariances),
            *(self.errors, self.error_variances, self.gains),
            *smoothed,
            *slopes,
        )
        return smoothed, slopes


def run_filter(space: StateSpace, seen: Observations) -> Filtered:
    """Raises LinAlgError if an observation has no variance left."""
    return _forward(space, seen, len(space.kinds))


def loglik(space: StateSpace, seen: Observations) -> float:
    """The filter's log-likelihood, without storing the path."""
    return _forward(space, seen, 0).loglik


def _forward(space: StateSpace, seen: Observations, kept: int) -> Filtered:
    space = StateSpace(*_plain(space[:3], np.float64), *_plain(space[3:], np.int64))
    seen = Observations(*_plain(seen[:1], np.int64), *_plain(seen[1:], np.float64))
    _check(space, seen)
    count, states = seen.loadings.shape
    means, covariances = np.empty((kept, states)), np.empty((kept, states, states))
    errors, variances, gains = np.empty(count), np.empty(count), np.empty((count, states))
    cells = _cells(space.transitions.any(axis=0))
    kernels.forward(
        (0,) * states, *space, cells, *seen, means, covariances, errors, variances, gains
    )
    if not (variances > 0).all():
        raise np.linalg.LinAlgError("An observation's variance is not positive.")
    total = -0.5 * (count * np.log(2 * np.pi) + np.log(variances).sum())
    total -= 0.5 * errors @ (errors / variances)
    return Filtered(space, seen, float(total), means, covariances, errors, variances, gains)


def _check(space: StateSpace, seen: Observations) -> None:
    """The kernels do not check their indices."""
    kinds, states, count = len(space.transitions), len(space.start_cov), len(seen.steps)
    square = states, states
    shapes = [square, (kinds, *square), (kinds, *square), (count,), (count, states), (count,)]
    if [part.shape for part in (*space[:3], *seen[1:])] != shapes:
        raise ValueError("The arrays' shapes do not agree.")
    if space.kinds.min() < 0 or space.kinds.max() >= kinds:
        raise ValueError("A step names a kind of transition that does not exist.")
    if (np.diff(seen.steps, prepend=0, append=len(space.kinds) - 1) < 0).any():
        raise ValueError("Observations must be in order and within the steps.")


def _plain(arrays: tuple, dtype: type) -> list:
    """One layout and type, so that each kernel compiles once."""
    return [np.require(array, dtype, ["C", "W"]) for array in arrays]


def _cells(flags: Flags | np.bool_) -> np.ndarray:
    # Unsigned indices spare the kernels the test for counting from the end.
    return np.ascontiguousarray(np.argwhere(flags), dtype=np.uint64)
