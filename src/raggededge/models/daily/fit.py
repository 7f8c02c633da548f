"""A fitted daily model: its index, forecast and coefficients."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.models.daily.equations import Equation
from raggededge.models.daily.form import Form, Parameters, autoregression


@dataclass(frozen=True, repr=False)
class DailyFit:
    """`loglik` is of the values used in estimation, in their own units."""

    equations: tuple[Equation, ...]
    params: Parameters
    loglik: float
    converged: bool
    iterations: int
    as_of: np.datetime64 | None

    def __repr__(self) -> str:
        return f"DailyFit({len(self.equations)} series, loglik {self.loglik:.1f})"

    def index(self, until: object = None) -> pd.DataFrame:
        """By date: smoothed, filtered, and the std of each. Past the data they are forecasts.

        It ends on the day `until`; by default on the as-of date, or else with the data.
        """
        day = self.as_of if until is None else periods.last_day(until, "last day")
        last = None if day is None else int(day.astype(np.int64))
        form = Form(self.equations, len(self.params.partials), last)
        filtered = form.filter(self.params)
        smoothed = filtered.smooth()
        columns = {
            "smoothed": smoothed.means[:, 0],
            "filtered": filtered.means[:, 0],
            "std": np.sqrt(smoothed.covariances[:, 0, 0].clip(0)),
            "filtered_std": np.sqrt(filtered.covariances[:, 0, 0].clip(0)),
        }
        dates = (form.first + np.arange(form.days)).astype("datetime64[D]")
        table = pd.DataFrame(columns, index=pd.DatetimeIndex(dates, name="date"))
        return table if day is None else table[dates <= day]

    @property
    def last_day(self) -> np.datetime64:
        """Of the data."""
        return np.datetime64(
            max(int(equation.indicator.ends[-1]) for equation in self.equations), "D"
        )

    def table(self, until: object = None) -> pd.DataFrame:
        """The index as the command and the stage write it."""
        return self.index(until)[["smoothed", "filtered", "std"]].reset_index()

    @property
    def coefficients(self) -> pd.DataFrame:
        """The estimates: series (empty for the factor), term and value."""
        params = self.params
        ar = autoregression(params.partials)[0]
        rows = [("", f"lag {k}", value) for k, value in enumerate(ar, 1)]
        for i, equation in enumerate(self.equations):
            terms = {"loading": params.loadings[i], "error variance": params.variances[i]}
            if equation.indicator.daily:
                terms["error lag 1"] = params.error_ar[i]
            terms |= zip(equation.terms, params.coefficients[i], strict=True)
            rows += [(equation.name, *item) for item in terms.items()]
        return pd.DataFrame(rows, columns=["series", "term", "value"])

    @property
    def set_aside(self) -> pd.DataFrame:
        """The values in the index that estimation did not use: series and period's last day."""
        rows = [
            (equation.name, day)
            for equation in self.equations
            for day in equation.indicator.ends[~equation.trusted].astype("datetime64[D]")
        ]
        return pd.DataFrame(rows, columns=["series", "date"])
