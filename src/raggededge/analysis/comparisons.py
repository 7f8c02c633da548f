"""Whether one model's forecasts were really better than another's."""

from typing import Annotated

import numpy as np
import pandas as pd
from scipy.special import stdtr

from raggededge.analysis.samples import BENCHMARK, Samples, by_horizon, by_period, by_sample
from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.settings import checked, whole

LEAST_PERIODS = 8


def diebold_mariano(differences: Floats, steps: int) -> tuple[float, float]:
    """The statistic with Harvey, Leybourne and Newbold's correction, and its two-sided p-value.

    `differences` in loss are by period, NaN where missing, for forecasts `steps` periods ahead.
    """
    n = int((~np.isnan(differences)).sum())
    if n < max(LEAST_PERIODS, 2 * steps):
        return np.nan, np.nan
    mean = np.nanmean(differences)
    centred = np.nan_to_num(differences - mean)
    covariances = np.correlate(centred, centred, "full")[len(centred) - 1 :][:steps] / n
    variance = 2 * covariances.sum() - covariances[0]
    if variance <= 0:  # Bartlett's weights cannot give a negative sum.
        variance = 2 * covariances @ (1 - np.arange(steps) / steps) - covariances[0]
    if variance <= 0:
        return np.nan, np.nan
    statistic = mean / np.sqrt(variance / n) * np.sqrt((n - steps) * (n - steps + 1)) / n
    return float(statistic), float(2 * stdtr(n - 1, -abs(statistic)))


def steps_ahead(forecasts: pd.DataFrame) -> int:
    """The most periods, up to and with the one forecast, that were unpublished at an origin."""
    period, origin, released = (
        forecasts[c].to_numpy(str) for c in ("period", "origin", "released")
    )
    labels, firsts, places = np.unique(period, return_index=True, return_inverse=True)
    ranks = np.unique(np.append(released[firsts], origin), return_inverse=True)[1]
    unpublished = ranks[: len(labels)] > ranks[len(labels) :, None]
    return 1 + int((unpublished & (np.arange(len(labels)) < places[:, None])).sum(axis=1).max())


def confidence_set(
    forecasts: pd.DataFrame,
    samples: Samples,
    level: float = 0.9,
    replications: int = 1000,
    seed: int = 0,
) -> pd.DataFrame:
    """Hansen, Lunde and Nason's model confidence set for squared errors.

    One row a sample, model and horizon. `n` counts the periods in which no model failed, which
    are the ones compared. With too few of them `p_value` is NaN and no model is ruled out.
    """
    checked("replications", replications, Annotated[int, whole(100)])
    if not 0 < level < 1:
        raise RaggedEdgeError(f"The level must lie between 0 and 1, such as 0.9, not {level!r}.")
    rows = []
    for sample, inside in by_sample(forecasts, samples):
        for horizon, part in by_horizon(inside):
            losses = by_period(part, part["squared"]).dropna()
            p_values = _confidence_p_values(losses.to_numpy(), replications, seed)
            rows += [
                (sample, model, horizon, len(losses), p, not p < 1 - level)
                for model, p in zip(losses.columns, p_values, strict=True)
            ]
    return pd.DataFrame(rows, columns=["sample", "model", "horizon", "n", "p_value", "included"])


def cumulative_differences(forecasts: pd.DataFrame, against: str = BENCHMARK) -> pd.DataFrame:
    """By model, horizon and period: the squared errors of `against` less the model's, summed.

    The sum rises while the model is the better one. It is NaN where either failed.
    """
    if against not in set(forecasts["model"]):
        raise unknown("model to compare against", against, forecasts["model"].unique())
    tables = {}
    for horizon, part in by_horizon(forecasts):
        losses = by_period(part, part["squared"])
        tables[horizon] = losses.drop(columns=against).rsub(losses[against], axis=0).cumsum()
    wide = pd.concat(tables, names=["horizon"]).reset_index()
    long = wide.melt(["horizon", "period"], var_name="model", value_name="difference")
    return long[["model", "horizon", "period", "difference"]]


def _confidence_p_values(losses: Floats, replications: int, seed: int) -> Floats:
    if len(losses) < LEAST_PERIODS:
        return np.full(losses.shape[1], np.nan)
    # Models with the same forecasts, as when AIC and BIC agree, stand or fall together.
    alike = np.isclose(losses[:, :, None], losses[:, None], rtol=1e-9, atol=0).all(axis=0)
    distinct, back = np.unique(alike.argmax(axis=0), return_inverse=True)
    if len(distinct) == 1:
        return np.ones(len(back))
    from arch.bootstrap import MCS  # slow to import

    test = MCS(losses[:, distinct], size=0.1, reps=replications, seed=seed)
    test.compute()
    return test.pvalues["Pvalue"].sort_index().to_numpy()[back]
