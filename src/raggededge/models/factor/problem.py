"""What every estimator takes and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol, Self

import numpy as np
import pandas as pd

from raggededge.arrays import Floats, Ints
from raggededge.core.expectations import Expectation
from raggededge.core.predict import Projection
from raggededge.core.smoother import Smoother
from raggededge.core.system import Scales, System
from raggededge.data.panel import Panel
from raggededge.models import measurement
from raggededge.models.factor.expectations import expectations_in
from raggededge.models.factor.restrictions import Restrictions
from raggededge.models.factor.specification import Specification
from raggededge.models.scaling import Scaling, winsorised

LARGEST_AR = 0.999


@dataclass(frozen=True, eq=False)
class Problem:
    model: Specification
    panel: Panel
    scaling: Scaling
    free: Restrictions

    @cached_property
    def values(self) -> Floats:
        """The standardised panel (series, months), without the excluded periods."""
        return self.scaling.apply(measurement.without(self.panel, self.model.exclude))

    @cached_property
    def winsorised_values(self) -> Floats:
        """The values for least squares, which a robust model winsorises."""
        return winsorised(self.values) if self.model.robust else self.values

    @cached_property
    def weights(self) -> list[Floats]:
        return [measurement.weights(entry) for entry in self.panel.entries]

    @property
    def factors(self) -> int:
        return len(self.free.factor_names)

    @property
    def serial_errors(self) -> bool:
        return self.model.idiosyncratic == "ar1"

    @cached_property
    def expectations(self) -> list[Expectation]:
        return expectations_in(self.panel)

    @cached_property
    def kinds(self) -> list[tuple[Floats, Ints]]:
        """Each distinct set of weights, with the rows that have it."""
        rows: dict[bytes, list[int]] = {}
        for row, weights in enumerate(self.weights):
            rows.setdefault(weights.tobytes(), []).append(row)
        return [(self.weights[alike[0]], np.array(alike)) for alike in rows.values()]

    @cached_property
    def outlier_searches(self) -> dict[bytes, tuple[Scales, Floats]]:
        """The latest ones, by panel and parameters, since a nowcast repeats its fit's."""
        return {}

    def standardised(self, panel: Panel, first: int, last: int) -> Floats:
        """Another panel of the same series in this one's units, over these months."""
        values = panel.aligned(self.panel.series, first, last)
        return self.scaling.apply(values, first - self.panel.first_month)

    def common_component(self, loadings: Floats, factors: Floats) -> Floats:
        """What these factors (months, factors) explain of each series: (series, months)."""
        common = np.empty((len(loadings), len(factors)))
        for weights, rows in self.kinds:
            common[rows] = loadings[rows] @ measurement.aggregate(factors, weights).T
        return common

    def smoother(self, values: Floats | None = None) -> Smoother:
        chosen = self.values if values is None else values
        return Smoother(chosen, self.weights, self.factors, self.model.lags, self.expectations)


class Component(Protocol):
    """One Gaussian law for the panel: a point estimate, or one draw of the parameters.

    `values` is a standardised panel (series, months) of any length, NaN where unobserved.
    """

    def adapted(self, problem: Problem, values: Floats) -> Self:
        """This law with whatever it reads off the data itself, such as outlier weights."""

    def project(
        self, problem: Problem, values: Floats, series: int, months: list[int]
    ) -> Projection:
        """Unobserved cells of one series, given `values`."""

    def expect(self, problem: Problem, values: Floats) -> Floats:
        """The mean of every unobserved cell, given `values`."""

    def arrays(self) -> dict[str, Floats]:
        """Everything to store; the class's `from_arrays` takes it back."""


class Convergence(NamedTuple):
    history: list[float]  # the objective at the start and after each iteration
    converged: bool
    reason: str


@dataclass(frozen=True)
class Estimate:
    """Predictions are an equal mixture of the components."""

    system: System
    components: Sequence[Component]
    loglik: float
    convergence: Convergence
    factor_means: Floats  # (months, factors)
    factor_stds: Floats  # (months, factors)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # diagnostics, by name
    draws: Mapping[str, np.ndarray] = field(default_factory=dict)  # (chain, draw, ...) by name
