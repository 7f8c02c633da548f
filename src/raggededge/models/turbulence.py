"""Bands that widen in a crisis, as far as the newest indicators show one."""

from dataclasses import replace

import numpy as np

from raggededge.arrays import Floats
from raggededge.data.panel import Panel
from raggededge.models.indicator_levels import LEVEL_OF
from raggededge.models.predictive import Predictive
from raggededge.models.scaling import NORMAL_80TH, centred, recent_mean, usual_size, zero_filled

HALF_LIFE_MONTHS = 2
CALM = 1.15  # mean square of the moves, up to which nothing widens
CRISIS = 5.0  # times the calm variance, beyond which the relations between series give way too
STEEPNESS = 1.5
WIDEST = 12.0  # times the calm bands, and times the target's standard deviation
EXTREME = 3.0  # standard deviations of the target
FEW_SERIES = 5  # Among so few, the 80th percentile is one series; the second largest serves.
TAIL_FREEDOM = 5


def widened(law: Predictive, panel: Panel) -> Predictive:
    """With the variance that the panel's latest months call for, and Student's tails."""
    return replace(law, stds=law.stds * variance_ratio(panel) ** 0.5).heavy_tailed(TAIL_FREEDOM)


def widened_cov(cov: Floats, panel: Panel, before: Floats) -> Floats:
    """For a standardised target, whose value or forecast one period earlier is `before`.

    What is extreme in a period may well be undone in the next, as after a strike or a lockdown.
    """
    ratios = np.minimum(variance_ratio(panel), np.maximum(WIDEST**2 / (np.diag(cov) + 1e-300), 1))
    rebounds = np.maximum(np.abs(before) - EXTREME, 0)
    return cov * np.sqrt(np.outer(ratios, ratios)) + np.diag(rebounds**2)


def variance_ratio(panel: Panel) -> float:
    """One in calm times. A month counts by its 80th percentile across series, so that one wild
    series is no crisis, while a fifth of them are."""
    rows = [e.panel_frequency == "M" and LEVEL_OF not in e.extra for e in panel.entries]
    moves = _surprises(panel.trimmed().matrix[rows])
    counts = (~np.isnan(moves)).sum(axis=0)
    months = np.flatnonzero(counts >= min(2, max(len(moves), 1)))
    if not len(months):
        return 1.0
    moves = np.abs(moves[:, months])
    sizes = usual_size(moves.T)
    if 1 < len(moves) <= FEW_SERIES:
        sizes = np.sort(moves, axis=0)[counts[months] - 2, np.arange(len(months))] / NORMAL_80TH
    ratio = max(recent_mean(sizes**2, months[-1] - months, HALF_LIFE_MONTHS) / CALM, 1)
    return min(ratio * max(ratio / CRISIS, 1) ** STEEPNESS, WIDEST**2)


def _surprises(values: Floats) -> Floats:
    """What an AR(1) leaves of each series, in units of its usual size."""
    values = centred(values[(~np.isnan(values)).sum(axis=1) > 2])
    limit, filled = 4 * usual_size(values)[:, None], zero_filled(values)
    clipped = np.minimum(np.maximum(filled, -limit), limit)
    past, present = clipped[:, :-1], clipped[:, 1:]
    persistence = np.clip((past * present).sum(axis=1) / ((past**2).sum(axis=1) + 1e-300), 0, 1)
    surprises = values[:, 1:] - persistence[:, None] * filled[:, :-1]
    # A series that rarely moves, such as a policy rate, is gauged by the moves that it does make.
    least = 0.5 * np.abs(zero_filled(surprises)).mean(axis=1)
    return surprises / np.maximum(usual_size(surprises), least)[:, None]
