"""A shrinkage regression of the target on indicators whose missing months a factor model fills.

A factor model treats each series' own error as noise, yet production's own error is part of GDP.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pandas as pd
import pydantic

from raggededge.arrays import Floats
from raggededge.core import predict
from raggededge.core.compiled import one_blas_thread
from raggededge.data.panel import Panel
from raggededge.data.periods import MONTHS_IN
from raggededge.models import horizons, turbulence
from raggededge.models.factor import news
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.gaussian import Gaussian
from raggededge.models.factor.member import FactorModel
from raggededge.models.factor.problem import Problem
from raggededge.models.news import Impact, News
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted, Model
from raggededge.models.regression import filling
from raggededge.models.regression.filling import Regressors, Term
from raggededge.models.regression.ridge import Ridge, local_mean, ridge
from raggededge.models.storage import Stored, grouped

Share = Annotated[float, pydantic.Field(strict=True, ge=0, le=1, description="from 0 to 1")]


@dataclass(frozen=True)
class Shrinkage(Model):
    """`indicators` names the regressors; by default they are the filler's monthly series.

    `factor_share` of the density is the factor model's own forecast of the target.
    """

    kind: ClassVar[str] = "shrinkage"

    filler: FactorModel = field(default_factory=filling.usual_filler)
    indicators: tuple[str, ...] = ()
    factor_share: Share = 0.0

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """The keys that are not its own go to the factor model."""
        rest = dict(settings)
        equation = {key: rest.pop(key) for key in ("indicators", "factor_share") if key in rest}
        return cls(filling.filler_from(rest), **equation)

    def settings(self) -> dict[str, Any]:
        equation = {key: value for key, value in super().settings().items() if key != "filler"}
        return equation | filling.filler_settings(self.filler)

    def fit_as_given(self, panel: Panel, target: str) -> Fitted:
        return self.fit_then(lambda fit: fit, panel, target)

    def fit_then(
        self, build: Callable[["ShrinkageFit"], Fitted], panel: Panel, target: str
    ) -> Fitted:
        """What `build` makes of the regression's fit, in terms of the user's series."""
        terms = [Term.parse(text) for text in self.indicators]
        panel = filling.with_indicators(panel, target, terms)
        return self.filler.fit_then(
            lambda fit: build(self._regress(target, terms, fit)), panel, target
        )

    @classmethod
    def restore(cls, stored: Stored) -> "ShrinkageFit":
        header, regressors = stored.header, Regressors(**stored.group("regressors"))
        equation, factor_fit = Ridge(**stored.group("ridge")), Fit.restore(stored.parts["factor"])
        both = stored.arrays["intercepts"], stored.arrays["shares"]
        return ShrinkageFit(factor_fit, header["target"], regressors, equation, *both)

    def _regress(self, target: str, terms: list[Term], fit: Fit) -> "ShrinkageFit":
        regressors = Regressors.of(fit.panel, target, terms)
        with one_blas_thread():
            sample = filling.training_sample(fit, target, regressors)
            equation = ridge(*sample)
        problem, row = fit.problem, fit.panel.row(target)
        common = problem.common_component(fit.estimate.system.loadings, fit.estimate.factor_means)
        residuals = (problem.values - common)[row]
        # Both forecasts are taken around the factor model's latest mean of the target.
        intercepts = (
            equation.intercept - problem.scaling.drift[row, -1],
            local_mean(residuals[~np.isnan(residuals)], sample.ages),
        )
        shares = np.array([1 - self.factor_share, self.factor_share])
        return ShrinkageFit(fit, target, regressors, equation, np.array(intercepts), shares)


@dataclass(frozen=True, eq=False, repr=False)
class ShrinkageFit(Fitted):
    factor_fit: Fit
    target: str
    regressors: Regressors
    equation: Ridge
    intercepts: Floats  # of the regression and of the factor model
    shares: Floats  # of the same two

    def __repr__(self) -> str:
        regressors, factors = len(self.regressors.rows), self.factor_fit.problem.factors
        return f"Fit(shrinkage for {self.target}, {regressors} regressors, {factors} factors)"

    @property
    def panel(self) -> Panel:
        return self.factor_fit.panel

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        if target != self.target:
            return self.factor_fit.predict(panel, target, months)
        return horizons.with_published(partial(self._forecast, panel), panel, target, months)

    def underlying(self, panel: Panel) -> tuple[Fitted, Panel]:
        return self.factor_fit, panel

    def monthly_signal(self, panel: Panel, target: str, last: int) -> Floats:
        return self.factor_fit.monthly_signal(panel, target, last)

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        if target != self.target:
            return self.factor_fit.explain(old, new, target, month)
        before, after = (panel.aligned([target], month, month)[0, 0] for panel in (old, new))
        if np.isnan(before) and np.isnan(after):
            return news.explain(self.factor_fit.problem, [self._law()], old, new, target, month)
        # Once the period is published, nothing but its own figure matters.
        start, end = map(self._mean_of(target, month), (old, new))
        entry, change = self.panel.entry(target), end - start
        if np.isnan(before):
            return News.of(start, end, [Impact.release(entry, month, end, start, 1.0, change)])
        return News.of(start, end, [Impact.revision(entry, change)] if change else [])

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        if target != self.target:
            return self.factor_fit.decompose(panel, target, month)
        parts = news.contributions(self.factor_fit.problem, [self._law()], panel, target, month)
        parts.iloc[0] += self._mean_of(target, month)(panel) - parts.sum()  # the intercept
        return parts

    def stored(self) -> Stored:
        header = {"kind": Shrinkage.kind, "target": self.target}
        arrays = grouped("ridge", self.equation._asdict())
        arrays |= grouped("regressors", vars(self.regressors))
        arrays |= {"intercepts": self.intercepts, "shares": self.shares}
        return Stored.of(self.panel, header, arrays, {"factor": self.factor_fit.stored()})

    def _forecast(self, panel: Panel, hidden: list[int]) -> Predictive:
        first, last = horizons.covering([panel], hidden)
        problem, row, count = self.factor_fit.problem, self.panel.row(self.target), len(hidden)
        values, columns = problem.standardised(panel, first, last), np.array(hidden) - first
        with one_blas_thread():
            law = self._law().adapted(problem, values)
            smoothed = law.smooth(problem, values)
            sums = np.array([self._cells(0, values.shape, column) for column in columns])
            found = predict.project_sums(smoothed, law.scales, sums)
            filled = np.where(np.isnan(values), predict.expect(smoothed, law.scales), values)
        means = np.array([found.mean, filled[row, columns]]) + self.intercepts[:, None]
        # The months still missing, the target's own error, and the slopes. Both means get this.
        centred = self.regressors.at(filled, columns) - self.equation.centre
        cov = found.cov + self.equation.variance * np.eye(count)
        if volatile := problem.model.volatility:
            cov = turbulence.widened_cov(cov, panel, self._before(values, filled, columns))
        # What the slopes' uncertainty adds grows with the indicators' moves by itself.
        cov += centred @ self.equation.slope_cov @ centred.T
        levels = problem.scaling.levels(np.array(hidden) - self.panel.first_month)[row]
        unit, used = problem.scaling.std[row], self.shares > 0
        laws = [Predictive.joint(levels + unit * m[None], unit**2 * cov[None]) for m in means[used]]
        both = Predictive.mix(laws, self.shares[used])
        return both.heavy_tailed(turbulence.TAIL_FREEDOM) if volatile else both

    def _before(self, values: Floats, filled: Floats, columns: np.ndarray) -> Floats:
        """The target one period before each column: its figure, or else the regression's."""
        span = MONTHS_IN[self.panel.entry(self.target).panel_frequency]
        earlier = np.maximum(columns - span, 0)
        forecast = self.intercepts[0] + self.regressors.at(filled, earlier) @ self.equation.slopes
        published = values[self.panel.row(self.target), earlier]
        return np.where(np.isnan(published), forecast, published)

    def _cells(self, factor_share: float, shape: tuple[int, ...], column: int) -> Floats:
        """Coefficients on the panel's cells, whose expected sum is the forecast of one period."""
        cells = self.regressors.cells((1 - factor_share) * self.equation.slopes, shape, column)
        cells[self.panel.row(self.target), column] += factor_share
        return cells

    def _law(self) -> "_Forecast":
        return _Forecast(self.factor_fit.estimate.system, fit=self)


@dataclass(frozen=True, kw_only=True)
class _Forecast(Gaussian):
    """The factor model's law, with the regression's forecast in place of its own for the news."""

    fit: ShrinkageFit

    def project(
        self, problem: Problem, values: Floats, series: int, months: list[int]
    ) -> predict.Projection:
        share = self.fit.shares[1]
        sums = np.array([self.fit._cells(share, values.shape, column) for column in months])
        found = predict.project_sums(self.smooth(problem, values), self.scales, sums)
        return found._replace(mean=found.mean + self.fit.shares @ self.fit.intercepts)
