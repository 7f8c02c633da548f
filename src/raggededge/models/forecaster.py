"""What a model must offer to join a backtest."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.predictive import Predictive

# (values by month and series, target, period) -> (mean, std)
ForecastFunction: TypeAlias = Callable[[pd.DataFrame, str, pd.Period], tuple[float, float]]


class Forecaster(Protocol):
    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        """The target's periods that close in `months`, from `panel` alone.

        A backtest calls a copy of the forecaster at consecutive origins, oldest first, so it may
        keep what it learnt at the last one.
        """


def as_forecaster(model: object, name: str) -> Forecaster:
    """A forecaster from itself, from its class, or from a `ForecastFunction`."""
    if isinstance(model, type):
        try:
            model = model()
        except TypeError as error:
            raise RaggedEdgeError(
                f"The model {name!r} is a class that needs arguments ({error}). Give an instance."
            ) from None
    if hasattr(model, "forecast"):
        return model
    if callable(model):
        return _FromFunction(model)
    raise RaggedEdgeError(
        f"The model {name!r} is a {type(model).__name__}, which cannot forecast. Give a function "
        "(frame, target, quarter) that returns (mean, std), or an object with a forecast method."
    )


def checked_forecast(model: Forecaster, panel: Panel, target: str, months: list[int]) -> Predictive:
    """The model's forecast, or an error if it is not a distribution for each month."""
    law = model.forecast(panel, target, list(months))
    if not isinstance(law, Predictive):
        raise RaggedEdgeError(f"forecast must return a Predictive, not a {type(law).__name__}.")
    parts = (law.means, law.stds, law.shares)
    if any(np.shape(part) != (len(law.means), len(months)) for part in parts):
        raise RaggedEdgeError(f"The forecast must cover the {len(months)} periods asked for.")
    if not np.isfinite(parts).all():
        raise RaggedEdgeError("The forecast is not a finite number.")
    if (law.stds < 0).any():
        raise RaggedEdgeError("The forecast has a negative std.")
    if (law.shares < 0).any() or np.abs(law.shares.sum(axis=0) - 1).max() > 1e-6:
        raise RaggedEdgeError("The shares of the forecast's components must sum to one.")
    return law


@dataclass(frozen=True)
class _FromFunction:
    function: ForecastFunction

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        wanted = periods.index(months, panel.entries[panel.row(target)].panel_frequency)
        answers = [self.function(panel.frame, target, period) for period in wanted]
        try:
            means, stds = np.array(answers, dtype=float).reshape(len(months), 2).T
        except (TypeError, ValueError):
            raise RaggedEdgeError(
                f"The function must return two numbers, (mean, std), not {answers[0]!r:.60}."
            ) from None
        return Predictive.equal(means, stds)
