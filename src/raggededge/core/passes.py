"""The engine's two passes, each one compiled call: solve the system, then take the score.

Where `noise` is None, numba leaves its branch out, so only EM's users wait for it to compile.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import aggregated, dynamics, envelope, expectations, noisy, pairs, runs
from raggededge.core.aggregated import Rows, Windowed
from raggededge.core.compiled import at, kernel
from raggededge.core.expectations import Expectations
from raggededge.core.layout import Layout, Observed
from raggededge.core.noisy import Noise
from raggededge.core.runs import Runs
from raggededge.core.system import System

LOG_2PI = float(np.log(2 * np.pi))


class Data(NamedTuple):
    lead: int  # months of the path before the panel's first
    error_start: Ints  # (series,) the month in which each error starts, stationary
    monthly: Observed
    runs: Runs  # of the monthly series
    aggregated: Windowed
    expectations: Expectations


class PathScales(NamedTuple):
    """`Scales` over the whole path."""

    shocks: Floats
    errors: Floats
    carry: Floats


class Solved(NamedTuple):
    loglik: float
    entries: Floats  # the factorised system
    solution: Floats
    path: Floats  # (months, factors) the solution's factors
    lagged_loadings: Floats  # (aggregated series, months back, factors)
    rows: Rows
    errors: noisy.Errors  # empty without noise


class Score(NamedTuple):
    """The log-likelihood's slopes, and the moments that came with them.

    A surprise is an innovation's expected square over its variance, less one: twice the slope
    in its log variance. Surprises run over the whole path.
    """

    slopes: System
    loading_curvature: Floats  # (series, factors, factors) as if the factors were known
    moments: Floats  # E[x x'] of the unknowns, inside the envelope
    factor_moments: Floats  # Σ E[F F'] for F = (f[t], ..., f[t - p])
    shock_surprise: Floats  # (months,)
    error_surprise: Floats  # (series, months)
    latest_squares: Floats  # (monthly series,) E[e²] at the latest observation; with noise only


@kernel
def solve(
    data: Data, layout: Layout, system: System, scales: PathScales, noise: Noise | None
) -> Solved:
    (first, origin, size), factor_at, multiplier_at, paired = layout
    seen, months, factors = data.monthly, len(factor_at), len(system.shock_cov)
    entries, by_month = np.zeros(size), np.zeros((factors, months))
    var = system.transition, system.shock_cov, scales.shocks, scales.carry
    deviance = dynamics.add_prior(origin, entries, factor_at, *var)

    blocks = np.zeros((factors * (factors + 1) // 2, len(paired.months)))
    law = data.lead, system, scales.errors
    if noise is not None:
        kappa = noise.variance
        share, errors = noisy.add_series(seen, paired, *law, noise, blocks, by_month)
    else:
        share = runs.add_series(seen, data.runs, paired, *law, blocks, by_month)
        kappa, errors = 0.0, noisy.Errors(blocks[:0], blocks[:0], blocks[:0])
    pairs.add_blocks(origin, entries, factor_at, paired.months, factors, blocks)

    summed = data.aggregated
    lagged_loadings = aggregated.lagged_loadings(summed, system.loadings)
    expectations.set_loadings(data.expectations, system, lagged_loadings)
    ar, variance = system.idio_ar, system.idio_var
    rows = aggregated.respond(summed, data.error_start, ar, variance, scales.errors)
    aggregated.add_rows(entries, layout, summed, rows, lagged_loadings, kappa)
    deviance += share + envelope.factorise(first, origin, entries)

    right = right_side(layout, rows, by_month, summed.seen.values)
    solution, path = envelope.solve(first, origin, entries, right), np.empty((months, factors))
    for j in range(len(right)):
        deviance -= right[j] * solution[j]
    for a in range(factors):
        for t in range(months):
            path[t, a] = solution[at(factor_at[t] + a)]
    loglik = -0.5 * ((len(seen.month) + len(multiplier_at)) * LOG_2PI + deviance)
    return Solved(loglik, entries, solution, path, lagged_loadings, rows, errors)


@kernel
def right_side(layout: Layout, rows: Rows, by_month: Floats, summed: Floats) -> Floats:
    """Of the system, from the monthly series' share (factors, months) and the aggregated values."""
    right = np.empty(len(layout.envelope.first))
    for a in range(len(by_month)):
        for t in range(by_month.shape[1]):
            right[at(layout.factor_at[t] + a)] = by_month[a, t]
    for k, position in enumerate(layout.multiplier_at):
        right[position] = summed[k] - rows.carry[0, k] * summed[max(k - 1, 0)]
    return right


@kernel
def score(
    data: Data,
    layout: Layout,
    system: System,
    scales: PathScales,
    noise: Noise | None,
    solved: Solved,
) -> Score:
    (first, origin, _), factor_at, _, paired = layout
    (count, factors), months = system.loadings.shape, len(factor_at)
    moments = envelope.invert(first, origin, solved.entries)
    envelope.add_outer(first, origin, moments, solved.solution)
    var = system.transition, system.shock_cov, scales.shocks, scales.carry
    by_transition, by_cov, stacked, shocks = dynamics.score(origin, moments, factor_at, *var)
    by_loadings, by_ar, by_variance = np.zeros((count, factors)), np.zeros(count), np.empty(count)
    slopes = System(by_loadings, by_transition, by_cov, by_ar, by_variance)
    curvature, surprise = np.zeros((count, factors, factors)), np.zeros((count, months))

    seen, latest = data.monthly, np.zeros(len(data.monthly.series))
    blocks = pairs.gather_blocks(origin, moments, factor_at, paired.months, factors)
    law, found = (data.lead, system, scales.errors), (slopes, curvature, surprise)
    path = solved.path.T.copy()
    if noise is not None:
        kappa = noise.variance
        noisy.score(seen, paired, *law, noise, solved.errors, blocks, path, *found, latest)
    else:
        kappa = 0.0
        runs.score(seen, data.runs, paired, *law, blocks, path, *found)

    summed, model = data.aggregated, (solved.rows, solved.lagged_loadings, kappa)
    by_lag = aggregated.score(moments, layout, summed, *model, solved.solution, by_ar, surprise)
    aggregated.add_curvature(summed, solved.rows, solved.path, curvature)
    for i, row in enumerate(summed.seen.series):
        for back in range(summed.windows[i]):
            for a in range(factors):
                by_loadings[row, a] += summed.weights[i, back] * by_lag[i, back, a]
    expectations.add_slopes(data.expectations, system, by_lag, slopes, curvature)

    for row, ar in enumerate(system.idio_ar):
        by_ar[row] += surprise[row, data.error_start[row]] * ar / (1 - ar * ar)
        total = 0.0
        for t in range(months):
            total += surprise[row, t]
        by_variance[row] = 0.5 * total / system.idio_var[row]
    return Score(slopes, curvature, moments, stacked, shocks, surprise, latest)
