"""What every fit is: something that predicts, explains and saves."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data import periods as calendar
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.models import horizons, news, storage
from raggededge.models.alignment import conformed, in_base_of
from raggededge.models.horizons import Periods
from raggededge.models.news import News
from raggededge.models.predictive import SUMMARY, Predictive
from raggededge.models.scenarios import Releases, assuming
from raggededge.models.storage import Stored
from raggededge.models.summary import Summary, series_table
from raggededge.models.units import Conversion, Units, law_in, monthly, published_series
from raggededge.models.units.news import news_in
from raggededge.settings import Count, Whole, checked, whole

Draws = Annotated[int, whole(1, 10_000_000)]


class Fitted(ABC):
    """An estimated model, as `fit` and `load_fit` return it."""

    # A family gives `panel`, `predict` and `stored`; the rest follows.

    @property
    @abstractmethod
    def panel(self) -> Panel:
        """The series that it uses, as they were when it was fitted."""

    @abstractmethod
    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        """The joint law of the periods that close in `months`, given a panel of its series."""

    @abstractmethod
    def stored(self) -> Stored:
        """Everything to save, with the `kind` of the Model whose `restore` takes it back."""

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        """Between two panels of its series. A model that is linear in the data can do better."""
        return news.stepwise(self._mean_of(target, month), old, new)

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        """Each series' part of the nowcast's level, given a panel of its series."""
        return news.stepwise_contributions(self._mean_of(target, month), panel)

    def monthly_signal(self, panel: Panel, target: str, last: int) -> Floats:
        """What dates the target's moves within its periods, by month from the panel's first."""
        return monthly.composite_indicator(panel, target, last)

    def underlying(self, panel: Panel) -> "tuple[Fitted, Panel]":
        """The fit behind this one, such as a factor model's, and the panel as that reads it."""
        return self, panel

    @property
    def used(self) -> list[str]:
        """The series that can move its predictions."""
        return list(self.panel.series)

    def covers(self, series: str) -> bool:
        """Whether it can predict this series."""
        return series in self.panel.series

    def conform(self, panel: Panel | None) -> Panel:
        """Any panel as `predict`, `explain` and `decompose` take it; by default the fitted one."""
        return self.panel if panel is None else conformed(panel, self.panel)

    def predictive(
        self, target: str, months: list[int], panel: Panel | None = None, units: Units | None = None
    ) -> Predictive:
        """The nowcast without pandas. In `units` it holds for each period, but is not joint."""
        panel = self._asked(target, panel)
        predict = partial(self.predict, panel, target)
        return predict(months) if units is None else law_in(units, predict, panel, target, months)

    def nowcast(
        self,
        target: str,
        periods: Periods = None,
        *,
        panel: Panel | None = None,
        units: Units | None = None,
        through: str | pd.Period | None = None,
    ) -> pd.DataFrame:
        """Mean, std and quantiles by period, in `units` or else as the target is transformed.

        By default: every unpublished period through the next quarter, or through the period
        `through`, given the fitted panel. With `units`, the periods may be calendar years.
        """
        panel = self._asked(target, panel)
        if through is not None:
            if periods is not None:
                raise RaggedEdgeError("Give periods or through, not both.")
            periods = list(self._index(target, horizons.open_through(panel, target, through)))
        if units is not None:
            months, frequency = horizons.asked_periods(panel, target, periods)
            conversion = Conversion.of(panel, target, months, units, frequency)
            return conversion.table(partial(self.predict, panel, target))
        months = horizons.asked_months(panel, target, periods)
        return self._table(self.predict(panel, target, months), self._index(target, months))

    def monthly(
        self,
        target: str,
        *,
        panel: Panel | None = None,
        units: Units | None = None,
        through: str | pd.Period | None = None,
    ) -> pd.DataFrame:
        """A quarterly or annual target by month. Its means add up to the figures and nowcasts."""
        panel = self._asked(target, panel)
        last = horizons.open_through(panel, target, through)[-1]
        signal = self.monthly_signal(panel, target, last)
        return monthly.table(panel, target, signal, partial(self.predict, panel, target), units)

    def news(
        self,
        old_panel: Panel,
        new_panel: Panel,
        target: str,
        period: str | pd.Period | None = None,
        *,
        refit: "Fitted | None" = None,
        units: Units | None = None,
    ) -> News:
        """Why the nowcast moved. With `refit`, the move to its parameters is re-estimation."""
        if not isinstance(refit, Fitted | None):
            raise RaggedEdgeError("refit is a fit to the new panel, as model.fit(new) gives it.")
        old, new = (self._asked(target, panel) for panel in (old_panel, new_panel))
        period = horizons.single(period)
        if units is None:
            months, frequency = horizons.asked_months(new, target, period), None
            found = self.explain(old, new, target, months[0])
        else:
            months, frequency = horizons.asked_periods(new, target, period)
            ends = [Conversion.of(p, target, months[:1], units, frequency) for p in (old, new)]
            found = news_in(ends[0], ends[1], self.predict, self.explain)
        if refit is None:
            return found
        label = calendar.label(months[0], frequency or new.entry(target).panel_frequency)
        after = refit.nowcast(target, label, panel=new_panel, units=units)
        return found.ending_at(float(after["mean"].iloc[0]))

    def contributions(
        self, target: str, period: str | pd.Period | None = None, *, panel: Panel | None = None
    ) -> pd.Series:
        """Each series' part of the nowcast itself. The mean's part has the empty name."""
        panel = self._asked(target, panel)
        month = horizons.asked_months(panel, target, horizons.single(period))[0]
        return self.decompose(panel, target, month)

    def scenario(
        self,
        target: str,
        releases: Releases,
        periods: Periods = None,
        *,
        units: Units | None = None,
    ) -> pd.DataFrame:
        """The nowcast if each (series, period) printed this value, in its transformed units."""
        panel = assuming(self._asked(target, None), releases)
        if unused := sorted({str(series) for series, _ in releases} - set(self.used)):
            warn(f"The model does not use {listing(unused)}, so its value changes nothing.")
        if periods is None:
            periods = list(self._index(target, horizons.open_months(self.panel, target)))
        return self.nowcast(target, periods, panel=panel, units=units)

    def simulate(
        self, target: str, periods: Periods = None, *, draws: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """Joint predictive draws: one row a draw, one column a period."""
        months = horizons.asked_months(self._asked(target, None), target, periods)
        count = checked("draws", draws, Draws)
        rng = np.random.default_rng(checked("seed", seed, Whole))
        drawn = self.predictive(target, months).draw(count, rng)
        return pd.DataFrame(drawn, columns=self._index(target, months))

    def plot(
        self,
        target: str | None = None,
        *,
        panel: Panel | None = None,
        units: Units | None = None,
        through: str | pd.Period | None = None,
        history: int = 16,
        ax: Any = None,
    ) -> Any:
        """The last `history` published periods and the nowcasts' bands, on matplotlib axes."""
        from raggededge.models import plots

        target = target or self._usual_target() or "gdp"
        panel = self._asked(target, panel)
        table = self.nowcast(target, panel=panel, units=units, through=through)
        past = published_series(panel, target, units).tail(checked("history", history, Count))
        return plots.fan(past, table, panel, target, units, ax)

    def summary(self, target: str | None = None, *, units: Units | None = None) -> Summary:
        """The model, its nowcasts and its series, to print or to show in a notebook."""
        target = target or self._usual_target()
        tables = {f"Nowcast of {target}": self.nowcast(target, units=units)} if target else {}
        return Summary(repr(self), tables | self._details())

    def save(self, path: str | Path) -> None:
        """Write the fit and its panel as NPZ; `load_fit` reads it back."""
        storage.write(checked("The file", path, Path), "fit", self.stored())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _details(self) -> dict[str, pd.DataFrame]:
        return {"Series": series_table(self.panel.select(self.used))}

    def _usual_target(self) -> str | None:
        """The one that it was fitted for. A factor model serves all its series."""
        return getattr(self, "target", "gdp" if self.covers("gdp") else None)

    def _table(self, law: Predictive, index: pd.PeriodIndex) -> pd.DataFrame:
        return pd.DataFrame(law.summary(), index, list(SUMMARY))

    def _asked(self, target: str, panel: Panel | None) -> Panel:
        self.panel.row(target)
        if not self.covers(str(target)):
            raise RaggedEdgeError(f"This model was not fitted for {target!r}. Fit one for it.")
        if str(target) not in (panel := self.conform(panel)).series:
            raise RaggedEdgeError(f"The panel has no values of {target!r}. Add them.")
        return in_base_of(panel, self.panel, [target])

    def _index(self, target: str, months: list[int]) -> pd.PeriodIndex:
        return calendar.index(months, self.panel.entry(target).panel_frequency)

    def _mean_of(self, target: str, month: int) -> Callable[[Panel], float]:
        return lambda panel: float(self.predict(panel, target, [month]).mean[0])
