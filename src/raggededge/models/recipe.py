"""A named way to get from a panel to a fit: which series, which model, which method."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeWarning, unknown
from raggededge.models import arguments, estimators, selection
from raggededge.models.dfm import DFM
from raggededge.models.fit import Fit
from raggededge.models.predictive import Predictive


@dataclass(frozen=True)
class Recipe:
    model: DFM
    method: str = "ml"
    options: Mapping[str, Any] = field(default_factory=dict)
    series_set: str | None = None
    select: str | None = None  # preselect within each vintage: "correlation" or "lars"
    select_count: int = 12

    def __post_init__(self) -> None:
        if self.select is not None:
            arguments.choice("select", self.select, ("correlation", "lars"))
        arguments.whole("select_count", self.select_count, 1)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Recipe":
        """From one flat mapping, as under `models` in params.yaml."""
        method = settings.get("method", "ml")
        own = [f.name for f in fields(cls) if f.name not in ("model", "options")]
        model = [f.name for f in fields(DFM)]
        options = [f.name for f in fields(estimators.find(method).options)]
        for key in settings:
            if key not in own + model + options:
                raise unknown(f"key for a model fitted by {method!r}:", key, own + model + options)

        def part(keys: list[str]) -> dict[str, Any]:
            return {key: value for key, value in settings.items() if key in keys}

        recipe = cls(DFM(**part(model)), options=part(options), **part(own))
        recipe.model.check_method(method)
        estimators.checked_options(method, recipe.options)
        return recipe

    def narrow(self, panel: Panel, target: str) -> Panel:
        """The series that this recipe uses. The target is always one."""
        panel.row(target)
        sets = {name for entry in panel.entries for name in entry.sets}
        if self.series_set is not None and self.series_set not in sets:
            raise unknown("series set", self.series_set, sorted(sets))
        panel = panel.select(
            entry.series
            for entry in panel.entries
            if entry.series == target or self.series_set in (None, *entry.sets)
        )
        if self.select is None:
            return panel
        return panel.select(selection.select(panel, target, self.select, self.select_count))

    def fit(self, panel: Panel, target: str, earlier: Fit | None = None) -> Fit:
        """`earlier` is the start if it has the same series and the method iterates."""
        panel = self.narrow(panel, target)
        warm = earlier and earlier.iterations and earlier.panel.series == panel.series
        return self.model.fit(panel, self.method, start=earlier if warm else None, **self.options)


@dataclass
class Refitting:
    """A recipe as a forecaster: it is fitted at each origin, from the last origin's fit."""

    recipe: Recipe
    latest: Fit | None = None

    def forecast(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        with warnings.catch_warnings():
            # Every series that starts within the sample is too short at some origin.
            warnings.simplefilter("ignore", RaggedEdgeWarning)
            self.latest = self.recipe.fit(panel, target, self.latest)
        return self.latest.predictive(target, months)
