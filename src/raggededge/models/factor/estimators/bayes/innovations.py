"""The squared monthly innovations, from which volatilities are estimated.

Rows are the factors' shocks and then each series' error, in units of its σ². An error is seen only
at its series' dates, so each observed step is a weighted sum of the innovations since the last.
"""

from typing import NamedTuple

import numpy as np

from raggededge.arrays import Flags, Floats, Ints
from raggededge.core import monthly, stacks
from raggededge.models.factor.estimators.bayes.conjugate import Theta
from raggededge.models.factor.estimators.bayes.path import ONE, Design, Path

LEAST_INFLUENCE = 1e-3


class Innovations(NamedTuple):
    """How the innovations reach the data. It depends on which cells are observed, and on ψ."""

    informative: Flags  # (factors + series, months) False where the data says next to nothing
    observation: Ints  # (series, months) the series' next observation, by its number in the panel
    influence: Floats  # (series, months) the innovation's weight in that observation's step

    @classmethod
    def of(cls, design: Design, idio_ar: Floats) -> "Innovations":
        seen, months = ~np.isnan(design.values), np.arange(design.values.shape[1])
        following = np.minimum.accumulate(np.where(seen, months, len(months))[:, ::-1], axis=1)
        following = following[:, ::-1]
        influence = idio_ar[:, None] ** (following - months) * (following < len(months))
        influence[:, 0] /= np.sqrt(1 - idio_ar**2)  # The error starts from its stationary law.
        observation = np.minimum(seen.cumsum().reshape(seen.shape) - seen, seen.sum() - 1)
        shocks = np.ones((design.factors, len(months)), dtype=bool)
        return cls(np.vstack([shocks, np.abs(influence) > LEAST_INFLUENCE]), observation, influence)

    def drawn(self, design: Design, theta: Theta, path: Floats, rng: np.random.Generator) -> Floats:
        """Given a path. A draw from the prior is corrected until it adds up to each step."""
        free = rng.standard_normal(self.influence.shape) * np.sqrt(design.scales[design.factors :])
        steps = _steps(design, theta, path)
        steps -= np.bincount(self.observation.ravel(), (self.influence * free).ravel(), len(steps))
        errors = free + self._gains(design) * steps[self.observation]
        return np.vstack([_shocks(design, theta, path), errors]) ** 2

    def expected(self, path: Path, theta: Theta) -> Floats:
        """Over the law of the path."""
        design, count = path.design, path.design.factors
        pairs = np.column_stack([design.lead + np.arange(design.values.shape[1])] * 2)
        rows = np.hstack([np.eye(count), -theta.transition])
        blocks = stacks.gather_forms(
            design.envelope.origin, path.covariances, pairs, rows.shape[1], ONE, count
        )
        shocks = _shocks(design, theta, path.mean) ** 2 + ((blocks @ rows.T) * rows.T).sum(axis=1).T
        steps = _steps(design, theta, path.mean) ** 2 + _step_variances(path, theta)
        gains = self._gains(design)
        unexplained = design.scales[count:] * (1 - gains * self.influence)
        return np.vstack([shocks, gains**2 * steps[self.observation] + unexplained])

    def _gains(self, design: Design) -> Floats:
        """The regression of each innovation on its observed step."""
        precisions = design.chain[monthly.PRECISION, self.observation]
        return design.scales[design.factors :] * self.influence * precisions


def _shocks(design: Design, theta: Theta, path: Floats) -> Floats:
    lagged = [path[design.lead - lag : -lag] for lag in range(1, design.lags + 1)]
    return path[design.lead :].T - theta.transition @ np.hstack(lagged).T


def _steps(design: Design, theta: Theta, path: Floats) -> Floats:
    """By observation: the error less what it carries over from the one before, over σ."""
    errors = (design.values - design.common(theta.loadings, path)) / theta.variances[:, None] ** 0.5
    errors = errors[design.seen.owner, design.seen.month]
    return errors - design.chain[monthly.CARRY, :-1] * np.roll(errors, 1)


def _step_variances(path: Path, theta: Theta) -> Floats:
    """What the path's uncertainty adds to each squared step."""
    design, seen = path.design, path.design.seen
    carry, now = design.chain[monthly.CARRY, :-1], design.lead + seen.month
    # Months that no error ties together may lie outside the envelope.
    before = np.where(np.abs(carry) > 1e-8, np.roll(now, 1), now)
    loadings = theta.loadings / theta.variances[:, None] ** 0.5
    variances = np.zeros(len(now))
    for weights, rows, *_ in design.kinds:
        chosen = np.isin(seen.owner, rows)
        rows_of, c = loadings[seen.owner[chosen]], carry[chosen]
        for left, right, weight in ((now, now, 1.0), (now, before, -2 * c), (before, before, c**2)):
            blocks = stacks.gather_forms(
                design.envelope.origin,
                path.covariances,
                np.column_stack([left[chosen], right[chosen]]),
                loadings.shape[1],
                weights,
                design.factors,
            )
            variances[chosen] += weight * np.einsum("ka,kab,kb->k", rows_of, blocks, rows_of)
    return variances
