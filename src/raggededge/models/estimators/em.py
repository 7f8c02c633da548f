"""Bańbura and Modugno's EM with artificial noise κ, and its adaptive overrelaxed form.

The complete data are the factors and every series' monthly errors. The engine never forms the
errors, but by Fisher's identity their moments follow from the score.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.core.quasi_newton import solve_free
from raggededge.core.smoother import Smoothed, Smoother
from raggededge.core.system import System
from raggededge.models import arguments
from raggededge.models.estimators import Method, two_step
from raggededge.models.estimators.iterate import iterate
from raggededge.models.gaussian import Gaussian, point_estimate
from raggededge.models.problem import LARGEST_AR, Estimate, Problem
from raggededge.models.restrictions import with_fixed_signs

if TYPE_CHECKING:
    from raggededge.models.fit import Fit


@dataclass(frozen=True, kw_only=True)
class Options(two_step.Options):
    kappa: float = 1e-4
    tol: float = 1e-6
    max_iter: int = 1000
    fix_loadings: bool = False
    fix_shock_cov: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        arguments.number("kappa", self.kappa, above=True)
        arguments.number("tol", self.tol)
        arguments.whole("max_iter", self.max_iter)
        arguments.flag("fix_loadings", self.fix_loadings)
        arguments.flag("fix_shock_cov", self.fix_shock_cov)


@dataclass(frozen=True, kw_only=True)
class AdaptiveOptions(Options):
    alpha: float = 1.1  # growth of the loadings' step from one iteration to the next

    def __post_init__(self) -> None:
        super().__post_init__()
        arguments.number("alpha", self.alpha, 1.0)


def estimate(problem: Problem, start: "Fit | None", options: Options) -> Estimate:
    smoother = problem.smoother()
    system = two_step.starting_system(problem, start, options.min_variance)
    last, convergence = iterate(
        steps(problem, smoother, system, options), options.max_iter, options.tol
    )
    return point_estimate(smoother.run(with_fixed_signs(last.system), options.kappa), convergence)


def steps(
    problem: Problem, smoother: Smoother, system: System, options: Options
) -> Iterator[tuple[Smoothed, float, float]]:
    """Textbook steps while they climb.

    The textbook ignores that the stationary start depends on the parameters, so near the top
    it can lose likelihood. From then on the steps include that term, and are halved if need be.
    Expectations put the transition into the loadings, which needs those steps from the start.
    """
    alpha = options.alpha if isinstance(options, AdaptiveOptions) else 1.0
    now, boost, stalled = smoother.run(system, options.kappa), 1.0, False
    exact = bool(problem.expectations)
    climb = partial(_climb, smoother, options.kappa)
    while True:
        yield now, now.loglik, 0.0
        if stalled:
            continue
        target, old = maximise(problem, now, options, exact), now.system
        better = None
        if boost > 1:
            loadings = old.loadings + boost * (target.loadings - old.loadings)
            better = climb(now, target._replace(loadings=loadings))
        boost = boost * alpha if better or boost == 1 else 1.0
        better = better or climb(now, target)
        if better is None and not exact:
            exact, target = True, maximise(problem, now, options, exact=True)
            better = climb(now, target)
        for _ in range(0 if better else 20):
            target = System(*((a + b) / 2 for a, b in zip(old, target, strict=True)))
            if better := climb(now, target):
                break
        now, stalled = better or now, better is None


def _climb(smoother: Smoother, noise: float, now: Smoothed, system: System) -> Smoothed | None:
    try:
        tried = smoother.run(system, noise)
    except np.linalg.LinAlgError:
        return None
    return tried if tried.loglik > now.loglik else None


def maximise(problem: Problem, now: Smoothed, options: Options, exact: bool = False) -> System:
    """One M-step. With `exact`, the stationary start's slope is added to it."""
    loadings = now.system.loadings
    if not options.fix_loadings:
        pull = now.noise * now.score.slopes.loadings
        step = solve_free(_regressor_moments(now), pull, problem.free.loadings)
        loadings = loadings + step
    transition, shock_cov = _maximise_var(problem, now, exact)
    ar, variance = _maximise_errors(problem, now, exact)
    if options.fix_shock_cov:
        shock_cov = now.system.shock_cov
    return System(loadings, transition, shock_cov, ar, np.maximum(variance, options.min_variance))


def _regressor_moments(now: Smoothed) -> Floats:
    """Σ E[x x'] over each series' observed months, for its weighted factors x."""
    smoother, factors = now.smoother, now.smoother.factors
    depth = smoother.weights.shape[1]
    stacks = now.stack_moments(depth)[:, :, -smoother.values.shape[1] :]
    seen, rows = smoother.seen, smoother.aggregated.series
    moments = seen @ stacks[:factors, :factors].reshape(factors**2, -1).T
    moments = moments.reshape(-1, factors, factors)
    if len(rows):
        summed = (stacks @ seen[rows].T).reshape(depth, factors, depth, factors, -1)
        weights = smoother.aggregation
        moments[rows] = np.einsum("il,lambi,im->iab", weights, summed, weights)
    for i, expected in smoother.expectations.items():
        operator = expected.operator(now.system.transition, depth)
        moments[expected.row] = 0.0
        moments[expected.source] += operator @ (stacks @ seen[rows[i]]) @ operator.T
    return moments


def _maximise_var(problem: Problem, now: Smoothed, exact: bool) -> tuple[Floats, Floats]:
    system, slopes, moments = now.system, now.score.slopes, now.score.factor_moments
    factors, count = problem.factors, now.smoother.months - problem.model.lags
    past, free = moments[factors:, factors:], problem.free.transition
    pull = system.shock_cov @ slopes.transition
    if not exact:
        pull = moments[:factors, factors:] - system.transition @ past
    if free.all():
        step = solve_free(np.ascontiguousarray(past[None]), pull, free)
    else:
        # Equations with different regressors must be solved jointly, weighted by the shocks.
        precision = np.linalg.inv(system.shock_cov)
        right = (precision @ pull).reshape(1, -1)
        step = solve_free(np.kron(precision, past)[None], right, free.reshape(1, -1))
    transition = system.transition + step.reshape(free.shape)
    if exact:
        shock_cov = system.shock_cov + system.shock_cov @ slopes.shock_cov @ system.shock_cov * (
            2 / count
        )
    else:
        shocks = np.hstack([np.eye(factors), -transition])
        shock_cov = shocks @ moments @ shocks.T / count
    return transition, (shock_cov + shock_cov.T) / 2 * problem.free.shock_cov


def _maximise_errors(problem: Problem, now: Smoothed, exact: bool) -> tuple[Floats, Floats]:
    smoother, score = now.smoother, now.score
    ar, variance = now.system.idio_ar, now.system.idio_var
    count = smoother.months - 1 - smoother.error_start
    surprise = score.error_surprise.sum(axis=1)
    if not problem.serial_errors:
        return ar, variance * (1 + surprise / (count + 1))
    at_start = score.error_surprise[np.arange(len(ar)), smoother.error_start]
    damping = 1 - ar**2
    # With u = e[t] - ψ e[t - 1]: squares = Σ E[u²], pull = Σ E[u e[t - 1]], past = Σ E[e[t - 1]²].
    squares = variance * (count + surprise - at_start)
    pull = variance * (score.slopes.idio_ar - at_start * ar / damping)
    drift = now.last_error_squares() - variance * (1 + at_start) / damping
    past = (squares - drift + 2 * ar * pull) / damping
    if exact:
        step = variance * score.slopes.idio_ar / past
        return np.clip(ar + step, -LARGEST_AR, LARGEST_AR), variance * (1 + surprise / (count + 1))
    step = np.clip(ar + pull / past, -LARGEST_AR, LARGEST_AR) - ar
    return ar + step, (squares - step * (2 * pull - step * past)) / count


EM = Method(Options, estimate, Gaussian.from_arrays, two_step.RESTRICTIONS)
AEM = EM._replace(options=AdaptiveOptions)
