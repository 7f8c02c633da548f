"""A point estimate as a law for the panel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from raggededge.arrays import Floats
from raggededge.core import predict
from raggededge.core.smoother import Smoothed, Smoother
from raggededge.core.system import Scales, System
from raggededge.models.factor.outliers import scales_of
from raggededge.models.factor.problem import Convergence, Estimate, Problem


@dataclass(frozen=True)
class Gaussian:
    system: System
    noise: float = 0.0
    scales: Scales | None = None  # of one panel, so never stored

    def adapted(self, problem: Problem, values: Floats) -> Self:
        if not problem.model.robust:
            return self
        return replace(self, scales=scales_of(problem, values, self.system))

    def project(
        self, problem: Problem, values: Floats, series: int, months: list[int]
    ) -> predict.Projection:
        asked = predict.with_zeros(values, series, months)
        return predict.project(self.smooth(problem, asked), series, months)

    def expect(self, problem: Problem, values: Floats) -> Floats:
        return predict.expect(self.smooth(problem, values), self.scales)

    def smooth(self, problem: Problem, values: Floats) -> Smoothed:
        return problem.smoother(values).run(self.system, self.noise, self.scales)

    def arrays(self) -> dict[str, Floats]:
        return {**self.system._asdict(), "noise": np.array(self.noise)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Floats]) -> Self:
        return cls(System(*(arrays[name] for name in System._fields)), float(arrays["noise"]))


def smooth(problem: Problem, smoother: Smoother, system: System) -> Smoothed:
    """One pass without artificial noise, with outliers scaled if the model is robust."""
    scales = scales_of(problem, smoother.values, system) if problem.model.robust else None
    return smoother.run(system, scales=scales)


def point_estimate(smoothed: Smoothed, convergence: Convergence) -> Estimate:
    variances = np.diagonal(smoothed.covariances, axis1=1, axis2=2)
    if not (variances >= 0).all():
        raise np.linalg.LinAlgError("Rounding has swamped the factors' variances.")
    return Estimate(
        system=smoothed.system,
        components=[Gaussian(smoothed.system, smoothed.noise)],
        loglik=smoothed.loglik,
        convergence=convergence,
        factor_means=smoothed.means,
        factor_stds=np.sqrt(variances),
    )
