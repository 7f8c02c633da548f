"""Series that load on several months, such as quarterly growth rates.

Subtracting ψ^gap times the previous observation leaves z = B f + error, where the error is a
short moving average of the monthly innovations. Its covariance C is banded, but its inverse is
not. So each observation gets a multiplier, and the system is [[K, B'], [B, -C]]: the factors'
block of its inverse is their covariance, and its determinant is the one the likelihood needs.
"""

import numpy as np

from raggededge.core.compiled import Floats, Ints, kernel


@kernel
def supports(bounds: Ints, month: Ints, windows: Ints, lead: int) -> tuple[Ints, Ints]:
    """The first month whose innovation enters each z, and where z's responses are stored."""
    since = np.empty(len(month), np.int64)
    offset = np.zeros(len(month) + 1, np.int64)
    for i in range(len(windows)):
        for k in range(bounds[i], bounds[i + 1]):
            since[k] = (lead if k == bounds[i] else month[k - 1] + 1) - windows[i] + 1
            offset[k + 1] = offset[k] + month[k] - since[k] + 1
    return since, offset


@kernel
def step_variances(
    idio_ar: Floats, idio_var: Floats, scale: Floats, windows: Ints, lead: int
) -> Floats:
    """Of each month's innovation. A series' first one carries its stationary variance."""
    variances = np.empty_like(scale)
    for i in range(len(scale)):
        for t in range(scale.shape[1]):
            variances[i, t] = idio_var[i] * scale[i, t]
        variances[i, lead - windows[i] + 1] /= 1 - idio_ar[i] ** 2
    return variances


@kernel
def respond(
    bounds: Ints,
    month: Ints,
    since: Ints,
    offset: Ints,
    windows: Ints,
    weights: Floats,
    idio_ar: Floats,
) -> tuple[Floats, Floats]:
    """Each z's ψ^gap, and its response to innovations by months back; row 1 is the slope in ψ."""
    carry, response = np.zeros((2, len(month))), np.empty((2, offset[-1]))
    for i in range(len(windows)):
        ar = idio_ar[i]
        for k in range(bounds[i], bounds[i + 1]):
            gap = 0
            if k > bounds[i]:
                gap = month[k] - month[k - 1]
                carry[0, k], carry[1, k] = ar**gap, gap * ar ** (gap - 1)
            level, slope = 0.0, 0.0
            for back in range(month[k] - since[k] + 1):
                level, slope = ar * level, level + ar * slope
                if back < windows[i]:
                    level += weights[i, back]
                if 0 <= back - gap < windows[i]:
                    level -= carry[0, k] * weights[i, back - gap]
                    slope -= carry[1, k] * weights[i, back - gap]
                response[0, offset[k] + back], response[1, offset[k] + back] = level, slope
    return carry, response


@kernel
def add_rows(
    origin: Ints,
    entries: Floats,
    factor_at: Ints,
    multiplier_at: Ints,
    bounds: Ints,
    month: Ints,
    since: Ints,
    offset: Ints,
    windows: Ints,
    loadings: Floats,
    variances: Floats,
    noise: float,
    carry: Floats,
    response: Floats,
) -> None:
    """Write B and -C. `loadings` is (series, months back, factors), `variances` by month."""
    for i in range(len(windows)):
        for k in range(bounds[i], bounds[i + 1]):
            row = origin[multiplier_at[k]]
            for j in range(max(k - 1, bounds[i]), k + 1):
                sign = 1.0 if j == k else -carry[0, k]
                for back in range(windows[i]):
                    cell = row + factor_at[month[j] - back]
                    for a in range(loadings.shape[2]):
                        entries[cell + a] += sign * loadings[i, back, a]
            entries[row + multiplier_at[k]] -= noise * (1.0 + carry[0, k] ** 2)
            if k > bounds[i]:
                entries[row + multiplier_at[k - 1]] += noise * carry[0, k]
            for j in range(k, bounds[i] - 1, -1):
                if month[j] < since[k]:
                    break
                for t in range(since[k], month[j] + 1):
                    mine, other = offset[k] + month[k] - t, offset[j] + month[j] - t
                    product = response[0, mine] * response[0, other]
                    entries[row + multiplier_at[j]] -= product * variances[i, t]


@kernel
def difference(carry: Floats, values: Floats) -> Floats:
    """z from the observations."""
    differenced = values.copy()
    for k in range(1, len(values)):
        differenced[k] -= carry[0, k] * values[k - 1]
    return differenced


@kernel
def score(
    origin: Ints,
    moments: Floats,
    factor_at: Ints,
    multiplier_at: Ints,
    bounds: Ints,
    month: Ints,
    since: Ints,
    offset: Ints,
    windows: Ints,
    loadings: Floats,
    variances: Floats,
    noise: float,
    carry: Floats,
    response: Floats,
    values: Floats,
    solution: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Slopes in the loadings and (at a fixed starting variance) in ψ, and each month's surprise.

    With x the solution and X = inverse + x x', the log-likelihood's slope is -X in B, X / 2 in C
    and x in z.
    """
    by_loadings, by_ar = np.zeros_like(loadings), np.zeros(len(windows))
    surprise = np.zeros_like(variances)
    for i in range(len(windows)):
        for k in range(bounds[i], bounds[i + 1]):
            row, by_carry = origin[multiplier_at[k]], 0.0
            for j in range(max(k - 1, bounds[i]), k + 1):
                sign = 1.0 if j == k else -carry[0, k]
                for back in range(windows[i]):
                    cell = row + factor_at[month[j] - back]
                    for a in range(loadings.shape[2]):
                        by_loadings[i, back, a] -= sign * moments[cell + a]
                        if j < k:
                            by_carry += loadings[i, back, a] * moments[cell + a]
            if k > bounds[i]:
                own, beside = moments[row + multiplier_at[k]], moments[row + multiplier_at[k - 1]]
                by_carry += noise * (carry[0, k] * own - beside)
                by_carry -= solution[multiplier_at[k]] * values[k - 1]
                by_ar[i] += by_carry * carry[1, k]
            for j in range(k, bounds[i] - 1, -1):
                if month[j] < since[k]:
                    break
                entry = moments[row + multiplier_at[j]] * (1.0 if j == k else 2.0)
                for t in range(since[k], month[j] + 1):
                    mine, other = offset[k] + month[k] - t, offset[j] + month[j] - t
                    weight = entry * variances[i, t]
                    surprise[i, t] += weight * response[0, mine] * response[0, other]
                    by_ar[i] += (0.5 * weight) * (
                        response[1, mine] * response[0, other]
                        + response[0, mine] * response[1, other]
                    )
    return by_loadings, by_ar, surprise


@kernel
def regressor_moments(
    bounds: Ints,
    month: Ints,
    windows: Ints,
    weights: Floats,
    carry: Floats,
    precision: Floats,
    means: Floats,
) -> Floats:
    """Σ x x' / C[k, k] for the differenced, aggregated mean factors x: a guide to curvature."""
    factors = means.shape[1]
    total = np.zeros((len(windows), factors, factors))
    level, step = np.zeros(factors), np.zeros(factors)
    for i in range(len(windows)):
        for k in range(bounds[i], bounds[i + 1]):
            for a in range(factors):
                current = 0.0
                for back in range(windows[i]):
                    current += weights[i, back] * means[month[k] - back, a]
                step[a], level[a] = current - carry[0, k] * level[a], current
            for a in range(factors):
                for b in range(factors):
                    total[i, a, b] += precision[k] * step[a] * step[b]
    return total
