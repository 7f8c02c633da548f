"""The law of a smooth function of a mixture of normals, such as a level made of growth rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import exprel, ndtr, ndtri

from raggededge.arrays import Floats
from raggededge.models.predictive import Mixture, Predictive, mixture_quantiles

# By the largest bend for which it serves: the normals that stand for one component, and the part
# of its variance that lies between them. Quantiles then err by under 1% of its spread,
# up to a bend of a third.
SPLITS = ((0.005, 1, 0.0), (0.06, 5, 0.6), (np.inf, 15, 0.85))
# Compounded in full, the rarest and widest normals of a crisis would take a mean into the millions.
STEEPEST = 0.6


def gradient(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """(..., inputs, outputs) at points (..., inputs), by central differences."""
    sizes = 1e-4 * np.maximum(np.abs(points), 1)[..., None]
    steps, centres = sizes * np.eye(points.shape[-1]), points[..., None, :]
    return (function(centres + steps) - function(centres - steps)) / (2 * sizes)


@dataclass(frozen=True)
class Skewed(Mixture):
    """By period, a mixture of shifted lognormals: median + scale (exp(bend z) − 1) / bend."""

    medians: Floats  # (components, periods), as are the others
    scales: Floats
    bends: Floats
    shares: Floats

    @classmethod
    def of(cls, function: Callable[[Floats], Floats], law: Predictive, shares: Floats) -> "Skewed":
        """Each output is followed along the line on which it varies most.

        That is exact for the exponential of a sum. Otherwise the curvature across the line is lost.
        """
        slopes = gradient(function, law.means)
        moves = law.covariances @ slopes
        spreads = np.sqrt(np.maximum((slopes * moves).sum(axis=1, keepdims=True), 0))
        lines = np.swapaxes(moves / np.where(spreads > 0, spreads, np.inf), 1, 2)
        medians = function(law.means)
        up, down = (
            sign * (np.einsum("cpp->cp", function(law.means[:, None] + sign * lines)) - medians)
            for sign in (1, -1)
        )
        varies = (up > 0) & (down > 0)
        bends = np.log(np.where(varies, up, 1) / np.where(varies, down, 1))
        return cls(
            medians,
            np.where(varies, up, 0) / exprel(bends),
            bends.clip(-STEEPEST, STEEPEST),
            shares,
        )

    @property
    def mean(self) -> Floats:
        means = self._moments()[0]
        return means[0] + (self.shares * (means - means[0])).sum(axis=0)  # exact if all agree

    @property
    def std(self) -> Floats:
        means, stds = self._moments()
        return np.sqrt((self.shares * (stds**2 + (means - self.mean) ** 2)).sum(axis=0))

    def below(self, value: float | Floats) -> Floats:
        """By period: the probability of an outcome below `value`."""
        scores = np.where(self.scales > 0, self._scores(value)[0], -np.inf)
        scores[(self.scales == 0) & (self.medians < value)] = np.inf
        return np.minimum((self.shares * ndtr(scores)).sum(axis=0), 1)

    def quantiles(self, levels: Floats) -> Floats:
        singly = self._at(ndtri(levels)[:, None, None])
        return mixture_quantiles(levels, singly, self.shares, self._scores)

    def as_normals(self) -> Predictive:
        """By period, not jointly: the same mean and variance, and nearly the same quantiles."""
        parts, weights = [], []
        kinds = np.searchsorted([split[0] for split in SPLITS], np.abs(self.bends).max(axis=1))
        for kind in np.unique(kinds):
            count, between = SPLITS[kind][1:]
            chosen = Skewed(*(part[kinds == kind] for part in vars(self).values()))
            nodes, masses = hermegauss(count)
            for score, mass in zip(nodes * between**0.5, masses / masses.sum(), strict=True):
                within = (1 - between) ** 0.5
                scales = chosen.scales * np.exp(chosen.bends * score) * within
                piece = Skewed(chosen._at(score), scales, chosen.bends * within, chosen.shares)
                parts.append(Predictive(*piece._moments(), chosen.shares))
                weights.append(mass)
        mixed = Predictive.mix(parts, np.array(weights))
        return Predictive(mixed.means, mixed.stds, mixed.shares)

    def _at(self, scores: Floats) -> Floats:
        return self.medians + self.scales * scores * exprel(self.bends * scores)

    def _moments(self) -> tuple[Floats, Floats]:
        squares = self.bends**2
        means = self.medians + self.scales * self.bends / 2 * exprel(squares / 2)
        return means, self.scales * np.sqrt(np.exp(squares) * exprel(squares))

    def _scores(self, values: float | Floats) -> tuple[Floats, Floats]:
        scales = np.maximum(self.scales, 1e-150)
        linear = (values - self.medians) / scales
        bent = self.bends * linear
        inside = bent > -1  # A lognormal is bounded on one side.
        safe = np.where(inside & (bent != 0), bent, 1)
        scores = linear * np.where(bent == 0, 1, np.log1p(safe) / safe)
        slopes = 1 / (scales * np.where(inside, 1 + bent, 1))
        return np.where(inside, scores, np.copysign(np.inf, linear)), slopes
