"""Quadratic forms in lagged, weighted factors, inside an envelope.

A regressor u = (lag, factor) at month t is Σ_l weights[l] f[t - lag - l, factor]. Factors stand
month by month, so the entry of month t and factor a is t × factors + a.
"""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import kernel


@kernel
def add_forms(
    origin: Ints, entries: Floats, pairs: Ints, blocks: Floats, weights: Floats, factors: int
) -> None:
    """Add Σ x[t]' block x[s] over the pairs of months (t, s) to the matrix of a quadratic form."""
    for u in range(blocks.shape[1]):
        for v in range(blocks.shape[1]):
            for back in range(len(weights)):
                for further in range(len(weights)):
                    left = u % factors - (u // factors + back) * factors
                    right = v % factors - (v // factors + further) * factors
                    weight = weights[back] * weights[further]
                    for p in range(len(pairs)):
                        i, j = pairs[p, 0] * factors + left, pairs[p, 1] * factors + right
                        share = weight if i == j else 0.5 * weight
                        entries[origin[max(i, j)] + min(i, j)] += share * blocks[p, u, v]


@kernel
def gather_forms(
    origin: Ints, moments: Floats, pairs: Ints, size: int, weights: Floats, factors: int
) -> Floats:
    """E[x[t] x[s]'] for each pair of months: (pairs, size, size)."""
    blocks = np.zeros((len(pairs), size, size))
    for u in range(size):
        for v in range(size):
            for back in range(len(weights)):
                for further in range(len(weights)):
                    left = u % factors - (u // factors + back) * factors
                    right = v % factors - (v // factors + further) * factors
                    weight = weights[back] * weights[further]
                    for p in range(len(pairs)):
                        i, j = pairs[p, 0] * factors + left, pairs[p, 1] * factors + right
                        blocks[p, u, v] += weight * moments[origin[max(i, j)] + min(i, j)]
    return blocks
