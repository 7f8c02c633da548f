"""The pool's past forecasts from its members', and weights from their past errors."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from raggededge.analysis.laws import LAW, NUMBERS, law_from_text, law_text, numbers
from raggededge.arrays import Floats
from raggededge.models.pool_fit import NAME, mix
from raggededge.models.predictive import Predictive

LEAST_QUARTERS = 8

Weighting: TypeAlias = Literal["equal", "past-errors"] | Mapping[str, float]


def pool_forecasts(
    forecasts: pd.DataFrame, members: Sequence[str], weighting: Weighting
) -> pd.DataFrame:
    """The pool's rows for a backtest of its members, mixed as `PoolFit` mixes them."""
    rows = forecasts[forecasts["model"] == members[0]].assign(model=NAME, failure="", notes="")
    laws = {name: _laws(forecasts[forecasts["model"] == name]) for name in members}
    origins, back = np.unique(rows["origin"], return_inverse=True)
    weights = member_weights(forecasts, members, weighting, list(origins))[:, back]
    pooled = []
    for k, column in enumerate(weights.T):
        shares = dict(zip(members, column, strict=True))
        given = {name: law for name in members if (law := laws[name][k]) and shares[name]}
        pooled.append(mix(given, shares) if given else None)
    rows[list(NUMBERS)] = numbers(pooled, rows["actual"].to_numpy())
    rows[LAW] = [law_text(law) for law in pooled]
    return rows.assign(failure=np.where(rows["mean"].isna(), "Every member failed.", ""))


def member_weights(
    forecasts: pd.DataFrame, members: Sequence[str], weighting: Weighting, origins: Sequence[str]
) -> Floats:
    """(members, origins). Past errors count only once their quarter had been published."""
    weights = np.ones((len(members), len(origins)))
    if isinstance(weighting, Mapping):
        weights *= np.array([[weighting[name]] for name in members])
    elif weighting == "past-errors":
        rows = forecasts[forecasts["model"] == members[0]]
        means = np.array([forecasts.loc[forecasts["model"] == name, "mean"] for name in members])
        errors = np.abs(means - rows["first_release"].to_numpy())
        comparable = ~np.isnan(errors).any(axis=0)
        for k, origin in enumerate(origins):
            known = comparable & (rows["released"] <= origin).to_numpy()
            if rows["period"][known].nunique() >= LEAST_QUARTERS:
                # Absolute errors, since a single crisis quarter would decide squared ones.
                weights[:, k] = errors[:, known].mean(axis=1) ** -2
    return weights / weights.sum(axis=0)


def _laws(rows: pd.DataFrame) -> list[Predictive | None]:
    if LAW in rows and rows[LAW].notna().all():
        return [law_from_text(text) for text in rows[LAW]]
    # A project's backtests from before an upgrade hold only the moments.
    moments = rows[["mean", "std"]].to_numpy()[:, :, None]
    return [None if np.isnan(m[0]) else Predictive.equal(*m).heavy_tailed() for m in moments]
