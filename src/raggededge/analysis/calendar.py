"""The coming releases: when, what is expected, and how far a surprise would move the nowcast."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.analysis.recent import recent_part
from raggededge.analysis.release_dates import checked_dates, next_date, read_dates
from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.models import horizons
from raggededge.models.benchmarks.univariate import Autoregression
from raggededge.models.fitted import Fitted
from raggededge.models.pool import PoolFit, attempt, shares
from raggededge.models.scenarios import assuming
from raggededge.models.units import Conversion, Units

COLUMNS = [
    "date", "series", "name", "group", "period", "basis", "overdue", "expected", "surprise", "move",
]  # fmt: skip
FALLBACK = Autoregression(lags=6, criterion="bic")  # for a series that no member predicts


def calendar(
    data: Dataset,
    fit: Fitted,
    target: str = "gdp",
    period: str | pd.Period | None = None,
    *,
    panel: Panel | None = None,
    dates: str | Path | pd.DataFrame | None = None,
    units: Units | None = None,
) -> pd.DataFrame:
    """The next release of each series that the fit uses, by date.

    `expected` and `surprise` are the mean and std of its value, as the series is transformed.
    `move` is what a value one `surprise` higher adds to the nowcast of `period`, by default the
    first open one. `basis` says what gave the date, and `overdue` that the date has passed.
    """
    panel, used = fit.conform(panel), getattr(fit, "used", fit.panel.series)
    if lacking := [name for name in used if name not in data.catalog]:
        raise RaggedEdgeError(
            f"The dataset lacks {listing(lacking)}. Give the one that was fitted."
        )
    listed, today = _dates(dates, data), np.datetime64(panel.as_of, "D")
    figure = _Figure.of(fit, panel, target, period, units)
    # These come first, while each member still remembers the outliers of today's panel.
    releases = {name: _next_release(fit, panel, name) for name in used if name in panel.series}
    rows = []
    for series, (month, expected, surprise) in releases.items():
        entry = panel.entry(series)
        label = periods.label(month, entry.panel_frequency)
        day, basis = next_date(data.histories[series], month, today, listed)
        low, high = (figure.given(series, label, expected + way * surprise) for way in (-1, 1))
        about = pd.Timestamp(day), series, entry.label, entry.group, label, basis, day <= today
        rows.append((*about, expected, surprise, (high - low) / 2))
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("date", kind="stable", ignore_index=True)


def _next_release(fit: Fitted, panel: Panel, series: str) -> tuple[int, float, float]:
    """The month in which its period closes, and the mean and std of its value."""
    month = horizons.open_months(panel, series)[0]
    if not fit.covers(series):
        fit = FALLBACK.fit(panel, series)
        panel = fit.panel
    law = fit.predict(panel, series, [month])
    return month, float(law.mean[0]), float(law.std[0])


class _Figure(NamedTuple):
    """The nowcast of one period as a function of one more release, without its bands."""

    target: str
    months: list[int]  # the unpublished ones that the period is made of
    conversion: Conversion | None
    members: list[tuple[float, Fitted, Panel, Floats]]  # weight, fit, its panel, today's means

    @classmethod
    def of(
        cls, fit: Fitted, panel: Panel, target: str, period: horizons.Periods, units: Units | None
    ) -> "_Figure":
        if units is None:
            conversion, months = None, horizons.asked_months(panel, target, period)[:1]
        else:
            asked, frequency = horizons.asked_periods(panel, target, period)
            conversion = Conversion.of(panel, target, asked[:1], units, frequency)
            months = conversion.hidden
        fits, weights = (
            (fit.fits, fit.weights) if isinstance(fit, PoolFit) else ({"": fit}, {"": 1})
        )
        panels = {name: recent_part(member, member.conform(panel)) for name, member in fits.items()}
        means = attempt(
            {name: name for name in fits if months},
            lambda name: fits[name].predict(panels[name], target, months).mean,
        )[0]
        members = [
            (weight, fits[name], panels[name], means[name])
            for name, weight in (shares(weights, means) if means else {}).items()
        ]
        return cls(target, months, conversion, members)

    def given(self, series: str, period: str, value: float) -> float:
        means = np.zeros(len(self.months))
        for weight, fit, panel, today in self.members:
            if series in panel.series:
                later = assuming(panel, {(series, period): value})
                today = fit.predict(later, self.target, self.months).mean
            means += weight * today
        return float((means if self.conversion is None else self.conversion(means))[0])


def _dates(given: str | Path | pd.DataFrame | None, data: Dataset) -> pd.DataFrame | None:
    if given is None:
        return None
    dates = checked_dates(given) if isinstance(given, pd.DataFrame) else read_dates(given)
    spellings = {name.casefold(): name for name in data.catalog}
    names = [n if n in data.catalog else spellings.get(n.casefold(), n) for n in dates["series"]]
    if foreign := sorted(set(names) - set(data.catalog)):
        warn(
            f"The release dates name {listing(map(repr, foreign))}, which series.csv does not list."
        )
    return dates.assign(series=names)
