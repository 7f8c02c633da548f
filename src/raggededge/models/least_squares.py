"""Least squares and autoregressions on series with holes."""

from dataclasses import dataclass

import numpy as np

from raggededge.arrays import Floats
from raggededge.errors import RaggedEdgeError

ROWS_A_COEFFICIENT = 3  # fewer rows than this shorten the lags
WARM_UP = 8  # periods before the ones that matter, where holes leave the past in doubt


@dataclass(frozen=True)
class Regression:
    constant: float
    slopes: Floats
    squares: float  # of the residuals
    rows: int

    @classmethod
    def of(cls, values: Floats, regressors: Floats) -> "Regression":
        """From the rows of `regressors`, (rows, slopes), that have no hole."""
        whole = ~np.isnan(values + regressors.sum(axis=1))
        rows, size = int(whole.sum()), 1 + regressors.shape[1]
        if rows <= size:
            raise RaggedEdgeError(
                f"{rows} values are too few for {size} coefficients. Start the sample earlier."
            )
        values, regressors = values[whole], regressors[whole]
        centre = regressors.mean(axis=0)
        slopes = np.linalg.lstsq(regressors - centre, values - values.mean(), rcond=1e-10)[0]
        constant = values.mean() - centre @ slopes
        residuals = values - constant - regressors @ slopes
        return cls(constant, slopes, residuals @ residuals, rows)

    def residuals(self, values: Floats, regressors: Floats) -> Floats:
        return values - self.constant - regressors @ self.slopes

    @property
    def variance(self) -> float:
        return self.squares / (self.rows - 1 - len(self.slopes))

    @property
    def forecast_variance(self) -> float:
        """Akaike's final prediction error, which adds the coefficients' own uncertainty."""
        return self.variance * (1 + (1 + len(self.slopes)) / self.rows)


def take(values: Floats, positions: np.ndarray, outside: float = np.nan) -> Floats:
    inside = (positions >= 0) & (positions < len(values))
    return np.where(inside, values[np.where(inside, positions, 0)], outside)


def affordable(values: Floats, regressors: Floats) -> int:
    """How many of the leading regressors the sample can carry."""
    rows = (~np.isnan(values[:, None] + regressors.cumsum(axis=1))).sum(axis=0)
    return int((rows >= ROWS_A_COEFFICIENT * (2 + np.arange(len(rows)))).sum())


def autoregression(values: Floats, lags: int, criterion: str | None) -> Regression:
    """With `lags` lags, or with up to as many, as "aic" or "bic" chooses on a common sample."""
    past = take(values, np.arange(len(values))[:, None] - np.arange(1, lags + 1))
    order = affordable(values, past)
    if criterion and order:
        table = np.column_stack([np.ones(len(values)), past[:, :order], values])
        table = table[~np.isnan(table).any(axis=1)]
        # One QR factorisation holds the residual sum of squares of every order.
        squares = np.cumsum(np.asarray(np.linalg.qr(table, mode="r"))[:0:-1, -1] ** 2)[::-1]
        price = 2 if criterion == "aic" else np.log(len(table))
        order = int(np.argmin(len(table) * np.log(squares + 1e-300) + price * np.arange(order + 1)))
    return Regression.of(values, past[:, :order])


def project_jointly(
    model: Regression, values: Floats, weights: Floats, positions: np.ndarray
) -> tuple[Floats, Floats]:
    """Means and covariance of an autoregression's weighted sums that end at `positions`.

    `weights` start with that of the position itself. Known values enter as they are, and the
    others are those that make the shocks least, which is their mean given the known ones.
    """
    lags, seen = len(model.slopes), np.flatnonzero(~np.isnan(values))
    first = min(positions.min() + 1 - len(weights), seen[-1] + 1) - lags
    if np.isnan(take(values, first + np.arange(lags))).any():  # Otherwise the past adds nothing.
        first -= lags + WARM_UP
    path = take(values, np.arange(first, max(positions.max(), seen[-1]) + 1))
    hidden, rows = np.flatnonzero(np.isnan(path)), np.arange(len(path))
    path[hidden] = usual = values[seen].mean()
    to_shocks, constants = np.eye(len(path)), np.full(len(path), model.constant)
    to_shocks[rows[lags:, None], rows[lags:, None] - np.arange(1, lags + 1)] = -model.slopes
    # The first values have no past, so they take the sample's mean and variance.
    to_shocks[:lags] *= (ratio := np.sqrt(model.variance / (values[seen].var() + 1e-300)))
    constants[:lags] = ratio * usual
    responses = np.linalg.pinv(to_shocks[:, hidden])
    path[hidden] -= responses @ (to_shocks @ path - constants)
    sums = take(weights, (positions - first)[:, None] - rows, outside=0.0)
    errors = sums[:, hidden] @ responses
    return sums @ path, model.variance * errors @ errors.T


def error_correlations(errors: Floats, positions: np.ndarray) -> Floats:
    """Between forecasts for `positions` made on one day, from the same rules' past errors.

    `errors` is (positions, times) or (times,), by the time that was forecast, and NaN where there
    is none. Those count as zeros, which shrinks distant correlations and keeps the matrix valid.
    """
    errors = np.broadcast_to(errors, (len(positions), errors.shape[-1]))
    starts = positions.max() - positions
    by_origin = np.zeros((len(positions), errors.shape[1] + starts.max()))
    for row, start, past in zip(by_origin, starts, np.nan_to_num(errors), strict=True):
        row[start : start + len(past)] = past
    by_origin /= np.maximum(np.linalg.norm(by_origin, axis=1, keepdims=True), 1e-150)
    correlations = by_origin @ by_origin.T
    np.fill_diagonal(correlations, 1)
    return correlations
