"""The pseudo-real-time exercise: forecast at each month's end from what was known then."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from raggededge.analysis.density import DENSITY_SCORES, density_scores
from raggededge.core.compiled import Floats
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models.forecaster import (
    Forecaster,
    ForecastFunction,
    as_forecaster,
    checked_forecast,
)
from raggededge.models.predictive import SUMMARY
from raggededge.parallel import run_tasks

# By months from the origin to the end of the target quarter.
HORIZONS = {
    5: "Q(-1)M1", 4: "Q(-1)M2", 3: "Q(-1)M3", 2: "Q(0)M1", 1: "Q(0)M2", 0: "Q(0)M3", -1: "Q(+1)M1",
}  # fmt: skip
COLUMNS = (
    "model", "origin", "period", "horizon", *SUMMARY,
    "actual", "first_release", "released", *DENSITY_SCORES, "failure",
)  # fmt: skip
NUMBERS = (*SUMMARY, *DENSITY_SCORES)
RELEASES = ("latest", "first")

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
    forecasters: Mapping[str, Forecaster | ForecastFunction],
    exercise: Exercise,
    workers: int | None = None,
    *,
    resume: Path | None = None,
) -> pd.DataFrame:
    """One row a model, origin and quarter not yet published at the origin.

    `first_release` is the quarter's first figure, and `released` the day it came out. A model that
    fails at an origin keeps its rows, with the reason in `failure`. `resume` is a folder in which
    finished spells outlive an interruption.
    """
    if not forecasters:
        raise RaggedEdgeError("A backtest needs a model. Give at least one.")
    if exercise.release not in RELEASES:
        raise unknown("release", exercise.release, RELEASES)
    models = {name: as_forecaster(model, name) for name, model in forecasters.items()}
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
    run = partial(_run_spell, data, models, exercise, outcomes["actual"][quarters].to_dict())
    done = run_tasks(run, spells, label="Backtest", workers=workers, resume=resume)
    table = pd.DataFrame({key: np.concatenate([spell[key] for spell in done]) for key in done[0]})
    _require_forecasts(table, exercise)
    table["horizon"] = (table["month"] - table["origin"]).map(HORIZONS)
    table["period"] = [periods.label(month, "Q") for month in table["month"]]
    table["origin"] = periods.month_end(table["origin"].to_numpy()).astype(str)
    first = data.outcomes(exercise.target, "first")["actual"]
    table = table.join(outcomes.assign(first_release=first), on="month")
    order = {name: rank for rank, name in enumerate(forecasters)}
    table = table.sort_values("model", key=lambda names: names.map(order), kind="stable")
    return table[list(COLUMNS)].reset_index(drop=True)


def _run_spell(
    data: Dataset,
    forecasters: Mapping[str, Forecaster],
    exercise: Exercise,
    actuals: Mapping[int, float],
    origins: list[int],
) -> dict[str, np.ndarray]:
    forecasters, target, rows = deepcopy(forecasters), exercise.target, []
    for origin in origins:
        months = [month for month in actuals if month - origin in HORIZONS]
        if not months:
            continue
        try:
            panel = data.cut(periods.end_of(origin), list(data.catalog), exercise.sample_start)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"At the origin {periods.end_of(origin)}: {error}") from None
        known = panel.aligned([target], months[0], months[-1])[0]
        wanted = {month: actuals[month] for month in months if np.isnan(known[month - months[0]])}
        for name, forecaster in forecasters.items() if wanted else ():
            numbers, failure = _attempt(forecaster, panel, target, wanted)
            rows += [
                (name, origin, m, failure, *own) for m, own in zip(wanted, numbers, strict=True)
            ]
    kinds = {"model": str, "origin": int, "month": int, "failure": str}
    return {
        column: np.array([row[k] for row in rows], dtype=kinds.get(column, float))
        for k, column in enumerate([*kinds, *NUMBERS])
    }


def _attempt(
    forecaster: Forecaster, panel: Panel, target: str, actuals: Mapping[int, float]
) -> tuple[Floats, str]:
    """(months, NUMBERS), and the reason if the model failed."""
    # Whatever one model does to its panel, the next must not see.
    own = replace(panel, matrix=panel.matrix.copy())
    try:
        law = checked_forecast(forecaster, own, target, list(actuals))
    except MemoryError:
        raise  # The machine's fault, and results must not depend on the machine.
    except Exception as error:
        kind = "" if isinstance(error, RaggedEdgeError) else f"{type(error).__name__}: "
        reason = " ".join(f"{kind}{error}".split()) or "No reason given."
        return np.full((len(actuals), len(NUMBERS)), np.nan), reason
    return np.hstack([law.summary(), density_scores(law, np.array(list(actuals.values())))]), ""


def _require_forecasts(table: pd.DataFrame, exercise: Exercise) -> None:
    if table.empty:
        raise RaggedEdgeError(f"{exercise.target} is known at every origin. Check its lag.")
    for name, own in table.groupby("model", sort=False)["failure"]:
        if (own != "").all():
            raise RaggedEdgeError(f"The model {name!r} failed at every origin. {own.iloc[-1]}")
