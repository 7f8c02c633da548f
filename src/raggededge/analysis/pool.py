"""The headline model: a pool of the members' forecasts."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from raggededge.models.predictive import SUMMARY, Predictive

NAME = "pool"


def combine(means: np.ndarray, stds: np.ndarray, weights: np.ndarray) -> Predictive:
    """A mixture of the members' normal densities. All three are (members, periods)."""
    present = ~np.isnan(means)
    shares = weights * present / (weights * present).sum(axis=0)
    return Predictive(
        np.where(present, means, np.nanmean(means, axis=0)), np.nan_to_num(stds), shares
    )


def pool_nowcasts(
    nowcasts: Mapping[str, pd.DataFrame], weights: Mapping[str, float]
) -> pd.DataFrame:
    """The pool's nowcast, from the members' tables as `Fit.nowcast` gives them."""
    means, stds = (np.array([nowcasts[m][column] for m in weights]) for column in ("mean", "std"))
    pooled = combine(means, stds, np.array(list(weights.values()))[:, None])
    return pd.DataFrame(pooled.summary(), nowcasts[next(iter(weights))].index, list(SUMMARY))


def pool_forecasts(forecasts: pd.DataFrame, members: Sequence[str]) -> pd.DataFrame:
    """A backtest's rows for the pool."""
    own = forecasts[forecasts["model"].isin(members)]
    wide = own.pivot(index=["origin", "period"], columns="model", values=["mean", "std"])
    means, stds = (wide[column][list(members)].to_numpy().T for column in ("mean", "std"))
    rows = own[own["model"] == members[0]].assign(model=NAME, failure="")
    rows[list(SUMMARY)] = combine(means, stds, np.ones_like(means)).summary()
    return rows
