"""The index as it stood on earlier days, for the tentacle plot."""

import warnings
from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning
from raggededge.models.daily.fit import DailyFit
from raggededge.models.daily.model import DailyModel

VINTAGES = 12
DAYS_SHOWN = 730


def recent_paths(
    model: DailyModel, data: Dataset, fit: DailyFit, series_set: str | None, start: object
) -> pd.DataFrame:
    """The path of `fit`, and those of the month-ends before it, each estimated afresh."""
    histories = [data.histories[equation.name] for equation in fit.equations]
    latest = fit.as_of
    if latest is None:
        latest = max(
            max(past.vintages.max(), past.first_known(past.ends[-1:])[0]) for past in histories
        )
    fits = {}
    for day in periods.month_end(periods.month_of(latest) - np.arange(VINTAGES - 1, 0, -1)):
        # Young data may be too short to fit, and the latest fit has given any warning.
        with warnings.catch_warnings(), suppress(RaggedEdgeError):
            warnings.simplefilter("ignore", RaggedEdgeWarning)
            fits[str(day)] = model.fit(data, day, series_set, start)
    return paths(fits | {str(latest): fit}, fit.last_day - DAYS_SHOWN)


def paths(fits: Mapping[str, DailyFit], since: np.datetime64) -> pd.DataFrame:
    """Columns vintage, date and smoothed. Each path ends with its vintage's data."""
    tables = {day: fit.index(fit.last_day).loc[since:, "smoothed"] for day, fit in fits.items()}
    return pd.concat(tables, names=["vintage"]).reset_index()
