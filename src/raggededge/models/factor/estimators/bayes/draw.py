"""One draw of the parameters as a law for the panel, and many of them as an estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core import predict
from raggededge.core.system import System
from raggededge.data.periods import MONTHS_IN
from raggededge.models.factor.estimators import two_step
from raggededge.models.factor.estimators.bayes.conjugate import Theta
from raggededge.models.factor.estimators.bayes.path import Design, Path
from raggededge.models.factor.problem import Convergence, Estimate, Problem

SUPPORTS = frozenset({"transition", "zero_loadings", "loading_lags"})


@dataclass(frozen=True)
class Draw:
    theta: Theta
    idio_ar: Floats
    scales: Floats | None = None  # of one panel, so never stored

    def adapted(self, problem: Problem, values: Floats) -> Self:
        return self

    def project(
        self, problem: Problem, values: Floats, series: int, months: list[int]
    ) -> predict.Projection:
        asked = predict.with_zeros(values, series, months)
        return predict.condition(self.path(problem, asked).whiten, asked, series, months)

    def expect(self, problem: Problem, values: Floats) -> Floats:
        path = self.path(problem, values)
        variances = self.theta.variances[:, None] * path.design.scales[problem.factors :]
        variances[:, 0] /= 1 - self.idio_ar**2
        errors = predict.times_error_cov(self.idio_ar, variances, path.whiten(values))
        return path.design.common(self.theta.loadings, path.mean) + errors

    def path(self, problem: Problem, values: Floats) -> Path:
        if self.scales is None:
            design = _design(problem, values.tobytes(), self.idio_ar.tobytes())
        else:
            design = Design(problem, values, self.idio_ar, self.scales)
        return Path(design, self.theta.moments())

    def arrays(self) -> dict[str, Floats]:
        return {**self.theta._asdict(), "idio_ar": self.idio_ar}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> Self:
        return cls(Theta(*(arrays[name] for name in Theta._fields)), arrays["idio_ar"])


@lru_cache(maxsize=6)
def _design(problem: Problem, values: bytes, idio_ar: bytes) -> Design:
    """Every draw of an estimate is asked about the same few panels."""
    ar = np.frombuffer(idio_ar).copy()
    return Design(problem, np.frombuffer(values).reshape(len(ar), -1).copy(), ar)


def error_persistence(problem: Problem, start: System) -> Floats:
    """The two-step estimate. An aggregated series gets the correlation that its weights imply."""
    ar = start.idio_ar.copy()
    for i, (entry, weights) in enumerate(zip(problem.panel.entries, problem.weights, strict=True)):
        if len(weights) > 1:
            span = MONTHS_IN[entry.panel_frequency]
            ar[i] = (weights[span:] @ weights[:-span] / (weights @ weights)) ** (1 / span)
    return ar


def posterior_estimate(
    problem: Problem,
    centre: Draw,
    draws: Sequence[Theta],
    factors: tuple[Floats, Floats],
    convergence: Convergence,
) -> Estimate:
    """`factors` holds the path's means and stds. `centre` stands for the posterior in `params`."""
    theta, ar, count = centre.theta, centre.idio_ar, problem.factors
    summed = np.array([len(weights) > 1 for weights in problem.weights])
    as_monthly = 1 / ((1 - ar**2) * [weights @ weights for weights in problem.weights])
    system = System(
        theta.loadings[:, :count].copy(),
        two_step.stationary(theta.transition, 0.9999),
        np.eye(count),
        ar * ~summed,
        theta.variances * np.where(summed, as_monthly, 1),
    )
    tables = {}
    if lags := problem.model.loading_lags:
        loglik = centre.path(problem, problem.values).log_mass
        names = [
            f"{name}_lag{lag}" for lag in range(lags + 1) for name in problem.free.factor_names
        ]
        tables["loadings"] = pd.DataFrame(theta.loadings, list(problem.panel.series), names)
    else:
        loglik = problem.smoother().run(system).loglik
    means, stds = (part[-problem.values.shape[1] :] for part in factors)
    components = [Draw(theta, ar) for theta in draws]
    return Estimate(system, components, loglik, convergence, means, stds, tables)


def rotated(theta: Theta, rotation: Floats) -> Theta:
    """For the factors f @ rotation. An orthogonal rotation leaves prior and likelihood alone."""

    def by_lag(rows: Floats) -> Floats:
        return (rows.reshape(len(rows), -1, len(rotation)) @ rotation).reshape(rows.shape)

    return Theta(by_lag(theta.loadings), theta.variances, rotation.T @ by_lag(theta.transition))
