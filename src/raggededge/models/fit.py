"""An estimated factor model, and the questions that it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from raggededge.data import periods as calendar
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import arguments, nowcast
from raggededge.models.news import News, contributions, explain
from raggededge.models.params import Params
from raggededge.models.predictive import SUMMARY, TAIL_SCALES, TAIL_SHARES, Predictive
from raggededge.models.problem import Estimate, Problem
from raggededge.models.volatility import variance_ratio

Periods: TypeAlias = str | pd.Period | Sequence[str | pd.Period] | None


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    problem: Problem
    method: str
    options: Any  # the method's options, with defaults filled in
    estimate: Estimate

    def __repr__(self) -> str:
        state = "converged" if self.converged else "not converged"
        return (
            f"Fit({self.method}, {len(self.panel.series)} series, {self.problem.factors} factors, "
            f"loglik {self.loglik:.2f}, {state} after {self.iterations} iterations: {self.reason})"
        )

    @property
    def panel(self) -> Panel:
        return self.problem.panel

    @property
    def loglik(self) -> float:
        """The exact Gaussian log-likelihood of the standardised panel, from a stationary start."""
        return self.estimate.loglik

    @property
    def converged(self) -> bool:
        return self.estimate.convergence.converged

    @property
    def reason(self) -> str:
        """Why the estimator stopped."""
        return self.estimate.convergence.reason

    @property
    def iterations(self) -> int:
        return len(self.estimate.convergence.history) - 1

    @property
    def history(self) -> np.ndarray:
        """The objective at the start and after each iteration."""
        return np.array(self.estimate.convergence.history)

    @property
    def params(self) -> Params:
        return Params.labelled(self.estimate.system, self.problem)

    @property
    def factors(self) -> pd.DataFrame:
        """Smoothed factors by month."""
        return self._by_month(self.estimate.factor_means)

    @property
    def factor_std(self) -> pd.DataFrame:
        return self._by_month(self.estimate.factor_stds)

    @property
    def diagnostics(self) -> dict[str, pd.DataFrame]:
        """The method's own tables, such as `standard_errors`."""
        return dict(self.estimate.tables)

    @property
    def at_floor(self) -> list[str]:
        """Series whose error variance is at its floor: a factor has locked onto them."""
        floor = getattr(self.options, "min_variance", 0.0) * (1 + 1e-6)
        variances = zip(self.panel.series, self.estimate.system.idio_var, strict=True)
        return [name for name, variance in variances if variance <= floor]

    def nowcast(
        self, target: str, periods: Periods = None, *, panel: Panel | None = None
    ) -> pd.DataFrame:
        """Mean, std and quantiles by period, in the target's transformed units.

        By default: every unpublished period through the next quarter, given the fit's own panel.
        """
        months, index = self._periods(target, periods, panel)
        summary = self.predictive(target, months, panel).summary()
        return pd.DataFrame(summary, index=index, columns=list(SUMMARY))

    def news(
        self,
        old_panel: Panel,
        new_panel: Panel,
        target: str,
        period: str | pd.Period | None = None,
        *,
        refit: "Fit | None" = None,
    ) -> News:
        """Why the nowcast moved. With `refit`, the move to its parameters is re-estimation."""
        month = self._periods(target, period, new_panel)[0][0]
        found = explain(self, old_panel, new_panel, target, month)
        if refit is None:
            return found
        return found.ending_at(float(refit.predictive(target, [month], new_panel).mean[0]))

    def contributions(self, target: str, period: str | pd.Period | None = None) -> pd.Series:
        """Each series' part of the nowcast's level. The mean's part has the empty name."""
        return contributions(self, self.panel, target, self._periods(target, period, None)[0][0])

    def scenario(
        self, target: str, releases: Mapping[tuple[str, str], float], periods: Periods = None
    ) -> pd.DataFrame:
        """The nowcast if each (series, period) printed this value, in its transformed units."""
        panel = self.panel
        for (series, period), value in releases.items():
            arguments.number(f"The value of {series}", value, -np.inf)
            months = nowcast.closing_months(panel, series, [period])
            last = nowcast.calendar([panel], months)[1]
            panel = replace(panel, matrix=panel.aligned(panel.series, panel.first_month, last))
            panel.matrix[panel.row(series), months[0] - panel.first_month] = value
        return self.nowcast(target, list(self._periods(target, periods, None)[1]), panel=panel)

    def simulate(
        self, target: str, periods: Periods = None, *, draws: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """Joint predictive draws: one row a draw, one column a period."""
        arguments.whole("draws", draws, 1)
        months, index = self._periods(target, periods, None)
        means, covs = self._predict(target, months, None)
        sizes, axes = np.linalg.eigh(covs)
        roots = axes * np.sqrt(np.maximum(sizes, 0))[:, None, :]
        rng = np.random.default_rng(seed)
        chosen = rng.integers(len(means), size=draws)
        noise = roots[chosen] @ rng.standard_normal((draws, len(months), 1))
        if self.problem.model.adaptive_bands:
            noise *= rng.choice(TAIL_SCALES, (draws, 1, 1), p=TAIL_SHARES)
        return pd.DataFrame(means[chosen] + noise[:, :, 0], columns=index)

    def predictive(self, target: str, months: list[int], panel: Panel | None = None) -> Predictive:
        """The nowcast without pandas, for the periods that close in these months."""
        means, covs = self._predict(target, months, panel)
        law = Predictive.equal(means, np.sqrt(np.diagonal(covs, axis1=1, axis2=2)))
        return law.heavy_tailed() if self.problem.model.adaptive_bands else law

    def save(self, path: str | Path) -> None:
        """Write the fit and its panel as NPZ; `load_fit` reads it back."""
        from raggededge.models.storage import save_fit  # Storage builds Fits, so it imports us.

        save_fit(self, Path(path))

    def to_arviz(self) -> Any:
        """The posterior draws as ArviZ InferenceData."""
        if not self.estimate.draws:
            raise RaggedEdgeError(f"The method {self.method!r} makes no draws. Use 'gibbs'.")
        try:
            import arviz
        except ImportError:
            raise RaggedEdgeError(
                "ArviZ is missing. Install the extra raggededge[arviz]."
            ) from None
        return arviz.from_dict(posterior=dict(self.estimate.draws))

    def can_start(self, problem: Problem) -> bool:
        """Whether an estimator can take these parameters as its start for `problem`."""
        same_series = self.panel.series == problem.panel.series
        return same_series and self.problem.free.transition.shape == problem.free.transition.shape

    def _predict(
        self, target: str, months: list[int], panel: Panel | None
    ) -> tuple[np.ndarray, np.ndarray]:
        components = self.estimate.components
        means, covs = nowcast.predict(self.problem, components, panel or self.panel, target, months)
        if self.problem.model.adaptive_bands:
            covs *= variance_ratio(self.problem, self.estimate, self.panel.row(target))
        return means, covs

    def _periods(
        self, target: str, periods: Periods, panel: Panel | None
    ) -> tuple[list[int], pd.PeriodIndex]:
        if periods is None:
            months = nowcast.open_months(panel or self.panel, target)
        else:
            labels = [periods] if isinstance(periods, str | pd.Period) else periods
            months = nowcast.closing_months(self.panel, target, labels)
        frequency = self.panel.entries[self.panel.row(target)].panel_frequency
        return months, calendar.index(months, frequency)

    def _by_month(self, values: np.ndarray) -> pd.DataFrame:
        months = calendar.index(self.panel.first_month + np.arange(len(values)))
        return pd.DataFrame(values, months, list(self.problem.free.factor_names), copy=True)
