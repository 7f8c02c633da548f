"""The pseudo-real-time exercise: forecast at each month's end from what was known then."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Literal

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.errors import RaggedEdgeError
from raggededge.models.forecaster import Forecaster
from raggededge.models.predictive import SUMMARY
from raggededge.parallel import run_tasks

# By months from the origin to the end of the target quarter.
HORIZONS = {
    5: "Q(-1)M1", 4: "Q(-1)M2", 3: "Q(-1)M3", 2: "Q(0)M1", 1: "Q(0)M2", 0: "Q(0)M3", -1: "Q(+1)M1",
}  # fmt: skip
COLUMNS = ("model", "origin", "period", "horizon", *SUMMARY, "actual", "released", "failure")

# Origins are dealt out in calendar spells. Within one, a fit starts from the last origin's.
SPELL_MONTHS = 24


@dataclass(frozen=True)
class Exercise:
    target: str
    start: str  # first and last quarter to forecast
    end: str
    sample_start: str | None = None
    release: Literal["latest", "first"] = "latest"  # which figure a forecast is scored against

    @property
    def quarters(self) -> range:
        first = periods.closing_month(periods.first_month(self.start, "start"), "Q")
        return range(first, periods.closing_month(periods.last_month(self.end, "end"), "Q") + 1, 3)


def backtest(
    data: Dataset,
    forecasters: Mapping[str, Forecaster],
    exercise: Exercise,
    workers: int | None = None,
) -> pd.DataFrame:
    """One row a model, origin and quarter not yet published at the origin.

    `released` is when the quarter's figure first came out. A model that fails at an origin keeps
    its rows, with the reason in `failure`.
    """
    outcomes = data.outcomes(exercise.target, exercise.release)
    if data.catalog[exercise.target].frequency != "Q":
        raise RaggedEdgeError(f"A backtest needs a quarterly target, and {exercise.target} is not.")
    quarters = [month for month in exercise.quarters if month in outcomes.index]
    if not quarters:
        raise RaggedEdgeError(
            f"The target has no figures from {exercise.start} to {exercise.end}. Choose quarters "
            f"from {' to '.join(periods.label(month, 'Q') for month in outcomes.index[[0, -1]])}."
        )
    origins = range(quarters[0] - max(HORIZONS), quarters[-1] - min(HORIZONS) + 1)
    spells = [list(own) for _, own in groupby(origins, lambda month: month // SPELL_MONTHS)]
    run = partial(_run_spell, data, forecasters, exercise, quarters)
    done = run_tasks(run, spells, label="Backtest", workers=workers)
    table = pd.DataFrame(
        [row for spell in done for row in spell],
        columns=["model", "origin", "month", *SUMMARY, "failure"],
    )
    _require_forecasts(table, exercise)
    table["horizon"] = (table["month"] - table["origin"]).map(HORIZONS)
    table["period"] = [periods.label(month, "Q") for month in table["month"]]
    table["origin"] = periods.month_end(table["origin"].to_numpy()).astype(str)
    table = table.join(outcomes, on="month")
    order = {name: rank for rank, name in enumerate(forecasters)}
    table = table.sort_values("model", key=lambda names: names.map(order), kind="stable")
    return table[list(COLUMNS)].reset_index(drop=True)


def _run_spell(
    data: Dataset,
    forecasters: Mapping[str, Forecaster],
    exercise: Exercise,
    quarters: list[int],
    origins: list[int],
) -> list[tuple]:
    forecasters, target, rows = deepcopy(forecasters), exercise.target, []
    for origin in origins:
        panel = data.cut(periods.end_of(origin), list(data.catalog), exercise.sample_start)
        months = [month for month in quarters if month - origin in HORIZONS]
        if months:
            known = panel.aligned([target], months[0], months[-1])[0]
            months = [month for month in months if np.isnan(known[month - months[0]])]
        for name, forecaster in forecasters.items() if months else ():
            try:
                summary, failure = forecaster.forecast(panel, target, months).summary(), ""
                if not np.isfinite(summary).all():
                    raise ArithmeticError("the forecast is not a finite number")
            except (ValueError, ArithmeticError) as error:
                summary, failure = np.full((len(months), len(SUMMARY)), np.nan), str(error)
            rows += [
                (name, origin, m, *own, failure) for m, own in zip(months, summary, strict=True)
            ]
    return rows


def _require_forecasts(table: pd.DataFrame, exercise: Exercise) -> None:
    if table.empty:
        raise RaggedEdgeError(f"{exercise.target} is known at every origin. Check its lag.")
    for name, own in table.groupby("model", sort=False)["failure"]:
        if (own != "").all():
            raise RaggedEdgeError(f"The model {name!r} failed at every origin. {own.iloc[-1]}")
