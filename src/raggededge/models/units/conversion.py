"""A target's periods in the units that a desk is asked for, all from one joint law."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models import horizons
from raggededge.models.predictive import SUMMARY, Predictive
from raggededge.models.units.level_path import GIVEN_AS, GROWTH_ON_THE_YEAR, Path, transform_of
from raggededge.models.units.skewed import Skewed, gradient

Units: TypeAlias = Literal["qoq", "annualised", "yoy", "level"]
UNITS: tuple[str, ...] = get_args(Units)

# The joint law of the target's transformed values in the periods that close in some months.
Predict: TypeAlias = Callable[[list[int]], Predictive]


@dataclass(frozen=True)
class Conversion:
    """Periods in some units, as a function of the target's values in the `hidden` months.

    A period that is longer than the target's own, such as a year, has the average of its levels.
    """

    panel: Panel
    target: str
    months: Sequence[int]  # in which the periods close
    units: str  # one of UNITS, "dlog", "dlog_yoy", or "change" for the level less the one before
    frequency: str  # of the periods
    free: Collection[int] = ()  # months to count as hidden although they are published

    @classmethod
    def of(
        cls, panel: Panel, target: str, months: Sequence[int], units: str, frequency: str = ""
    ) -> "Conversion":
        """Refuses what the target's data cannot give. By default the periods are the target's."""
        if units not in UNITS:
            raise unknown("units", units, UNITS)
        horizons.covering([panel], months)
        entry = panel.entry(target)
        found = cls(panel, target, months, units, frequency or entry.panel_frequency)
        if units in ("qoq", "annualised") and found.frequency == "A":
            raise RaggedEdgeError(f"A year has no {units} figure. Ask for the units yoy or level.")
        if units != "level" and transform_of(entry) == "level" and GIVEN_AS not in entry.extra:
            raise RaggedEdgeError(
                f"Nothing says whether {target!r} is a level or a growth rate already, so it has "
                f"no {units} figure. In series.csv, give it the transform dlog if it is a level, "
                f"or else add the column {GIVEN_AS} with pct, pct_annual, pct_yoy or dlog. "
                f"Panel.from_frames takes {GIVEN_AS} as an argument."
            )
        path = found.path
        only_yoy = path.is_index and path.transform in GROWTH_ON_THE_YEAR
        if only_yoy and (units, found.frequency) != ("yoy", entry.panel_frequency):
            raise RaggedEdgeError(
                f"Only the growth of {target!r} on a year earlier is known, which gives the units "
                "yoy for its own periods and nothing else. Load the series in levels."
            )
        if path.is_index and units == "level":
            raise RaggedEdgeError(
                f"Only the growth of {target!r} is known, so it has no level. "
                "Load the series in levels from a dataset folder."
            )
        if units != "level" and min(path.known.values(), default=1) <= 0:
            raise RaggedEdgeError(
                f"The series {target!r} is not always above zero, so it has no percent change. "
                "Ask for the units level."
            )
        return found

    @cached_property
    def path(self) -> Path:
        return Path.to(self.panel, self.target, self._windows.ravel().tolist(), self.free)

    @property
    def hidden(self) -> list[int]:
        return self.path.hidden

    def __call__(self, values: Floats) -> Floats:
        """(..., periods) from values (..., hidden)."""
        levels = self.path.levels(values, self._windows.ravel().tolist())
        return self._compared(levels.reshape(*values.shape[:-1], *self._windows.shape))

    def law(self, joint: Predictive | None) -> Skewed:
        """From the joint law of the hidden months, if there are any."""
        if joint is None:
            values = self(np.empty((1, 0)))
            return Skewed(values, 0 * values, 0 * values, np.ones_like(values))
        return Skewed.of(self, joint, self._shares(joint))

    def linearised(self, joint: Predictive | None) -> Predictive:
        """As `law`, but joint, and so to first order. Logs from log changes are exact."""
        if joint is None:
            return self.law(None).as_normals()
        slopes = gradient(self, joint.means)
        covariances = np.swapaxes(slopes, 1, 2) @ joint.covariances @ slopes
        return replace(Predictive.joint(self(joint.means), covariances), shares=self._shares(joint))

    def _shares(self, joint: Predictive) -> Floats:
        """(components, periods): those of each period's latest hidden month."""
        latest = np.searchsorted(self.hidden, self.months, "right") - 1
        return joint.shares[:, np.maximum(latest, 0)]

    def joint(self, predict: Predict) -> Predictive | None:
        return predict(self.hidden) if self.hidden else None

    def table(self, predict: Predict) -> pd.DataFrame:
        """`p_negative` is the probability of a fall: for a level, on the period before."""
        growth = replace(self, units="change") if self.units == "level" else self
        joint = growth.joint(predict)
        places = [growth.hidden.index(month) for month in self.hidden]
        law = self.law(joint.at(places) if joint and places else None)
        table = pd.DataFrame(
            law.summary(), periods.index(list(self.months), self.frequency), list(SUMMARY)
        )
        table["p_negative"] = (law if growth is self else growth.law(joint)).below(0.0)
        if self.units == "yoy" and self.frequency == "A" and self.path.span < 12:
            table["carry_over"] = self._carry_over()
        return table

    @cached_property
    def _windows(self) -> np.ndarray:
        """(compared, periods, months): where the levels of each period and of its base stand."""
        length = periods.MONTHS_IN[self.frequency]
        span = periods.MONTHS_IN[self.panel.entry(self.target).panel_frequency]
        backs = [0] if self.units == "level" else [0, 12 if "yoy" in self.units else length]
        within = np.array(self.months)[:, None] - np.arange(0, length, span)
        return within - np.array(backs)[:, None, None]

    def _compared(self, levels: Floats) -> Floats:
        averages = levels.mean(axis=-1)
        now, base = averages[..., 0, :], averages[..., -1, :]
        if self.units in ("level", "change"):
            return now if self.units == "level" else now - base
        if self.units.startswith("dlog"):
            return 100 * np.log(now / base)
        power = 12 // periods.MONTHS_IN[self.frequency] if self.units == "annualised" else 1
        return 100 * ((now / base) ** power - 1)

    def _carry_over(self) -> Floats:
        """Each year's growth if the level stayed at its latest published value."""
        latest = horizons.open_months(self.panel, self.target)[0] - self.path.span
        months = np.minimum(self._windows, latest).ravel().tolist()
        path = Path.to(self.panel, self.target, months)
        levels = path.levels(np.full(len(path.hidden), np.nan), months)
        return self._compared(levels.reshape(self._windows.shape))


def law_in(
    units: str, predict: Predict, panel: Panel, target: str, months: list[int]
) -> Predictive:
    """Each period's law in these units, as normals that can be mixed and scored."""
    conversion = Conversion.of(panel, target, months, units)
    return conversion.law(conversion.joint(predict)).as_normals()


def published(panel: Panel, target: str, months: Sequence[int], units: str) -> Floats:
    """The published figures of these periods in these units, and NaN for the others."""
    span = periods.MONTHS_IN[panel.entry(target).panel_frequency]
    latest = Conversion.of(panel, target, [horizons.open_months(panel, target)[0] - span], units)
    figures = np.full(len(months), np.nan)
    for k, month in enumerate(months):
        with suppress(RaggedEdgeError):  # Its base is from before the series began.
            conversion = replace(latest, months=[month])
            figures[k] = conversion(np.full(len(conversion.hidden), np.nan))[0]
    return figures


def published_series(panel: Panel, target: str, units: str | None) -> pd.Series:
    """All that is published, by period."""
    values = panel.matrix[panel.row(target)]
    seen = np.flatnonzero(~np.isnan(values))
    months = (panel.first_month + seen).tolist()
    figures = values[seen] if units is None else published(panel, target, months, units)
    return pd.Series(figures, periods.index(months, panel.entry(target).panel_frequency)).dropna()


def outcomes(data: Dataset, target: str, units: str, release: str = "latest") -> pd.DataFrame:
    """As `Dataset.outcomes`, in these units. A first release is read within its own vintage."""
    table = data.outcomes(target, release)
    days = table["released"] if release == "first" and data.histories[target].dated else None
    for day, rows in [(None, table)] if days is None else table.groupby(days):
        panel = data.cut(day and np.datetime64(day), [target], None)
        table.loc[rows.index, "actual"] = published(panel, target, list(rows.index), units)
    return table.dropna()
