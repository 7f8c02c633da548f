"""A catalog with its observations, from which a panel can be cut for any day."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.history import History
from raggededge.data.panel import Panel
from raggededge.data.prepare import prepare
from raggededge.errors import RaggedEdgeError, listing, unknown


class Dataset:
    """`observations` has the columns series, period, vintage and value."""

    def __init__(self, catalog: Mapping[str, Entry], observations: pd.DataFrame) -> None:
        self.catalog = dict(catalog)
        self.observations = observations[observations["series"].isin(list(catalog))]
        rows = self.observations.groupby("series", observed=True).indices
        values = self.observations["value"].to_numpy(dtype=float)
        if empty := [name for name in catalog if np.isnan(values[rows.get(name, [])]).all()]:
            raise RaggedEdgeError(
                f"The data files hold no values for the series {listing(empty)}. "
                "Add the data, or correct or remove the row in series.csv."
            )
        ends, spans = periods.ends_and_spans(self.observations["period"])
        vintages = self.observations["vintage"].to_numpy().astype("datetime64[D]")
        self.histories = {
            name: History.of(entry, *(part[rows[name]] for part in (ends, spans, vintages, values)))
            for name, entry in catalog.items()
        }

    def __repr__(self) -> str:
        return f"Dataset({len(self.catalog)} series, {len(self.observations)} observations)"

    def members(self, series_set: str | None) -> list[str]:
        """The series of a set; all of them for None."""
        sets = sorted({name for entry in self.catalog.values() for name in entry.sets})
        if series_set is not None and series_set not in sets:
            raise unknown("series set", series_set, sets)
        return [s for s, entry in self.catalog.items() if series_set in (None, *entry.sets)]

    def panel(
        self, as_of: object = None, series_set: str | None = None, start: object = None
    ) -> Panel:
        """The transformed series as known at the end of the day `as_of`; by default, all data.

        A series with no value yet is left out.
        """
        day = None if as_of is None else periods.last_day(as_of, "as-of date")
        return self.cut(day, self.members(series_set), start)

    def cut(self, day: np.datetime64 | None, series: Iterable[str], start: object) -> Panel:
        """As `panel`, for any list of series."""
        first = None if start is None else periods.first_month(start, "start")
        prepared, timing = {}, {}
        for name in series:
            known = self.histories[name].known(day)
            months, values = prepare(self.catalog[name], known, first)
            if len(months):
                prepared[name], timing[name] = (months, values), known.timing
        if not prepared:
            raise RaggedEdgeError(
                f"No data from {start or 'the beginning'} on was known at the as-of date {day}. "
                "Choose an earlier start or a later as-of date."
            )
        earliest = min(int(months[0]) for months, _ in prepared.values())
        first = earliest if first is None else max(first, earliest - 11)
        last = max(int(months[-1]) for months, _ in prepared.values())
        matrix = np.full((len(prepared), last - first + 1), np.nan)
        for row, (months, values) in zip(matrix, prepared.values(), strict=True):
            row[months - first] = values
        if day is None:
            dated = [self.histories[s].vintages.max() for s in timing if timing[s] == "vintages"]
            day = max(dated if len(dated) == len(timing) else [*dated, periods.end_of(last)])
        entries = tuple(self.catalog[name] for name in prepared)
        return Panel(entries, matrix, first, pd.Timestamp(day), timing)

    def subset(self, series: Iterable[str]) -> "Dataset":
        wanted = set(series)
        catalog = {name: entry for name, entry in self.catalog.items() if name in wanted}
        return Dataset(catalog, self.observations)

    def outcomes(self, series: str, release: str = "latest") -> pd.DataFrame:
        """By closing month: the transformed `actual`, and the day it was first `released`."""
        if series not in self.catalog:
            raise unknown("series", series, self.catalog)
        history = self.histories[series]
        months, values = prepare(history.entry, history.known(None), None)
        days = history.first_known(periods.month_end(months))
        if release == "first":
            for k, (month, day) in enumerate(zip(months, days, strict=True)):
                # Transforms are taken within the vintage, since base years change between them.
                then, figures = prepare(history.entry, history.known(day), int(month))
                values[k] = figures[0] if len(then) and then[0] == month else np.nan
        table = pd.DataFrame({"actual": values, "released": days.astype(str)}, index=months)
        return table.dropna()
