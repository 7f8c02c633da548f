"""What a model must offer to join a backtest."""

from typing import Protocol

from raggededge.data.panel import Panel
from raggededge.models.predictive import Predictive


class Forecaster(Protocol):
    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        """The target's periods that close in `months`, from `panel` alone.

        A backtest calls a copy of the forecaster at consecutive origins, oldest first, so it may
        keep what it learnt at the last one.
        """
