"""Standard errors of a maximum likelihood estimate, from the curvature of the likelihood."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.coordinates import Coordinates, point_of, slope_at, split, system_at
from raggededge.core.smoother import Smoother
from raggededge.core.system import Scales, System
from raggededge.errors import RaggedEdgeError
from raggededge.models.factor.parameters import Parameters
from raggededge.models.factor.problem import Problem

STEP = 1e-5


def standard_errors(
    problem: Problem, space: Coordinates, smoother: Smoother, system: System, scales: Scales | None
) -> pd.DataFrame:
    """One row a parameter. Those that are fixed, normalised or at a bound get no error."""
    point = point_of(system)
    inside = space.free & (point > space.lower + 1e-6) & (point < space.upper - 1e-6)

    def slopes(function: Callable[[System], Floats], directions: Floats) -> Floats:
        def at(moved: Floats) -> Floats:
            return function(system_at(space, moved))

        rows = [(at(point + STEP * d) - at(point - STEP * d)) / (2 * STEP) for d in directions]
        return np.array(rows)

    def score(at: System) -> Floats:
        return slope_at(space, at, smoother.run(at, scales=scales).score.slopes)

    # Rescaling or rotating the factors leaves the likelihood flat. The normal form removes those
    # directions, and the rest span the parameters that the data can tell apart.
    tangents = slopes(lambda s: point_of(problem.free.normalised(s)), np.eye(len(point))[inside])
    _, sizes, basis = np.linalg.svd(tangents, full_matrices=False)
    basis = basis[sizes > 1e-4]
    try:
        curvature = -slopes(score, basis) @ basis.T
    except np.linalg.LinAlgError:
        raise RaggedEdgeError(
            "A factor has a unit root, so there are no standard errors. "
            "Give series that trend as growth rates or changes."
        ) from None
    sizes, axes = np.linalg.eigh((curvature + curvature.T) / 2)
    if sizes.min() <= 1e-6:
        raise RaggedEdgeError(
            "The likelihood is flat in some direction, so there are no standard errors. "
            "Let the fit converge, use fewer factors, or add zero_loadings that identify them."
        )
    spread = np.sqrt(((basis.T @ axes) ** 2 / sizes).sum(axis=1))
    errors = split(space, np.where(inside & (spread > 1e-7), spread, np.nan))
    errors.idio_ar[:] *= 1 - system.idio_ar**2
    errors.idio_var[:] *= system.idio_var
    table = Parameters.labelled(system, problem).table()
    return table.assign(std_error=Parameters.labelled(errors, problem).table()["estimate"])
