"""The headline model: a pool of the members' forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from raggededge.analysis.backtest import NUMBERS
from raggededge.analysis.density import density_scores
from raggededge.core.compiled import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.fit import Fit
from raggededge.models.nowcast import open_months
from raggededge.models.predictive import SUMMARY, Predictive

NAME = "pool"
LEAST_QUARTERS = 8


@dataclass(frozen=True)
class Pool:
    """Fitted members, with weights that sum to one."""

    fits: Mapping[str, Fit]
    weights: Mapping[str, float]

    def nowcasts(self, panel: Panel, target: str) -> pd.DataFrame:
        """One row a model and unpublished period, the pool first."""
        months = open_months(panel, target)
        laws = {name: fit.predictive(target, months, panel) for name, fit in self.fits.items()}
        means = np.array([laws[name].mean for name in self.weights])
        stds = np.array([laws[name].std for name in self.weights])
        pooled = combine(means, stds, np.array(list(self.weights.values()))[:, None])
        frequency = panel.entries[panel.row(target)].panel_frequency
        labels = pd.Index([periods.label(month, frequency) for month in months], name="period")
        tables = {
            name: pd.DataFrame(law.summary(), labels, list(SUMMARY))
            for name, law in {NAME: pooled, **laws}.items()
        }
        return pd.concat(tables, names=["model"]).reset_index()


def combine(means: Floats, stds: Floats, weights: Floats) -> Predictive:
    """A mixture of t densities with the members' moments, each (members, periods). NaN sits out."""
    shares = weights * ~np.isnan(means)
    centre = np.nansum(shares * means, axis=0) / shares.sum(axis=0)
    filled = np.where(np.isnan(means), centre, means)
    mixture = Predictive(filled, np.nan_to_num(stds, nan=1.0), shares / shares.sum(axis=0))
    return mixture.heavy_tailed()


def pool_forecasts(forecasts: pd.DataFrame, members: Sequence[str], rule: str) -> pd.DataFrame:
    """The pool's rows for a backtest of its members."""
    rows = forecasts[forecasts["model"] == members[0]].assign(model=NAME)
    means, stds = (_by_member(forecasts, members, column) for column in ("mean", "std"))
    origins, back = np.unique(rows["origin"], return_inverse=True)
    weights = member_weights(forecasts, members, rule, list(origins))[:, back]
    usable = ~np.isnan(means).all(axis=0)
    law = combine(means[:, usable], stds[:, usable], weights[:, usable])
    scores = density_scores(law, rows["actual"].to_numpy()[usable])
    rows[list(NUMBERS)] = np.nan
    rows.loc[usable, list(NUMBERS)] = np.hstack([law.summary(), scores])
    rows["failure"] = np.where(usable, "", "Every member failed.")
    return rows


def member_weights(
    forecasts: pd.DataFrame | None, members: Sequence[str], rule: str, origins: Sequence[str]
) -> Floats:
    """(members, origins). Past errors count only once their quarter had been published."""
    weights = np.ones((len(members), len(origins)))
    if rule == "past-errors":
        if forecasts is None:
            raise RaggedEdgeError("Weights from past errors need a backtest.")
        rows = forecasts[forecasts["model"] == members[0]]
        errors = np.abs(_by_member(forecasts, members, "mean") - rows["first_release"].to_numpy())
        comparable = ~np.isnan(errors).any(axis=0)
        for k, origin in enumerate(origins):
            known = comparable & (rows["released"] <= origin).to_numpy()
            if rows["period"][known].nunique() >= LEAST_QUARTERS:
                # Absolute errors, since a single crisis quarter would decide squared ones.
                weights[:, k] = errors[:, known].mean(axis=1) ** -2
    return weights / weights.sum(axis=0)


def _by_member(forecasts: pd.DataFrame, members: Sequence[str], column: str) -> Floats:
    return np.array([forecasts.loc[forecasts["model"] == name, column] for name in members])
