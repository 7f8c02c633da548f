"""A predictive distribution for some periods: a mixture of joint normals."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from raggededge.arrays import Floats

QUANTILES = {"q05": 0.05, "q16": 0.16, "q50": 0.5, "q84": 0.84, "q95": 0.95}
SUMMARY = ("mean", "std", *QUANTILES)
NEWTON_STEPS = 15  # after which the search for a quantile only bisects


@cache
def _student_grid(freedom: float) -> tuple[Floats, Floats]:
    """Scales and shares of the normals whose mixture is close to a t of unit variance."""
    precisions = np.exp(np.linspace(-4, 1.4, 7))
    shares = precisions ** (freedom / 2) * np.exp(-freedom / 2 * precisions)
    shares /= shares.sum()
    return (precisions * (shares / precisions).sum()) ** -0.5, shares


def mixture_quantiles(
    levels: Floats,
    singly: Floats,
    shares: Floats,
    scores_of: Callable[[Floats], tuple[Floats, Floats]],
) -> Floats:
    """(levels, periods), by Newton's method on the normal score of the mixture's probability.

    `singly` holds the components' quantiles, (levels, components, periods), which bracket the
    answer. `scores_of` gives the components' normal scores at some values, and their slopes.
    """
    low, high, wanted = singly.min(axis=1), singly.max(axis=1), ndtri(levels)[:, None]
    values, narrow = np.clip((shares * singly).sum(axis=1), low, high), 1e-13 * (high - low)
    searching = high > low
    with np.errstate(all="ignore"):
        for iteration in range(NEWTON_STEPS + 45):
            if not searching.any():
                break
            scores, slopes = scores_of(values[:, None])
            found = ndtri(np.minimum((shares * ndtr(scores)).sum(axis=1), 1))
            slope = (shares * slopes * np.exp((found[:, None] ** 2 - scores**2) / 2)).sum(axis=1)
            short = found < wanted
            low, high = np.where(short, values, low), np.where(short, high, values)
            step = values + (wanted - found) / slope
            sound = (step >= low) & (step <= high) & (iteration < NEWTON_STEPS)
            values = np.where(searching, np.where(sound, step, (low + high) / 2), values)
            searching &= ~(sound & (np.abs(wanted - found) < 1e-7)) & (high - low > narrow)
    return values


class Mixture(ABC):
    """A law for each of some periods."""

    @property
    @abstractmethod
    def mean(self) -> Floats: ...

    @property
    @abstractmethod
    def std(self) -> Floats: ...

    @abstractmethod
    def quantiles(self, levels: Floats) -> Floats:
        """(levels, periods)."""

    def summary(self) -> Floats:
        """(periods, SUMMARY)."""
        levels = np.array(list(QUANTILES.values()))
        return np.vstack([self.mean, self.std, self.quantiles(levels)]).T


@dataclass(frozen=True)
class Predictive(Mixture):
    means: Floats  # (components, periods)
    stds: Floats  # (components, periods)
    shares: Floats  # (components, periods), each column summing to one
    correlations: Floats | None = None  # (components, periods, periods); None is independence

    @classmethod
    def equal(cls, means: Floats, stds: Floats) -> "Predictive":
        """Components of equal weight; one-dimensional input is a single normal."""
        means, stds = np.atleast_2d(means, stds)
        return cls(means, stds, np.full(means.shape, 1 / len(means)))

    @classmethod
    def joint(cls, means: Floats, covariances: Floats) -> "Predictive":
        """Joint normals of equal weight: (components, periods), (components, periods, periods)."""
        stds = np.sqrt(np.maximum(np.diagonal(covariances, axis1=1, axis2=2), 0))
        products = stds[:, :, None] * stds[:, None, :]
        correlations = covariances / np.where(products > 0, products, np.inf)
        return cls(means, stds, np.full(means.shape, 1 / len(means)), correlations)

    @classmethod
    def mix(cls, parts: Sequence["Predictive"], weights: Floats) -> "Predictive":
        """`weights` is (parts,) or (parts, periods)."""
        return cls(
            np.concatenate([part.means for part in parts]),
            np.concatenate([part.stds for part in parts]),
            np.concatenate([part.shares * w for part, w in zip(parts, weights, strict=True)]),
            np.concatenate([part._correlations() for part in parts]),
        )

    def heavy_tailed(self, freedom: float = 8) -> "Predictive":
        """The same means and variances, with each variance itself uncertain, as in Student's t."""
        scales, shares = _student_grid(freedom)
        copy, part = np.divmod(np.arange(len(scales) * len(self.means)), len(self.means))
        return Predictive(
            self.means[part],
            self.stds[part] * scales[copy, None],
            self.shares[part] * shares[copy, None],
            self._correlations()[part],
        )

    def at(self, periods: Sequence[int]) -> "Predictive":
        """The law of the periods in these places."""
        means, stds, shares = (part[:, periods] for part in (self.means, self.stds, self.shares))
        return Predictive(means, stds, shares, self._correlations()[:, periods][:, :, periods])

    def among(self, published: Floats) -> "Predictive":
        """This law for the NaN places of `published`, and certainty about the other periods."""
        hidden, shape = np.flatnonzero(np.isnan(published)), (len(self.means), len(published))
        means, stds = np.tile(published, (shape[0], 1)), np.zeros(shape)
        shares, correlations = self.shares[:, :1] + stds, np.zeros((*shape, shape[1]))
        means[:, hidden], stds[:, hidden], shares[:, hidden] = self.means, self.stds, self.shares
        correlations[:, hidden[:, None], hidden] = self._correlations()
        return Predictive(means, stds, shares, correlations)

    @property
    def covariances(self) -> Floats:
        """(components, periods, periods)."""
        return self._correlations() * self.stds[:, :, None] * self.stds[:, None, :]

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, periods). One uniform number picks a draw's component in every period."""
        sizes, axes = np.linalg.eigh(self.covariances)
        roots = axes * np.sqrt(np.maximum(sizes, 0))[:, None, :]
        picks, noise = rng.random(count), rng.standard_normal((count, self.means.shape[1]))
        draws = np.empty_like(noise)
        for period, shares in enumerate(self.shares.T):
            chosen = np.searchsorted(shares.cumsum()[:-1], picks)
            draws[:, period] = self.means[chosen, period] + (roots[chosen, period] * noise).sum(1)
        return draws

    def below(self, value: float | Floats) -> Floats:
        """By period: the probability of an outcome below `value`."""
        with np.errstate(divide="ignore", invalid="ignore"):
            scores = np.nan_to_num((value - self.means) / self.stds, nan=-np.inf)
        return np.minimum((self.shares * ndtr(scores)).sum(axis=0), 1)

    @property
    def mean(self) -> Floats:
        return (self.shares * self.means).sum(axis=0)

    @property
    def std(self) -> Floats:
        return np.sqrt((self.shares * (self.stds**2 + (self.means - self.mean) ** 2)).sum(axis=0))

    def quantiles(self, levels: Floats) -> Floats:
        singly = self.means + ndtri(levels)[:, None, None] * self.stds
        slopes = 1 / np.maximum(self.stds, 1e-150)
        return mixture_quantiles(
            levels, singly, self.shares, lambda values: ((values - self.means) * slopes, slopes)
        )

    def _correlations(self) -> Floats:
        if self.correlations is not None:
            return self.correlations
        return np.eye(self.means.shape[1])[None].repeat(len(self.means), axis=0)
