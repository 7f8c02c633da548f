"""Figures 1 to 4: steady-state MSE at known parameters. Nothing here has Monte Carlo error."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from raggededge.analysis.uncertainty.steady_state import MSE, StaticModel, one_factor, steady_state
from raggededge.arrays import Floats
from raggededge.studies import Run
from raggededge.studies.factor_uncertainty.curves import write_curves

MOST_SERIES = 60
ENTRIES = {"factor 1": (0, 0), "factor 2": (1, 1), "covariance": (0, 1)}
PUBLISHED = {
    ("predicted", "unit shocks", f"φ = {phi:g}", count): 1.02
    for phi, count in ((0.4, 7), (0.8, 30), (1, 50))
}

Curve = Callable[[int], Sequence[float] | Floats]  # predicted, filtered and smoothed MSE, by N


def run(run: Run) -> None:
    counts = (2, 7, 30, 50) if run.quick else range(2, MOST_SERIES + 1)
    phis = {f"φ = {phi:g}": phi for phi in (0.4, 0.8, 1.0)}
    strict = {
        (name, label): partial(one_factor, phi, 1 - phi**2 if unit_factor else 1.0)
        for name, unit_factor in (("unit shocks", False), ("unit factor", True))
        for label, phi in phis.items()
    }
    crossed = {
        (name, label): partial(_cross_correlated, phi, name == "strong correlation")
        for name in ("weak correlation", "strong correlation")
        for label, phi in phis.items()
    }
    serial = {
        (f"φ = {phi:g}", f"error AR {rho:g}"): partial(_serially_correlated, phi, rho)
        for phi in (0.8, 1.0)
        for rho in (0.0, 0.5, 0.9)
    }
    write_curves(_table(strict, counts), PUBLISHED, run.out / "figure-1")
    write_curves(_table(crossed, counts), {}, run.out / "figure-2")
    write_curves(_table(serial, counts), {}, run.out / "figure-3")
    found = {count: steady_state(two_factors(1.0, count)) for count in counts}
    rows = [
        (entry, estimate, "φ = 1 and 0.4", count, getattr(mses, estimate)[cell], 0.0)
        for entry, cell in ENTRIES.items()
        for estimate in MSE._fields
        for count, mses in found.items()
    ]
    columns = ["entry", "estimate", "model", "N", "value", "error"]
    write_curves(pd.DataFrame(rows, columns=columns), {}, run.out / "figure-4")


def two_factors(persistence: float, count: int) -> StaticModel:
    """Every series loads on the first with one; on the second at random, but for the first."""
    second = np.r_[0, np.random.default_rng(0).random(MOST_SERIES - 1)][:count]
    loadings = np.column_stack([np.ones(count), second])
    return StaticModel(np.diag([persistence, 0.4]), np.eye(2), loadings, np.eye(count))


def _cross_correlated(phi: float, strong: bool, count: int) -> Sequence[float]:
    cov = toeplitz(0.5 ** np.arange(count).clip(max=1 if strong else count))
    return one_factor(phi, 1.0, np.linalg.inv(cov).sum())


def _serially_correlated(phi: float, rho: float, count: int) -> Floats:
    errors = np.eye(count), np.full(count, rho)
    return np.ravel(
        steady_state(StaticModel(np.array([[phi]]), np.eye(1), np.ones((count, 1)), *errors))
    )


def _table(curves: Mapping[tuple[str, str], Curve], counts: Sequence[int]) -> pd.DataFrame:
    found = {(*key, count): curve(count) for key, curve in curves.items() for count in counts}
    rows = [
        (estimate, *key, values[k], 0.0)
        for k, estimate in enumerate(MSE._fields)
        for key, values in found.items()
    ]
    return pd.DataFrame(rows, columns=["estimate", "case", "model", "N", "value", "error"])
