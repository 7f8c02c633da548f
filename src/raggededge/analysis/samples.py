"""A backtest's rows by named sample, by horizon and by period."""

import warnings
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from raggededge.data import periods
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, listing

BENCHMARK = "mean"
AVERAGE = "average"
SLOT = ["period", "horizon", "origin"]  # Listed days may share a horizon.

Samples = Mapping[str, tuple[str, str]]  # first and last period, by name


def by_sample(forecasts: pd.DataFrame, samples: Samples) -> list[tuple[str, pd.DataFrame]]:
    """A sample without forecasts is skipped with a warning, unless every one is."""
    if not isinstance(samples, Mapping) or any(np.shape(span) != (2,) for span in samples.values()):
        raise RaggedEdgeError("Give samples by name, as in {'calm': ('2010Q1', '2019Q4')}.")
    ends, spans = periods.ends_and_spans(forecasts["period"])
    found, closing = {}, periods.month_of(ends)
    for name, (first, last) in samples.items():
        start = periods.first_month(first, f"start of the sample {name}")
        end = periods.last_month(last, f"end of the sample {name}")
        if end < start:
            raise RaggedEdgeError(f"The sample {name!r} ends before it starts. Swap its dates.")
        found[name] = forecasts[(closing >= start) & (closing - spans < end)]
    empty = [name for name, rows in found.items() if rows.empty]
    span = f"The backtest covers {forecasts['period'].min()} to {forecasts['period'].max()}"
    if len(empty) == len(found):
        raise RaggedEdgeError(f"No sample holds any forecasts. {span}; name a sample within that.")
    if empty:
        message = f"The sample {listing(empty)} holds no forecasts and is skipped. {span}."
        warnings.warn(message, RaggedEdgeWarning, stacklevel=3)
    return [(name, rows) for name, rows in found.items() if name not in empty]


def by_horizon(forecasts: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each horizon's rows, then all of them.

    They gain the `error` (forecast less actual), that `squared`, and a number for each `slot`.
    """
    if forecasts.duplicated(["model", *SLOT]).any():
        raise RaggedEdgeError("A model has two forecasts for one period and horizon. Rename one.")
    rows = forecasts.reset_index(drop=True)
    errors = rows["mean"] - rows["actual"]
    rows = rows.assign(
        model=pd.Categorical(rows["model"], rows["model"].unique()),
        error=errors,
        squared=errors**2,
        slot=rows.groupby(SLOT, dropna=False, observed=True).ngroup(),
    )
    for horizon in (-lead_days(rows)).groupby(rows["horizon"]).mean().sort_values().index:
        yield horizon, rows[rows["horizon"] == horizon]
    yield AVERAGE, rows


def lead_days(rows: pd.DataFrame) -> pd.Series:
    """From each row's origin to the end of its period."""
    days = periods.ends_and_spans(rows["period"])[0] - np.array(rows["origin"], "datetime64[D]")
    return pd.Series(days.astype(int), rows.index)


def by_period(rows: pd.DataFrame, values: ArrayLike) -> pd.DataFrame:
    """(periods, models): the mean of the rows' `values`; NaN if the model lacks a horizon."""
    _, firsts, slots = np.unique(rows["slot"].to_numpy(), return_index=True, return_inverse=True)
    models = rows["model"].array
    by_slot = np.full((len(firsts), len(models.categories)), np.nan)
    by_slot[slots, models.codes] = values
    places, labels = pd.factorize(rows["period"].iloc[firsts], sort=True)
    sums = np.zeros((len(labels), by_slot.shape[1]))
    np.add.at(sums, places, by_slot)
    names = pd.Index(labels, name="period"), models.categories.rename("model")
    return pd.DataFrame(sums / np.bincount(places)[:, None], *names)
