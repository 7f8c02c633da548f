"""The pseudo-real-time exercise: forecast on past days from what was known then."""

import warnings
from collections import Counter
from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from raggededge.analysis.density import DENSITY_SCORES
from raggededge.analysis.exercise import Exercise
from raggededge.analysis.forecasts import Forecasts
from raggededge.analysis.laws import LAW, NUMBERS, law_text, numbers
from raggededge.analysis.origins import HORIZONS, Slot, announce_lost, schedule
from raggededge.analysis.real_time import APPROXIMATE, LACKING, announce_gaps, vintage_columns
from raggededge.data import periods
from raggededge.data.dataset import Dataset
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, reason, warn
from raggededge.models.defaults import START
from raggededge.models.families import as_model
from raggededge.models.predictive import SUMMARY, Predictive
from raggededge.models.protocol import Model
from raggededge.parallel import run_tasks

__all__ = ["HORIZONS", "LAW", "Exercise", "backtest"]

COLUMNS = (
    "model", "origin", "period", "horizon", *SUMMARY, "actual", "first_release", "released",
    *DENSITY_SCORES, "failure", "historical_mean", "notes", "units", LACKING, APPROXIMATE,
)  # fmt: skip

BATCH_MONTHS = 24  # of origins that go to one worker
MOST_NOTES = 5


def backtest(
    data: Dataset,
    forecasters: Mapping[str, Any],
    exercise: Exercise | None = None,
    workers: int | None = None,
    *,
    resume: Path | None = None,
    **terms: Any,
) -> pd.DataFrame:
    """Forecast from past days (origins), with one row per model, origin and unpublished period.

    `forecasters` are models by name, in any form that a pool's members may take. Each is fitted
    afresh at every origin, so a row holds what a user would have got on that day. The `terms` are
    `start` and `end`, the periods to forecast, and optionally `target`, `sample_start`, `release`,
    `origins` and `units`. A model that fails keeps its rows, with the reason in `failure`.
    `resume` is a folder in which finished origins outlive an interruption.
    """
    if not isinstance(data, Dataset):
        raise RaggedEdgeError(
            f"A backtest needs a dataset from rg.load, not a {type(data).__name__}: "
            "only that knows when each value came out."
        )
    if isinstance(exercise, str):
        exercise, terms = None, {"target": exercise, **terms}
    if exercise is None:
        try:
            exercise = Exercise(**{"target": "gdp", "sample_start": START, **terms})
        except TypeError:
            raise RaggedEdgeError(
                "A backtest needs start and end, such as start='2006Q1', end='2019Q4'. "
                "It also takes target, sample_start, release, origins and units."
            ) from None
    elif terms:
        raise RaggedEdgeError(f"Give an Exercise or {', '.join(terms)}, not both.")
    return Forecasts(replay(data, forecasters, exercise, workers, resume).drop(columns=LAW))


def replay(
    data: Dataset,
    forecasters: Mapping[str, Any],
    exercise: Exercise,
    workers: int | None = None,
    resume: Path | None = None,
) -> pd.DataFrame:
    """As `backtest`, with the column `law`."""
    models = _as_models(forecasters)
    outcomes, entry = exercise.outcomes(data), data.catalog[exercise.target]
    slots = schedule(exercise.origins, outcomes["released"].to_dict(), entry.frequency)
    batches = [list(batch) for _, batch in groupby(slots, _batch_of)] or [[]]
    run = partial(_run_batch, data, models, exercise, outcomes["actual"].to_dict())
    done = run_tasks(run, batches, label="Backtest", workers=workers, resume=resume)
    table = pd.DataFrame({key: np.concatenate([batch[key] for batch in done]) for key in done[0]})
    if table.empty:
        raise RaggedEdgeError(
            f"No period from {exercise.start} to {exercise.end} is near and unpublished at any "
            f"origin. Check the origins, and the lag of {exercise.target}."
        )
    table = table.merge(pd.DataFrame(slots), on=["origin", "month"]).join(outcomes, on="month")
    table["period"] = [periods.label(month, entry.frequency) for month in table["month"]]
    table["units"] = exercise.units or entry.transform
    table = table.join(vintage_columns(data, list(table["origin"].unique())), on="origin")
    order = {name: rank for rank, name in enumerate(models)}
    table = table.sort_values("model", key=lambda names: names.map(order), kind="stable")
    _announce(table)
    announce_lost(exercise.origins, slots, table)
    announce_gaps(table, exercise.target)
    return table[[*COLUMNS, LAW]].reset_index(drop=True)


def _as_models(forecasters: Mapping[str, Any]) -> dict[str, Model]:
    if not isinstance(forecasters, Mapping) or not forecasters:
        raise RaggedEdgeError("A backtest needs a model. Give at least one, as {name: model}.")
    models = {}
    for name, given in forecasters.items():
        try:
            models[name] = as_model(given)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"The model {name!r}: {error}") from None
    return models


def _batch_of(slot: Slot) -> int:
    return int(periods.month_of(np.datetime64(slot.origin))) // BATCH_MONTHS


def _run_batch(
    data: Dataset,
    models: Mapping[str, Model],
    exercise: Exercise,
    actuals: Mapping[int, float],
    slots: list[Slot],
) -> dict[str, np.ndarray]:
    # Once glibc has freed so large a block, it stops returning the heap after every fit.
    np.empty(16 << 20, dtype=np.uint8)
    models, target = deepcopy(models), exercise.target  # A user's model may keep state.
    series, rows, laws = data.members(None), [], list[Predictive | None]()
    start = None if exercise.sample_start is None else periods.parse(exercise.sample_start, "start")
    for origin, due in groupby(slots, lambda slot: slot.origin):
        months = sorted({slot.month for slot in due})
        try:
            panel = data.cut(np.datetime64(origin), series, start)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"At the origin {origin}: {error}") from None
        known = panel.aligned([target], months[0], months[-1])[0]
        wanted = [month for month in months if np.isnan(known[month - months[0]])]
        if not wanted:
            continue
        means = exercise.historical_mean(panel, wanted)
        for name, model in models.items():
            law, *texts = _attempt(model, panel, exercise, wanted)
            laws += [law and law.at([k]) for k in range(len(wanted))]
            rows += [(name, origin, *texts, *row) for row in zip(means, wanted, strict=True)]
    kinds: dict[str, type] = {"model": str, "origin": str, "failure": str, "notes": str}
    kinds |= {"historical_mean": float, "month": int}
    table: dict[str, np.ndarray] = {
        column: np.array([row[k] for row in rows], dtype=kind)
        for k, (column, kind) in enumerate(kinds.items())
    }
    table[LAW] = np.array([law_text(law) for law in laws], dtype=str)
    figures = numbers(laws, np.array([actuals[month] for month in table["month"]]))
    return table | dict(zip(NUMBERS, figures.T, strict=True))


def _attempt(
    model: Model, panel: Panel, exercise: Exercise, months: list[int]
) -> tuple[Predictive | None, str, str]:
    """The law, the reason if the model failed, and its warnings."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RaggedEdgeWarning)
            law = model.forecast(panel, exercise.target, list(months), exercise.units)
    except MemoryError:
        raise  # The machine's fault, and results must not depend on the machine.
    except Exception as error:
        return None, reason(error), ""
    return law, "", "\n".join(dict.fromkeys(" ".join(str(note.message).split()) for note in caught))


def _announce(table: pd.DataFrame) -> None:
    """Failures are counted aloud, and so is each warning that the models gave."""
    for name, rows in table.groupby("model", sort=False):
        failed = rows[rows["failure"] != ""]
        if len(failed) == len(rows):
            raise RaggedEdgeError(
                f"The model {name!r} failed at every origin. {failed['failure'].iloc[-1]}"
            )
        if len(failed):
            warn(
                f"The model {name!r} failed in {len(failed)} of {len(rows)} forecasts, which are "
                f"not scored. On {failed['origin'].iloc[-1]}: {failed['failure'].iloc[-1]}"
            )
    pairs = table[["origin", "notes"]].drop_duplicates().itertuples(index=False)
    said = {(origin, note) for origin, notes in pairs for note in notes.splitlines()}
    counts, origins = Counter(note for _, note in sorted(said)), table["origin"].nunique()
    for note, count in counts.most_common(MOST_NOTES):
        warn(f"At {count} of {origins} origins: {note}")
    if len(counts) > MOST_NOTES:
        warn(f"The column `notes` of the forecasts holds {len(counts) - MOST_NOTES} more warnings.")
