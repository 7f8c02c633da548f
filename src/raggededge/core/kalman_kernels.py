"""The two passes behind `kalman`. `cells` lists the transitions' entries that are not zero."""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import kernel


@kernel
def forward(
    states: tuple[int, ...],
    start_cov: Floats,
    transitions: Floats,
    shock_covs: Floats,
    kinds: Ints,
    cells: np.ndarray,
    steps: Ints,
    values: Floats,
    loadings: Floats,
    noise: Floats,
    means: Floats,
    covariances: Floats,
    errors: Floats,
    variances: Floats,
    gains: Floats,
) -> None:
    """Fill the last five arrays. With no rows in `means`, the path is not stored.

    A tuple's length is known when compiling, so `states` lets the short loops be unrolled.
    """
    size, k = len(states), 0
    mean, cov = np.zeros(size), start_cov.copy()
    work, half = np.zeros(size), np.zeros((size, size))
    for t in range(len(kinds)):
        if t:
            kind = kinds[t]
            for a in range(size):
                work[a], mean[a] = mean[a], 0.0
                for b in range(size):
                    half[a, b] = 0.0
            for c in range(len(cells)):
                i, j = cells[c, 0], cells[c, 1]
                entry = transitions[kind, i, j]
                mean[i] += entry * work[j]
                for b in range(size):
                    half[b, i] += entry * cov[j, b]
            for a in range(size):
                for b in range(size):
                    cov[a, b] = shock_covs[kind, a, b]
            for c in range(len(cells)):
                i, j = cells[c, 0], cells[c, 1]
                entry = transitions[kind, i, j]
                for b in range(size):
                    cov[b, i] += entry * half[j, b]
        while k < len(steps) and steps[k] == t:
            error, variance = values[k], noise[k]
            for a in range(size):
                work[a] = 0.0
            for a in range(size):
                if loadings[k, a] != 0.0:
                    error -= loadings[k, a] * mean[a]
                    for b in range(size):
                        work[b] += cov[b, a] * loadings[k, a]
            for a in range(size):
                variance += loadings[k, a] * work[a]
            errors[k], variances[k], precision = error, variance, 1.0 / variance
            for a in range(size):
                gains[k, a] = gain = work[a] * precision
                mean[a] += gain * error
                for b in range(a + 1):
                    cov[a, b] = cov[b, a] = cov[a, b] - gain * work[b]
            k += 1
        if len(means):
            for a in range(size):
                means[t, a] = mean[a]
                for b in range(size):
                    covariances[t, a, b] = cov[a, b]


@kernel
def backward(
    transitions: Floats,
    kinds: Ints,
    cells: np.ndarray,
    free: np.ndarray,
    steps: Ints,
    loadings: Floats,
    means: Floats,
    covariances: Floats,
    errors: Floats,
    variances: Floats,
    gains: Floats,
    smoothed_means: Floats,
    smoothed_covs: Floats,
    by_start_cov: Floats,
    by_transitions: Floats,
    by_shock_covs: Floats,
    by_values: Floats,
    by_loadings: Floats,
    by_noise: Floats,
) -> None:
    """Durbin and Koopman's r and N: the later data's slope and curvature in the state's mean.

    The smoothed arrays come in as copies of the filtered ones, or with no rows; slopes as zeros.
    """
    size, k = means.shape[1], len(steps) - 1
    r, n = np.zeros(size), np.zeros((size, size))
    mean, cov = np.zeros(size), np.zeros((size, size))
    work, half = np.zeros(size), np.zeros((size, size))
    for t in range(len(kinds) - 1, -1, -1):
        if len(smoothed_means):
            for a in range(size):
                for b in range(size):
                    smoothed_means[t, a] += covariances[t, a, b] * r[b]
                    total = 0.0
                    for j in range(size):
                        total += covariances[t, a, j] * n[j, b]
                    for j in range(size):
                        smoothed_covs[t, a, j] -= total * covariances[t, b, j]
        if k >= 0 and steps[k] == t:
            for a in range(size):
                mean[a] = means[t, a]
                for b in range(size):
                    cov[a, b] = covariances[t, a, b]
        while k >= 0 and steps[k] == t:
            u, d = errors[k] / variances[k], 1.0 / variances[k]
            for a in range(size):
                total = 0.0
                for b in range(size):
                    total += n[a, b] * gains[k, b]
                work[a] = total
                u -= gains[k, a] * r[a]
                d += gains[k, a] * total
            by_values[k], by_noise[k] = -u, 0.5 * (u * u - d)
            for a in range(size):
                total, z = u * mean[a] - gains[k, a], loadings[k, a]
                mean[a] -= gains[k, a] * errors[k]  # undo this observation's update
                for b in range(size):
                    total += cov[a, b] * (u * r[b] + work[b])
                    cov[a, b] += gains[k, a] * gains[k, b] * variances[k]
                    n[a, b] += (d * z - work[a]) * loadings[k, b] - z * work[b]
                by_loadings[k, a] = total
            for a in range(size):
                r[a] += u * loadings[k, a]
            k -= 1
        if t == 0:
            break
        kind = kinds[t]
        for a in range(size):
            work[a] = 0.0
            for b in range(size):
                by_shock_covs[kind, a, b] += 0.5 * (r[a] * r[b] - n[a, b])
                half[a, b] = 0.0
        for c in range(len(cells)):
            i, j = cells[c, 0], cells[c, 1]
            entry = transitions[kind, i, j]
            work[j] += entry * r[i]
            for b in range(size):
                half[b, j] += entry * n[b, i]
        for c in range(len(free)):
            i, j = free[c, 0], free[c, 1]
            total = r[i] * means[t - 1, j]
            for b in range(size):
                total += (r[i] * work[b] - half[i, b]) * covariances[t - 1, j, b]
            by_transitions[kind, i, j] += total
        for a in range(size):
            r[a] = work[a]
            for b in range(size):
                n[a, b] = 0.0
        for c in range(len(cells)):
            i, j = cells[c, 0], cells[c, 1]
            entry = transitions[kind, i, j]
            for b in range(size):
                n[b, j] += entry * half[i, b]
    for a in range(size):
        for b in range(size):
            by_start_cov[a, b] = 0.5 * (r[a] * r[b] - n[a, b])
