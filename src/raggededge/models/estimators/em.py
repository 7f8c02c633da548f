"""Bańbura and Modugno's EM with artificial noise κ, and its adaptive overrelaxed form.

The complete data are the factors and every series' monthly errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from raggededge.core import m_step
from raggededge.core.compiled import Floats
from raggededge.core.small import solve_free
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
    system, score, free = now.system, now.score, problem.free
    loadings = system.loadings
    if not options.fix_loadings:
        pull = now.noise * score.slopes.loadings
        loadings = loadings + solve_free(_regressor_moments(now), pull, free.loadings)
    transition, cov = m_step.maximise_var(system, score, free.transition, free.shock_cov, exact)
    limits = LARGEST_AR if problem.serial_errors else 0.0, float(options.min_variance)
    errors = m_step.maximise_errors(
        now.smoother.data, now.layout, system, now.solved, score, *limits, exact
    )
    return System(loadings, transition, system.shock_cov if options.fix_shock_cov else cov, *errors)


def _regressor_moments(now: Smoothed) -> Floats:
    smoother = now.smoother
    moments, stacks = m_step.regressor_moments(
        smoother.data, now.layout, now.score.moments, smoother.factors
    )
    for i, expected in smoother.expectations.items():
        operator = expected.operator(now.system.transition, smoother.weights.shape[1])
        moments[expected.row] = 0.0
        moments[expected.source] += operator @ stacks[i] @ operator.T
    return moments


EM = Method(Options, estimate, Gaussian.from_arrays, two_step.RESTRICTIONS)
AEM = EM._replace(options=AdaptiveOptions)
