"""A draw with stochastic volatility, which reads its volatilities off the panel asked about.

They are found once a panel, at the posterior mean and without random numbers, so that a small
change in the data is a small change in the nowcast. Beyond the data each draw goes its own way.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.special import softmax

from raggededge.arrays import Floats, Ints
from raggededge.models.factor.estimators.bayes import volatility
from raggededge.models.factor.estimators.bayes.conjugate import Theta
from raggededge.models.factor.estimators.bayes.draw import Draw
from raggededge.models.factor.estimators.bayes.innovations import Innovations
from raggededge.models.factor.estimators.bayes.path import Design, Path
from raggededge.models.factor.estimators.bayes.volatility import OUTLIER_VARIANCES, Processes
from raggededge.models.factor.problem import Problem
from raggededge.models.storage import grouped

ROUNDS = 100
FURTHEST_LOG = 10.0  # Decades ahead, a random walk would leave the range that solves can handle.


class Centre(NamedTuple):
    """The posterior mean of the parameters."""

    loadings: Floats
    variances: Floats
    transition: Floats
    step_variances: Floats
    outlier_rates: Floats


class Reading(NamedTuple):
    """The volatilities of one panel, by process."""

    of_row: Ints
    variances: Floats  # (processes, months through the last value)
    last: Ints  # the last month with information
    last_log: Floats  # h in that month
    last_variance: Floats  # and its uncertainty


@dataclass(frozen=True, kw_only=True)
class VolatileDraw(Draw):
    centre: Centre
    seed: Ints  # of its volatilities beyond the data

    def adapted(self, problem: Problem, values: Floats) -> Self:
        parts = (part.tobytes() for part in (values, self.idio_ar, *self.centre))
        found, centre = _cached_reading(problem, *parts), self.centre
        count, months = len(found.last), values.shape[1]
        ahead = np.arange(months) - found.last[:, None]
        # Month by month from two streams, so that asking further ahead changes nothing nearer.
        steps, picks = (np.random.default_rng([*self.seed, stream]) for stream in (0, 1))
        shape = (ahead.max() + 1, count)
        moves = steps.standard_normal(shape)
        moves[0] *= np.sqrt(found.last_variance)
        moves[1:] *= np.sqrt(centre.step_variances)
        logs = found.last_log + moves.cumsum(axis=0).clip(-FURTHEST_LOG, FURTHEST_LOG)
        bounds = volatility.outlier_priors(centre.outlier_rates).cumsum(axis=0)[:-1, None]
        future = np.exp(logs) * OUTLIER_VARIANCES[(bounds < picks.random(shape)).sum(axis=0)]
        scales = np.take_along_axis(future.T, np.maximum(ahead, 0), axis=1)
        known = found.variances.shape[1]
        np.copyto(scales[:, :known], found.variances, where=ahead[:, :known] <= 0)
        return replace(self, scales=scales[found.of_row])

    def arrays(self) -> dict[str, Floats]:
        return super().arrays() | grouped("centre", self.centre._asdict()) | {"seed": self.seed}


def restore(arrays: Mapping[str, np.ndarray]) -> Draw:
    """A stored draw of the sampler, with stochastic volatility or without."""
    draw = Draw.from_arrays(arrays)
    if "seed" not in arrays:
        return draw
    centre = Centre(*(arrays[f"centre.{name}"] for name in Centre._fields))
    return VolatileDraw(draw.theta, draw.idio_ar, centre=centre, seed=arrays["seed"])


def read(problem: Problem, values: Floats, idio_ar: Floats, centre: Centre) -> Reading:
    """EM for the mode of h, with the factors and the outlier scales as the missing data."""
    values = values[:, : np.flatnonzero(~np.isnan(values).all(axis=0))[-1] + 1]
    theta, design = Theta(*centre[:3]), Design(problem, values, idio_ar)
    innovations = Innovations.of(design, idio_ar)
    processes = Processes.of(problem.free, innovations.informative)
    counts, logs = processes.total(1.0), processes.total(0.0)
    anchor = 1 / values.shape[1]  # holds a series that the panel lacks near its usual volatility
    for _ in range(ROUNDS):
        squares = innovations.expected(Path(design, theta.moments()), theta)
        sizes = processes.total(squares) * np.exp(-logs)
        chances = softmax(volatility.outlier_odds(sizes, counts, centre.outlier_rates), axis=0)
        weights = np.tensordot(1 / OUTLIER_VARIANCES, chances, 1)
        # A Newton step, whose curvature is never below its expectation, so it cannot overshoot.
        curvature = np.maximum(sizes * weights, counts) / 2
        right = curvature * logs + (sizes * weights - counts) / 2
        logs = volatility.solve_walks(centre.step_variances, curvature + anchor, right[None])[0]
        variances = np.exp(logs) / weights
        design = Design(problem, values, idio_ar, variances[processes.of_row])
    last = np.where(counts > 0, np.arange(values.shape[1]), 0).max(axis=1)
    at_last = np.arange(values.shape[1]) == last[:, None]
    spread = volatility.solve_walks(centre.step_variances, counts / 2 + anchor, 1.0 * at_last[None])
    return Reading(processes.of_row, variances, last, logs[at_last], spread[0][at_last])


@lru_cache(maxsize=6)
def _cached_reading(problem: Problem, *parts: bytes) -> Reading:
    """Every draw of an estimate is asked about the same few panels."""
    values, idio_ar, loadings, variances, transition, steps, rates = (
        np.frombuffer(part).copy() for part in parts
    )
    count = len(idio_ar)
    theta = loadings.reshape(count, -1), variances, transition.reshape(problem.factors, -1)
    return read(problem, values.reshape(count, -1), idio_ar, Centre(*theta, steps, rates))
