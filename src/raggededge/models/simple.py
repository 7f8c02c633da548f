"""Models so quick to estimate that a stored fit is just their settings and their sample."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from raggededge.data.panel import Panel
from raggededge.models import horizons
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted, Model
from raggededge.models.storage import Stored

# The law of the unpublished periods that close in some months, given a panel.
Forecast: TypeAlias = Callable[[Panel, list[int]], Predictive]


@dataclass(frozen=True)
class SimpleModel(Model):
    def narrow(self, panel: Panel, target: str) -> Panel:
        """The series that it uses; by default the target alone."""
        return panel.select([target]).trimmed()

    @abstractmethod
    def estimate(self, sample: Panel, target: str) -> Forecast:
        """Take the parameters from `sample`. The forecast holds them for any later panel."""

    def fit_as_given(self, panel: Panel, target: str) -> "SimpleFit":
        sample = self.narrow(panel, target)
        return SimpleFit(self.settings(), target, sample, self.estimate(sample, target))

    @classmethod
    def restore(cls, stored: Stored) -> Fitted:
        model, target = cls.from_settings(stored.header["settings"]), stored.header["target"]
        return SimpleFit(
            model.settings(), target, stored.panel, model.estimate(stored.panel, target)
        )


@dataclass(frozen=True, eq=False, repr=False)
class SimpleFit(Fitted):
    settings: Mapping[str, Any]  # the model's, with its kind
    target: str
    sample: Panel
    forecast: Forecast

    def __repr__(self) -> str:
        return f"Fit({self.settings['kind']} for {self.target}, {len(self.sample.series)} series)"

    @property
    def panel(self) -> Panel:
        return self.sample

    def covers(self, series: str) -> bool:
        return series == self.target

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        forecast = partial(self.forecast, panel.trimmed())
        return horizons.with_published(forecast, panel, target, months)

    def stored(self) -> Stored:
        settings = dict(self.settings)
        header = {"kind": settings.pop("kind"), "settings": settings, "target": self.target}
        return Stored.of(self.sample, header)
