"""From a series' transformed values back to its levels."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.data.transforms import TRANSFORMS, periods_needed
from raggededge.errors import RaggedEdgeError

GIVEN_AS = "given_as"  # the catalog's column for a transform that the publisher has applied


def _gross(percent: Floats) -> Floats:
    """The far tail of a normal law may reach below −100%."""
    return np.maximum(1 + percent / 100, 1e-9)


# A level from its transformed value, the levels that the transform used, and the periods in a year.
INVERSES: dict[str, Callable[[Floats, list[Floats], int], Floats]] = {
    "level": lambda x, past, year: x,
    "diff": lambda x, past, year: past[0] + x,
    "diff2": lambda x, past, year: 2 * past[0] - past[1] + x,
    "diff_yoy": lambda x, past, year: past[0] + x,
    "log": lambda x, past, year: np.exp(x),
    "dlog": lambda x, past, year: past[0] * np.exp(x / 100),
    "dlog2": lambda x, past, year: past[0] ** 2 / past[1] * np.exp(x / 100),
    "dlog_annual": lambda x, past, year: past[0] * np.exp(x / 100 / year),
    "dlog_yoy": lambda x, past, year: past[0] * np.exp(x / 100),
    "pct": lambda x, past, year: past[0] * _gross(x),
    "pct_diff": lambda x, past, year: past[0] * (past[0] / past[1] + x / 100),
    "pct_annual": lambda x, past, year: past[0] * _gross(x) ** (1 / year),
    "pct_yoy": lambda x, past, year: past[0] * _gross(x),
}
GROWTH_ON_THE_PERIOD = ("dlog", "dlog_annual", "pct", "pct_annual")
GROWTH_ON_THE_YEAR = ("dlog_yoy", "pct_yoy")


def transform_of(entry: Entry) -> str:
    """What the panel's values are, whether raggededge or the publisher transformed them."""
    given = entry.extra.get(GIVEN_AS, "level")
    if "level" not in (given, entry.transform):
        raise RaggedEdgeError(
            f"The series {entry.series!r} is given as {given} and transformed again by "
            f"{entry.transform}. For units, set its transform to level in series.csv."
        )
    return entry.measure


def published_levels(panel: Panel, series: str) -> dict[int, float]:
    """By closing month, as far as they agree with the panel's values, which a scenario changes."""
    entry, known = panel.entry(series), panel.levels.get(series)
    if known is None or not len(known.months) or transform_of(entry) != entry.transform:
        return {}
    span, first = periods.MONTHS_IN[entry.panel_frequency], int(known.months[0])
    grid = known.on_grid(span)
    values = panel.aligned([series], first, int(known.months[-1]))[0, ::span]
    with np.errstate(all="ignore"):
        gaps = np.abs(TRANSFORMS[entry.transform](grid, 12 // span) - values)
    seen = np.flatnonzero(~np.isnan(values))
    changed = np.flatnonzero(gaps > 1e-8 * (1 + abs(values)))
    stop = changed[0] if len(changed) else seen[-1] + 1 if len(seen) else len(grid)
    count = known.months.searchsorted(first + span * stop)
    return dict(zip(known.months[:count].tolist(), known.values[:count].tolist(), strict=True))


@dataclass(frozen=True)
class Path:
    """Some levels of a series, as a function of its values in the `hidden` months."""

    transform: str
    span: int  # months in a period
    known: dict[int, float]  # levels, by closing month
    steps: dict[int, float]  # the transformed values that lead to the other levels; NaN if hidden
    is_index: bool  # whether it starts from an arbitrary base

    @classmethod
    def to(
        cls, panel: Panel, series: str, months: Iterable[int], free: Collection[int] = ()
    ) -> "Path":
        """The path to the levels of these months. The `free` ones are hidden even if published."""
        entry, needed = panel.entry(series), set(months)
        transform, span = transform_of(entry), periods.MONTHS_IN[entry.panel_frequency]
        known, lags = published_levels(panel, series), _lags(transform, span)
        if is_index := not known and transform in GROWTH_ON_THE_PERIOD + GROWTH_ON_THE_YEAR:
            base = min(*needed, *(month - lags[0] for month in free), max(needed))
            known = dict.fromkeys(range(base, base + lags[0], span), 100.0)
        elif free:
            known = {month: level for month, level in known.items() if month < min(free)}
        first, steps = min(panel.first_month, *needed), {}
        values = panel.aligned([series], first, max(needed))[0]
        while needed := needed - known.keys():
            needed.remove(month := max(needed))
            if month < panel.first_month:
                raise RaggedEdgeError(
                    f"This needs the level of {series!r} in "
                    f"{periods.label(month, entry.panel_frequency)}, which the panel lacks. "
                    "Ask for a later period, or load the series in levels from a dataset folder."
                )
            steps[month] = np.nan if month in free else float(values[month - first])
            needed |= {month - lag for lag in lags}
        return cls(transform, span, known, dict(sorted(steps.items())), is_index)

    @property
    def hidden(self) -> list[int]:
        return [month for month, value in self.steps.items() if np.isnan(value)]

    def levels(self, values: Floats, months: Iterable[int]) -> Floats:
        """(..., months) from values (..., hidden)."""
        found: dict[int, Floats] = {}
        given = dict(zip(self.hidden, np.moveaxis(values, -1, 0), strict=True))
        inverse, lags = INVERSES[self.transform], _lags(self.transform, self.span)

        def level(month: int) -> Floats:
            return found[month] if month in found else np.full(values.shape[:-1], self.known[month])

        for month, value in self.steps.items():
            step = given.get(month, np.full(values.shape[:-1], value))
            found[month] = inverse(step, [level(month - lag) for lag in lags], 12 // self.span)
        return np.stack([level(month) for month in months], axis=-1)


def _lags(transform: str, span: int) -> list[int]:
    """In months."""
    if transform.endswith("_yoy"):
        return [12]
    return [span * (back + 1) for back in range(periods_needed(transform, 12 // span))]
