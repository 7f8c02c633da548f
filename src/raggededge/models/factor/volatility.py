"""Bands that follow recent volatility."""

from dataclasses import replace

import numpy as np

from raggededge.arrays import Floats
from raggededge.core.predict import common_component
from raggededge.core.system import System
from raggededge.data.panel import Panel
from raggededge.models import measurement, turbulence
from raggededge.models.factor.problem import Problem
from raggededge.models.predictive import Predictive
from raggededge.models.scaling import recent_mean, winsorised

SHOCK_HALF_LIFE_MONTHS = 6
RESIDUAL_HALF_LIFE_MONTHS = 24


def with_volatility(
    law: Predictive, problem: Problem, system: System, panel: Panel, target: str
) -> Predictive:
    """The law with the bands that the model asks for."""
    model = problem.model
    if not (model.adaptive_bands or model.volatility):
        return law
    law = replace(
        law, stds=law.stds * variance_ratio(problem, system, panel, panel.row(target)) ** 0.5
    )
    return turbulence.widened(law, panel) if model.volatility else law.heavy_tailed()


def variance_ratio(problem: Problem, system: System, panel: Panel, row: int) -> float:
    """How the uncertainty about a series at the panel's end compares with the panel's average.

    The series' own recent residuals set the level. Factor shocks react within months but soon
    calm down again, so their ratio enters as a square root. With `volatility` the indicators
    take their place.
    """
    panel = panel.trimmed()
    values = problem.scaling.apply(
        measurement.without(panel, problem.model.exclude),
        panel.first_month - problem.panel.first_month,
    )
    values = winsorised(values) if problem.model.robust else values
    smoothed = problem.smoother(values).run(system)
    sizes = 1 + smoothed.score.shock_surprise[smoothed.smoother.lead :]
    residuals = values[row] - common_component(smoothed)[row]
    specific = _recent_over_usual(residuals**2, RESIDUAL_HALF_LIFE_MONTHS, limit=2.5)
    shared = _recent_over_usual(sizes, SHOCK_HALF_LIFE_MONTHS, limit=5.0) ** 0.5
    shared = 1.0 if problem.model.volatility else shared
    # Akaike's final prediction error: residuals flatter a fit by the parameters spent on them.
    count = int((~np.isnan(problem.values[row])).sum())
    spent = min(problem.factors + 3, count / 2)
    return specific * shared * (count + spent) / (count - spent)


def _recent_over_usual(squares: Floats, half_life: float, limit: float) -> float:
    """Squares count up to `limit` standard deviations, or one crisis would rule for years."""
    seen = np.flatnonzero(~np.isnan(squares))
    if not len(seen):
        return 1.0
    capped = np.minimum(squares[seen], limit**2 * squares[seen].mean()) + 1e-300
    return recent_mean(capped, seen[-1] - seen, half_life) / float(capped.mean())
