"""A series' vintages as a log of changes: a row for each new, revised or withdrawn value."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

COLUMNS = ["period", "vintage", "value"]
UNKNOWN = np.datetime64("NaT", "s")


def table(period: Iterable[str], vintage: object, value: Iterable[float]) -> pd.DataFrame:
    """`vintage` is one day for all rows, or one for each."""
    values = np.asarray(value, dtype=float)
    vintages = np.broadcast_to(np.asarray(vintage, dtype="datetime64[s]"), len(values)).copy()
    return pd.DataFrame(
        {"period": pd.array(period, dtype=str), "vintage": vintages, "value": values}
    )


def empty() -> pd.DataFrame:
    return table([], UNKNOWN, [])


def compact(log: pd.DataFrame) -> pd.DataFrame:
    """Sorted, without rows that change nothing. Of two rows for one day, the later stands."""
    log = log[COLUMNS].drop_duplicates(["period", "vintage"], keep="last")
    log = log.sort_values(["period", "vintage"], na_position="first", ignore_index=True)
    before = log["value"].shift().where(log["period"].duplicated())
    return log[~_same(log["value"], before)].reset_index(drop=True)


def latest(log: pd.DataFrame) -> pd.Series:
    """The values in force at the end of a compact log, by period."""
    return log.drop_duplicates("period", keep="last").set_index("period")["value"].dropna()


def between(old: pd.Series, new: pd.Series, day: np.datetime64) -> pd.DataFrame:
    """The rows that turn one whole vintage into the next."""
    old, new = old.align(new)
    changed = new[~_same(old, new)]
    return table(changed.index, day, changed)


def of_vintages(vintages: Iterable[tuple[np.datetime64, pd.DataFrame]]) -> pd.DataFrame:
    """The log of whole vintages, given in order of time."""
    old, parts = latest(empty()), [empty()]
    for day, rows in vintages:
        new = latest(rows)
        parts.append(between(old, new, day))
        old = new
    return compact(pd.concat(parts))


def additions(known: pd.DataFrame, offered: pd.DataFrame) -> pd.DataFrame:
    """The rows of `offered` that say something that the log `known` does not."""
    offered = offered[COLUMNS].drop_duplicates(["period", "vintage"], keep="last")
    both = pd.concat([known, offered], keys=[False, True], names=["offered", None])
    both = both.reset_index("offered").sort_values(
        ["period", "vintage", "offered"], na_position="first", ignore_index=True
    )
    before = both["value"].shift().where(both["period"].duplicated())
    return both.loc[both["offered"].astype(bool) & ~_same(both["value"], before), COLUMNS]


def _same(one: pd.Series, other: pd.Series) -> pd.Series:
    return (one == other) | (one.isna() & other.isna())
