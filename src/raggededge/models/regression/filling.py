"""Regressors from indicators whose missing months a factor model fills."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, unknown, warn
from raggededge.models import measurement
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.member import FactorModel

FILLER = {
    "factors": 4,
    "lags": 3,
    "method": "two-step",
    "cap_factors": True,
    "min_variance": 0.1,
    "robust": True,
    "volatility": True,
}
LEAST_PERIODS = 8


def filler_from(settings: Mapping[str, Any]) -> FactorModel:
    filler = FactorModel.from_settings({**FILLER, **settings})
    if not filler.dfm.robust:
        raise RaggedEdgeError("The factor model that fills the months must be robust.")
    if filler.method not in ("two-step", "ml"):
        raise RaggedEdgeError("The months are filled by the method two-step or ml. Use one.")
    return filler


@cache
def usual_filler() -> FactorModel:
    return filler_from({})


def filler_settings(filler: FactorModel) -> dict[str, Any]:
    """What `filler_from` takes to give it back."""
    values = {**vars(filler), **vars(filler.dfm), **filler.options}
    settings = {key: values[key] for key in FILLER} | filler.settings()
    return {k: v for k, v in settings.items() if k != "kind" and v != FILLER.get(k, ...)}


class Term(NamedTuple):
    """One regressor: a series over the target's period, or over an earlier one."""

    series: str
    periods_back: int = 0

    @classmethod
    def parse(cls, text: str) -> "Term":
        """`name`, or `name:1` for the period before."""
        series, _, back = text.rpartition(":")
        return cls(series, int(back)) if series and back.isdecimal() else cls(text)


def with_indicators(panel: Panel, target: str, terms: list[Term]) -> Panel:
    """Without expectations, which tell of other periods, and without series that are not named."""
    named = {target, *(term.series for term in terms)}
    if lacking := sorted(named.difference(panel.series, [target])):
        if len(lacking) == len(named) - 1:
            raise unknown("indicator", lacking[0], panel.series)
        warn(f"The panel has no values of the indicator {listing(lacking)}, which is left out.")
    return panel.select(
        entry.series
        for entry in panel.entries
        if (entry.series in named if terms else "ahead" not in entry.extra)
    )


@dataclass(frozen=True)
class Regressors:
    """Each is a weighted sum of one standardised series' months up to the period's last."""

    rows: np.ndarray  # (regressors,) of the factor model's panel
    windows: Floats  # (regressors, months back)

    @classmethod
    def of(cls, panel: Panel, target: str, terms: list[Term]) -> "Regressors":
        entry = panel.entry(target)
        span, monthly = periods.MONTHS_IN[entry.panel_frequency], measurement.weights(entry)
        terms = [term for term in terms if term.series in panel.series] or _usual(panel, target)
        windows = np.zeros((len(terms), len(monthly) + span * max(t.periods_back for t in terms)))
        for window, (series, back) in zip(windows, terms, strict=True):
            if series == target and not back:
                raise RaggedEdgeError(f"{target} cannot explain itself. Write {target}:1.")
            weights = monthly if panel.entry(series).panel_frequency == "M" else np.ones(1)
            window[span * back : span * back + len(weights)] = weights
        return cls(np.array([panel.row(term.series) for term in terms]), windows)

    def at(self, values: Floats, columns: np.ndarray) -> Floats:
        """(columns, regressors). Months before the panel count as average."""
        back = columns[:, None] - np.arange(self.windows.shape[1])
        months = values[self.rows].T[np.maximum(back, 0)]
        months[back < 0] = 0.0
        return np.einsum("cbr,rb->cr", months, self.windows)

    def cells(self, slopes: Floats, shape: tuple[int, ...], column: int) -> Floats:
        """The coefficient of every cell in one period's sum of slopes times regressors."""
        coefficients, depth = np.zeros(shape), min(self.windows.shape[1], column + 1)
        cells = self.rows[:, None], column - np.arange(depth)
        np.add.at(coefficients, cells, slopes[:, None] * self.windows[:, :depth])
        return coefficients


def filled(fit: Fit, values: Floats) -> Floats:
    """A standardised panel with the factor model's expectations in its empty cells."""
    law = fit.estimate.components[0].adapted(fit.problem, values)
    return np.where(np.isnan(values), law.expect(fit.problem, values), values)


def _usual(panel: Panel, target: str) -> list[Term]:
    """Every monthly series. Slower ones come out with the target, and are the last resort."""
    others = [entry for entry in panel.entries if entry.series != target]
    terms = [Term(entry.series) for entry in others if entry.panel_frequency == "M"]
    if terms and panel.entry(target).panel_frequency != "M":
        return terms
    return [*(terms or (Term(entry.series) for entry in others)), Term(target, 1)]


class Sample(NamedTuple):
    values: Floats  # the target, standardised, around its whole-sample mean
    regressors: Floats  # (periods, regressors)
    ages: Floats  # years before the latest period


def training_sample(fit: Fit, target: str, regressors: Regressors) -> Sample:
    """The target is hidden while holes are filled, or it would explain itself through them."""
    problem, row = fit.problem, fit.panel.row(target)
    columns = np.flatnonzero(~np.isnan(problem.values[row]))
    if len(columns) < LEAST_PERIODS:
        raise RaggedEdgeError(
            f"The sample is too short: a regression needs {LEAST_PERIODS} values of {target}, "
            f"and there are {len(columns)}. Start the sample earlier."
        )
    values = problem.values
    if np.isnan(regressors.at(values, columns)).any():
        hidden = np.where(np.arange(len(values))[:, None] == row, np.nan, values)
        law = fit.estimate.components[0].adapted(problem, values)
        values = np.where(np.isnan(values), law.expect(problem, hidden), values)
    drift = problem.scaling.drift[row, np.minimum(columns, problem.scaling.drift.shape[1] - 1)]
    ages = (columns[-1] - columns) / 12
    return Sample(problem.values[row, columns] + drift, regressors.at(values, columns), ages)
