"""Linear algebra for matrices so small that a call to BLAS costs more than the work."""

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.core.compiled import kernel


@kernel
def times(left: Floats, right: Floats) -> Floats:
    product = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            multiple = left[i, k]
            for j in range(right.shape[1] if multiple else 0):
                product[i, j] += multiple * right[k, j]
    return product


@kernel
def sandwich(outer: Floats, inner: Floats) -> Floats:
    """outer × inner × outer'."""
    half, product = times(outer, inner), np.empty((len(outer), len(outer)))
    for i in range(len(outer)):
        for j in range(len(outer)):
            total = 0.0
            for k in range(len(inner)):
                total += half[i, k] * outer[j, k]
            product[i, j] = total
    return product


@kernel
def invert(matrix: Floats) -> tuple[Floats, float]:
    """Inverse and log determinant by sweeping; NaN unless the matrix is positive definite."""
    swept, logdet = matrix.copy(), 0.0
    for k in range(len(swept)):
        pivot = swept[k, k] if swept[k, k] > 0.0 else np.nan
        logdet += np.log(pivot)
        swept[k, k] = 1.0
        for j in range(len(swept)):
            swept[k, j] /= pivot
        for i in range(len(swept)):
            if i != k:
                multiple, swept[i, k] = swept[i, k], 0.0
                for j in range(len(swept)):
                    swept[i, j] -= multiple * swept[k, j]
    return swept, logdet


@kernel
def solve_into(matrix: Floats, right: Floats, free: Flags, out: Floats) -> None:
    """Solve a small positive definite system over its free entries; zero the others."""
    size = len(right)
    work = np.zeros((size, size + 1))
    for a in range(size):
        for b in range(size):
            work[a, b] = matrix[a, b] if free[a] and free[b] else 0.0
        work[a, a] += 1e-13 * (1.0 + work[a, a])
        work[a, size] = right[a] if free[a] else 0.0
    for k in range(size):
        for a in range(size):
            if a != k:
                multiple = work[a, k] / work[k, k]
                for b in range(k, size + 1):
                    work[a, b] -= multiple * work[k, b]
    for a in range(size):
        out[a] = work[a, size] / work[a, a]


@kernel
def solve_free(matrices: Floats, right: Floats, free: Flags) -> Floats:
    """Row by row, the solution over the free entries. One matrix may serve all rows."""
    solution = np.empty(right.shape)
    for i in range(len(right)):
        solve_into(matrices[i % len(matrices)], right[i], free[i], solution[i])
    return solution
