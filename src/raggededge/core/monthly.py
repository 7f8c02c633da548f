"""Series that load on one month's factors. Their errors are integrated out.

An AR(1) seen at any set of dates is still Markov, so its precision P is tridiagonal. With
artificial noise κ on top, the precision is P G with G = inv(I + κP). That is dense but decays
geometrically, and each series is cut at its own `reach`, where the rest is rounding error.

This file has what any pass needs; `runs` and `noisy` have the passes without and with noise.
Parameters and scales are by row of the panel; `reach` is by position among these series.
"""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.compiled import at, kernel
from raggededge.core.layout import Observed
from raggededge.core.pairs import Pairs

ROUNDING = 1e-12

# Rows of the chain, which holds one column an observation and ends in a column of zeros:
# e[k] = CARRY e[k - 1] + a step of variance 1 / PRECISION; and I + κP = L D L', with
# LOWER = L[k, k - 1] and PIVOT = 1 / D[k]. A series' first CARRY and LOWER are zero, so
# recursions can run from one series into the next.
CARRY, PRECISION, LOWER, PIVOT = range(4)


@kernel
def reaches(
    rows: Ints, idio_ar: Floats, least_var: Floats, noise: float, most: int
) -> tuple[Ints, int]:
    """How many observations back each series' precision is worth keeping, and the longest."""
    reach, longest = np.ones(len(rows), np.int64), 1
    for i, row in enumerate(rows):
        ar = idio_ar[row]
        diagonal, beside = least_var[row] + noise * (1 + ar * ar), noise * abs(ar)
        decay = 2 * beside / (diagonal + np.sqrt(diagonal**2 - 4 * beside**2))
        if decay > ROUNDING:
            reach[i] = min(np.ceil(np.log(ROUNDING) / np.log(decay)), most)
            longest = max(longest, reach[i])
    return reach, longest


@kernel
def across_gap(
    ar: float, step: float, scale: Floats, lead: int, before: int, now: int
) -> tuple[float, float]:
    """The carry and the step's variance from month `before`, or from the start if that is -1."""
    carry, variance = (1.0, 0.0) if before >= 0 else (0.0, step * scale[lead] / (1.0 - ar * ar))
    for t in range(max(before, lead) + 1, now + 1):
        carry *= ar
        variance = ar * ar * variance + step * scale[at(t)]
    return carry, variance


@kernel
def chain_errors(
    seen: Observed, lead: int, idio_ar: Floats, idio_var: Floats, scale: Floats, noise: float
) -> tuple[Floats, float]:
    """The chain, and the log determinant of the errors' covariance."""
    bounds, month = seen.bounds, seen.month
    chain = np.zeros((4, len(month) + 1))
    logdet, product = 0.0, 1.0
    for i, row in enumerate(seen.series):
        ar, step, scales, before = idio_ar[row], idio_var[row], scale[row], -1
        for k in range(bounds[i], bounds[i + 1]):
            now = month[at(k)]
            if now == before + 1 and before >= 0:  # Nearly always; it spares the call.
                carry, variance = ar, step * scales[at(now)]
            else:
                carry, variance = across_gap(ar, step, scales, lead, before, now)
            chain[CARRY, at(k)], chain[PRECISION, at(k)] = carry, 1.0 / variance
            product *= variance
            if not 1e-100 < product < 1e100:
                logdet += np.log(product)
                product = 1.0
            before = now
    # The pivots are ratios of successive leading minors, which keeps division out of the recursion.
    minor, earlier, reciprocal = 1.0, 0.0, 0.0
    for k in range(len(month) if noise > 0.0 else 0):
        beside = -noise * chain[CARRY, k] * chain[PRECISION, k]
        diagonal = chain[PRECISION, k] + chain[CARRY, at(k + 1)] ** 2 * chain[PRECISION, at(k + 1)]
        minor, earlier = (1.0 + noise * diagonal) * minor - beside * beside * earlier, minor
        chain[LOWER, k] = beside * reciprocal
        chain[PIVOT, k] = reciprocal = earlier / minor
        if minor > 1e100:
            logdet += np.log(minor)
            minor, earlier = 1.0, reciprocal
    return chain, logdet + np.log(product) + np.log(minor)


@kernel
def weigh(seen: Observed, months: int, chain: Floats, noise: float, values: Floats) -> Floats:
    """The errors' precision times `values`, on the calendar with zeros between."""
    count = len(values)
    smooth = np.zeros(count + 2)  # shifted by one
    level = 0.0
    for k in range(count):
        smooth[at(k + 1)] = level = values[k] - chain[LOWER, k] * level if noise else values[k]
    for k in range(count - 1 if noise else -1, -1, -1):
        level = smooth[at(k + 1)] * chain[PIVOT, at(k)] - chain[LOWER, at(k + 1)] * level
        smooth[at(k + 1)] = level
    grid = np.zeros((len(seen.series), months))
    bounds, month = seen.bounds, seen.month
    for i in range(len(grid)):
        later = 0.0
        for k in range(bounds[i + 1] - 1, bounds[i] - 1, -1):
            carry = chain[CARRY, at(k)]
            step = chain[PRECISION, at(k)] * (smooth[at(k + 1)] - carry * smooth[at(k)])
            grid[i, at(month[at(k)])] = step - later
            later = carry * step
    return grid


@kernel
def pair_precisions(
    seen: Observed, pairs: Pairs, chain: Floats, noise: float, reach: Ints, table: Floats
) -> None:
    """Write each series' precision between the pairs that it uses, doubled off the diagonal."""
    bounds, pair_of, entry = seen.bounds, pairs.of, np.empty(len(seen.month))
    for i in range(len(reach)):
        start, end = bounds[i], bounds[i + 1]
        for p in range(pairs.used[i, reach[i]]):
            table[i, p] = 0.0
        carry, precision, lower, smoothed = 0.0, 0.0, 0.0, 0.0
        for k in range(end - 1, start - 1, -1):
            diagonal = chain[PRECISION, at(k)] + carry * carry * precision
            beside = -chain[CARRY, at(k)] * chain[PRECISION, at(k)]
            if noise == 0.0:
                entry[at(k)] = 2.0 * beside
            else:
                # G[k, k] runs backwards, and G[k, j - 1] = -LOWER[j] G[k, j] for j <= k.
                after = -lower * smoothed
                smoothed = chain[PIVOT, at(k)] + lower * lower * smoothed
                lower = chain[LOWER, at(k)]
                diagonal = (diagonal - lower * beside) * smoothed - carry * precision * after
                entry[at(k)] = smoothed * lower * (2.0 / noise)
            table[i, pair_of[0, at(k)]] = diagonal
            carry, precision = chain[CARRY, at(k)], chain[PRECISION, at(k)]
        for d in range(1, reach[i] + 1):
            for k in range(start + d, end):
                table[i, pair_of[d, at(k)]] = entry[at(k)]
                entry[at(k)] *= -chain[LOWER, at(k - d)]


@kernel
def score_loadings(
    loadings: Floats, path: Floats, weighed: Floats, curvature: Floats, slopes: Floats
) -> None:
    """Write one series' slopes, from the mean factors (factors, months) and its weighed values."""
    for a in range(len(loadings)):
        slope = 0.0
        for t in range(path.shape[1]):
            slope += weighed[t] * path[a, t]
        for b in range(len(loadings)):
            slope -= curvature[a, b] * loadings[b]
        slopes[a] = slope


@kernel
def score_gap(
    ar: float,
    step: float,
    scale: Floats,
    lead: int,
    before: int,
    now: int,
    carry: float,
    precision: float,
    square: float,
    product: float,
    earlier: float,
    surprise: Floats,
) -> float:
    """The slope in ψ from the step that `across_gap` describes. Writes its months' surprises.

    `square`, `product` and `earlier` are E[e[now]²], E[e[now] e[before]] and E[e[before]²].
    """
    cross = product - carry * earlier
    miss = ((square - carry * (product + cross)) * precision - 1.0) * precision
    slope, power, derivative = 0.0, 1.0, 0.0
    for t in range(now, max(before, lead - 1), -1):
        variance = step * scale[t] / (1.0 - ar * ar) if t == lead else step * scale[at(t)]
        surprise[at(t)] = miss * power * power * variance
        slope += miss * power * derivative * variance
        power, derivative = ar * power, power + ar * derivative
    return slope + cross * precision * derivative
