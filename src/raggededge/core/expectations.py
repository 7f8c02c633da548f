"""Series that measure an expectation of a later month, and so load through powers of the VAR."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import small
from raggededge.core.compiled import kernel
from raggededge.core.dynamics import companion
from raggededge.core.system import System


@dataclass(frozen=True)
class Expectation:
    """Series `row` loads on E[Σ_l weights[l] loadings[source] · f[t + ahead - l]], seen from t."""

    row: int
    source: int  # the row itself if its loadings are free
    ahead: int
    weights: Floats

    def depth(self, lags: int) -> int:
        """How many of the current and earlier months' factors it needs."""
        return max(lags, len(self.weights) - self.ahead)

    def operator(self, transition: Floats, depth: int) -> Floats:
        return operator(np.ascontiguousarray(transition), self.ahead, self.weights, depth)


class Expectations(NamedTuple):
    """Several of them, as kernels take them."""

    position: Ints  # among the aggregated series
    row: Ints
    source: Ints
    ahead: Ints
    weights: Floats  # (expectations, months back), padded with zeros

    @classmethod
    def of(cls, each: Sequence[Expectation], aggregated: Ints) -> "Expectations":
        weights = np.zeros((len(each), max((len(e.weights) for e in each), default=0)))
        numbers = np.empty((4, len(each)), np.int64)
        for k, e in enumerate(each):
            weights[k, : len(e.weights)] = e.weights
            numbers[:, k] = np.searchsorted(aggregated, e.row), e.row, e.source, e.ahead
        return cls(numbers[0], numbers[1], numbers[2], numbers[3], weights)


@kernel
def operator(transition: Floats, ahead: int, weights: Floats, depth: int) -> Floats:
    """The expected weighted factors from (f[t], ..., f[t - depth + 1]): (factors, stack)."""
    (factors, size), matrix = transition.shape, companion(transition)
    total, power = np.zeros((factors, depth * factors)), np.zeros((factors, size))
    for a in range(factors):
        power[a, a] = 1.0
        for back in range(ahead + 1, min(len(weights), ahead + depth)):
            total[a, (back - ahead) * factors + a] = weights[back]
    for back in range(ahead, -1, -1):
        for a in range(factors if back < len(weights) else 0):
            for j in range(size):
                total[a, j] += weights[back] * power[a, j]
        power = small.times(power, matrix)
    return total


@kernel
def set_loadings(expected: Expectations, system: System, lagged_loadings: Floats) -> None:
    """Overwrite their loadings in (aggregated series, months back, factors)."""
    _, depth, factors = lagged_loadings.shape
    for k, i in enumerate(expected.position):
        stack = operator(system.transition, expected.ahead[k], expected.weights[k], depth)
        for j in range(depth * factors):
            total = 0.0
            for a in range(factors):
                total += system.loadings[expected.source[k], a] * stack[a, j]
            lagged_loadings[i, j // factors, j % factors] = total


@kernel
def add_slopes(
    expected: Expectations, system: System, by_lag: Floats, slopes: System, curvature: Floats
) -> None:
    """Carry the slopes in their lagged loadings to the source's loadings and the transition."""
    (factors, size), depth = system.transition.shape, by_lag.shape[1]
    matrix = companion(system.transition)
    for k, i in enumerate(expected.position):
        row, source, ahead = expected.row[k], expected.source[k], expected.ahead[k]
        weights, summed = expected.weights[k], np.zeros((factors, factors))
        stack = operator(system.transition, ahead, weights, depth)
        for a in range(factors):
            slopes.loadings[row, a] = 0.0
            for j in range(depth * factors):
                slopes.loadings[source, a] += stack[a, j] * by_lag[i, j // factors, j % factors]
                summed[a, j % factors] += stack[a, j]
        turned = small.sandwich(summed, curvature[row])
        for a in range(factors):
            for b in range(factors):
                curvature[row, a, b] = turned[a, b]
        # The slope of λ' M^h b in M is Σ_n outer(λ' M^(h - 1 - n), M^n b), summed by Horner's rule.
        left, right = np.zeros((1, size)), np.empty((ahead + 1, size))
        for n in range(ahead):
            for j in range(size):
                right[n, j] = 0.0 if n else by_lag[i, j // factors, j % factors]
                for m in range(size if n else 0):
                    right[n, j] += matrix[j, m] * right[n - 1, m]
        for back in range(ahead):
            left = small.times(left, matrix)
            for a in range(factors):
                left[0, a] += (
                    weights[back] * system.loadings[source, a] if back < len(weights) else 0
                )
                for j in range(size):
                    slopes.transition[a, j] += left[0, a] * right[ahead - 1 - back, j]
