"""Stochastic volatility and outlier scales, as in the New York Fed's Staff Nowcast 2.0.

    an innovation's variance = exp(h[t]) × s[t]²

h is a random walk. s is one, or with a small probability an outlier scale from 2 to 5. Each
series' error has such a process, and so has each factor. Factors that may be rotated into one
another share theirs, which keeps the posterior blind to the rotation.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from raggededge.arrays import Flags, Floats, Ints
from raggededge.models.factor.restrictions import Restrictions

# The variance of h's monthly step is scaled inverse χ², and the outliers' probability is beta.
STEP_VARIANCE, STEP_FREEDOM = 0.02, 10.0
OUTLIER_RATE, OUTLIER_MONTHS = 1 / 48, 120.0
OUTLIER_VARIANCES = np.r_[1.0, np.linspace(2, 5, 7)] ** 2

# Omori, Chib, Shephard and Nakajima's ten normals for the log of a χ² with one degree of freedom.
SHARES, MEANS, VARIANCES = np.array(
    [
        [0.00609, 1.92677, 0.11265],
        [0.04775, 1.34744, 0.17788],
        [0.13057, 0.73504, 0.26768],
        [0.20674, 0.02266, 0.40611],
        [0.22715, -0.85173, 0.62699],
        [0.18842, -1.97278, 0.98583],
        [0.12047, -3.46788, 1.57469],
        [0.05591, -5.55246, 2.54498],
        [0.01575, -8.68384, 4.16591],
        [0.00115, -14.65, 7.33342],
    ]
).T


class Processes(NamedTuple):
    """Which process scales which row of the innovations, and what the data says of it."""

    of_row: Ints  # (factors + series,) rising
    informative: Flags  # (factors + series, months)

    @classmethod
    def of(cls, free: Restrictions, informative: Flags) -> "Processes":
        leaders = np.arange(len(informative))
        for span in free.rotating:
            leaders[span] = span.start
        return cls(np.unique(leaders, return_inverse=True)[1], informative)

    def total(self, by_row: Floats | float) -> Floats:
        """Sums over each process's informative innovations: (processes, months)."""
        starts = np.flatnonzero(np.diff(self.of_row, prepend=-1))
        return np.add.reduceat(by_row * self.informative, starts, axis=0)


class Volatility(NamedTuple):
    """One state of the sampler, by process."""

    logs: Floats  # (processes, months) h
    outliers: Floats  # (processes, months) s²
    step_variances: Floats
    outlier_rates: Floats

    @classmethod
    def constant(cls, processes: Processes) -> "Volatility":
        logs, ones = processes.total(0.0), np.ones(processes.of_row[-1] + 1)
        return cls(logs, logs + 1, STEP_VARIANCE * ones, OUTLIER_RATE * ones)

    @property
    def variances(self) -> Floats:
        return np.exp(self.logs) * self.outliers

    def updated(
        self, processes: Processes, squares: Floats, rng: np.random.Generator
    ) -> "Volatility":
        """One Gibbs step for each part, given the squared innovations."""
        counts = processes.total(1.0)
        sizes = processes.total(squares) * np.exp(-self.logs)
        outliers = OUTLIER_VARIANCES[choose(outlier_odds(sizes, counts, self.outlier_rates), rng)]
        found, months = ((outliers > 1) & (counts > 0)).sum(axis=1), (counts > 0).sum(axis=1)
        found = found + OUTLIER_RATE * OUTLIER_MONTHS
        rates = rng.beta(found, months + OUTLIER_MONTHS - found)
        precisions, right = self._linearised(processes, squares / outliers[processes.of_row], rng)
        logs = _drawn_logs(self.step_variances, precisions, right, rng)
        moved = STEP_FREEDOM * STEP_VARIANCE + (np.diff(logs) ** 2).sum(axis=1)
        steps = moved / rng.chisquare(STEP_FREEDOM + logs.shape[1] - 1, len(logs))
        stretch = _drawn_stretch(logs, steps, precisions, right, rng)
        return Volatility(logs * stretch[:, None], outliers, steps * stretch**2, rates)

    def _linearised(
        self, processes: Processes, squares: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Given one of the ten normals, h has the log likelihood right h - ½ precisions h²."""
        observed = np.log(squares + 1e-12)
        misses = observed - self.logs[processes.of_row] - MEANS[:, None, None]
        odds = np.log(SHARES / np.sqrt(VARIANCES))[:, None, None]
        picks = choose(odds - misses**2 / (2 * VARIANCES[:, None, None]), rng)
        precisions = 1 / VARIANCES[picks]
        return processes.total(precisions), processes.total((observed - MEANS[picks]) * precisions)


def _drawn_logs(
    step_variances: Floats, precisions: Floats, right: Floats, rng: np.random.Generator
) -> Floats:
    """h averages zero over its informative months, so that σ² and the loadings set the levels."""
    # Noise with the precision as its covariance turns the solution into a draw.
    steps = rng.standard_normal((len(right), right.shape[1] - 1)) / np.sqrt(step_variances)[:, None]
    noise = np.sqrt(precisions) * rng.standard_normal(right.shape)
    noise += np.diff(steps, prepend=0, append=0)
    used = 1.0 * (precisions > 0)
    logs, shift = solve_walks(step_variances, precisions, np.array([right + noise, used]))
    return logs - shift * ((logs * used).sum(axis=1) / (shift * used).sum(axis=1))[:, None]


def _drawn_stretch(
    logs: Floats, steps: Floats, precisions: Floats, right: Floats, rng: np.random.Generator
) -> Floats:
    """A Metropolis step that scales h and its steps' size together, which speeds up mixing.

    This is Kastner and Frühwirth-Schnatter's interweaving. The likelihood proposes, and the prior
    accepts.
    """
    information = (precisions * logs**2).sum(axis=1)
    stretch = rng.normal((right * logs).sum(axis=1) / information, information**-0.5)
    odds = -(STEP_FREEDOM + 1) * np.log(np.abs(stretch))
    odds -= STEP_FREEDOM * STEP_VARIANCE / (2 * steps) * (stretch**-2 - 1)
    return np.where(np.log(rng.random(len(odds))) < odds, stretch, 1.0)


def outlier_priors(rates: Floats) -> Floats:
    """(scales, processes)."""
    others = len(OUTLIER_VARIANCES) - 1
    return np.vstack([1 - rates, np.tile(rates / others, (others, 1))])


def outlier_odds(sizes: Floats, counts: Floats, rates: Floats) -> Floats:
    """Log odds (scales, processes, months), from sums of `counts` squares over exp(h)."""
    variances = OUTLIER_VARIANCES[:, None, None]
    prior = np.log(outlier_priors(rates))[:, :, None]
    return prior - 0.5 * (counts * np.log(variances) + sizes / variances)


def choose(log_odds: Floats, rng: np.random.Generator) -> Ints:
    """A draw along the first axis."""
    totals = np.exp(log_odds - log_odds.max(axis=0)).cumsum(axis=0)
    return (totals[:-1] < rng.random(totals.shape[1:]) * totals[-1]).sum(axis=0)


def solve_walks(step_variances: Floats, precisions: Floats, right: Floats) -> Floats:
    """Solve for `right` (k, processes, months): the random walks' precision plus a diagonal."""
    below = np.repeat(-1 / step_variances[:, None], precisions.shape[1], axis=1)
    below[:, -1] = 0.0
    diagonal = precisions - below - np.roll(below, 1, axis=1)
    bands, columns = np.array([diagonal.ravel(), below.ravel()]), right.reshape(len(right), -1).T
    return solveh_banded(bands, columns, lower=True).T.reshape(right.shape)
