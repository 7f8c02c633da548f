"""Linear equations for every series, and the law of the missing values that follows from them."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from raggededge.arrays import Floats, Ints


class Equations(NamedTuple):
    """x[i, t] = constants[i] + Σ slopes[i, j, back] x[j, t - back] + error[i, t].

    Errors are independent over time, and between series of different frequency.
    """

    constants: Floats  # (series,)
    slopes: Floats  # (series, series, months back)
    cov: Floats  # (series, series), of one month's errors
    means: Floats  # (series,), which stand in for missing values before the window
    spans: Ints  # (series,) months in a period


class Window:
    """The equations over some months. Arrays of cells are (series, months).

    The first months only serve as lags. `sums` replaces the slopes of the series `total` month by
    month, since shares move: it is (months, series, months back).
    """

    def __init__(self, equations: Equations, first: int, total: int, sums: Floats) -> None:
        count, length, depth = len(equations.spans), len(sums), equations.slopes.shape[2]
        self.equations, months = equations, np.arange(length)
        self.exists = (first + months + 1) % equations.spans[:, None] == 0
        self.explained = self.exists & (months >= depth - 1)
        row, other, back, month = np.nonzero(
            (equations.slopes != 0)[..., None] & self.explained[:, None, None, :]
        )
        fixed = equations.slopes[row, other, back], row, other, back, month
        month, other, back = np.nonzero(sums * self.explained[total, :, None, None])
        moving = sums[month, other, back], np.full(len(month), total), other, back, month
        slope, row, other, back, month = map(np.concatenate, zip(fixed, moving, strict=True))
        places = row * length + month, other * length + month - back
        shape = (count * length,) * 2
        self._errors = sparse.diags_array(self.explained.ravel() * 1.0) - sparse.coo_array(
            (slope, places), shape
        )
        self._constants = (equations.constants[:, None] * self.explained).ravel()
        whitening = np.linalg.inv(np.linalg.cholesky(equations.cov))
        whitening = sparse.kron(sparse.csr_array(whitening), sparse.eye_array(length), "csr")
        self.design, self.response = (whitening @ self._errors).tocsc(), whitening @ self._constants

    def errors(self, values: Floats) -> Floats:
        """Of complete values, in standard deviations."""
        errors = (self._errors @ values.ravel() - self._constants).reshape(values.shape)
        return errors / np.sqrt(np.diag(self.equations.cov))[:, None]


class Posterior:
    """The missing cells given the others: least squares on the whitened equations."""

    def __init__(self, window: Window, values: Floats) -> None:
        missing = np.isnan(values)
        self.window, self.values = window, values
        self._hidden = np.flatnonzero(missing & window.explained)
        start = np.where(missing, window.equations.means[:, None] * window.exists, values).ravel()
        self._design = window.design[:, self._hidden]
        if len(self._hidden):
            self._precision = splu((self._design.T @ self._design).tocsc())
            gaps = window.response - window.design @ start
            start[self._hidden] += self._precision.solve(self._design.T @ gaps)
        self.filled = start.reshape(values.shape)

    def covariance(self, sums: Floats) -> Floats:
        """Of weighted sums of cells, which are given as (sums, series, months)."""
        hidden = sums.reshape(len(sums), -1)[:, self._hidden]
        return hidden @ self._solve(hidden.T)

    def weights(self, cells: Floats) -> Floats:
        """How the mean of one weighted sum of cells moves with each known cell."""
        through = self._design @ self._solve(cells.ravel()[self._hidden])
        return cells - (self.window.design.T @ through).reshape(cells.shape)

    def _solve(self, right: Floats) -> Floats:
        return self._precision.solve(right) if len(self._hidden) else right
