"""EM's M-step. The errors are never formed: by Fisher's identity the score gives their moments."""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.core import dynamics, envelope, expectations, passes, small
from raggededge.core.compiled import at, kernel
from raggededge.core.layout import Layout
from raggededge.core.noisy import Noise
from raggededge.core.passes import Data, PathScales, Score, Solved
from raggededge.core.system import System


class Rules(NamedTuple):
    """What a step may move, and how far."""

    loadings: Flags
    transition: Flags
    shock_cov: Flags  # none of them, to hold it
    largest_ar: float  # zero for white noise
    least_variance: float
    exact: bool  # whether to add the stationary start's slope, which the textbook leaves out


@kernel
def advance(
    data: Data,
    layout: Layout,
    system: System,
    scales: PathScales,
    noise: Noise,
    rules: Rules,
) -> tuple[float, System]:
    """A whole iteration in one call: the log-likelihood here, and where the M-step leads."""
    model = data, layout, system, scales, noise
    solved = passes.solve(*model)
    score = passes.score(*model, solved)
    regressors = _regressor_moments(data, layout, score.moments, system.transition)
    loadings = small.solve_free(regressors, score.slopes.loadings, rules.loadings)
    for i in range(len(loadings)):
        for a in range(loadings.shape[1]):
            loadings[i, a] = system.loadings[i, a] + noise.variance * loadings[i, a]
    transition, shock_cov = _maximise_var(system, score, rules)
    ar, variance = _maximise_errors(data, layout, system, solved, score, rules)
    return solved.loglik, System(loadings, transition, shock_cov, ar, variance)


@kernel
def _regressor_moments(data: Data, layout: Layout, moments: Floats, transition: Floats) -> Floats:
    """Σ E[x x'] over each series' observed months, for its weighted factors x."""
    factors = len(transition)
    origin, factor_at, seen = layout.envelope.origin, layout.factor_at, data.monthly
    totals = np.zeros((len(data.error_start), factors, factors))
    by_month = dynamics.stack_moments(origin, moments, factor_at, factors, 1)
    for i, row in enumerate(seen.series):
        for a in range(factors):
            for b in range(a + 1):
                total = 0.0
                for k in range(seen.bounds[i], seen.bounds[i + 1]):
                    total += by_month[a, b, at(seen.month[at(k)])]
                totals[row, a, b] = totals[row, b, a] = total
    seen, windows, weights, _, _ = data.aggregated
    stacks = np.zeros((len(windows), weights.shape[1] * factors, weights.shape[1] * factors))
    for i, row in enumerate(seen.series):
        for u in range(windows[i] * factors):
            for v in range(windows[i] * factors):
                (back, a), (further, b) = divmod(u, factors), divmod(v, factors)
                if further > back or (further == back and b <= a):
                    total = 0.0
                    for t in seen.month[seen.bounds[i] : seen.bounds[i + 1]]:
                        later, earlier = factor_at[at(t - back)], factor_at[at(t - further)]
                        total += moments[at(origin[at(later + a)] + earlier + b)]
                    stacks[i, u, v] = stacks[i, v, u] = total
                    totals[row, a, b] += weights[i, back] * weights[i, further] * total
                    if u != v:
                        totals[row, b, a] += weights[i, back] * weights[i, further] * total
    expected, depth = data.expectations, weights.shape[1]
    for k, i in enumerate(expected.position):
        operator = expectations.operator(transition, expected.ahead[k], expected.weights[k], depth)
        turned = small.sandwich(operator, stacks[i])
        for a in range(factors):
            for b in range(factors):
                totals[expected.row[k], a, b] = 0.0
                totals[expected.source[k], a, b] += turned[a, b]
    return totals


@kernel
def _maximise_var(system: System, score: Score, rules: Rules) -> tuple[Floats, Floats]:
    free, exact = rules.transition, rules.exact
    (factors, size), moments, cov = system.transition.shape, score.factor_moments, system.shock_cov
    count = len(score.shock_surprise) - size // factors
    past = moments[factors:, factors:].copy()
    cross = small.times(dynamics.shock_map(system.transition), moments)[:, factors:].copy()
    if exact:
        cross = small.times(cov, score.slopes.transition)
    if free.all():
        step = small.solve_free(past.reshape(1, size, size), cross, free).ravel()
    else:
        # Equations with different regressors must be solved jointly, weighted by the shocks.
        precision, _ = small.invert(cov)
        joint = np.empty((1, free.size, free.size))
        for u in range(free.size):
            for v in range(free.size):
                joint[0, u, v] = precision[u // size, v // size] * past[u % size, v % size]
        right = small.times(precision, cross).reshape(1, free.size)
        step = small.solve_free(joint, right, free.reshape(1, free.size)).ravel()
    transition = system.transition.copy()
    for u in range(free.size):
        transition[u // size, u % size] += step[u]
    if exact:
        squares = small.sandwich(cov, score.slopes.shock_cov)
    else:
        squares = small.sandwich(dynamics.shock_map(transition), moments)
    shock_cov = cov.copy()
    for a in range(factors):
        for b in range(factors):
            if rules.shock_cov[a, b]:
                both = (squares[a, b] + squares[b, a]) / count
                shock_cov[a, b] = cov[a, b] + both if exact else both / 2
    return transition, shock_cov


@kernel
def _maximise_errors(
    data: Data, layout: Layout, system: System, solved: Solved, score: Score, rules: Rules
) -> tuple[Floats, Floats]:
    _, _, _, largest_ar, least_variance, exact = rules
    new_ar, new_variance = system.idio_ar.copy(), system.idio_var.copy()
    last_squares = _last_squares(data, layout, system, solved, score.latest_squares)
    for row, start in enumerate(data.error_start):
        ar, variance, by_ar = new_ar[row], new_variance[row], score.slopes.idio_ar[row]
        count, damping = len(layout.factor_at) - 1 - start, 1 - ar * ar
        surprise = 2 * variance * score.slopes.idio_var[row]
        at_start = score.error_surprise[row, start]
        # With x = e[t - 1] and u = e[t] - ψ x: squares = Σ E[u²], cross = Σ E[u x], past = Σ E[x²].
        squares = variance * (count + surprise - at_start)
        cross = variance * (by_ar - at_start * ar / damping)
        drift = last_squares[row] - variance * (1 + at_start) / damping
        past = (squares - drift + 2 * ar * cross) / damping
        step = (variance * by_ar if exact else cross) / past
        new_ar[row] = min(max(ar + step, -largest_ar), largest_ar) if largest_ar else ar
        step = new_ar[row] - ar
        if exact or not largest_ar:
            variance *= 1 + surprise / (count + 1)
        else:
            variance = (squares - step * (2 * cross - step * past)) / count
        new_variance[row] = max(variance, least_variance)
    return new_ar, new_variance


@kernel
def _last_squares(
    data: Data, layout: Layout, system: System, solved: Solved, latest: Floats
) -> Floats:
    """E[e²] of each series' monthly error in the panel's last month."""
    ar, last, (first, origin, _) = system.idio_ar, len(layout.factor_at) - 1, layout.envelope
    squares, seen = np.empty(len(ar)), data.monthly
    for row in range(len(ar)):
        squares[row] = system.idio_var[row] / (1 - ar[row] ** 2)
    for i, row in enumerate(seen.series):
        if seen.bounds[i + 1] > seen.bounds[i]:
            decay = ar[row] ** (2 * (last - seen.month[seen.bounds[i + 1] - 1]))
            squares[row] += decay * (latest[i] - squares[row])
    seen, windows, weights, _, _ = data.aggregated
    for i, row in enumerate(seen.series):
        with_window, before, right = 0.0, 0.0, np.zeros(len(first))
        for back in range(windows[i]):
            with_window += squares[row] * weights[i, back] * ar[row] ** back
        for k in range(seen.bounds[i], seen.bounds[i + 1]):
            covariance = with_window * ar[row] ** (last - seen.month[k])
            right[layout.multiplier_at[k]] = covariance - solved.rows.carry[0, k] * before
            before = covariance
        spread, mean = envelope.solve(first, origin, solved.entries, right), 0.0
        for j in range(len(right)):
            squares[row] += right[j] * spread[j]
            mean += right[j] * solved.solution[j]
        squares[row] += mean * mean
    return squares
