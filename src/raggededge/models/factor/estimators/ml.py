"""Exact maximum likelihood: a few EM-type steps, then quasi-Newton on the exact score.

The complete-data information, which is what makes an EM step, preconditions L-BFGS. So the
curvature pairs have only the missing information left to learn.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from raggededge.core import coordinates, quasi_newton
from raggededge.core.coordinates import Coordinates
from raggededge.core.smoother import Smoother
from raggededge.core.system import Scales, System
from raggededge.models.factor.estimators import two_step
from raggededge.models.factor.estimators.iterate import NO_STEP_HELPS, out_of_iterations, settled
from raggededge.models.factor.estimators.standard_errors import standard_errors
from raggededge.models.factor.gaussian import point_estimate
from raggededge.models.factor.outliers import outlier_scales
from raggededge.models.factor.problem import LARGEST_AR, Convergence, Estimate, Problem
from raggededge.settings import Flag, NonNegative, Whole

EM_STEPS = 3
BATCH = 50  # iterations in one compiled call, which Ctrl-C cannot interrupt
ROBUST_TURNS = 5
SETTLED_GAIN = 1.0
LARGEST_COEFFICIENT = 5e4  # of the VAR, for unit shocks
LARGEST_ROUNDING = 1e-5  # in the log-likelihood
LEAST_SHOCK = 1e-8  # as a share of the largest one's variance


@dataclass(frozen=True, kw_only=True)
class Options(two_step.Options):
    tol: NonNegative = 1e-8
    max_iter: Whole = 1000
    standard_errors: Flag = False


def estimate(problem: Problem, start: System | None, options: Options) -> Estimate:
    """With too many factors the likelihood can rise as a shock dies out, until no digit is right.

    The search is then made again, and stops short of that.
    """
    with suppress(np.linalg.LinAlgError):
        found = _maximise(problem, start, options, 0.0)
        if not _lost_its_digits(found):
            return found
    found = _maximise(problem, start, options, LEAST_SHOCK)
    reason = "a factor's shock is dying out, so use fewer factors"
    return replace(found, convergence=Convergence(found.convergence.history, False, reason))


def _lost_its_digits(found: Estimate) -> bool:
    """A search that rounding has stopped ends at another likelihood than its normal form has."""
    history, _, reason = found.convergence
    stuck = reason == NO_STEP_HELPS and abs(found.loglik - history[-1]) > LARGEST_ROUNDING
    return bool(stuck or np.abs(found.system.transition).max() >= LARGEST_COEFFICIENT)


def _maximise(
    problem: Problem, start: System | None, options: Options, least_shock: float
) -> Estimate:
    smoother, space = problem.smoother(), _coordinates(problem, options.min_variance)
    system = two_step.starting_system(problem, start, options.min_variance)
    # The curvature of a weakly identified parameter means little away from the very top.
    tol = min(options.tol, 1e-12) if options.standard_errors else options.tol
    # A robust fit alternates between finding the outliers and maximising with their scales fixed.
    for turn in range(ROBUST_TURNS if problem.model.robust else 1):
        scales = outlier_scales(smoother, system) if problem.model.robust else None
        search = quasi_newton.Search.starting_at(
            coordinates.point_of(system), 0 if start or turn else EM_STEPS
        )
        system, convergence = _ascend(
            smoother, scales, space, search, options.max_iter, tol, least_shock
        )
        if convergence.history[-1] - convergence.history[0] < SETTLED_GAIN:
            break
    top = smoother.run(problem.free.normalised(system), scales=scales)
    found = point_estimate(top, convergence)
    if options.standard_errors:
        table = standard_errors(problem, space, smoother, top.system, scales)
        return replace(found, tables={"standard_errors": table})
    return found


def _coordinates(problem: Problem, min_variance: float) -> Coordinates:
    free, count = problem.free, len(problem.values)
    errors = np.full(count, problem.serial_errors), np.full(count, True)
    movable = np.concatenate([free.loadings, free.transition, free.shock_cov, *errors], axis=None)
    lower, upper = np.full(len(movable), -np.inf), np.full(len(movable), np.inf)
    lower[-2 * count : -count] = -np.arctanh(LARGEST_AR)
    upper[-2 * count : -count] = np.arctanh(LARGEST_AR)
    lower[-count:] = np.log(min_variance)
    counts = (~np.isnan(problem.values)).sum(axis=1).astype(float)
    return Coordinates(movable, lower, upper, free.loadings, free.transition, counts)


def _ascend(
    smoother: Smoother,
    scales: Scales | None,
    space: Coordinates,
    search: quasi_newton.Search,
    max_iter: int,
    tol: float,
    least_shock: float,
) -> tuple[System, Convergence]:
    system = coordinates.system_at(space, search.point)
    data, layout, _, on_path, _ = smoother.model(system, 0.0, scales)
    history: list[float] = []
    while True:
        batch = min(1 if least_shock else BATCH, max_iter - len(history[1:]))
        logliks, ending = quasi_newton.ascend(
            data, layout, on_path, space, search, batch, float(tol)
        )
        if np.isnan(logliks[0]):
            raise np.linalg.LinAlgError("The start is not stationary.")
        reached = coordinates.system_at(space, search.point)
        if least_shock:
            sizes = np.linalg.eigvalsh(reached.shock_cov)
            if sizes[0] < least_shock * sizes[-1]:
                return system, Convergence(history or [float(logliks[0])], True, NO_STEP_HELPS)
        system, history = reached, history[:-1] + logliks.tolist()
        if ending == quasi_newton.SETTLED:
            return system, settled(history, tol)
        if ending == quasi_newton.NO_STEP_HELPS:
            return system, Convergence(history, True, NO_STEP_HELPS)
        if len(history) > max_iter:
            return system, out_of_iterations(history)


ML = two_step.TWO_STEP._replace(options=Options, estimate=estimate)
