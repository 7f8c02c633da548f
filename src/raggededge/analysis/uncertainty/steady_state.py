"""The mean squared error of factor estimates in a long, complete sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError


class MSE(NamedTuple):
    """Each (factors, factors)."""

    predicted: Floats
    filtered: Floats
    smoothed: Floats


@dataclass(frozen=True)
class StaticModel:
    """y = loadings f + e, with f a VAR(1), which may have a unit root.

    `error_cov` is e's covariance, or with `error_ar` (series,) that of its innovations.
    """

    transition: Floats
    shock_cov: Floats
    loadings: Floats
    error_cov: Floats
    error_ar: Floats | None = None

    def state_space(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Transition, shock covariance, design and noise; serial errors join the state."""
        if self.error_ar is None:
            return self.transition, self.shock_cov, self.loadings, self.error_cov
        return (
            linalg.block_diag(self.transition, np.diag(self.error_ar)),
            linalg.block_diag(self.shock_cov, self.error_cov),
            np.hstack([self.loadings, np.eye(len(self.loadings))]),
            np.zeros_like(self.error_cov),
        )

    def filter(self) -> tuple[Floats, Floats]:
        """The predicted state's MSE by the Riccati equation, and the updating gain."""
        transition, shocks, design, noise = self.state_space()
        try:
            predicted = linalg.solve_discrete_are(transition.T, design.T, shocks, noise)
        except (np.linalg.LinAlgError, ValueError) as error:
            raise RaggedEdgeError(f"This model's filter has no steady state: {error}") from None
        return predicted, np.linalg.solve(
            design @ predicted @ design.T + noise, design @ predicted
        ).T


def one_factor(
    persistence: float, shock_var: float, information: float
) -> tuple[float, float, float]:
    """Predicted, filtered and smoothed MSE in closed form. `information` is p' inv(Σ) p."""
    if shock_var == 0:
        return 0.0, 0.0, 0.0
    middle = shock_var * information - 1 + persistence**2
    predicted = (middle + np.sqrt(middle**2 + 4 * shock_var * information)) / (2 * information)
    shrink = 1 + predicted * information
    smoothed = predicted - predicted**2 * information * shrink / (shrink**2 - persistence**2)
    return predicted, predicted / shrink, smoothed


def steady_state(model: StaticModel) -> MSE:
    transition, _, design, noise = model.state_space()
    predicted, gain = model.filter()
    rest = np.eye(len(transition)) - gain @ design
    seen = design.T @ np.linalg.solve(design @ predicted @ design.T + noise, design)
    future = linalg.solve_discrete_lyapunov((transition @ rest).T, seen)
    parts = predicted, rest @ predicted, predicted - predicted @ future @ predicted
    return MSE(*(part[: len(model.transition), : len(model.transition)] for part in parts))


class TrueMSE(NamedTuple):
    """Of a filter run with estimated parameters, and the part that is due to estimating them."""

    predicted: Floats
    filtered: Floats
    predicted_from_parameters: Floats
    filtered_from_parameters: Floats


def true_mse(truth: StaticModel, estimate: StaticModel) -> TrueMSE:
    """The limit of the paper's equations 15 and 16.

    The true state and the filter's prediction form one linear system, whose stationary
    covariance holds all their terms.
    """
    transition, shocks, design, noise = truth.state_space()
    if np.abs(np.linalg.eigvals(transition)).max() >= 1:
        raise RaggedEdgeError("The true MSE has no limit unless the true model is stationary.")
    believed, _, believed_design, _ = estimate.state_space()
    gain, count = estimate.filter()[1], len(truth.transition)
    update = np.hstack([gain @ design, np.eye(len(believed)) - gain @ believed_design])
    keep = np.eye(len(transition), update.shape[1])
    blur = gain @ noise @ gain.T
    joint = linalg.solve_discrete_lyapunov(
        np.vstack([transition @ keep, believed @ update]),
        linalg.block_diag(shocks, believed @ blur @ believed.T),
    )
    before = keep[:count] - np.eye(count, update.shape[1], len(transition))
    after = keep[:count] - update[:count]
    predicted, filtered = before @ joint @ before.T, after @ joint @ after.T + blur[:count, :count]
    best = steady_state(truth)
    return TrueMSE(predicted, filtered, predicted - best.predicted, filtered - best.filtered)
