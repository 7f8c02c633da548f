"""A predictive distribution for some periods: a mixture of normals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from raggededge.core.compiled import Floats

QUANTILES = {"q05": 0.05, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q95": 0.95}
SUMMARY = ("mean", "std", *QUANTILES)


def _student_grid(freedom: float) -> tuple[Floats, Floats]:
    """Scales and shares of the normals whose mixture is close to a t of unit variance."""
    precisions = np.exp(np.linspace(-4, 1.4, 7))
    shares = precisions ** (freedom / 2) * np.exp(-freedom / 2 * precisions)
    shares /= shares.sum()
    return (precisions * (shares / precisions).sum()) ** -0.5, shares


TAIL_SCALES, TAIL_SHARES = _student_grid(8)


@dataclass(frozen=True)
class Predictive:
    means: Floats  # (components, periods)
    stds: Floats  # (components, periods)
    shares: Floats  # (components, periods), each column summing to one

    @classmethod
    def equal(cls, means: Floats, stds: Floats) -> "Predictive":
        """Components of equal weight; one-dimensional input is a single normal."""
        means, stds = np.atleast_2d(means, stds)
        return cls(means, stds, np.full(means.shape, 1 / len(means)))

    @classmethod
    def mix(cls, parts: Sequence["Predictive"], weights: Floats) -> "Predictive":
        """`weights` is (parts,) or (parts, periods)."""
        return cls(
            np.vstack([part.means for part in parts]),
            np.vstack([part.stds for part in parts]),
            np.vstack([part.shares * weight for part, weight in zip(parts, weights, strict=True)]),
        )

    def heavy_tailed(self) -> "Predictive":
        """The same means and variances, with each variance itself uncertain, as in Student's t."""
        parts = [Predictive(self.means, self.stds * scale, self.shares) for scale in TAIL_SCALES]
        return Predictive.mix(parts, TAIL_SHARES)

    @property
    def mean(self) -> Floats:
        return (self.shares * self.means).sum(axis=0)

    @property
    def std(self) -> Floats:
        return np.sqrt((self.shares * (self.stds**2 + (self.means - self.mean) ** 2)).sum(axis=0))

    def quantiles(self, levels: Floats) -> Floats:
        """(levels, periods), by bisection between the components' own quantiles."""
        own = self.means + ndtri(levels)[:, None, None] * self.stds
        low, high = own.min(axis=1), own.max(axis=1)
        for _ in range(40 if len(self.means) > 1 else 0):
            middle = (low + high) / 2
            scores = (middle[:, None] - self.means) / np.maximum(self.stds, 1e-150)
            short = (self.shares * ndtr(scores)).sum(axis=1) < levels[:, None]
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return (low + high) / 2

    def summary(self) -> Floats:
        """(periods, SUMMARY)."""
        levels = np.array(list(QUANTILES.values()))
        return np.vstack([self.mean, self.std, self.quantiles(levels)]).T
