"""A fit's parameters, labelled."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.core.dynamics import companion
from raggededge.core.system import System
from raggededge.errors import RaggedEdgeError, listing
from raggededge.models.factor.problem import Problem


@dataclass(frozen=True)
class Parameters:
    """In the units of the standardised panel."""

    loadings: pd.DataFrame  # series by factor
    transition: pd.DataFrame  # factor by lagged factor: all of lag 1, then lag 2, ...
    shock_cov: pd.DataFrame  # factor by factor
    idio_ar: pd.Series
    idio_var: pd.Series  # variance of the error's monthly innovation

    @classmethod
    def labelled(cls, system: System, problem: Problem) -> "Parameters":
        series, factors = pd.Index(problem.panel.series, name="series"), problem.free.factor_names
        lags = system.transition.shape[1] // len(factors)
        lagged = [f"{name}_lag{lag + 1}" for lag in range(lags) for name in factors]
        loadings = system.loadings.copy()
        for expected in problem.expectations:
            loadings[expected.row] = loadings[expected.source]
        return cls(
            pd.DataFrame(loadings, series, factors, copy=True),
            pd.DataFrame(system.transition, factors, lagged, copy=True),
            pd.DataFrame(system.shock_cov, factors, factors, copy=True),
            pd.Series(system.idio_ar, series, name="idio_ar", copy=True),
            pd.Series(system.idio_var, series, name="idio_var", copy=True),
        )

    def table(self) -> pd.DataFrame:
        """One row a number: parameter, row, column, estimate."""
        rows = [
            (field.name, row, column if column != field.name else "", value)
            for field in fields(self)
            for row, cells in pd.DataFrame(getattr(self, field.name)).iterrows()
            for column, value in cells.items()
        ]
        return pd.DataFrame(rows, columns=["parameter", "row", "column", "estimate"])


def system_from(params: Parameters | Mapping[str, Any], problem: Problem) -> System:
    """A user's parameters, checked against the model. Labelled ones may be in any order."""
    given = vars(params) if isinstance(params, Parameters) else params
    if not isinstance(given, Mapping) or set(given) != set(System._fields):
        raise RaggedEdgeError(f"Give a fit's params, or a mapping of {listing(System._fields)}.")
    free, count = problem.free, len(problem.panel.series)
    errors = np.full(count, problem.serial_errors), np.full(count, True)
    masks = free.loadings, free.transition, free.shock_cov, *errors
    allowed = System(*(mask.astype(float) for mask in masks))
    labels = Parameters.labelled(allowed, problem)
    system = System(*(_array(name, given[name], getattr(labels, name)) for name in System._fields))
    system.loadings[[e.row for e in problem.expectations if e.row != e.source]] = 0
    shocks = system.shock_cov
    demands = {
        f"{name} must be zero where the model restricts it": not part[mask == 0].any()
        for name, part, mask in zip(System._fields, system, allowed, strict=True)
    } | {
        "transition must be stationary": abs(np.linalg.eigvals(companion(system.transition))).max()
        < 1,
        "shock_cov must be symmetric and positive definite": np.allclose(shocks, shocks.T)
        and np.linalg.eigvalsh(shocks).min() > 0,
        "idio_ar must lie between -1 and 1": abs(system.idio_ar).max() < 1,
        "idio_var must be above zero": system.idio_var.min() > 0,
    }
    if unmet := [demand for demand, met in demands.items() if not met]:
        raise RaggedEdgeError(f"These parameters do not fit the model: {'; '.join(unmet)}.")
    return system


def _array(name: str, given: Any, like: pd.DataFrame | pd.Series) -> Floats:
    fault = f"{name} must be {' by '.join(map(str, like.shape))} finite numbers"
    try:
        if isinstance(given, type(like)):
            for axis, (found, wanted) in enumerate(zip(given.axes, like.axes, strict=True)):
                if not isinstance(found, pd.RangeIndex):
                    given = given.reindex(wanted, axis=axis)
                    fault += f", with the labels {listing(wanted)}"
        values = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError):
        raise RaggedEdgeError(f"{fault}.") from None
    if values.shape != like.shape or not np.isfinite(values).all():
        raise RaggedEdgeError(f"{fault}.")
    return values
