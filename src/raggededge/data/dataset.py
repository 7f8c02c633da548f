"""A catalog with its observations, from which a panel can be cut for any day."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.assembly import assemble
from raggededge.data.catalog import INPUT, Entry
from raggededge.data.derived import Derived
from raggededge.data.faults import DataError, Finding
from raggededge.data.fiscal import period_ends
from raggededge.data.history import History
from raggededge.data.panel import Levels, Panel
from raggededge.data.periods import Days
from raggededge.data.prepare import levels_of, prepare, transformed
from raggededge.errors import RaggedEdgeError, listing, unknown, warn


class Dataset:
    """A catalog with its series' observations, in all their vintages.

    `observations` has the columns series, period, vintage and value.

    A series without values is an error, unless it names a source: then it is left out.
    `findings` says what deserves a second look. Derived series have no observations.
    """

    def __init__(self, catalog: Mapping[str, Entry], observations: pd.DataFrame) -> None:
        histories, errors, findings = assemble(catalog, observations)
        if errors:
            raise DataError(errors)
        if findings:
            names = listing(finding.series for finding in findings)
            warn(f"The data files hold no values for the series {names}, which is left out.")
        self._hold(histories, observations, findings)

    @classmethod
    def of(
        cls,
        histories: Mapping[str, History | Derived],
        observations: pd.DataFrame,
        findings: Iterable[Finding],
    ) -> "Dataset":
        """From histories that were assembled already."""
        data = cls.__new__(cls)
        data._hold(histories, observations, findings)
        return data

    def _hold(
        self,
        histories: Mapping[str, History | Derived],
        observations: pd.DataFrame,
        findings: Iterable[Finding],
    ) -> None:
        self.histories, self.findings = dict(histories), list(findings)
        self.catalog = {name: history.entry for name, history in histories.items()}
        observed = [name for name, entry in self.catalog.items() if not entry.formula]
        self.observations = observations[observations["series"].isin(observed)]
        self._whole = {name: _whole(history) for name, history in histories.items()}

    def __repr__(self) -> str:
        return f"Dataset({len(self.catalog)} series, {len(self.observations)} observations)"

    def members(self, series_set: str | None) -> list[str]:
        """The series of a set; for None, all but those that only serve formulas."""
        entries = [entry for entry in self.catalog.values() if not entry.is_input]
        sets = sorted({name for entry in entries for name in entry.sets})
        if series_set is not None and series_set not in sets:
            raise unknown("series set", series_set, sets)
        return [entry.series for entry in entries if series_set in (None, *entry.sets)]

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
        prepared, timing, levels = {}, {}, {}
        for name in (name for name in series if not self.catalog[name].is_input):
            months, values, kind, untransformed = self._prepared(name, day, first)
            if len(months):
                prepared[name], timing[name], levels[name] = (months, values), kind, untransformed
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
            day = max(self.histories[name].complete_on for name in prepared)
        entries = tuple(self.catalog[name] for name in prepared)
        return Panel(entries, matrix, first, pd.Timestamp(day), timing, levels)

    def _prepared(
        self, name: str, day: np.datetime64 | None, first: int | None
    ) -> tuple[Ints, Floats, str, Levels]:
        if (whole := self._whole[name]) is None:
            entry, known = self.catalog[name], self.histories[name].known(day)
            levels = levels_of(entry, known)
            return *transformed(entry, levels, first), known.timing, levels
        months, values, published, levels, levels_published = whole
        count = None if day is None else levels_published.searchsorted(day, "right")
        rows = slice(
            None if first is None else months.searchsorted(first),
            None if day is None else published.searchsorted(day, "right"),
        )
        levels = Levels(levels.months[:count], levels.values[:count])
        return months[rows], values[rows], "lags", levels

    def subset(self, series: Iterable[str]) -> "Dataset":
        """A dataset of these series. Others that their formulas need remain, as inputs."""
        wanted = {series} if isinstance(series, str) else set(series)
        for name in sorted(wanted - set(self.catalog), key=str):
            warn(f"{unknown('series', name, self.catalog)} The subset goes without it.")
        wanted &= set(self.catalog)
        needed = set(wanted)
        while more := {other for name in needed for other in self.catalog[name].inputs} - needed:
            needed |= more
        histories = {
            name: past
            if name in wanted
            else replace(past, entry=replace(past.entry, sets=(INPUT,)))
            for name, past in self.histories.items()
            if name in needed
        }
        findings = (finding for finding in self.findings if finding.series in needed)
        return Dataset.of(histories, self.observations, findings)

    def until(self, day: np.datetime64) -> "Dataset":
        """Without the values that became known after `day`, and the series that then have none."""
        rows = self.observations
        ends = periods.ends_and_spans(rows["period"])[0]
        vintages, known = rows["vintage"].to_numpy().astype("datetime64[D]"), np.empty_like(ends)
        for name, positions in rows.groupby("series", observed=True).indices.items():
            if isinstance(history := self.histories[name], History):
                closing = period_ends(history.entry, ends[positions])
                known[positions] = history.known_from(closing, vintages[positions])
        rows = rows[known <= day]
        return Dataset.of(assemble(self.catalog, rows).histories, rows, self.findings)

    def outcomes(self, series: str, release: str = "latest") -> pd.DataFrame:
        """By closing month: the transformed `actual`, and the day it was first `released`."""
        if series not in self.catalog:
            raise unknown("series", series, self.catalog)
        history = self.histories[series]
        months, values = prepare(history.entry, history.known(None), None)
        days = history.first_known(periods.month_end(months))
        if release == "first" and self._whole[series] is None:
            for k, (month, day) in enumerate(zip(months, days, strict=True)):
                # Transforms are taken within the vintage, since base years change between them.
                then, figures = prepare(history.entry, history.known(day), int(month))
                values[k] = figures[0] if len(then) and then[0] == month else np.nan
        table = pd.DataFrame({"actual": values, "released": days.astype(str)}, index=months)
        return table.dropna()


def _whole(history: History | Derived) -> tuple[Ints, Floats, Days, Levels, Days] | None:
    """A series with one version is transformed once, as each day knows a first part of it."""
    entry = history.entry
    if history.dated or entry.frequency != entry.panel_frequency:
        return None
    if entry.formula or entry.extra.keys() & {"adjust", "cumulative", "merged"}:
        return None
    levels = levels_of(entry, history.known(None))
    try:
        months, values = transformed(entry, levels, None)
    except RaggedEdgeError:
        return None  # The bad value may lie outside the sample that is asked for.
    days = (entry.published(periods.month_end(closing)) for closing in (months, levels.months))
    return months, values, next(days), levels, next(days)
