"""An estimated factor model, and the questions that it answers."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.system import System
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.factor import estimators, inspection, news, prediction
from raggededge.models.factor.parameters import Parameters
from raggededge.models.factor.problem import Convergence, Estimate, Problem
from raggededge.models.factor.specification import Specification
from raggededge.models.factor.volatility import with_volatility
from raggededge.models.news import News
from raggededge.models.predictive import Predictive
from raggededge.models.protocol import Fitted
from raggededge.models.scaling import Scaling
from raggededge.models.storage import Stored, grouped


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Fitted):
    problem: Problem
    method: str
    options: Any  # the method's options, with defaults filled in
    estimate: Estimate
    left_out: tuple[str, ...] = ()  # of the panel that was given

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
    def params(self) -> Parameters:
        return Parameters.labelled(self.estimate.system, self.problem)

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

    def apply(self, panel: Panel) -> "Fit":
        """The same parameters and standardisation on another panel, with its factors."""
        problem = inspection.on_panel(self.problem, self.conform(panel))
        estimate = inspection.smoothed_again(problem, self.estimate)
        return replace(self, problem=problem, estimate=estimate)

    def fitted_values(self, kind: Literal["common", "one-step"] = "common") -> pd.DataFrame:
        """By month and series: what the factors explain, or the forecast from earlier months."""
        return inspection.fitted_values(self.problem, self.estimate, kind)

    def residuals(self, kind: Literal["common", "one-step"] = "common") -> pd.DataFrame:
        """The panel less `fitted_values`."""
        return self.panel.frame - self.fitted_values(kind)

    def forecast_factors(self, months: int = 12) -> pd.DataFrame:
        """The factors in the months after the panel's last."""
        return inspection.forecast_factors(self.problem, self.estimate, months)

    def impulse_responses(
        self, months: int = 24, *, orthogonal: bool = False, cumulative: bool = False
    ) -> pd.DataFrame:
        """Each series' response to each factor's shock, in columns (shock, series).

        A shock is of size one, or with `orthogonal` a column of the covariance's Cholesky root.
        """
        table = inspection.impulse_responses(self.problem, self.estimate, months, orthogonal)
        return table.cumsum() if cumulative else table

    def monthly_signal(self, panel: Panel, target: str, last: int) -> Floats:
        if not inspection.is_plain(self.problem):
            return super().monthly_signal(panel, target, last)
        problem = inspection.on_panel(self.problem, panel)
        factors = inspection.smoothed_through(problem, self.estimate, last).means
        return (factors @ self.estimate.system.loadings[panel.row(target)])[
            : last + 1 - panel.first_month
        ]

    def predict(self, panel: Panel, target: str, months: list[int]) -> Predictive:
        problem, estimate = self.problem, self.estimate
        means, covariances = prediction.predict(problem, estimate.components, panel, target, months)
        law = Predictive.joint(means, covariances)
        return with_volatility(law, problem, estimate.system, panel, target)

    def explain(self, old: Panel, new: Panel, target: str, month: int) -> News:
        return news.explain(self.problem, self.estimate.components, old, new, target, month)

    def decompose(self, panel: Panel, target: str, month: int) -> pd.Series:
        return news.contributions(self.problem, self.estimate.components, panel, target, month)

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

    def stored(self) -> Stored:
        estimate = self.estimate
        header = {
            "kind": "factor",
            "model": asdict(self.problem.model),
            "method": self.method,
            "options": asdict(self.options),
            "loglik": estimate.loglik,
            "convergence": estimate.convergence,
            "left_out": self.left_out,
            "tables": {name: table.to_dict("split") for name, table in estimate.tables.items()},
        }
        parts = [component.arrays() for component in estimate.components]
        stacked = {name: np.array([part[name] for part in parts]) for name in parts[0]}
        arrays = {
            **grouped("system", estimate.system._asdict()),
            **grouped("scaling", asdict(self.problem.scaling)),
            **grouped("component", stacked),
            **grouped("draws", estimate.draws),
            "factor_means": estimate.factor_means,
            "factor_stds": estimate.factor_stds,
        }
        return Stored.of(self.panel, header, arrays)

    @classmethod
    def restore(cls, stored: Stored) -> "Fit":
        header, panel, stacked = stored.header, stored.panel, stored.group("component")
        model, method = Specification(**header["model"]), estimators.find(header["method"])
        estimate = Estimate(
            system=System(**stored.group("system")),
            components=[
                method.component(dict(zip(stacked, parts, strict=True)))
                for parts in zip(*stacked.values(), strict=True)
            ],
            loglik=header["loglik"],
            convergence=Convergence(*header["convergence"]),
            factor_means=stored.arrays["factor_means"],
            factor_stds=stored.arrays["factor_stds"],
            tables={name: pd.DataFrame(**table) for name, table in header["tables"].items()},
            draws=stored.group("draws"),
        )
        scaling = Scaling(**stored.group("scaling"))
        problem = Problem(model, panel, scaling, model.restrictions(panel))
        options, left_out = method.options(**header["options"]), tuple(header.get("left_out", ()))
        return cls(problem, header["method"], options, estimate, left_out)

    def _asked(self, target: str, panel: Panel | None) -> Panel:
        if str(target) in self.left_out:
            raise RaggedEdgeError(
                f"The series {target!r} was left out of this fit: it is too short, or repeats "
                "another series. Give more of its values, or remove the other."
            )
        return super()._asked(target, panel)

    def _details(self) -> dict[str, pd.DataFrame]:
        params = self.params
        series = super()._details()["Series"].join([params.idio_ar, params.idio_var])
        return {"Series": series, "Loadings": params.loadings, "Transition": params.transition}

    def _by_month(self, values: np.ndarray) -> pd.DataFrame:
        months = periods.index(self.panel.first_month + np.arange(len(values)))
        return pd.DataFrame(values, months, list(self.problem.free.factor_names), copy=True)
