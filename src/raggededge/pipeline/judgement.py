"""judgement.yaml: the desk's adjustments, its commentary and its scenarios.

An adjustment or a comment belongs to one period of one target, and lapses when that is published.
"""

# ruff: noqa: RUF012 (pydantic copies a default for each instance)

from collections.abc import Iterable
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, StringConstraints

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, unknown
from raggededge.models import horizons
from raggededge.models.pool import PoolFit
from raggededge.models.scenarios import assuming
from raggededge.models.units import Conversion, Units
from raggededge.pipeline import paths
from raggededge.pipeline.params import Params, load_params, tracked
from raggededge.pipeline.params_sections import SpeltUnits
from raggededge.pipeline.yaml_files import Period, Section, read_yaml, typed

APPLIED = "applied"
# In characters, so that the brief keeps to one page.
LONGEST_COMMENTARY, LONGEST_REASON = 700, 200

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Figure = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Label = Annotated[Period, AfterValidator(lambda text: str(periods.parse(text)))]


class ForPeriod(Section):
    period: Label
    target: str | None = None  # by default the main one


class Adjustment(ForPeriod):
    points: Figure  # added to the model's figure
    reason: Annotated[Words, Field(max_length=LONGEST_REASON)]
    units: SpeltUnits | None = None  # the report's, stated so that they cannot change unnoticed
    until: Label | None = None  # the last day of data for which it holds

    def status(self, panel: Panel, target: str) -> str:
        month = horizons.closing_months(panel, target, [self.period])[0]
        if month < (months := horizons.open_months(panel, target))[0]:
            return "lapsed, since that period is published"
        if self.until and periods.last_day(self.until) < panel.as_of:
            return f"lapsed on {self.until}"
        return APPLIED if month in months else "waiting, since the report ends before that period"


class Comment(ForPeriod):
    text: Annotated[Words, Field(max_length=LONGEST_COMMENTARY)]


class Judgement(Section):
    adjustments: list[Adjustment] = []
    commentary: list[Comment] = []
    scenarios: dict[Period, dict[Period, dict[Label, Figure]]] = {}  # by name, series and period


def read(params: Params) -> Judgement:
    """What concerns this target. Scenarios concern every target."""
    name, target = paths.JUDGEMENT.name, params.data.target
    whole = typed(Judgement, read_yaml(paths.JUDGEMENT) if paths.JUDGEMENT.is_file() else {}, name)
    if whole == Judgement():
        return whole
    tracked(paths.JUDGEMENT)
    project = params if params.is_main else load_params()
    series = {key: one.data.target for key, one in project.further.items()}
    series |= {one: one for one in (project.data.target, *series.values())}
    kept = {}
    for kind in ("adjustments", "commentary"):
        for entry in (entries := getattr(whole, kind)):
            if entry.target and entry.target not in series:
                raise RaggedEdgeError(f"{name}, {kind}: {unknown('target', entry.target, series)}")
        kept[kind] = [e for e in entries if series[e.target or project.data.target] == target]
        labels = [entry.period for entry in kept[kind]]
        if twice := [label for label in labels if labels.count(label) > 1]:
            raise RaggedEdgeError(f"{name}, {kind}: {twice[0]} is there twice. Keep one.")
    return whole.model_copy(update=kept)


def standing(adjustments: Iterable[Adjustment], panel: Panel, target: str) -> dict[str, Adjustment]:
    """Those that apply on the panel's day, by period."""
    return {one.period: one for one in adjustments if one.status(panel, target) == APPLIED}


def adjustments(params: Params, panel: Panel) -> pd.DataFrame:
    """Every adjustment of this target, with its `status`."""
    whole, target, rows = read(params), params.data.target, []
    frequency = panel.entry(target).panel_frequency
    for entry in (*whole.adjustments, *whole.commentary):
        if entry.period != (label := periods.label(periods.last_month(entry.period), frequency)):
            raise RaggedEdgeError(
                f"{paths.JUDGEMENT}: {entry.period} is not one period of {target}. "
                f"Write it as {label}."
            )
    for one in whole.adjustments:
        if (status := one.status(panel, target)) == APPLIED and one.units != params.data.units:
            raise RaggedEdgeError(
                f"{paths.JUDGEMENT}: the adjustment for {one.period} is not in the report's units. "
                f"Give its points in those, and write `units: {params.data.units or 'null'}`."
            )
        rows.append((one.period, one.points, one.reason, status))
    return pd.DataFrame(rows, columns=["period", "adjustment", "reason", "status"])


def scenarios(judgement: Judgement, pool: PoolFit, units: Units | None) -> pd.DataFrame:
    """One row a scenario and open period. `note` names the assumptions that do not count."""
    baseline = pool.nowcast(pool.target, units=units)
    months, tables = horizons.open_months(pool.panel, pool.target), []
    for name, assumed in judgement.scenarios.items():
        try:
            values, notes = _open_values(assumed, pool)
        except RaggedEdgeError as error:
            raise RaggedEdgeError(f"{paths.JUDGEMENT}, scenario {name!r}: {error}") from None
        panel = assuming(pool.panel, values)
        table = pool.nowcast(pool.target, list(baseline.index), panel=panel, units=units)
        shift = _at_means(pool, panel, months, units) - _at_means(pool, pool.panel, months, units)
        means = (baseline["mean"] + shift).where(table["std"] > 0, table["mean"])
        table = table[["q16", "q84"]].assign(mean=means, difference=means - baseline["mean"])
        table = table.rename(index=str).reset_index()
        tables.append(table.assign(scenario=name, assumptions=len(values), note=" ".join(notes)))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _at_means(pool: PoolFit, panel: Panel, months: list[int], units: Units | None) -> Floats:
    """Without what compounding adds to a mean as the bands widen, which extreme values inflate."""
    if units is None:
        return pool.predict(panel, pool.target, months).mean
    conversion = Conversion.of(panel, pool.target, months, units)
    hidden = conversion.hidden
    return conversion(pool.predict(panel, pool.target, hidden).mean if hidden else np.empty(0))


def _open_values(
    assumed: dict[str, dict[str, float]], pool: PoolFit
) -> tuple[dict[tuple[str, str], float], list[str]]:
    panel, values, notes = pool.panel, {}, []
    for series, by_period in assumed.items():
        entry, past = panel.entry(series), panel.matrix[panel.row(series)]
        low, high = np.nanmin(past), np.nanmax(past)
        for period, value in by_period.items():
            month = horizons.closing_months(panel, series, [period])[0]
            if not low - 10 * (high - low) <= value <= high + 10 * (high - low):
                raise RaggedEdgeError(
                    f"{series} has run from {low:.4g} to {high:.4g}, so it cannot be {value:g}. "
                    f"Give the value as series.csv transforms it ({entry.transform})."
                )
            if month < horizons.open_months(panel, series)[0]:
                notes.append(f"{entry.label} for {period} is out, so the published value counts.")
            elif series not in pool.used:
                notes.append(f"No model uses {entry.label}.")
            else:
                values[series, period] = value
    return values, list(dict.fromkeys(notes))
