"""A series that a formula makes of others, from what was known of them on a given day."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.formula import Call, Formula, calls, inputs, parse
from raggededge.data.history import UNDATED, History, Known
from raggededge.data.periods import Days
from raggededge.data.prepare import levels_of
from raggededge.data.sums import undo_sums
from raggededge.data.transforms import lagged

ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
HANDOVER = 2  # periods by which a predecessor may trail its successor, and still be running


@dataclass(frozen=True)
class Derived:
    """It answers as a `History` does, but its `ends` and `values` are the latest vintage's."""

    entry: Entry
    inputs: Mapping[str, "History | Derived"]

    @classmethod
    def of(cls, entry: Entry, histories: Mapping[str, "History | Derived"]) -> "Derived":
        """The entry takes the lag of its slowest input, for those who ask what is due."""
        formula = parse(entry.formula)
        retired = {name for call in calls(formula, "splice") for name in inputs(call.operands[1])}
        awaited = [name for name in inputs(formula, "latest") if name not in retired]
        end = periods.month_end(np.array([0]))
        entries = (histories[name].entry for name in awaited or inputs(formula))
        slowest = max(entries, key=lambda other: other.published(end)[0])
        return cls(
            replace(entry, lag=slowest.lag), {name: histories[name] for name in entry.inputs}
        )

    @property
    def ends(self) -> Days:
        return self._latest.ends

    @property
    def values(self) -> Floats:
        return self._latest.values

    @cached_property
    def _latest(self) -> Known:
        return self.known(None)

    @cached_property
    def vintages(self) -> Days:
        """The vintages of its inputs, each once."""
        return np.unique(np.concatenate([past.vintages for past in self.inputs.values()]))

    @property
    def first_vintage(self) -> np.datetime64:
        return max(past.first_vintage for past in self.inputs.values())

    @property
    def dated(self) -> bool:
        return bool(self.vintages[-1] != UNDATED)

    @cached_property
    def complete_on(self) -> np.datetime64:
        return max(past.complete_on for past in self.inputs.values())

    @property
    def release_days(self) -> Days:
        """The days on which `known` may change."""
        days = np.concatenate([past.release_days for past in self.inputs.values()])
        months = periods.month_of(days)
        return np.union1d(days, periods.month_end(np.arange(months.min(), months.max() + 1)))

    def known(self, as_of: np.datetime64 | None) -> Known:
        vintage = _Vintage(self.inputs, as_of, self.complete_on if as_of is None else as_of)
        ends = vintage.calendar(self.entry.frequency)
        with np.errstate(all="ignore"):
            values = vintage.evaluate(parse(self.entry.formula), self.entry.frequency, ends)
        filled = np.isfinite(values)
        timing = "vintages" if vintage.timings == {"vintages"} else "lags"
        return Known(*undo_sums(self.entry, ends[filled], values[filled]), timing)

    def first_known(self, ends: Days) -> Days:
        """The first day on which `known` shows each of these periods."""
        return self._first_days[np.searchsorted(self.ends, ends).clip(max=len(self.ends) - 1)]

    @cached_property
    def _first_days(self) -> Days:
        first = np.full(len(self.ends), self.complete_on)
        for day in self.release_days:
            shown = np.isin(self.ends.view(int), self.known(day).ends.view(int))
            first[shown & (first > day)] = day
        return first


class _Vintage:
    """The inputs as they stood on one day, and formulas of them."""

    def __init__(
        self,
        histories: Mapping[str, History | Derived],
        as_of: np.datetime64 | None,
        today: np.datetime64,
    ) -> None:
        self.histories, self.as_of, self.today = histories, as_of, today
        self.known = {name: history.known(as_of) for name, history in histories.items()}
        self.timings: set[str] = set()  # of the inputs that were used

    def calendar(self, frequency: str) -> Days:
        """The last days of all periods that the inputs reach, or that have ended."""
        days = np.concatenate([known.ends for known in self.known.values()])
        if frequency not in periods.MONTHS_IN or not len(days):
            return np.unique(days)
        span = periods.MONTHS_IN[frequency]
        last = max(periods.month_of(days.max()), periods.month_of(self.today + 1) - 1)
        first = periods.closing_month(int(periods.month_of(days.min())) - 11, frequency)
        return periods.month_end(np.arange(first, int(last) + 1, span))

    def evaluate(self, formula: Formula, frequency: str, ends: Days) -> Floats:
        if isinstance(formula, str):
            return self.series(formula, frequency, ends)
        if not isinstance(formula, Call):
            return np.full(len(ends), formula)
        function, operands = formula
        if function == "latest":
            return self.carried(operands[0], frequency, ends)
        if function == "splice":
            return self.spliced(*operands, frequency=frequency, ends=ends)
        first, *others = (self.evaluate(operand, frequency, ends) for operand in operands)
        if function == "diff":
            return first - lagged(first, 1)
        if function == "lag":
            return lagged(first, int(others[0].max(initial=0)))
        if function == "deflate":
            return 100 * first / others[0]
        values = ARITHMETIC[function](first, others[0])
        return np.where(np.isinf(values), np.nan, values)

    def series(self, name: str, frequency: str, ends: Days) -> Floats:
        entry, known = self.histories[name].entry, self.known[name]
        self.timings.add(known.timing)
        if frequency not in periods.MONTHS_IN:
            return _values_at(known.ends, known.values, ends)
        months, values = levels_of(entry, known)
        step = periods.MONTHS_IN[entry.panel_frequency]
        count = periods.MONTHS_IN[frequency] // step
        if entry.aggregation in ("stock", "last"):
            count = 1
        wanted = periods.month_of(ends) - step * np.arange(count)[:, None]
        total = _values_at(months, values, wanted).sum(axis=0)
        return total if entry.aggregation == "flow" else total / count

    def carried(self, formula: Formula, frequency: str, ends: Days) -> Floats:
        """Each period takes the value of the longer one that holds it, or else the last before."""
        written = [frequency, *(self.histories[name].entry.frequency for name in inputs(formula))]
        longest = max(written, key=lambda code: periods.MONTHS_IN.get(code, 0))
        longer = self.calendar(longest)
        values = self.evaluate(formula, longest, longer)
        starts, span = longer, periods.MONTHS_IN.get(longest)
        if span:
            starts = periods.month_end(periods.month_of(longer) - span) + 1
        filled = np.isfinite(values)
        return np.append(np.nan, values[filled])[np.searchsorted(starts[filled], ends, "right")]

    def spliced(self, *operands: Formula, frequency: str, ends: Days) -> Floats:
        """Joined in the first period that both have, so that each keeps its changes."""
        before, timings, parts = self.timings, [], []
        for operand in operands:
            self.timings = set()
            parts.append(self.evaluate(operand, frequency, ends))
            timings.append(self.timings)
        new, old = parts
        has_new, has_old = np.flatnonzero(np.isfinite(new)), np.flatnonzero(np.isfinite(old))
        # Before its first vintage a successor holds later knowledge, and its predecessor does not.
        before_first_vintage = self.as_of is not None and any(
            self.as_of < self.histories[name].first_vintage for name in inputs(operands[0])
        )
        running = len(has_old) and len(has_new) and has_old[-1] + HANDOVER >= has_new[-1]
        if not len(has_new) or (before_first_vintage and running and timings[1] == {"vintages"}):
            self.timings = before | timings[1]
            return old
        self.timings = before | timings[0]
        if not len(both := np.intersect1d(has_new, has_old, assume_unique=True)):
            return new
        joint = both[0]
        if min(new[has_new].min(), old[has_old].min()) > 0:
            old = old * (new[joint] / old[joint])
        else:
            old = old + (new[joint] - old[joint])
        return np.concatenate([old[: has_new[0]], new[has_new[0] :]])


def _values_at(held: np.ndarray, values: Floats, wanted: np.ndarray) -> Floats:
    """The values at the `wanted` periods, and NaN at those that are not `held`."""
    if not len(held):
        return np.full(wanted.shape, np.nan)
    rows = np.searchsorted(held, wanted).clip(max=len(held) - 1)
    return np.where(held[rows] == wanted, values[rows], np.nan)
