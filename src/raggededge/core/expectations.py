"""Series that measure an expectation of a later month, and so load through powers of the VAR."""

from dataclasses import dataclass

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.core.dynamics import companion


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
        """The expected weighted factors from (f[t], ..., f[t - depth + 1]): (factors, stack)."""
        factors, size = transition.shape
        operator = np.zeros((factors, depth * factors))
        powers = self._powers(transition)
        for back, weight in enumerate(self.weights):
            if (step := self.ahead - back) >= 0:
                operator[:, :size] += weight * powers[step][:factors]
            else:
                operator[:, -step * factors : (1 - step) * factors] += weight * np.eye(factors)
        return operator

    def slope(self, transition: Floats, loadings: Floats, by_stack: Floats) -> Floats:
        """The slope in the transition, given the slope in the loadings on the stack."""
        factors, size = transition.shape
        powers = self._powers(transition)
        slope = np.zeros_like(transition)
        for back, weight in enumerate(self.weights):
            step = self.ahead - back
            for before in range(step):
                left = loadings @ powers[before][:factors, :factors]
                slope += weight * np.outer(left, powers[step - 1 - before] @ by_stack[:size])
        return slope

    def _powers(self, transition: Floats) -> list[Floats]:
        matrix = companion(transition)
        powers = [np.eye(len(matrix))]
        for _ in range(self.ahead):
            powers.append(powers[-1] @ matrix)
        return powers
