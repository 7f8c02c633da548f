"""LDL' factorisation of a symmetric matrix stored by rows, each from its first nonzero.

Entry (i, j) with first[i] <= j <= i is `entries[origin[i] + j]`. One long row costs its own
length and does not widen the others. No pivoting is done, which suits positive definite and
quasi-definite matrices.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import at, kernel


class Envelope(NamedTuple):
    first: Ints
    origin: Ints
    size: int

    @classmethod
    def from_first(cls, first: Ints) -> "Envelope":
        rows = np.arange(len(first))
        ends = np.cumsum(rows - first + 1)
        return cls(first, ends - 1 - rows, int(ends[-1]))


@kernel
def factorise(first: Ints, origin: Ints, entries: Floats) -> float:
    """Overwrite the matrix with L below the diagonal and 1/D on it; return log |det|."""
    reciprocal = np.empty(len(first))
    logdet, product = 0.0, 1.0
    for i in range(len(first)):
        row = origin[i]
        for j in range(first[i] + 1, i):
            above = origin[j]
            total = 0.0
            for k in range(max(first[i], first[j]), j):
                total += entries[at(row + k)] * entries[at(above + k)]
            entries[at(row + j)] -= total
        pivot = entries[row + i]
        for j in range(first[i], i):
            scaled = entries[at(row + j)] * reciprocal[at(j)]
            pivot -= scaled * entries[at(row + j)]
            entries[at(row + j)] = scaled
        reciprocal[i] = entries[row + i] = 1.0 / pivot
        product *= abs(pivot)
        if not 1e-100 < product < 1e100:
            logdet += np.log(product)
            product = 1.0
    return logdet + np.log(product)


@kernel
def solve(first: Ints, origin: Ints, factor: Floats, right: Floats) -> Floats:
    """The solution x of L D L' x = right."""
    x = right.copy()
    for i in range(len(first)):
        total = 0.0
        for j in range(first[i], i):
            total += factor[at(origin[i] + j)] * x[at(j)]
        x[i] -= total
    for i in range(len(first)):
        x[i] *= factor[origin[i] + i]
    back_substitute(first, origin, factor, x)
    return x


@kernel
def back_substitute(first: Ints, origin: Ints, factor: Floats, x: Floats) -> None:
    """Overwrite x with inv(L') x."""
    for i in range(len(first) - 1, 0, -1):
        known = x[i]
        for j in range(first[i], i):
            x[at(j)] -= factor[at(origin[i] + j)] * known


@kernel
def invert(first: Ints, origin: Ints, factor: Floats) -> Floats:
    """The entries of the inverse that lie inside the envelope.

    This is Takahashi's recursion, arranged by rows: the inverse is the derivative of log |det|,
    so `factorise` is differentiated in reverse.
    """
    inverse = np.zeros_like(factor)
    unscaled = np.empty(len(first))
    pivots = np.empty(len(first))
    for i in range(len(first)):
        pivots[i] = 1.0 / factor[origin[i] + i]
    for i in range(len(first) - 1, -1, -1):
        row = origin[i]
        diagonal = inverse[row + i] = inverse[row + i] + factor[row + i]
        for j in range(first[i], i):
            lower, corner = factor[at(row + j)], at(origin[j] + j)
            unscaled[at(j)] = lower * pivots[at(j)]
            slope = (inverse[at(row + j)] - diagonal * unscaled[at(j)]) * factor[corner]
            inverse[corner] -= slope * lower
            inverse[at(row + j)] = slope - diagonal * lower
        for j in range(i - 1, first[i] - 1, -1):
            slope, above = inverse[at(row + j)], origin[j]
            for k in range(max(first[i], first[j]), j):
                inverse[at(row + k)] -= slope * factor[at(above + k)]
                inverse[at(above + k)] -= slope * unscaled[at(k)]
            inverse[at(row + j)] = 0.5 * slope
    return inverse


@kernel
def add_outer(first: Ints, origin: Ints, entries: Floats, x: Floats) -> None:
    """Add x x' inside the envelope: covariances become second moments."""
    for i in range(len(first)):
        for j in range(first[i], i + 1):
            entries[at(origin[i] + j)] += x[i] * x[at(j)]
