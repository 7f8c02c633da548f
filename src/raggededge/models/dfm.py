"""The mixed-frequency dynamic factor model: what is assumed, before any data."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral

from raggededge.core.compiled import one_blas_thread
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, RaggedEdgeWarning, listing
from raggededge.models import arguments, checks, estimators, measurement
from raggededge.models.drift import with_drift
from raggededge.models.expectations import in_units_of_outcomes
from raggededge.models.factor_count import choose_factors
from raggededge.models.fit import Fit
from raggededge.models.problem import Problem
from raggededge.models.restrictions import GLOBAL, Restrictions
from raggededge.models.scaling import Scaling, winsorised

MOST_FACTORS = 50
MOST_LAGS = 24
EVERY_METHOD = {"factors", "lags", "idiosyncratic", "exclude", "drift", "adaptive_bands"}


@dataclass(frozen=True)
class DFM:
    """Factors that follow a VAR, and one error for each series.

    `factors` is a number (for each block, if the catalog names blocks), a number by block, or
    "auto" for Bai and Ng's criterion.
    `zero_loadings` lists (series, factor) pairs. `loading_lags` lets series load on earlier
    months' factors too. `robust` scales outliers down, `exclude` names periods to leave out of
    estimation, `drift` lets the means of quarterly series move, and `adaptive_bands` makes the
    bands follow recent volatility.
    """

    factors: int | str | Mapping[str, int] = 1
    lags: int = 1
    idiosyncratic: str = "ar1"
    transition: str = "full"
    zero_loadings: tuple[tuple[str, str], ...] = ()
    loading_lags: int = 0
    robust: bool = False
    exclude: tuple[str, ...] = ()
    drift: bool = False
    adaptive_bands: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.factors, Integral) and not isinstance(self.factors, bool):
            object.__setattr__(self, "factors", int(self.factors))
        by_block = self.factors if isinstance(self.factors, Mapping) else {"": self.factors}
        for count in [] if self.factors == "auto" else list(by_block.values()) or [0]:
            arguments.whole("factors", count, 1, MOST_FACTORS)
        arguments.whole("lags", self.lags, 1, MOST_LAGS)
        arguments.whole("loading_lags", self.loading_lags, 0, MOST_LAGS)
        arguments.choice("idiosyncratic", self.idiosyncratic, ("ar1", "iid"))
        arguments.choice("transition", self.transition, ("full", "lower"))
        pairs = tuple(tuple(pair) for pair in self.zero_loadings)
        if any(len(pair) != 2 for pair in pairs):
            raise RaggedEdgeError("zero_loadings must be a list of (series, factor) pairs.")
        object.__setattr__(self, "zero_loadings", pairs)
        for name in ("robust", "drift", "adaptive_bands"):
            arguments.flag(name, getattr(self, name))
        named = self.exclude if isinstance(self.exclude, list | tuple) else [self.exclude]
        labels = tuple(str(periods.parse(period, "period in exclude")) for period in named)
        object.__setattr__(self, "exclude", labels)
        if self.loading_lags and (self.drift or self.adaptive_bands):
            raise RaggedEdgeError(
                "loading_lags does not go with drift or adaptive_bands. Leave one side out."
            )

    def fit(
        self, panel: Panel, method: str = "ml", *, start: Fit | None = None, **options: object
    ) -> Fit:
        """Estimate the model. `options` are the method's own; `start` is an earlier fit."""
        settings = estimators.checked_options(method, options)
        self.check_method(method)
        with one_blas_thread():
            problem = self.pose(panel)
            if problem.expectations and "expectations" not in estimators.find(method).supports:
                raise RaggedEdgeError(
                    f"The method {method!r} does not support expectations (the catalog's `ahead`). "
                    "Leave those series out, or use 'ml'."
                )
            if start is not None and not start.can_start(problem):
                raise RaggedEdgeError(
                    "The fit given as start has other series, factors or lags than this one. "
                    "Leave start out, or use the same model and series."
                )
            estimate = estimators.find(method).estimate
            fit = Fit(problem, method, settings, estimate(problem, start, settings))
            if self.drift:
                problem, start = with_drift(problem, fit.estimate), fit if fit.iterations else start
                fit = Fit(problem, method, settings, estimate(problem, start, settings))
        return fit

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

    def pose(self, panel: Panel) -> Problem:
        """Check the panel and standardise it. Series that have barely begun are left out."""
        if not isinstance(panel, Panel):
            raise RaggedEdgeError(
                "A model is fitted to a Panel. Make one with data.panel() or Panel.from_frames()."
            )
        used = replace(panel, matrix=measurement.without(panel, self.exclude))
        factors = 1 if self.factors == "auto" else len(self.restrictions(panel).factor_names)
        checks.check_length(used, factors, self.lags)
        if short := checks.too_short(used, factors):
            message = f"Left out for having too few values: {listing(short)}."
            warnings.warn(message, RaggedEdgeWarning, stacklevel=3)
            kept = [name for name in panel.series if name not in short]
            panel, used = panel.select(kept), used.select(kept)
        checks.check_variation(used.series, used.matrix)
        values = winsorised(used.matrix) if self.robust else used.matrix
        scaling, model = in_units_of_outcomes(Scaling.of(values), panel), self
        if self.factors == "auto":
            model = replace(self, factors={GLOBAL: choose_factors(scaling.apply(values))})
        return Problem(model, panel, scaling, model.restrictions(panel))

    def restrictions(self, panel: Panel) -> Restrictions:
        assert not isinstance(self.factors, str)
        triangular = self.transition == "lower"
        return Restrictions.of(
            panel.entries, self.factors, self.lags, triangular, self.zero_loadings
        )
