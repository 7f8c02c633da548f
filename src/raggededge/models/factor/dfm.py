"""The mixed-frequency dynamic factor model, and the way from a panel to its fit."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from raggededge.core.compiled import one_blas_thread
from raggededge.data.panel import Panel, checked_panel
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.models import families, measurement, screening
from raggededge.models.factor import checks, estimators
from raggededge.models.factor.drift import with_drift
from raggededge.models.factor.expectations import in_units_of_outcomes
from raggededge.models.factor.factor_count import choose_factors
from raggededge.models.factor.fit import Fit
from raggededge.models.factor.gaussian import point_estimate, smooth
from raggededge.models.factor.parameters import Parameters, system_from
from raggededge.models.factor.problem import Convergence, Problem
from raggededge.models.factor.restrictions import GLOBAL
from raggededge.models.factor.specification import Specification
from raggededge.models.protocol import Model
from raggededge.models.scaling import Scaling, winsorised

EVERY_METHOD = {
    "factors",
    "lags",
    "idiosyncratic",
    "exclude",
    "drift",
    "adaptive_bands",
    "volatility",
}


@dataclass(frozen=True)
class DFM(Specification):
    """A dynamic factor model: factors that follow a VAR, and one error for each series.

    `factors` is a number (for each block, if the catalog names blocks), a number by block, or
    "auto" for Bai and Ng's criterion.
    `zero_loadings` lists (series, factor) pairs. `loading_lags` lets series load on earlier
    months' factors too. `robust` scales outliers down, `exclude` names periods to leave out of
    estimation, `drift` lets the means of quarterly series move, and `adaptive_bands` makes the
    bands follow recent volatility. `volatility` widens the bands as the newest indicators' moves
    grow.
    """

    def fit(
        self, panel: Panel, method: str = "ml", *, start: Fit | None = None, **options: object
    ) -> Fit:
        """Estimate the model. `options` are those of the method; `start` is an earlier fit."""
        settings = estimators.checked_options(method, options)
        if not isinstance(start, Fit | None):
            raise RaggedEdgeError(
                "start is an earlier factor model's fit. The sample's start is data.panel(start=)."
            )
        self.check_method(method)
        estimator = estimators.find(method)
        with one_blas_thread():
            problem = self.prepare(panel)
            if problem.expectations and "expectations" not in estimator.supports:
                raise RaggedEdgeError(
                    f"The method {method!r} does not support expectations (the catalog's `ahead`). "
                    "Leave those series out, or use 'ml'."
                )
            if start is not None and not start.can_start(problem):
                raise RaggedEdgeError(
                    "The fit given as start has other series, factors or lags than this one. "
                    "Leave start out, or use the same model and series."
                )
            initial = None if start is None else start.estimate.system
            try:
                estimate = estimator.estimate(problem, initial, settings)
                if self.drift:
                    problem = with_drift(problem, estimate)
                    iterated = len(estimate.convergence.history) > 1
                    initial = estimate.system if iterated else initial
                    estimate = estimator.estimate(problem, initial, settings)
            except np.linalg.LinAlgError:
                raise RaggedEdgeError(
                    f"The panel cannot support {problem.factors} factors with {self.lags} lags: "
                    "its series are too few, too short or too alike. Use fewer factors or lags."
                ) from None
        if not (self.robust or getattr(settings, "stochastic_volatility", False)):
            checks.warn_of_extremes(problem, method)
        left_out = tuple(name for name in panel.series if name not in problem.panel.series)
        return Fit(problem, method, settings, estimate, left_out)

    def from_params(self, panel: Panel, params: Parameters | Mapping[str, Any]) -> Fit:
        """A fit without estimation. `params` are as a fit's, for this panel standardised."""
        if self.drift or self.loading_lags:
            raise RaggedEdgeError(
                "The parameters hold neither a drift nor lagged loadings. Leave drift and "
                "loading_lags out, or carry a fit to this panel with fit.apply(panel)."
            )
        problem = self.prepare(panel)
        smoothed = smooth(problem, problem.smoother(), system_from(params, problem))
        given = Convergence([smoothed.loglik], True, "the parameters were given")
        return Fit(
            problem, "ml", estimators.checked_options("ml", {}), point_estimate(smoothed, given)
        )

    def as_member(self) -> Model:
        """This model in a pool or a backtest: fitted by maximum likelihood, to every series."""
        return families.as_model(self.settings())

    def check_method(self, method: str) -> None:
        """Refuse by name any part of the model that the method would ignore."""
        honoured = EVERY_METHOD | estimators.find(method).supports
        for field in fields(self):
            if field.name not in honoured and getattr(self, field.name) != field.default:
                able = [m for m in estimators.METHODS if field.name in estimators.find(m).supports]
                raise RaggedEdgeError(
                    f"The method {method!r} does not support {field.name}="
                    f"{getattr(self, field.name)!r}. Leave it out, or use: {listing(able)}."
                )

    def prepare(self, panel: Panel) -> Problem:
        """Check the panel and standardise it, without duplicates and series that barely began."""
        panel = screening.without_duplicates(checked_panel(panel))
        used = replace(panel, matrix=measurement.without(panel, self.exclude))
        free = None if self.factors == "auto" else self.restrictions(panel)
        factors = len(free.factor_names) if free else 1
        checks.check_length(used, factors, self.lags)
        if short := checks.too_short(used, factors):
            warn(f"Left out for having too few values: {listing(short)}.")
            kept = [name for name in panel.series if name not in short]
            panel, used, free = panel.select(kept), used.select(kept), None
        checks.check_variation(used)
        values = winsorised(used.matrix) if self.robust else used.matrix
        scaling, model = in_units_of_outcomes(Scaling.of(values), panel), self
        if self.factors == "auto":
            model = replace(self, factors={GLOBAL: choose_factors(scaling.apply(values))})
        return Problem(model, panel, scaling, free or model.restrictions(panel))
