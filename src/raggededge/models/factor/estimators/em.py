"""Bańbura and Modugno's EM with artificial noise κ, and its adaptive overrelaxed form.

The complete data are the factors and every series' monthly errors.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np

from raggededge.core import m_step
from raggededge.core.smoother import Smoother
from raggededge.core.system import System
from raggededge.models.factor.estimators import Method, two_step
from raggededge.models.factor.estimators.iterate import iterate
from raggededge.models.factor.gaussian import Gaussian, point_estimate
from raggededge.models.factor.problem import LARGEST_AR, Estimate, Problem
from raggededge.models.factor.restrictions import with_fixed_signs
from raggededge.settings import AtLeastOne, Flag, NonNegative, Positive, Whole

LARGEST_ROOT = 0.999
MOST_HALVINGS = 20


@dataclass(frozen=True, kw_only=True)
class Options(two_step.Options):
    kappa: Positive = 1e-4
    tol: NonNegative = 1e-6
    max_iter: Whole = 1000
    fix_loadings: Flag = False
    fix_shock_cov: Flag = False


@dataclass(frozen=True, kw_only=True)
class AdaptiveOptions(Options):
    alpha: AtLeastOne = 1.1  # growth of the loadings' step from one iteration to the next


def estimate(problem: Problem, start: System | None, options: Options) -> Estimate:
    smoother = problem.smoother()
    system = two_step.starting_system(problem, start, options.min_variance)
    best, convergence = iterate(
        steps(problem, smoother, system, options), options.max_iter, options.tol
    )
    return point_estimate(smoother.run(with_fixed_signs(best), options.kappa), convergence)


class Point(NamedTuple):
    system: System
    loglik: float
    target: System  # where the M-step leads from here


Visit = Callable[[System, m_step.Rules], Point]


def steps(
    problem: Problem, smoother: Smoother, system: System, options: Options
) -> Iterator[tuple[System, float]]:
    """At the start and after each iteration: the best iterate so far, and the latest likelihood."""
    visit, rules = partial(_visit, smoother, float(options.kappa)), _rules(problem, options)
    best = visit(system, rules)
    if isinstance(options, AdaptiveOptions):
        points = _adaptive(visit, rules, best, options.alpha)
    else:
        points = _rising(visit, rules, best)
    yield best.system, best.loglik
    for now in points:
        best = now if now.loglik >= best.loglik else best
        yield best.system, now.loglik


def _rising(visit: Visit, rules: m_step.Rules, now: Point) -> Iterator[Point]:
    """Textbook steps while they raise the likelihood.

    The textbook ignores that the stationary start depends on the parameters, so near the top
    it can lose likelihood. From then on the steps include that term, and are halved if need be.
    """
    while True:
        tried = visit(now.target, rules)
        if not tried.loglik > now.loglik and not rules.exact:
            rules = rules._replace(exact=True)
            now = visit(now.system, rules)
            tried = visit(now.target, rules)
        if (tried := _halved(visit, rules, now, tried)) is now:
            yield from repeat(now)
        yield (now := tried)


def _adaptive(visit: Visit, rules: m_step.Rules, now: Point, alpha: float) -> Iterator[Point]:
    """Opschoor and van Dijk's steps: a boosted one that fails gives way to the textbook's.

    That is taken even if it loses likelihood. Expectations put the transition into the loadings,
    so with them there is no textbook step, and its stand-in must rise.
    """
    boost = 1.0
    while True:
        old, loglik, target = now
        loadings = old.loadings + boost * (target.loadings - old.loadings)
        tried = visit(System(loadings, *target[1:]), rules)
        if np.isnan(tried.loglik) and np.isfinite(target.transition).all():
            # From a stationary start, an explosive VAR has no likelihood.
            target = target._replace(transition=two_step.stationary(target[1], LARGEST_ROOT))
            tried = visit(target._replace(loadings=loadings), rules)
        if tried.loglik > loglik:
            boost *= alpha
        else:
            tried, boost = tried if boost == 1 else visit(target, rules), 1.0
            if rules.exact or np.isnan(tried.loglik):
                tried = _halved(visit, rules, now, tried)
        if tried is now:
            yield from repeat(now)
        yield (now := tried)


def _halved(visit: Visit, rules: m_step.Rules, now: Point, tried: Point) -> Point:
    """The step to `tried`, halved until the likelihood rises; `now` if it never does."""
    for _ in range(MOST_HALVINGS):
        if tried.loglik > now.loglik:
            break
        halfway = ((a + b) / 2 for a, b in zip(now.system, tried.system, strict=True))
        tried = visit(System(*halfway), rules)
    return tried if tried.loglik > now.loglik else now


def _rules(problem: Problem, options: Options) -> m_step.Rules:
    return m_step.Rules(
        problem.free.loadings & (not options.fix_loadings),
        problem.free.transition,
        problem.free.shock_cov & (not options.fix_shock_cov),
        LARGEST_AR if problem.serial_errors else 0.0,
        float(options.min_variance),
        bool(problem.expectations),
    )


def _visit(smoother: Smoother, noise: float, system: System, rules: m_step.Rules) -> Point:
    """The likelihood is NaN where the model is impossible."""
    data, layout, system, scales, added = smoother.model(system, noise)
    assert added is not None  # κ is positive
    return Point(system, *m_step.advance(data, layout, system, scales, added, rules))


EM = Method(Options, estimate, Gaussian.from_arrays, two_step.RESTRICTIONS)
AEM = EM._replace(options=AdaptiveOptions)
