"""The VAR as a Gaussian law for a panel, and its estimation by variational Bayes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from raggededge.arrays import Floats
from raggededge.core import predict
from raggededge.data.periods import MONTHS_IN
from raggededge.models.bvar.extremes import FURTHEST, Extremes
from raggededge.models.bvar.latent import Design, Latent
from raggededge.models.bvar.minnesota import Prior, shock_form
from raggededge.models.factor.problem import Problem

TIGHTNESSES = np.geomspace(0.01, 2.0, 24)
TOLERANCE = 0.02  # on an iteration's gain in the log marginal likelihood's bound
MOST_ITERATIONS = 200


@dataclass(frozen=True)
class VAR:
    """In standardised units. It is a `Component`, so the factor model's exact news apply."""

    transition: Floats  # (series, lags × series)
    shock_cov: Floats
    extremes: Extremes | None = None  # of one panel, so never stored

    def adapted(self, problem: Problem, values: Floats) -> Self:
        return replace(self, extremes=Extremes.of(values, problem.weights))

    def project(
        self, problem: Problem, values: Floats, series: int, months: list[int]
    ) -> predict.Projection:
        asked = predict.with_zeros(values, series, months)
        return predict.condition(self._latent(problem, asked).whiten, asked, series, months)

    def expect(self, problem: Problem, values: Floats) -> Floats:
        latent = self._latent(problem, values)
        return latent.design.aggregated(latent.mean(values))

    def arrays(self) -> dict[str, Floats]:
        return {"transition": self.transition, "shock_cov": self.shock_cov}

    def _latent(self, problem: Problem, values: Floats) -> Latent:
        extremes = self.extremes or Extremes(*np.ones((2, values.shape[1])))
        design = Design(values, problem.weights, self.transition.shape[1] // len(values), extremes)
        return Latent(design, shock_form(self.transition, self.shock_cov))


def estimate(
    problem: Problem, lags: int, tightness: float | None
) -> tuple[VAR, float, list[float]]:
    """The posterior mean, the tightness, and the bound on the marginal likelihood by iteration."""
    spans = [MONTHS_IN[entry.panel_frequency] for entry in problem.panel.entries]
    prior = Prior.of(problem.winsorised_values, problem.weights, spans, lags)
    values, count = problem.values.clip(-FURTHEST, FURTHEST), len(spans)
    design = Design(values, problem.weights, lags, Extremes.of(values, problem.weights))
    tightnesses = TIGHTNESSES if tightness is None else np.array([tightness])
    form = shock_form(prior.transition, np.diag(prior.variances))
    bounds: list[float] = []
    for _ in range(MOST_ITERATIONS):
        moments, bound = Latent(design, form).moments()
        posterior = prior.posterior(moments, design.months, tightnesses)
        form = posterior.form()
        bounds.append(bound + posterior.evidence)
        if len(bounds) > 1 and bounds[-1] - bounds[-2] < TOLERANCE:
            break
    # The coefficients' uncertainty adds an average month's leverage to a forecast's variance.
    leverage = (posterior.spread * moments[count:, count:]).sum() / design.months
    shock_cov = posterior.scale / (posterior.freedom - count - 1) * (1 + leverage)
    return VAR(posterior.transition, shock_cov), posterior.tightness, bounds
