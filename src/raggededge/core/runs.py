"""The monthly series' share of a pass without artificial noise, which is the usual case.

Within a run of consecutive months, observations, months and pairs all count up together, so
every loop vectorises. One series is worked at a time, so the work stays in the processor's cache.
The notation is that of `monthly`.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import monthly, pairs
from raggededge.core.compiled import at, kernel
from raggededge.core.layout import Observed
from raggededge.core.pairs import Numbers, Pairs
from raggededge.core.system import System


class Runs(NamedTuple):
    bounds: Ints  # (series + 1,) series i has runs bounds[i] to bounds[i + 1]
    opens: Ints  # (runs + 1,) each run's first observation

    @classmethod
    def of(cls, seen: Observed) -> "Runs":
        opening = np.ones(len(seen.month) + 1, dtype=bool)
        opening[1:-1] = seen.month[1:] != seen.month[:-1] + 1
        opening[seen.bounds] = True
        opens = np.flatnonzero(opening)
        return cls(np.searchsorted(opens, seen.bounds), opens)


# Rows of one series' work, by month. CARRY is set where a run opens.
CARRY, PRECISION, STEP, WEIGHED, COMMON, SQUARE = range(6)


@kernel
def add_series(
    seen: Observed,
    runs: Runs,
    paired: Pairs,
    lead: int,
    system: System,
    scale: Floats,
    blocks: Floats,
    by_month: Floats,
) -> float:
    """Add to the pairs' blocks and to the right side, (factors, months).

    Returns the log determinant of the errors' covariance plus the values' quadratic form.
    """
    factors, months = by_month.shape
    work, table, total = np.empty((6, months + 1)), np.empty(len(paired.months)), 0.0
    for i, row in enumerate(seen.series):
        law = system.idio_ar[row], system.idio_var[row], scale[row]
        precisions = table[: paired.used[i, 1]]
        total += _weigh(seen, runs, paired.of, i, lead, *law, work, precisions)
        pairs.accumulate(blocks, system.loadings[row], precisions)
        for a in range(factors):
            loading = system.loadings[row, a]
            for t in range(months):
                by_month[a, t] += loading * work[WEIGHED, t]
    return total


@kernel
def _weigh(
    seen: Observed,
    runs: Runs,
    pair_of: Numbers,
    i: int,
    lead: int,
    ar: float,
    variance: float,
    scale: Floats,
    work: Floats,
    precisions: Floats,
) -> float:
    """Write one series' precision by pair, doubled off the diagonal, and its weighed values."""
    values, precision, step, weighed = seen.values, work[PRECISION], work[STEP], work[WEIGHED]
    for t in range(len(weighed)):
        weighed[t] = 0.0
    for p in range(len(precisions)):
        precisions[p] = 0.0
    total, before, inverse = 0.0, -1, 1.0 / variance
    for run in range(runs.bounds[i], runs.bounds[i + 1]):
        k, count = runs.opens[run], runs.opens[run + 1] - runs.opens[run]
        t, scaled = seen.month[k], 0
        carry, spread = monthly.across_gap(ar, variance, scale, lead, before, t)
        work[CARRY, t], precision[t] = carry, 1.0 / spread
        innovation = values[k] - carry * values[max(k - 1, 0)]
        step[t] = innovation / spread
        total += np.log(spread) + (count - 1) * np.log(variance) + innovation * step[t]
        if before >= 0:
            precisions[pair_of[1, k]] = -2.0 * carry / spread
            precisions[pair_of[0, k - 1]] += carry * carry / spread
            weighed[before] -= carry * step[t]
        same, beside = np.int64(pair_of[0, k]), np.int64(pair_of[1, k + count - 1]) - count + 1
        for j in range(1, count):
            weight = precision[at(t + j)] = inverse / scale[at(t + j)]
            scaled += scale[at(t + j)] != 1.0
            precisions[at(beside + j)] = -2.0 * ar * weight
        for j in range(1, count):
            innovation = values[at(k + j)] - ar * values[at(k + j - 1)]
            step[at(t + j)] = innovation * precision[at(t + j)]
            total += innovation * innovation * precision[at(t + j)]
        precision[t + count] = step[t + count] = 0.0
        for j in range(count):
            precisions[at(same + j)] = precision[at(t + j)] + ar * ar * precision[at(t + j + 1)]
        for j in range(count):
            weighed[at(t + j)] = step[at(t + j)] - ar * step[at(t + j + 1)]
        for j in range(1, count if scaled else 0):
            if scale[at(t + j)] != 1.0:
                total += np.log(scale[at(t + j)])
        before = t + count - 1
    return total


@kernel
def score(
    seen: Observed,
    runs: Runs,
    paired: Pairs,
    lead: int,
    system: System,
    scale: Floats,
    blocks: Floats,
    path: Floats,
    slopes: System,
    curvature: Floats,
    surprise: Floats,
) -> None:
    """Write the slopes in the loadings and in ψ, at a fixed starting variance, and surprises."""
    values, pair_of, work = seen.values, paired.of, np.empty((6, path.shape[1] + 1))
    precision, common, square = work[PRECISION], work[COMMON], work[SQUARE]
    table, by_pair = np.empty(len(paired.months)), np.empty(len(paired.months))
    for i, row in enumerate(seen.series):
        ar, loadings, missed = system.idio_ar[row], system.loadings[row], surprise[row]
        law, precisions = (ar, system.idio_var[row], scale[row]), table[: paired.used[i, 1]]
        _weigh(seen, runs, pair_of, i, lead, *law, work, precisions)
        pairs.contract(blocks, loadings, precisions, curvature[row], by_pair)
        monthly.score_loadings(loadings, path, work[WEIGHED], curvature[row], slopes.loadings[row])
        for a in range(len(loadings)):
            loading = loadings[a]
            for t in range(path.shape[1]):
                common[t] = loading * path[a, t] + (common[t] if a else 0.0)
        slope, before = 0.0, -1
        for run in range(runs.bounds[i], runs.bounds[i + 1]):
            k, count = runs.opens[run], runs.opens[run + 1] - runs.opens[run]
            t, earlier, product = seen.month[k], 0.0, 0.0
            same, beside = np.int64(pair_of[0, k]), np.int64(pair_of[1, k + count - 1]) - count + 1
            for j in range(count):
                value = values[at(k + j)]
                square[at(t + j)] = by_pair[at(same + j)] + value * (value - 2 * common[at(t + j)])
            if before >= 0:
                earlier, product = square[before], values[k] * (values[k - 1] - common[before])
                product += by_pair[pair_of[1, k]] - common[t] * values[k - 1]
            moments = work[CARRY, t], precision[t], square[t], product, earlier
            slope += monthly.score_gap(*law, lead, before, t, *moments, missed)
            for j in range(1, count):
                now, last, other = at(t + j), at(t + j - 1), values[at(k + j - 1)]
                product = values[at(k + j)] * (other - common[last]) - common[now] * other
                product += by_pair[at(beside + j)]
                cross = product - ar * square[last]
                missed[now] = (square[now] - ar * (product + cross)) * precision[now] - 1.0
                slope += cross * precision[now]
            before = t + count - 1
        slopes.idio_ar[row] = slope
