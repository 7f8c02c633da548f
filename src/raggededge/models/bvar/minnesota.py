"""The conjugate Minnesota prior, and the posterior given the moments of the monthly values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import toeplitz

from raggededge.arrays import Floats

PRIOR_MONTHS = 6  # what the prior of uncorrelated shocks is worth
LARGEST_AR = 0.98


class Posterior(NamedTuple):
    """Σ is inverse Wishart; given Σ, the transition has the covariance Σ ⊗ `spread`."""

    transition: Floats  # (series, lags × series)
    spread: Floats
    scale: Floats
    freedom: float
    tightness: float
    evidence: float  # the log marginal likelihood, up to a constant

    def form(self) -> Floats:
        """The expected quadratic form of a stack's shock."""
        count = len(self.scale)
        form = shock_form(self.transition, self.scale / self.freedom)
        form[count:, count:] += count * self.spread
        return form


@dataclass(frozen=True)
class Prior:
    """Unrelated AR(1)s. In row i, series j at lag l deviates by tightness × σ[i] / (l σ[j])."""

    persistence: Floats  # (series,)
    variances: Floats  # (series,) σ², of the monthly shocks
    lags: int

    @classmethod
    def of(
        cls, values: Floats, weights: Sequence[Floats], spans: Sequence[int], lags: int
    ) -> "Prior":
        """From each standardised series' correlation with its previous period."""
        persistence, variances = np.empty((2, len(values)))
        for i, (row, window, span) in enumerate(zip(values, weights, spans, strict=True)):
            products = row[span:] * row[:-span]
            found = np.nansum(products) / max((~np.isnan(products)).sum(), 1)
            implied = window[span:] @ window[:-span] / (window @ window)  # by aggregation alone
            ar = persistence[i] = np.clip((found - implied) / (1 - implied), -0.5, LARGEST_AR)
            variances[i] = (1 - ar**2) / (window @ toeplitz(ar ** np.arange(len(window))) @ window)
        return cls(persistence, variances, lags)

    @property
    def transition(self) -> Floats:
        count = len(self.variances)
        return self.persistence[:, None] * np.eye(count, count * self.lags)

    def posterior(self, moments: Floats, months: int, tightnesses: Floats) -> Posterior:
        """At the tightness with the highest marginal likelihood. `moments` is Σ z z'."""
        count, centre = len(self.variances), self.transition
        deviations = np.outer(1 / np.arange(1, self.lags + 1), self.variances**-0.5).ravel()
        sizes, axes = np.linalg.eigh(moments[count:, count:] * np.outer(deviations, deviations))
        axes *= deviations[:, None]
        to_shocks = np.hstack([np.eye(count), -centre])
        cross = to_shocks @ moments[:, count:] @ axes
        total = to_shocks @ moments @ to_shocks.T + np.diag(PRIOR_MONTHS * self.variances)
        # Along these axes the regressions are unrelated, so each tightness costs one determinant.
        spreads = 1 / (sizes + tightnesses[:, None] ** -2)
        scales = total - (cross * spreads[:, None]) @ cross.T
        freedom = months + PRIOR_MONTHS + count + 1
        complexity = count * np.log1p(sizes * tightnesses[:, None] ** 2).sum(axis=1)
        evidence = -0.5 * (complexity + freedom * np.linalg.slogdet(scales)[1])
        best = int(evidence.argmax())
        return Posterior(
            transition=centre + cross * spreads[best] @ axes.T,
            spread=axes * spreads[best] @ axes.T,
            scale=scales[best],
            freedom=freedom,
            tightness=float(tightnesses[best]),
            evidence=float(evidence[best]),
        )


def shock_form(transition: Floats, shock_cov: Floats) -> Floats:
    """The matrix that gives a shock's squared size from the stack (x[t], its lags)."""
    to_shocks = np.hstack([np.eye(len(shock_cov)), -transition])
    return to_shocks.T @ np.linalg.solve(shock_cov, to_shocks)
