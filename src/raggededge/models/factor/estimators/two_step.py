"""Doz, Giannone and Reichlin: principal components and regressions, then one smoothing pass."""

from dataclasses import dataclass

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.core.dynamics import companion
from raggededge.core.small import solve_free
from raggededge.core.system import System
from raggededge.models import measurement
from raggededge.models.factor.estimators import Method
from raggededge.models.factor.gaussian import Gaussian, point_estimate, smooth
from raggededge.models.factor.problem import Convergence, Estimate, Problem
from raggededge.models.factor.restrictions import with_fixed_signs
from raggededge.models.scaling import zero_filled
from raggededge.settings import Positive, Settings

LARGEST_ROOT = 0.98
LEAST_VARIANCE = 1e-4  # in any direction, of factors whose own variance is one
RESTRICTIONS = frozenset({"transition", "zero_loadings", "expectations"})


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    min_variance: Positive = 1e-4  # floor under each error's innovation variance


def estimate(problem: Problem, start: System | None, options: Options) -> Estimate:
    """With a start, its smoothed factors take the place of the principal components."""
    smoother = problem.smoother()
    factors = smoother.run(start).means if start else principal_components(problem)
    system = with_fixed_signs(regress(problem, factors, options.min_variance))
    smoothed = smooth(problem, smoother, system)
    return point_estimate(smoothed, Convergence([smoothed.loglik], True, "it does not iterate"))


def starting_system(problem: Problem, start: System | None, min_variance: float) -> System:
    """Where an iterative method begins: an earlier fit, or the two-step estimate."""
    if start is None:
        return with_fixed_signs(regress(problem, principal_components(problem), min_variance))
    system, free = start, problem.free
    return System(
        system.loadings * free.loadings,
        stationary(system.transition * free.transition, 0.9999),
        system.shock_cov * free.shock_cov,
        system.idio_ar * problem.serial_errors,
        np.maximum(system.idio_var, min_variance),
    )


def principal_components(problem: Problem) -> Floats:
    """Unit-variance components (months, factors), block by block on what earlier blocks left."""
    filled = zero_filled(problem.winsorised_values)
    summed = np.array([len(weights) > 1 for weights in problem.weights])
    for i in np.flatnonzero(summed):
        weights = problem.weights[i]
        filled[i] = np.convolve(filled[i], weights[::-1])[len(weights) - 1 :]
    factors = np.empty((filled.shape[1], problem.factors))
    for span in problem.free.blocks:
        size, members = span.stop - span.start, problem.free.loadings[:, span].any(axis=1)
        # Series spread over months are too smooth to date a factor, so they are the last resort.
        chosen = filled[members & ~summed if (members & ~summed).sum() >= size else members]
        if len(chosen) < chosen.shape[1]:
            found = chosen.T @ np.linalg.eigh(chosen @ chosen.T)[1][:, : -size - 1 : -1]
        else:
            found = np.linalg.eigh(chosen.T @ chosen)[1][:, : -size - 1 : -1]
        factors[:, span] = found = found / np.sqrt((found**2).mean(axis=0) + 1e-300)
        # A block as large as its factors would leave the later ones nothing but rounding error.
        filled[members] -= 0.999 * (filled[members] @ found / len(found)) @ found.T
    return factors


def fit_loadings(problem: Problem, factors: Floats) -> Floats:
    loadings = np.empty((len(problem.winsorised_values), problem.factors))
    for weights, rows in problem.kinds:
        loadings[rows] = _least_squares(problem, measurement.aggregate(factors, weights), rows)
    return loadings


def _least_squares(problem: Problem, regressors: Floats, rows: Ints) -> Floats:
    values = problem.winsorised_values[rows]
    outer = (regressors[:, :, None] * regressors[:, None, :]).reshape(len(regressors), -1)
    moments = (1.0 * ~np.isnan(values) @ outer).reshape(len(rows), problem.factors, -1)
    return solve_free(moments, zero_filled(values) @ regressors, problem.free.loadings[rows])


def regress(problem: Problem, factors: Floats, min_variance: float) -> System:
    """Least squares for every parameter, as if `factors` were the truth."""
    transition, shock_cov = _fit_var(problem, factors)
    loadings = fit_loadings(problem, factors)
    common = problem.common_component(loadings, factors)
    for expected in problem.expectations:
        row, depth = expected.row, expected.depth(problem.model.lags)
        stack = [measurement.aggregate(factors, unit) for unit in np.eye(depth)]
        regressors = np.hstack(stack) @ expected.operator(transition, depth).T
        loadings[row] = _least_squares(problem, regressors, np.array([row]))
        common[row] = regressors @ loadings[expected.source]
    residuals = problem.winsorised_values - common
    counts, residuals = (~np.isnan(residuals)).sum(axis=1), zero_filled(residuals)
    squares = (residuals**2).sum(axis=1) + 1e-300
    plain = np.array([len(w) == 1 for w in problem.weights]) & problem.serial_errors
    serial = plain * (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / squares
    ar = np.clip(serial, -LARGEST_ROOT, LARGEST_ROOT)
    variance = squares / counts * (1 - ar**2) / [w @ w for w in problem.weights]
    return System(loadings, transition, shock_cov, ar, np.maximum(variance, min_variance))


def _fit_var(problem: Problem, factors: Floats) -> tuple[Floats, Floats]:
    # Empty rows that a frame has for the future are no calm months.
    months = np.flatnonzero(~np.isnan(problem.panel.matrix).all(axis=0))[-1] + 1
    lags = problem.model.lags
    factors = factors[:months]
    past = np.hstack([factors[lags - lag : months - lag] for lag in range(1, lags + 1)])
    moments = _floored(past.T @ past, len(past))
    transition = solve_free(moments[None], factors[lags:].T @ past, problem.free.transition)
    shocks = factors[lags:] - past @ transition.T
    shock_cov = shocks.T @ shocks / len(shocks) * problem.free.shock_cov
    shock_cov += 1e-9 * np.eye(len(shock_cov))
    return stationary(transition, LARGEST_ROOT), _floored(shock_cov, 1)


def _floored(moments: Floats, count: int) -> Floats:
    """Trends and collinear series give factors that their own lags explain without error.

    The VAR would get huge coefficients and singular shocks, which leave the smoother no digits.
    """
    lacking = LEAST_VARIANCE * count - np.linalg.eigvalsh(moments)[0]
    return moments + max(lacking, 0) * np.eye(len(moments))


def stationary(transition: Floats, largest: float) -> Floats:
    """The VAR with all its roots shrunk, if need be, so that none exceeds `largest`."""
    root = np.abs(np.linalg.eigvals(companion(transition))).max()
    lag = np.arange(transition.shape[1]) // len(transition) + 1
    return transition if root <= largest else transition * (largest / root) ** lag


TWO_STEP = Method(Options, estimate, Gaussian.from_arrays, RESTRICTIONS | {"robust"})
