"""Structured mean-field variational Bayes: q(parameters) q(factor path), by coordinate ascent."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from raggededge.arrays import Floats
from raggededge.core.system import System
from raggededge.models.factor.estimators import Method, two_step
from raggededge.models.factor.estimators.bayes import draw
from raggededge.models.factor.estimators.bayes.conjugate import Law, Prior
from raggededge.models.factor.estimators.bayes.path import Design, Path
from raggededge.models.factor.estimators.iterate import iterate
from raggededge.models.factor.problem import Convergence, Estimate, Problem
from raggededge.settings import NonNegative, Whole, whole


@dataclass(frozen=True, kw_only=True)
class Options(Prior):
    tol: NonNegative = 1e-7
    max_iter: Whole = 5000
    draws: Annotated[int, whole(2, 100_000)] = 200  # for predictions, in mirrored pairs


@dataclass(frozen=True)
class Approximation:
    law: Law
    path: Path
    idio_ar: Floats
    rotation: Floats  # to the normal form in which it is reported
    convergence: Convergence


def estimate(problem: Problem, start: System | None, options: Options) -> Estimate:
    found = approximate(problem, start, options, options.tol, options.max_iter)
    law, rng, rotation = found.law, np.random.default_rng(options.seed), found.rotation
    halves = [law.draw(rng) for _ in range(-(-options.draws // 2))]
    draws = [draw.rotated(theta, rotation) for theta in (*halves, *map(law.mirrored, halves))]
    centre = draw.Draw(draw.rotated(law.centre, rotation), found.idio_ar)
    factors = found.path.mean @ rotation, found.path.stds(rotation)
    return draw.posterior_estimate(problem, centre, draws, factors, found.convergence)


def approximate(
    problem: Problem, start: System | None, prior: Prior, tol: float, max_iter: int
) -> Approximation:
    system = two_step.starting_system(problem, None, 1e-4)
    idio_ar = draw.error_persistence(problem, system)
    design = Design(problem, problem.values, idio_ar)
    if start is not None:
        system = two_step.starting_system(problem, start, 1e-4)
    factors = problem.smoother().run(problem.free.normalised(system)).means
    first = Law(
        design, design.sums(np.pad(factors, ((design.lead, 0), (0, 0)))), prior, problem.free
    )
    (law, path), convergence = iterate(steps(problem, design, first), max_iter, tol)
    rotation = problem.free.rotation(law.centre.loadings[:, : problem.factors])
    return Approximation(law, path, idio_ar, rotation, convergence)


def steps(problem: Problem, design: Design, law: Law) -> Iterator[tuple[tuple[Law, Path], float]]:
    """The best q(path) makes the ELBO its log mass, less the parameters' divergence."""
    while True:
        path = Path(design, law.moments())
        yield (law, path), path.log_mass - law.divergence()
        law = Law(design, design.sums(path.mean, path.covariances), law.prior, problem.free)


VB = Method(Options, estimate, draw.Draw.from_arrays, draw.SUPPORTS)
