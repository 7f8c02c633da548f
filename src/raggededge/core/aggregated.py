"""Series that load on several months, such as quarterly growth rates.

Subtracting ψ^gap times the previous observation leaves z = B f + error, where the error is a
short moving average of the monthly innovations. Its covariance C is banded, but its inverse is
not. So each observation gets a multiplier, and the system is [[K, B'], [B, -C]]: the factors'
block of its inverse is their covariance, and its determinant is the one the likelihood needs.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import at, kernel
from raggededge.core.layout import Layout, Observed


class Windowed(NamedTuple):
    seen: Observed
    windows: Ints  # (series,) months that a series loads on
    weights: Floats  # (series, months back)
    since: Ints  # (observations,) the first month whose innovation enters z
    offset: Ints  # (observations + 1,) where z's responses are stored

    @classmethod
    def of(cls, seen: Observed, windows: Ints, weights: Floats, lead: int) -> "Windowed":
        index = np.arange(len(seen.month))
        opens = index == seen.bounds[seen.owner]
        since = np.where(opens, lead, seen.month[index - 1] + 1) - windows[seen.owner] + 1
        offset = np.concatenate(([0], np.cumsum(seen.month - since + 1)))
        return cls(seen, windows, weights, since, offset)


class Rows(NamedTuple):
    """What z's error is made of. In `carry` and `response`, row 1 is the slope in ψ."""

    carry: Floats  # (2, observations) ψ^gap
    response: Floats  # (2, stored) to the innovations, by months back
    variances: Floats  # (series, months) of the innovations; the first is the stationary one
    diagonal: Floats  # (observations,) C[k, k], once `add_rows` has run


@kernel
def lagged_loadings(summed: Windowed, loadings: Floats) -> Floats:
    """(series, months back, factors)."""
    count, depth = summed.weights.shape
    lagged = np.empty((count, depth, loadings.shape[1]))
    for i, row in enumerate(summed.seen.series):
        for back in range(depth):
            for a in range(loadings.shape[1]):
                lagged[i, back, a] = summed.weights[i, back] * loadings[row, a]
    return lagged


@kernel
def respond(
    summed: Windowed, error_start: Ints, idio_ar: Floats, idio_var: Floats, scale: Floats
) -> Rows:
    (series, bounds, _, month, _), windows, weights, since, offset = summed
    carry, response = np.zeros((2, len(month))), np.empty((2, offset[-1]))
    variances = np.empty((len(series), scale.shape[1]))
    for i, row in enumerate(series):
        ar = idio_ar[row]
        for t in range(scale.shape[1]):
            variances[i, t] = idio_var[row] * scale[row, t]
        variances[i, error_start[row]] /= 1 - ar * ar
        for k in range(bounds[i], bounds[i + 1]):
            gap = 0
            if k > bounds[i]:
                gap = month[k] - month[k - 1]
                power = ar ** (gap - 1)
                carry[0, k], carry[1, k] = ar * power, gap * power
            level, slope, stored = 0.0, 0.0, offset[k]
            for back in range(month[k] - since[k] + 1):
                level, slope = ar * level, level + ar * slope
                if back < windows[i]:
                    level += weights[i, back]
                if 0 <= back - gap < windows[i]:
                    level -= carry[0, at(k)] * weights[i, at(back - gap)]
                    slope -= carry[1, at(k)] * weights[i, at(back - gap)]
                response[0, at(stored + back)], response[1, at(stored + back)] = level, slope
    return Rows(carry, response, variances, np.empty(len(month)))


@kernel
def add_rows(
    entries: Floats, layout: Layout, summed: Windowed, rows: Rows, loadings: Floats, noise: float
) -> None:
    """Write B and -C. `loadings` is (series, months back, factors)."""
    (_, bounds, _, month, _), windows, _, since, offset = summed
    (_, origin, _), factor_at, multiplier_at, _ = layout
    carry, response, variances, diagonal = rows
    for i in range(len(windows)):
        for k in range(bounds[i], bounds[i + 1]):
            row = origin[multiplier_at[k]]
            for j in range(max(k - 1, bounds[i]), k + 1):
                sign, end = 1.0 if j == k else -carry[0, k], month[j]
                for a in range(loadings.shape[2]):
                    for back in range(windows[i]):
                        cell = at(row + factor_at[at(end - back)] + a)
                        entries[cell] += sign * loadings[i, back, a]
            entries[row + multiplier_at[k]] -= noise * (1.0 + carry[0, k] ** 2)
            if k > bounds[i]:
                entries[row + multiplier_at[k - 1]] += noise * carry[0, k]
            for j in range(k, bounds[i] - 1, -1):
                if month[j] < since[k]:
                    break
                mine, other, total = offset[k] + month[k], offset[j] + month[j], 0.0
                for t in range(since[k], month[j] + 1):
                    product = response[0, at(mine - t)] * response[0, at(other - t)]
                    total += product * variances[i, at(t)]
                entries[row + multiplier_at[j]] -= total
            diagonal[k] = -entries[row + multiplier_at[k]]


@kernel
def score(
    moments: Floats,
    layout: Layout,
    summed: Windowed,
    rows: Rows,
    loadings: Floats,
    noise: float,
    solution: Floats,
    by_ar: Floats,
    surprise: Floats,
) -> Floats:
    """Slopes in the lagged loadings. Adds those in ψ, at a fixed starting variance, and surprises.

    With x the solution and X = inverse + x x', the log-likelihood's slope is -X in B, X / 2 in C
    and x in z.
    """
    (series, bounds, _, month, values), windows, _, since, offset = summed
    (_, origin, _), factor_at, multiplier_at, _ = layout
    carry, response, variances, _ = rows
    by_loadings = np.zeros(loadings.shape)
    for i, panel_row in enumerate(series):
        slope = 0.0
        for k in range(bounds[i], bounds[i + 1]):
            row, by_carry = origin[multiplier_at[k]], 0.0
            for j in range(max(k - 1, bounds[i]), k + 1):
                sign, end = 1.0 if j == k else -carry[0, k], month[j]
                for a in range(loadings.shape[2]):
                    for back in range(windows[i]):
                        moment = moments[at(row + factor_at[at(end - back)] + a)]
                        by_loadings[i, back, a] -= sign * moment
                        if j < k:
                            by_carry += loadings[i, back, a] * moment
            if k > bounds[i]:
                square, beside = (
                    moments[row + multiplier_at[k]],
                    moments[row + multiplier_at[k - 1]],
                )
                by_carry += noise * (carry[0, k] * square - beside)
                slope += (by_carry - solution[multiplier_at[k]] * values[k - 1]) * carry[1, k]
            for j in range(k, bounds[i] - 1, -1):
                if month[j] < since[k]:
                    break
                entry = moments[row + multiplier_at[j]] * (1.0 if j == k else 2.0)
                ends = offset[k] + month[k], offset[j] + month[j]
                for t in range(since[k], month[j] + 1):
                    mine, other = at(ends[0] - t), at(ends[1] - t)
                    weight = entry * variances[i, at(t)]
                    surprise[panel_row, at(t)] += weight * response[0, mine] * response[0, other]
                    slope += (0.5 * weight) * (
                        response[1, mine] * response[0, other]
                        + response[0, mine] * response[1, other]
                    )
        by_ar[panel_row] += slope
    return by_loadings


@kernel
def add_curvature(summed: Windowed, rows: Rows, means: Floats, curvature: Floats) -> None:
    """Add Σ x x' / C[k, k] for the differenced, aggregated mean factors x: a guide only."""
    (series, bounds, _, month, _), windows, weights, _, _ = summed
    factors = means.shape[1]
    level, step = np.zeros(factors), np.zeros(factors)
    for i, row in enumerate(series):
        for k in range(bounds[i], bounds[i + 1]):
            for a in range(factors):
                current = 0.0
                for back in range(windows[i]):
                    current += weights[i, back] * means[at(month[k] - back), a]
                step[a], level[a] = current - rows.carry[0, k] * level[a], current
            for a in range(factors):
                for b in range(factors):
                    curvature[row, a, b] += step[a] * step[b] / rows.diagonal[k]
