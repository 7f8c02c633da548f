"""Bands that include parameter uncertainty, by parametric bootstrap.

Each replication draws a panel with the fit's holes, estimates the model on it, and applies that
estimate, standardisation included, to the real data. How far the results scatter is added to the
variance that holds for known parameters.
"""

from dataclasses import asdict, replace
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np
import pandas as pd

from raggededge.analysis.uncertainty.bands import estimate_of, factor_bands, nowcast_bands, smoothed
from raggededge.arrays import Floats
from raggededge.core.simulate import simulate
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.factor.dfm import DFM
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.gaussian import Gaussian
from raggededge.models.storage import Arrays
from raggededge.parallel import run_tasks
from raggededge.settings import checked, whole


class Bands(NamedTuple):
    """`std` takes the parameters as known; `total_std` does not."""

    factors: pd.DataFrame  # period, factor, mean, std, total_std; for unit shocks
    nowcast: pd.DataFrame  # period, mean, std, total_std and quantiles; empty without a target


def bootstrap(
    fit: Fit,
    target: str | None = None,
    replications: int = 200,
    seed: int = 0,
    *,
    panel: Panel | None = None,
) -> Bands:
    """The nowcasts are those of `panel`, by default the fitted one."""
    if target is not None:
        fit.panel.row(target)  # An unknown one is refused before the long work.
    done = replicate(fit, replications, seed)
    nowcast = pd.DataFrame() if target is None else nowcast_bands(fit, done, target, panel)
    return Bands(factor_bands(fit, done), nowcast)


def replicate(fit: Fit, replications: int, seed: int) -> Arrays:
    """The estimates on the drawn panels. They depend on the fit alone, not on later data."""
    checked("replications", replications, Annotated[int, whole(2)])
    if not isinstance(fit.estimate.components[0], Gaussian):
        raise RaggedEdgeError(
            f"{fit.method!r} has parameter uncertainty already. Name an ml model."
        )
    if fit.problem.expectations:
        raise RaggedEdgeError(
            "The bootstrap does not support expectations. Leave those series out."
        )
    run = partial(_estimate_on_draw, fit, smoothed(fit, fit.panel).means, seed)
    done = run_tasks(run, range(replications), label="Bootstrap")
    return {name: np.array([arrays[name] for arrays in done]) for name in done[0]}


def _estimate_on_draw(fit: Fit, reference: Floats, seed: int, number: int) -> Arrays:
    problem, real = fit.problem, fit.panel.matrix
    rng = np.random.default_rng([seed, number])
    drawn = simulate(fit.estimate.system, problem.weights, real.shape[1], rng)[0]
    drawn = problem.scaling.levels(np.arange(real.shape[1])) + problem.scaling.std[:, None] * drawn
    panel = replace(fit.panel, matrix=np.where(np.isnan(real), np.nan, drawn))
    options = {k: v for k, v in asdict(fit.options).items() if k != "standard_errors"}
    model = DFM(**problem.model.settings())
    refit = model.fit(panel, fit.method, start=fit if fit.iterations else None, **options)
    path = smoothed(refit, fit.panel).means
    return estimate_of(refit, path @ problem.free.alignment(path, reference))
