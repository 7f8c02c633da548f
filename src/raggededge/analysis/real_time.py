"""How close to real time a backtest was: which series lacked vintages, and at which origins."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from raggededge.arrays import Flags
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.history import UNDATED, History
from raggededge.data.periods import Days
from raggededge.errors import listing, warn

LACKING, APPROXIMATE = "no_vintages", "approximate_vintages"  # columns of the forecasts
ALL = "all"
SEPARATOR = "; "

# Real releases dodge weekends, so they never keep one day of the month for this long.
NOMINAL_RUN = 8


def vintage_columns(data: Dataset, origins: Sequence[str]) -> pd.DataFrame:
    """By origin: the series cut by their lags, and those whose vintage dates are nominal."""
    # A derived series is as good as its inputs, which are named in its place.
    observed = {name: past for name, past in data.histories.items() if isinstance(past, History)}
    days, names = np.array(origins, dtype="datetime64[D]"), np.array(list(observed))
    flags = np.array([_timing(history, days) for history in observed.values()])
    lacking, approximate, begun = flags.transpose(1, 2, 0)
    columns = {
        LACKING: [
            ALL if (row == present).all() else SEPARATOR.join(names[row])
            for row, present in zip(lacking, begun, strict=True)
        ],
        APPROXIMATE: [SEPARATOR.join(names[row]) for row in approximate],
    }
    return pd.DataFrame(columns, index=list(origins))


def vintage_gaps(forecasts: pd.DataFrame) -> pd.DataFrame:
    """One row a series and kind of gap: how many origins had it, and the first and the last."""
    rows = forecasts.reindex(columns=["origin", LACKING, APPROXIMATE]).fillna("")
    rows = rows.drop_duplicates().melt("origin", var_name="gap", value_name="series")
    rows = rows.assign(series=rows["series"].map(lambda text: str(text).split(SEPARATOR)))
    rows = rows.explode("series").query("series != ''").drop_duplicates()
    spans = rows.groupby(["gap", "series"])["origin"].agg(origins="size", first="min", last="max")
    return spans.reset_index().sort_values(["gap", "origins"], ascending=False, kind="stable")


def announce_gaps(forecasts: pd.DataFrame, target: str) -> None:
    """Data without any vintage draws no warning, since nobody takes it for real time."""
    if (forecasts[LACKING] == ALL).all():
        return
    gaps, total = vintage_gaps(forecasts), forecasts["origin"].nunique()
    meanings = {
        LACKING: "had no real vintages, so later revisions stood in, cut by the catalog's lag",
        APPROXIMATE: "had only approximate vintage dates, always on one day of the month",
    }
    for gap, rows in gaps.groupby("gap", sort=False):
        origins = forecasts.loc[forecasts[gap] != "", "origin"]
        warn(
            f"At {origins.nunique()} of {total} origins, from {origins.min()} to {origins.max()}, "
            f"these series {meanings[str(gap)]}: {listing(rows['series'], 8)}. "
            f"The column `{gap}` of the forecasts names them by origin."
        )
    if target in set(gaps.loc[gaps["gap"] == APPROXIMATE, "series"]):
        warn(
            f"The release days of {target} are approximate, so a forecast made after its period "
            "ended may fall after the true release. Use vintages with the true days to be sure."
        )


def _timing(history: History, days: Days) -> tuple[Flags, Flags, Flags]:
    """By day: whether it is cut by its lag, whether its dates are nominal, and if it had begun."""
    vintages = np.unique(history.vintages[history.vintages != UNDATED])
    latest = vintages.searchsorted(days, "right") - 1
    begun = (days >= history.by_lag.min()) | (latest >= 0)
    nominal = np.append(_nominal(vintages), False)  # The last place is for days before any.
    return begun & (latest < 0), nominal[latest], begun


def _nominal(vintages: Days) -> Flags:
    """Which vintages lie in a long run on the same day of the month, or on its last day."""
    months = periods.month_of(vintages)
    day = (vintages - periods.month_end(months - 1)).astype(int)
    day[vintages == periods.month_end(months)] = 0
    runs = np.cumsum(np.diff(day, prepend=-1) != 0)
    return np.bincount(runs)[runs] >= NOMINAL_RUN
