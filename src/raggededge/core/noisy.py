"""The monthly series' share of a pass with artificial noise, as EM takes it.

The notation is that of `monthly`.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import monthly, pairs
from raggededge.core.compiled import at, kernel
from raggededge.core.layout import Observed
from raggededge.core.monthly import CARRY, LOWER, PIVOT, PRECISION
from raggededge.core.pairs import Pairs
from raggededge.core.system import System


class Noise(NamedTuple):
    variance: float  # κ
    reach: Ints  # (monthly series,)


class Errors(NamedTuple):
    """What the solving pass leaves for the score."""

    chain: Floats
    weighed: Floats  # (monthly series, months) precision × values
    precisions: Floats  # (monthly series, pairs)


@kernel
def add_series(
    seen: Observed,
    paired: Pairs,
    lead: int,
    system: System,
    scale: Floats,
    noise: Noise,
    blocks: Floats,
    by_month: Floats,
) -> tuple[float, Errors]:
    """As `runs.add_series`."""
    (factors, months), (kappa, reach) = by_month.shape, noise
    chain, total = monthly.chain_errors(seen, lead, system.idio_ar, system.idio_var, scale, kappa)
    precisions = np.empty((len(reach), len(paired.months)))
    monthly.pair_precisions(seen, paired, chain, kappa, reach, precisions)
    weighed = monthly.weigh(seen, months, chain, kappa, seen.values)
    for i, row in enumerate(seen.series):
        pairs.accumulate(blocks, system.loadings[row], precisions[i, : paired.used[i, reach[i]]])
        for a in range(factors):
            loading = system.loadings[row, a]
            for t in range(months):
                by_month[a, t] += loading * weighed[i, t]
        for k in range(seen.bounds[i], seen.bounds[i + 1]):
            total += weighed[i, at(seen.month[at(k)])] * seen.values[at(k)]
    return total, Errors(chain, weighed, precisions)


@kernel
def score(
    seen: Observed,
    paired: Pairs,
    lead: int,
    system: System,
    scale: Floats,
    noise: Noise,
    errors: Errors,
    blocks: Floats,
    path: Floats,
    slopes: System,
    curvature: Floats,
    surprise: Floats,
    latest: Floats,
) -> None:
    """As `runs.score`. It also writes each series' E[e²] at its `latest` observation."""
    (factors, months), chain, by_pair = path.shape, errors.chain, np.empty(blocks.shape[1])
    common, work, reach = np.empty(months), np.empty((len(paired.of), months)), noise.reach
    for i, row in enumerate(seen.series):
        start, end, loadings = seen.bounds[i], seen.bounds[i + 1], system.loadings[row]
        month, moments, missed = seen.month[start:end], work[: reach[i] + 1], surprise[row]
        precisions = errors.precisions[i, : paired.used[i, reach[i]]]
        pairs.contract(blocks, loadings, precisions, curvature[row], by_pair)
        weighed = errors.weighed[i]
        monthly.score_loadings(loadings, path, weighed, curvature[row], slopes.loadings[row])
        for a in range(factors):
            loading = loadings[a]
            for k in range(len(month)):
                common[k] = loading * path[a, at(month[k])] + (common[k] if a else 0.0)
        _residual_moments(paired, start, seen.values[start:end], common, by_pair, moments)
        if end > start:
            _remove_noise(chain, noise.variance, start, end - start, moments)
        law = system.idio_ar[row], system.idio_var[row], scale[row]
        slope, earlier, before = 0.0, 0.0, -1
        for k, now in enumerate(month):
            carry, precision = chain[CARRY, at(start + k)], chain[PRECISION, at(start + k)]
            square, product = moments[0, at(k)], moments[1, at(k)] if k else 0.0
            if k and now == before + 1:
                cross = product - carry * earlier
                missed[at(now)] = (square - carry * (product + cross)) * precision - 1.0
                slope += cross * precision
            else:
                step = carry, precision, square, product, earlier
                slope += monthly.score_gap(*law, lead, before, now, *step, missed)
            earlier, before = square, now
        slopes.idio_ar[row], latest[i] = slope, earlier


@kernel
def _residual_moments(
    paired: Pairs, start: int, values: Floats, common: Floats, by_pair: Floats, moments: Floats
) -> None:
    """Write E[u[k] u[k - d]] at [d, k], for one series' residual u from its common component.

    `common` is that component's mean by observation, `by_pair` its second moments.
    """
    pair_of, count = paired.of, len(values)
    for d in range(len(moments)):
        for k in range(min(d, count)):
            moments[d, k] = 0.0
        for k in range(d, count):
            moments[d, at(k)] = by_pair[pair_of[d, at(start + k)]]
        for k in range(d, count):
            other = values[at(k - d)]
            moments[d, at(k)] += values[at(k)] * (other - common[at(k - d)]) - common[at(k)] * other


@kernel
def _remove_noise(chain: Floats, noise: float, start: int, count: int, moments: Floats) -> None:
    """Turn the first two rows of `_residual_moments` into those of the error. E[e | u] = G u."""
    reach, lower, pivot = len(moments) - 1, chain[LOWER, start:], chain[PIVOT, start:]
    # Carry u's moments through x = inv(L) u, on one side and then on the other ...
    for d in range(reach - 1, -1, -1):
        for k in range(d, count):
            moments[d, at(k)] -= lower[at(k - d)] * moments[d + 1, at(k)]
    square = 0.0
    for k in range(count):
        cross = moments[1, k]
        moments[1, k] = cross - lower[k] * square
        moments[0, k] = square = moments[0, k] - lower[k] * cross + lower[k] ** 2 * square
    for d in range(2, reach + 1):
        for k in range(d, count):
            moments[d, at(k)] -= lower[at(k)] * moments[d - 1, at(k - 1)]
    # ... and back through e[k] = PIVOT x[k] - LOWER[k + 1] e[k + 1] + noise of variance κ PIVOT.
    # Row d becomes E[e[k] x[k - d]].
    for k in range(count):
        moments[reach, k] *= pivot[k]
    for d in range(reach - 1, 0, -1):
        for k in range(count - 1):
            moments[d, k] = moments[d, k] * pivot[k] - lower[at(k + 1)] * moments[d + 1, at(k + 1)]
        moments[d, count - 1] *= pivot[count - 1]
    square, link = 0.0, 0.0
    for k in range(count - 1, -1, -1):
        diagonal, after = pivot[at(k)], lower[at(k + 1)]
        if k + 1 < count:
            link = moments[1, at(k + 1)]
            moments[1, at(k + 1)] = diagonal * link - after * square
        inner = noise + diagonal * moments[0, at(k)] - 2.0 * after * link
        square = diagonal * inner + after**2 * square
        moments[0, at(k)] = square
