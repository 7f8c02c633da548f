"""The terms of a backtest: which periods, on which days, against which figures, in which units."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from raggededge.analysis.origins import LEADS, MONTH_ENDS, checked_origins
from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models import units

RELEASES = ("latest", "first")
UNITS = ("qoq", "annualised", "yoy")  # A level cannot be scored across base years.


@dataclass(frozen=True)
class Exercise:
    target: str
    start: str  # first and last period to forecast
    end: str
    sample_start: str | None = None
    release: Literal["latest", "first"] = "latest"  # which figure a forecast is scored against
    origins: Any = (MONTH_ENDS,)  # any of origins.RULES, and days
    units: Literal["qoq", "annualised", "yoy"] | None = None  # by default, as transformed

    def __post_init__(self) -> None:
        if self.release not in RELEASES:
            raise unknown("release", self.release, RELEASES)
        if self.units is not None and self.units not in UNITS:
            raise unknown("units for a backtest", self.units, UNITS)
        object.__setattr__(self, "origins", checked_origins(self.origins))

    def outcomes(self, data: Dataset) -> pd.DataFrame:
        """By closing month of the periods to forecast: `actual`, `released`, `first_release`."""
        known = self._figures(data, self.release)
        if (frequency := data.catalog[self.target].frequency) not in LEADS:
            raise RaggedEdgeError(
                f"A backtest needs a quarterly or monthly target, and {self.target} is neither."
            )
        first = periods.first_month(self.start, "start")
        last = periods.closing_month(periods.last_month(self.end, "end"), frequency)
        if (wanted := known.loc[first:last]).empty:
            span = " to ".join(periods.label(month, frequency) for month in known.index[[0, -1]])
            raise RaggedEdgeError(
                f"The target has no figures from {self.start} to {self.end}. "
                f"Choose periods from {span}."
            )
        earliest = known if self.release == "first" else self._figures(data, "first")
        return wanted.assign(first_release=earliest["actual"])

    def historical_mean(self, panel: Panel, months: list[int]) -> Floats:
        """The forecast if every unpublished period had the target's mean so far."""
        if self.target not in panel.series:
            return np.full(len(months), np.nan)
        mean = np.nanmean(panel.matrix[panel.row(self.target)])
        if self.units is None:
            return np.full(len(months), mean)
        try:
            conversion = units.Conversion.of(panel, self.target, months, self.units)
            return conversion(np.full(len(conversion.hidden), mean))
        except RaggedEdgeError:  # The models fail for the same reason, and say it.
            return np.full(len(months), np.nan)

    def _figures(self, data: Dataset, release: str) -> pd.DataFrame:
        if self.units is None:
            return data.outcomes(self.target, release)
        return units.outcomes(data, self.target, self.units, release)
