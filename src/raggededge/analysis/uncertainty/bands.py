"""Bands from the replications of a bootstrap, which serve for as long as the fit does."""

from dataclasses import replace

import numpy as np
import pandas as pd

from raggededge.analysis.recent import recent_part
from raggededge.arrays import Floats
from raggededge.core.compiled import one_blas_thread
from raggededge.core.smoother import Smoothed
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.models.factor import prediction
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.gaussian import Gaussian, smooth
from raggededge.models.horizons import open_months
from raggededge.models.predictive import QUANTILES, Predictive
from raggededge.models.scaling import Scaling
from raggededge.models.storage import Arrays, Stored, grouped


def estimate_of(refit: Fit, factors: Floats) -> Arrays:
    """What is kept of one replication. `factors` are those that it gives on the real data."""
    law, scaling = refit.estimate.components[0].arrays(), vars(refit.problem.scaling)
    return {**grouped("law", law), **grouped("scaling", scaling), "factors": factors}


def factor_bands(fit: Fit, replications: Arrays) -> pd.DataFrame:
    """`replications` holds the arrays of `estimate_of`, with one row for each replication."""
    base = smoothed(fit, fit.panel)
    variances = np.diagonal(base.covariances, axis1=1, axis2=2)
    total = variances + ((replications["factors"] - base.means) ** 2).mean(axis=0)
    labels = fit.factors.index.astype(str), fit.factors.columns
    cells = pd.MultiIndex.from_product(labels, names=["period", "factor"])
    columns = {"mean": base.means, "std": np.sqrt(variances), "total_std": np.sqrt(total)}
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()}, cells)
    return table.reset_index()


def nowcast_bands(fit: Fit, replications: Arrays, target: str, panel: Panel | None) -> pd.DataFrame:
    """For the open periods of `panel`, by default the fitted one."""
    panel = fit.conform(panel)
    months, recent = open_months(panel, target), recent_part(fit, panel)
    law = fit.predictive(target, months, panel)

    def means(arrays: Arrays) -> Floats:
        kept = Stored({}, arrays)
        problem = replace(fit.problem, scaling=Scaling(**kept.group("scaling")))
        laws = [Gaussian.from_arrays(kept.group("law"))]
        return prediction.predict(problem, laws, recent, target, months)[0][0]

    rows = zip(*replications.values(), strict=True)
    nowcasts = np.array([means(dict(zip(replications, row, strict=True))) for row in rows])
    scatter = ((nowcasts - fit.predict(recent, target, months).mean) ** 2).mean(axis=0)
    wider = Predictive(law.means, np.sqrt(law.stds**2 + scatter), law.shares)
    frequency = fit.panel.entry(target).panel_frequency
    table = {"period": [periods.label(month, frequency) for month in months], "mean": law.mean}
    table |= {"std": law.std, "total_std": wider.std}
    return pd.DataFrame(table | dict(zip(QUANTILES, wider.summary().T[2:], strict=True)))


def smoothed(fit: Fit, panel: Panel) -> Smoothed:
    """The factors of a panel over the fitted months, for unit shocks."""
    problem = fit.problem
    with one_blas_thread():
        smoother = problem.smoother(problem.scaling.apply(panel.matrix))
        return smooth(problem, smoother, problem.free.normalised(fit.estimate.system))
