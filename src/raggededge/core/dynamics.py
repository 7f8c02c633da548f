"""The factors' VAR: its stationary law, its share of the precision matrix, and its score."""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core import small
from raggededge.core.compiled import at, kernel


@kernel
def companion(transition: Floats) -> Floats:
    factors, size = transition.shape
    matrix = np.zeros((size, size))
    for j in range(size):
        for a in range(factors):
            matrix[a, j] = transition[a, j]
        if j + factors < size:
            matrix[j + factors, j] = 1.0
    return matrix


@kernel
def lyapunov(matrix: Floats, source: Floats) -> Floats:
    """The solution of X = M X M' + S by doubling; NaN unless M is stable.

    `source` is S's top left corner.
    """
    total = np.zeros_like(matrix)
    for a in range(len(source)):
        for b in range(len(source)):
            total[a, b] = source[a, b]
    power = matrix
    for _ in range(30):
        rest, power, size = small.sandwich(power, total), small.times(power, power), 0.0
        for a in range(len(total)):
            for b in range(len(total)):
                total[a, b] += rest[a, b]
                size += power[a, b] ** 2
        if size < 1e-18:
            return total
        if not size < 1e100:
            break
    total.fill(np.nan)
    return total


@kernel
def shock_map(transition: Floats) -> Floats:
    """[I, -A], which turns a month's factors and their lags into its shock."""
    factors, size = transition.shape
    rows = np.zeros((factors, factors + size))
    for a in range(factors):
        rows[a, a] = 1.0
        for j in range(size):
            rows[a, factors + j] = -transition[a, j]
    return rows


@kernel
def times_path_cov(
    transition: Floats, shock_cov: Floats, shock_scale: Floats, carry: Floats, values: Floats
) -> Floats:
    """The path's prior covariance times `values` (months, factors): back in time, then forward."""
    (months, factors), size = values.shape, transition.shape[1]
    lags, by_shock, path = size // factors, values.copy(), np.zeros_like(values)
    for t in range(months - 1, lags - 1, -1):
        for j in range(size):
            source, b = t - 1 - j // factors, j % factors
            for a in range(factors):
                by_shock[source, b] += carry[source] * transition[a, j] * by_shock[t, a]
    start = lyapunov(companion(transition), shock_cov)
    for i in range(size):
        for j in range(size):
            part = start[i, j] * by_shock[lags - 1 - j // factors, j % factors]
            path[lags - 1 - i // factors, i % factors] += part
    for t in range(lags, months):
        for a in range(factors):
            for b in range(factors):
                path[t, a] += shock_scale[t] * shock_cov[a, b] * by_shock[t, b]
            for j in range(size):
                source = t - 1 - j // factors
                path[t, a] += transition[a, j] * carry[source] * path[source, j % factors]
    return path


@kernel
def _stack_weights(shock_scale: Floats, carry: Floats | None, lags: int) -> Floats:
    """What multiplies each month of a stack in its shock's equation: (lags + 1, stacks)."""
    weights = np.empty((lags + 1, len(shock_scale) - lags))
    for t in range(weights.shape[1]):
        scale = shock_scale[lags + t]
        weight = weights[0, t] = 1.0 if scale == 1.0 else 1.0 / np.sqrt(scale)
        for back in range(1, lags + 1):
            weights[back, t] = weight if carry is None else weight * carry[lags + t - back]
    return weights


@kernel
def _add_stack(
    origin: Ints, entries: Floats, ends: Ints, factors: int, block: Floats, weights: Floats
) -> None:
    """Add the block, weighted on both sides, for each stack of consecutive months."""
    depth = len(block) // factors
    for u in range(len(block)):
        for v in range(len(block)):
            (back, a), (further, b) = divmod(u, factors), divmod(v, factors)
            if further > back or (further == back and b <= a):
                for t in range(weights.shape[1]):
                    row, column = ends[at(t + depth - 1 - back)], ends[at(t + depth - 1 - further)]
                    weight = weights[back, t] * weights[further, t]
                    entries[at(origin[at(row + a)] + column + b)] += weight * block[u, v]


@kernel
def stack_moments(
    origin: Ints, moments: Floats, factor_at: Ints, factors: int, depth: int
) -> Floats:
    """E[F F'] for each full stack F = (f[t], ..., f[t - depth + 1]): (size, size, stacks)."""
    size, count = factors * depth, len(factor_at) - depth + 1
    stacks = np.empty((size, size, count))
    for u in range(size):
        for v in range(size):
            (back, a), (further, b) = divmod(u, factors), divmod(v, factors)
            if further > back or (further == back and b <= a):
                for t in range(count):
                    row = factor_at[at(t + depth - 1 - back)] + a
                    column = factor_at[at(t + depth - 1 - further)] + b
                    stacks[u, v, t] = stacks[v, u, t] = moments[at(origin[at(row)] + column)]
    return stacks


@kernel
def add_prior(
    origin: Ints,
    entries: Floats,
    factor_at: Ints,
    transition: Floats,
    shock_cov: Floats,
    shock_scale: Floats,
    carry: Floats | None = None,
) -> float:
    """Add the path's prior precision; return the log determinant of its covariance."""
    factors = len(shock_cov)
    lags = transition.shape[1] // factors
    shock_precision, shock_logdet = small.invert(shock_cov)
    start_precision, logdet = small.invert(lyapunov(companion(transition), shock_cov))
    shocks = shock_map(transition)
    _add_stack(origin, entries, factor_at, factors, start_precision, np.ones((lags, 1)))
    block = small.sandwich(shocks.T.copy(), shock_precision)
    _add_stack(origin, entries, factor_at, factors, block, _stack_weights(shock_scale, carry, lags))
    for scale in shock_scale[lags:]:
        logdet += shock_logdet if scale == 1.0 else shock_logdet + factors * np.log(scale)
    return logdet


@kernel
def score(
    origin: Ints,
    moments: Floats,
    factor_at: Ints,
    transition: Floats,
    shock_cov: Floats,
    shock_scale: Floats,
    carry: Floats | None = None,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Slopes in the transition and the shock covariance, the summed moments, and surprises.

    The moments are those of (f[t], its lags), each month over its scale. A month's surprise is
    its expected squared standardised shock, per factor, less one.
    """
    factors, size = transition.shape
    lags = size // factors
    precision, _ = small.invert(shock_cov)
    shocks = shock_map(transition)
    whitened = small.times(precision, shocks)
    block = small.times(shocks.T.copy(), whitened)
    stacks = stack_moments(origin, moments, factor_at, factors, lags + 1)
    count = stacks.shape[2]
    weights = _stack_weights(shock_scale, carry, lags)
    summed = np.zeros_like(block)
    surprise = np.zeros(len(factor_at))
    for u in range(len(block)):
        for v in range(len(block)):
            share, total = block[u, v] / factors, 0.0
            back, further = u // factors, v // factors
            for t in range(count):
                moment = weights[back, t] * weights[further, t] * stacks[u, v, t]
                total += moment
                surprise[at(lags + t)] += share * moment
            summed[u, v] = total
    for t in range(count):
        surprise[lags + t] -= 1.0

    # The stationary start depends on both matrices, through a Lyapunov equation and its adjoint.
    matrix = companion(transition)
    start_cov = lyapunov(matrix, shock_cov)
    start_precision, _ = small.invert(start_cov)
    first = stack_moments(origin, moments, factor_at[:lags], factors, lags).reshape(size, size)
    for u in range(size):
        for v in range(size):
            first[u, v] -= start_cov[u, v]
    adjoint = lyapunov(matrix.T.copy(), small.sandwich(start_precision, first))
    through_start = small.times(small.times(adjoint, matrix), start_cov)
    cross, squares = small.times(whitened, summed), small.sandwich(whitened, summed)
    by_transition, by_cov = np.empty_like(transition), np.empty_like(shock_cov)
    for a in range(factors):
        for j in range(size):
            by_transition[a, j] = cross[a, factors + j] + through_start[a, j]
        for b in range(factors):
            by_cov[a, b] = 0.5 * (squares[a, b] - count * precision[a, b] + adjoint[a, b])
    return by_transition, by_cov, summed, surprise
