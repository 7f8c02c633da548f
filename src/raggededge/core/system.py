"""The numbers that define a Gaussian factor model.

y[i, t] = Σ_l w[i, l] (loadings[i] · f[t - l] + e[i, t - l]) + noise
f[t]    = transition · (f[t - 1], ..., f[t - p]) + shock
e[i, t] = idio_ar[i] e[i, t - 1] + innovation
"""

from dataclasses import dataclass
from typing import NamedTuple

from raggededge.arrays import Floats


class System(NamedTuple):
    loadings: Floats  # (series, factors)
    transition: Floats  # (factors, factors × lags)
    shock_cov: Floats  # (factors, factors)
    idio_ar: Floats  # (series,)
    idio_var: Floats  # (series,) variance of the monthly innovation


@dataclass(frozen=True)
class Scales:
    """Month-by-month multipliers, as robust estimation sets them."""

    shocks: Floats  # (months,) of the shocks' covariance
    errors: Floats  # (series, months) of the innovations' variances
    carry: Floats | None = None  # (months,) of the factors, where the VAR takes them forward
