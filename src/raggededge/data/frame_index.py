"""Which period each row of a data frame stands for."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.errors import RaggedEdgeError, warn

KINDS = {"M": "monthly", "Q": "quarterly"}


def indexed(frame: Any, frequency: str) -> pd.DataFrame:
    """A frame of any library in pandas, with its periods or dates as the index."""
    table, kind = _in_pandas(frame, frequency), KINDS[frequency]
    if not table.size:
        return table
    if isinstance(table.index, pd.MultiIndex):
        raise RaggedEdgeError(
            f"The {kind} frame has an index of several levels. Unstack it, to a column a series."
        )
    if pd.api.types.is_numeric_dtype(table.index):
        dated = [k for k in range(table.shape[1]) if _holds_periods(table.iloc[:, k])]
        if len(dated) != 1:
            raise RaggedEdgeError(
                f"The {kind} frame needs an index of periods or dates, not numbers, "
                "or one column of them."
            )
        others = np.arange(table.shape[1]) != dated[0]
        table = table.loc[:, others].set_axis(pd.Index(table.iloc[:, dated[0]]))
    if table.index.hasnans:
        raise RaggedEdgeError(f"A row of the {kind} frame has no date. Fill it in, or drop it.")
    if isinstance(table.index, pd.DatetimeIndex):
        table = table.set_axis(_local_days(table.index, kind))
    return table


def closing_months(index: pd.Index, frequency: str) -> pd.Index:
    """The last month of the month or calendar quarter that each label stands for."""
    if isinstance(index, pd.PeriodIndex):
        labels = list(index)
    else:
        labels = [periods.parse_label(label) for label in index]
    months = np.array([label.asfreq("M", "end").ordinal for label in labels])
    span = periods.MONTHS_IN[frequency]
    if frequency == "Q" and len(set(months // 3)) == len(months):
        _refuse_straddling(labels, months)
    return pd.Index(months // span * span + span - 1)


def zone_shift(clock: pd.DatetimeIndex, zoned: bool) -> int:
    """1 or -1 if another time zone has moved each month's first midnight or last second out of it.

    `zoned` says that the times state a zone. Noon is a usual time for a date in any zone.
    """
    if ((clock.day == 1) & (clock.hour < 14) & (clock.second == 59)).all():
        return -1
    earliest = 10 if zoned and not (clock.hour == 12).all() else 22
    return int((clock.is_month_end & (clock.hour >= earliest) & (clock.minute % 15 == 0)).all())


def _in_pandas(frame: Any, frequency: str) -> pd.DataFrame:
    if isinstance(frame, pd.DataFrame | pd.Series | dict):
        try:
            return pd.DataFrame(frame)
        except ValueError as error:
            raise RaggedEdgeError(f"The {KINDS[frequency]} frame is no table: {error}.") from None
    import narwhals

    try:
        table = narwhals.from_native(frame)
    except TypeError:
        raise RaggedEdgeError(
            f"The {KINDS[frequency]} data is a {type(frame).__name__}. "
            "Pass a pandas or polars DataFrame, or an Arrow table."
        ) from None
    return (table.collect() if isinstance(table, narwhals.LazyFrame) else table).to_pandas()


def _holds_periods(column: pd.Series) -> bool:
    first = next(iter(column.dropna()), None)
    if isinstance(first, str) and not first.replace(".", "").lstrip("-").isdigit():
        try:
            first = periods.parse_label(first)
        except RaggedEdgeError:
            return False
    return isinstance(first, date | pd.Period)


def _local_days(stamps: pd.DatetimeIndex, kind: str) -> pd.PeriodIndex:
    clock = stamps.tz_localize(None)
    shift = zone_shift(clock, zoned=stamps.tz is not None)
    days = clock.to_period("D") + shift
    if shift:
        warn(
            f"The {kind} frame's times look moved from another time zone, so {stamps[0]} counts "
            f"as {days[0]}. Index it by periods to leave no doubt."
        )
    return days


def _refuse_straddling(labels: list[pd.Period], months: np.ndarray) -> None:
    """A quarter may be dated by its start, its middle or its last month."""
    places, days = months % 3, np.array([label.asfreq("D", "end").day for label in labels])
    lengths = np.array([(label.end_time - label.start_time).days for label in labels])
    by_day = np.where(places == 0, days > 20, (places == 1) & (np.abs(days - 15) > 5))
    odd = np.select([lengths > 31, lengths > 7], [places != 2, places == 1], by_day)
    if odd.mean() > 0.5:
        raise RaggedEdgeError(
            f"The quarterly frame has the row {labels[int(odd.argmax())]}, which does not end with "
            "a calendar quarter. If these are calendar quarters, index them as 2020Q1. Fiscal "
            "quarters that straddle them need the column fiscal of a folder's series.csv."
        )
