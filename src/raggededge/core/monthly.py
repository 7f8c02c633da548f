"""Series that load on one month's factors. Their errors are integrated out.

An AR(1) seen at any set of dates is still Markov, so its precision P is tridiagonal. With
artificial noise κ on top, the precision is P G with G = inv(I + κP). That is dense but decays
geometrically, and each series is cut at its own `reach`, where the rest is rounding error.
"""

import numpy as np

from raggededge.core.compiled import Floats, Ints, kernel
from raggededge.core.envelope import at

ROUNDING = 1e-13

# Columns of the chain, which holds one row an observation: e[k] = CARRY e[k - 1] + a step of
# variance 1 / PRECISION; and I + κP = L D L', with LOWER = L[k, k - 1] and PIVOT = 1 / D[k].
CARRY, PRECISION, LOWER, PIVOT = range(4)


@kernel
def reaches(idio_ar: Floats, step_var: Floats, noise: float, most: int) -> Ints:
    """How many observations back each series' precision is worth keeping."""
    reach = np.ones(len(idio_ar), np.int64)
    for i in range(len(reach)):
        diagonal, beside = step_var[i] + noise * (1 + idio_ar[i] ** 2), noise * abs(idio_ar[i])
        decay = 2 * beside / (diagonal + np.sqrt(diagonal**2 - 4 * beside**2))
        if decay > ROUNDING:
            reach[i] = min(np.ceil(np.log(ROUNDING) / np.log(decay)), most)
    return reach


@kernel
def chain_errors(
    bounds: Ints,
    month: Ints,
    lead: int,
    idio_ar: Floats,
    idio_var: Floats,
    scale: Floats,
    noise: float,
) -> tuple[Floats, float]:
    """The chain, and the log determinant of the errors' covariance."""
    chain = np.empty((len(month), 4))
    logdet, product = 0.0, 1.0
    for i in range(len(idio_ar)):
        ar, before = idio_ar[i], lead
        carry, variance = 0.0, idio_var[i] * scale[i, lead] / (1.0 - ar * ar)
        for k in range(bounds[i], bounds[i + 1]):
            if month[at(k)] == before + 1:  # Nearly always; it spares the loop's set-up.
                carry, variance = (
                    carry * ar,
                    ar * ar * variance + idio_var[i] * scale[i, month[at(k)]],
                )
            else:
                for t in range(before + 1, month[at(k)] + 1):
                    carry *= ar
                    variance = ar * ar * variance + idio_var[i] * scale[i, t]
            chain[at(k), CARRY], chain[at(k), PRECISION] = carry, 1.0 / variance
            product *= variance
            if not 1e-100 < product < 1e100:
                logdet += np.log(product)
                product = 1.0
            carry, variance, before = 1.0, 0.0, month[at(k)]
        if noise > 0.0:
            reciprocal = 0.0
            for k in range(bounds[i], bounds[i + 1]):
                beside = -noise * chain[at(k), CARRY] * chain[at(k), PRECISION]
                diagonal = chain[at(k), PRECISION]
                if k + 1 < bounds[i + 1]:
                    diagonal += chain[at(k + 1), CARRY] ** 2 * chain[at(k + 1), PRECISION]
                pivot = 1.0 + noise * diagonal - beside * beside * reciprocal
                chain[at(k), LOWER] = beside * reciprocal
                chain[at(k), PIVOT] = reciprocal = 1.0 / pivot
                product *= pivot
                if product > 1e100:
                    logdet += np.log(product)
                    product = 1.0
    return chain, logdet + np.log(product)


@kernel
def weigh(chain: Floats, noise: float, values: Floats) -> Floats:
    """The errors' precision times `values`. A series' first CARRY is zero, so none leaks."""
    count = len(values)
    smooth = values
    if noise > 0.0:
        smooth = values.copy()
        for k in range(1, count):
            smooth[at(k)] -= chain[at(k), LOWER] * smooth[at(k - 1)]
        later = 0.0
        for k in range(count - 1, -1, -1):
            smooth[at(k)] = smooth[at(k)] * chain[at(k), PIVOT] - later
            later = chain[at(k), LOWER] * smooth[at(k)]
    weighed = np.empty(count)
    later = 0.0
    for k in range(count - 1, -1, -1):
        step = chain[at(k), PRECISION] * (
            smooth[at(k)] - chain[at(k), CARRY] * smooth[max(k - 1, 0)]
        )
        weighed[k] = step - later
        later = chain[at(k), CARRY] * step
    return weighed


@kernel
def pair_precisions(
    bounds: Ints, chain: Floats, noise: float, reach: Ints, pair_of: Ints, pairs: int
) -> Floats:
    """Each series' precision between pairs of months, doubled off the diagonal: (series, pairs)."""
    table = np.zeros((len(reach), pairs))
    for i in range(len(reach)):
        carry, precision, lower, smoothed = 0.0, 0.0, 0.0, 0.0
        for k in range(bounds[i + 1] - 1, bounds[i] - 1, -1):
            diagonal = chain[at(k), PRECISION] + carry * carry * precision
            beside = -chain[at(k), CARRY] * chain[at(k), PRECISION]
            if noise == 0.0:
                table[i, pair_of[at(k), 0]] = diagonal
                if k > bounds[i]:
                    table[i, pair_of[at(k), 1]] = 2.0 * beside
            else:
                # G[k, k] runs backwards, and G[k, j - 1] = -LOWER[j] G[k, j] for j <= k.
                after = -lower * smoothed
                smoothed = chain[at(k), PIVOT] - lower * after
                lower = chain[at(k), LOWER]
                table[i, pair_of[at(k), 0]] = (
                    diagonal - lower * beside
                ) * smoothed - carry * precision * after
                entry = -2.0 * smoothed / noise
                for d in range(1, min(reach[i], k - bounds[i]) + 1):
                    entry *= -chain[at(k - d + 1), LOWER]
                    table[i, pair_of[at(k), d]] = entry
            carry, precision = chain[at(k), CARRY], chain[at(k), PRECISION]
    return table


@kernel
def add_pairs(origin: Ints, entries: Floats, factor_at: Ints, pairs: Ints, blocks: Floats) -> None:
    """Add a symmetric (factors, factors) block for each pair, undoing the doubling."""
    factors = blocks.shape[1]
    for p in range(len(pairs)):
        row, column = factor_at[pairs[p, 0]], factor_at[pairs[p, 1]]
        share = 1.0 if row == column else 0.5
        for a in range(factors):
            for b in range(a + 1 if row == column else factors):
                entries[origin[row + a] + column + b] += share * blocks[p, a, b]


@kernel
def gather_pairs(
    origin: Ints, entries: Floats, factor_at: Ints, pairs: Ints, factors: int
) -> Floats:
    """The symmetric part of each pair's block: (pairs, factors²)."""
    blocks = np.empty((len(pairs), factors * factors))
    for p in range(len(pairs)):
        row, column = factor_at[pairs[p, 0]], factor_at[pairs[p, 1]]
        for a in range(factors):
            for b in range(a + 1):
                entry = entries[origin[row + a] + column + b]
                if row != column:
                    entry = 0.5 * (entry + entries[origin[row + b] + column + a])
                blocks[p, a * factors + b] = blocks[p, b * factors + a] = entry
    return blocks


@kernel
def to_grid(bounds: Ints, month: Ints, months: int, values: Floats) -> Floats:
    """Observations on the calendar, with zeros between: (series, months)."""
    grid = np.zeros((len(bounds) - 1, months))
    for i in range(len(grid)):
        for k in range(bounds[i], bounds[i + 1]):
            grid[i, month[at(k)]] = values[at(k)]
    return grid


@kernel
def error_moments(
    bounds: Ints,
    month: Ints,
    values: Floats,
    chain: Floats,
    noise: float,
    reach: Ints,
    pair_of: Ints,
    common: Floats,
    common_moments: Floats,
) -> Floats:
    """E[e[k]²] and E[e[k] e[k - 1]] given all data: (observations, 2).

    `common` is the mean of the common component by month, `common_moments` its second moments
    by pair of months.
    """
    moments = np.empty((len(values), 2))
    longest = pair_of.shape[1]
    filtered = np.zeros((common.shape[1] + longest if noise > 0.0 else 0, longest))
    ahead = np.empty(common.shape[1])
    for i in range(len(reach)):
        start, count = bounds[i], bounds[i + 1] - bounds[i]
        for k in range(count):
            ahead[at(k)] = values[at(start + k)] - common[i, month[at(start + k)]]
        if noise == 0.0:
            for k in range(count):
                for d in range(2):
                    j = max(k - d, 0)
                    moments[at(start + k), d] = (
                        common_moments[i, pair_of[at(start + k), min(d, k)]]
                        + ahead[at(k)] * ahead[at(j)]
                        - (values[at(start + k)] - ahead[at(k)])
                        * (values[at(start + j)] - ahead[at(j)])
                    )
            continue
        # E[e | u] = G u for the residual u. Carry u's moments through x = inv(L) u ...
        for k in range(count):
            here, partial = start + k, 0.0
            fitted = values[at(here)] - ahead[at(k)]
            for d in range(min(reach[i], k), -1, -1):
                product = (
                    common_moments[i, pair_of[at(here), d]]
                    + ahead[at(k)] * ahead[at(k - d)]
                    - fitted * (values[at(here - d)] - ahead[at(k - d)])
                )
                partial = product - chain[at(here - d), LOWER] * partial
                if d > 0:
                    filtered[at(k), d] = (
                        partial - chain[at(here), LOWER] * filtered[at(k - 1), d - 1]
                    )
            filtered[at(k), 0] = partial - (
                chain[at(here), LOWER] * filtered[at(k), 1] if k > 0 else 0.0
            )
        # ... and back through e[k] = PIVOT x[k] - LOWER[k + 1] e[k + 1] + noise of var κ PIVOT.
        lower, square = 0.0, 0.0
        for k in range(count - 1, -1, -1):
            here, link = start + k, 0.0
            for d in range(min(reach[i], count - 1 - k), 0, -1):
                after = chain[at(here + d + 1), LOWER] if k + d + 1 < count else 0.0
                link = filtered[at(k + d), d] * chain[at(here + d), PIVOT] - after * link
            pivot = chain[at(here), PIVOT]
            cross = pivot * link - lower * square
            square = pivot * (noise + pivot * filtered[at(k), 0] - lower * link) - lower * cross
            moments[at(here), 0], moments[at(here), 1] = square, 0.0
            if k + 1 < count:
                moments[at(here + 1), 1] = cross
            lower = chain[at(here), LOWER]
    return moments


@kernel
def score(
    bounds: Ints,
    month: Ints,
    lead: int,
    idio_ar: Floats,
    idio_var: Floats,
    scale: Floats,
    chain: Floats,
    moments: Floats,
) -> tuple[Floats, Floats]:
    """The slope in each AR coefficient at a fixed starting variance, and each month's surprise."""
    by_ar = np.zeros(len(idio_ar))
    surprise = np.zeros(scale.shape)
    for i in range(len(idio_ar)):
        ar, slope = idio_ar[i], 0.0
        for k in range(bounds[i], bounds[i + 1]):
            opens = k == bounds[i]
            carry, precision = chain[at(k), CARRY], chain[at(k), PRECISION]
            earlier = 0.0 if opens else moments[at(k - 1), 0]
            square = moments[at(k), 0] - carry * (2.0 * moments[at(k), 1] - carry * earlier)
            if not opens and month[at(k)] == month[at(k - 1)] + 1:
                surprise[i, month[at(k)]] = square * precision - 1.0
                slope += (moments[at(k), 1] - carry * earlier) * precision
                continue
            by_variance = (square * precision - 1.0) * precision
            power, derivative = 1.0, 0.0
            for t in range(month[at(k)], lead - 1 if opens else month[at(k - 1)], -1):
                variance = idio_var[i] * scale[i, t]
                if t == lead:
                    variance /= 1.0 - ar * ar
                surprise[i, t] = by_variance * power * power * variance
                slope += by_variance * power * derivative * variance
                power, derivative = ar * power, power + ar * derivative
            if not opens:
                slope += (moments[at(k), 1] - carry * earlier) * precision * derivative
        by_ar[i] = slope
    return by_ar, surprise
