"""How good a backtest's forecasts were."""

from typing import Annotated

import numpy as np
import pandas as pd

from raggededge.analysis.comparisons import diebold_mariano, steps_ahead
from raggededge.analysis.outside import Outside, outside_rows
from raggededge.analysis.samples import (
    AVERAGE,
    BENCHMARK,
    SLOT,
    Samples,
    by_horizon,
    by_period,
    by_sample,
)
from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError, listing
from raggededge.settings import checked, whole

BANDS = {"coverage_68": ("q16", "q84"), "coverage_90": ("q05", "q95")}
NEEDED = ("model", *SLOT, "mean", "actual", "q05", "q16", "q84", "q95")
AVERAGED = ["rmsfe", "relative_rmsfe", "ours_rmsfe"]


def score(
    forecasts: pd.DataFrame,
    samples: Samples | None = None,
    *,
    outside: Outside | None = None,
    outside_units: str | None = None,
) -> pd.DataFrame:
    """Score a backtest's forecasts, with one row per sample, model and horizon.

    The horizon `average` holds the mean of the horizons' RMSFEs, and pools their rows for the
    rest. `n` forecasts are scored and `failures` are not. Comparisons are with the historical mean.
    `samples` are first and last periods by name; by default there is one, `all`.

    `outside` is a file or frame of other forecasts (source, date, period, forecast), in the units
    of its column `units`, or else `outside_units`, or else the backtest's. Their rows also hold
    the first model's RMSFE on the same days, a test against it, and their mean age.
    """
    _check(forecasts)
    if outside is not None:
        forecasts = pd.concat([forecasts, outside_rows(forecasts, outside, outside_units)])
    samples = samples or {"all": (forecasts["period"].min(), forecasts["period"].max())}
    tables = {}
    for sample, inside in by_sample(forecasts, samples):
        horizons = dict(by_horizon(inside))
        scores = {horizon: _score_rows(rows) for horizon, rows in horizons.items()}
        averaged = [column for column in AVERAGED if column in scores[AVERAGE]]
        # A horizon that only a few late releases leave must not count as much as the others.
        counts = {h: rows["period"].nunique() for h, rows in horizons.items() if h != AVERAGE}
        single = [scores[horizon][averaged] for horizon in counts]
        scores[AVERAGE][averaged] = np.average(single, axis=0, weights=list(counts.values()))
        joined = pd.concat(scores, names=["horizon", "model"]).swaplevel()
        tables[sample] = joined.loc[list(scores[AVERAGE].index)]
    table = pd.concat(tables, names=["sample"]).reset_index()
    return table[table["n"] + table["failures"] > 0].reset_index(drop=True)


def pit_histogram(forecasts: pd.DataFrame, samples: Samples, bins: int = 10) -> pd.DataFrame:
    """By sample, model and bin: the share of PIT values, over all horizons. Flat is calibrated."""
    checked("bins", bins, Annotated[int, whole(2, 1000)])
    edges, rows = np.linspace(0, 1, bins + 1), []
    for sample, inside in by_sample(forecasts, samples):
        for model, values in inside.groupby("model", sort=False)["pit"]:
            counts = np.histogram(values.dropna(), edges)[0]
            shares = counts / (counts.sum() or np.nan)
            rows += [
                (sample, model, *row)
                for row in zip(edges[:-1], edges[1:], counts, shares, strict=True)
            ]
    return pd.DataFrame(rows, columns=["sample", "model", "low", "high", "count", "share"])


def _check(forecasts: pd.DataFrame) -> None:
    if not isinstance(forecasts, pd.DataFrame) or not set(NEEDED) <= set(forecasts.columns):
        raise RaggedEdgeError(f"Give a backtest's table, with the columns {listing(NEEDED)}.")
    if forecasts.empty:
        raise RaggedEdgeError("The table has no rows, so there is nothing to score.")
    if "units" in forecasts and len(units := forecasts["units"].dropna().unique()) > 1:
        raise RaggedEdgeError(f"The forecasts mix the units {listing(units)}. Score them apart.")


def _score_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """One row a model."""

    def column(name: str) -> Floats:
        return rows[name].to_numpy(float, na_value=np.nan) if name in rows else np.nan * error

    def mean(values: Floats) -> Floats:
        return _model_means(rows, np.where(np.isnan(error), np.nan, values))

    error = rows["error"].to_numpy(float, na_value=np.nan)
    actual, models, steps = column("actual"), rows["model"].array, steps_ahead(rows)
    if (models == BENCHMARK).any():
        base = _squared_errors_of(rows, BENCHMARK)
    else:
        base = (column("historical_mean") - actual) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = mean(np.where(np.isnan(base), np.nan, error**2)) / mean(base)
    table = {
        "n": np.bincount(models.codes[~np.isnan(error)], minlength=len(models.categories)),
        "failures": np.bincount(
            models.codes[rows["mean"].isna()], minlength=len(models.categories)
        ),
        "rmsfe": np.sqrt(mean(error**2)),
        "relative_rmsfe": np.sqrt(ratios),
        "mae": mean(np.abs(error)),
        "bias": mean(error),
        "crps": mean(column("crps")),
        "log_score": mean(column("log_score")),
    }
    for name, ends in BANDS.items():
        low, high = map(column, ends)
        table[name] = mean(np.where(np.isnan(low), np.nan, (low <= actual) & (actual <= high)))
    table["dm_statistic"], table["dm_p_value"] = _tests(rows, error**2 - base, steps)
    if "age_days" in rows:  # An outside source is set beside the first model on the days of both.
        age = column("age_days")
        ours = np.where(np.isnan(age), np.nan, _squared_errors_of(rows, models.categories[0]))
        table["ours_rmsfe"] = np.sqrt(_model_means(rows, ours))
        table["ours_p_value"] = _tests(rows, error**2 - ours, steps)[1]
        table["age_days"] = _model_means(rows, age)
    return pd.DataFrame(table, list(models.categories))


def _model_means(rows: pd.DataFrame, values: Floats) -> Floats:
    """Of the values that are not NaN."""
    models, known = rows["model"].array, ~np.isnan(values)
    codes, count = models.codes[known], len(models.categories)
    with np.errstate(invalid="ignore"):
        return np.bincount(codes, values[known], count) / np.bincount(codes, minlength=count)


def _squared_errors_of(rows: pd.DataFrame, model: str) -> Floats:
    """That model's, in the slot of each row."""
    slots, its = rows["slot"].to_numpy(), rows["model"].array == model
    by_slot = np.full(slots.max() + 1, np.nan)
    by_slot[slots[its]] = rows["squared"].to_numpy(float, na_value=np.nan)[its]
    return by_slot[slots]


def _tests(rows: pd.DataFrame, gaps: Floats, steps: int) -> Floats:
    """Diebold and Mariano's statistics and p-values, (2, models), for these gaps in loss."""
    return np.array([diebold_mariano(gap, steps) for gap in by_period(rows, gaps).to_numpy().T]).T
