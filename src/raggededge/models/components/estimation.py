"""The equations of a components model: the parts', the indicators' and the target's remainder."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, warn
from raggededge.models import measurement
from raggededge.models.components.part import Part
from raggededge.models.components.system import Equations
from raggededge.models.least_squares import take
from raggededge.models.regression.filling import Term
from raggededge.models.regression.ridge import ridge
from raggededge.models.scaling import winsorised

LAGS = 3  # periods, in the autoregressions that fill the indicators
LEAST_PERIODS = 12
HALF_LIFE_YEARS = 10.0  # of an error's weight in the covariances
PRIOR_PERIODS = 8  # of uncorrelated errors, which steady the correlations
LARGEST_REMAINDER = 0.5  # its standard deviation, as a share of the target's
LEAST_VARIANCE = 1e-4  # of an error, as a share of its series' variance

Regressor = tuple[int, Floats]  # a row of the panel, and weights on its months back


def estimate(
    sample: Panel, target: str, parts: Mapping[str, Part], early: Mapping[str, str]
) -> Equations:
    """Every series that is no part, no early reading and not the target is an autoregression."""
    values, total = sample.matrix, sample.row(target)
    spans = np.array([periods.MONTHS_IN[entry.panel_frequency] for entry in sample.entries])
    accounts = {sample.row(p.series): _indicators(sample, name, p) for name, p in parts.items()}
    readings = {sample.row(name): [(sample.row(of), np.ones(1))] for name, of in early.items()}
    free = [row for row in range(len(spans)) if row not in (*accounts, *readings, total)]
    lagged = {row: [(row, _back(k * spans[row])) for k in range(1, LAGS + 1)] for row in free}
    regressors = accounts | readings | lagged
    depth = max([spans[total] + 1, *(len(w) for found in regressors.values() for _, w in found)])
    constants, slopes = np.zeros(len(spans)), np.zeros((len(spans), len(spans), depth))
    errors, calm = np.empty_like(values), winsorised(values)
    for row, terms in regressors.items():
        # One extreme month would otherwise decide how an indicator's months follow each other.
        table = calm if row in lagged else values
        constants[row], found, errors[row] = _regression(table[row], _design(table, terms))
        for slope, (other, weights) in zip(found, terms, strict=False):
            slopes[row, other, : len(weights)] += slope * weights
    months = np.arange(sample.first_month, sample.last_month + 1)
    rest = values[total] - sum(_contribution(sample, target, p, months) for p in parts.values())
    _check_remainder(rest, values[total], target)
    constants[total], _, errors[total] = _regression(rest, np.empty((len(rest), 0)))
    groups = [[*accounts, total], *([row] for row in readings)]
    groups += [[row for row in free if spans[row] == span] for span in set(spans[free])]
    cov = np.zeros((len(spans), len(spans)))
    for rows in groups:
        cov[np.ix_(rows, rows)] = _covariance(errors[rows], np.nanvar(calm[rows], axis=1))
    return Equations(constants, slopes, cov, np.nanmean(calm, axis=1), spans)


def identity(
    panel: Panel, target: str, parts: Iterable[Part], months: np.ndarray, depth: int
) -> Floats:
    """(parts, months, series, months back): each part's contribution, as weights on cells."""
    span, sums = periods.MONTHS_IN[panel.entry(target).panel_frequency], []
    for part in parts:
        sums.append(cells := np.zeros((len(months), len(panel.series), depth)))
        cells[:, panel.row(part.series), 0] = weights = part.weights(panel, target, months)
        if part.change:
            cells[:, panel.row(part.series), span] = -weights
    return np.array(sums)


def _check_remainder(rest: Floats, whole: Floats, target: str) -> None:
    """Parts may be left out, but a wrong sign or share would give wrong contributions."""
    if (~np.isnan(rest)).sum() < LEAST_PERIODS:
        raise RaggedEdgeError(
            f"{target} and its parts have fewer than {LEAST_PERIODS} periods in common. "
            "Start the sample earlier."
        )
    rest, whole = winsorised(np.array([rest, whole])[:, ~np.isnan(rest)])
    if (ratio := rest.std() / (whole.std() + 1e-300)) > LARGEST_REMAINDER:
        warn(
            f"The parts do not add up to {target}: what they leave over varies {ratio:.0%} as "
            "much as it does. Check each part's sign and share, and whether one is missing."
        )


def _contribution(sample: Panel, target: str, part: Part, months: np.ndarray) -> Floats:
    values = sample.matrix[sample.row(part.series)]
    span = periods.MONTHS_IN[sample.entry(target).panel_frequency]
    if part.change:
        values = values - take(values, np.arange(len(values)) - span)
    return part.weights(sample, target, months) * values


def _indicators(sample: Panel, name: str, part: Part) -> list[Regressor]:
    """Those that the sample can carry. The shortest sit out until enough periods are whole."""
    entry, terms = sample.entry(part.series), {}
    span = periods.MONTHS_IN[entry.panel_frequency]
    for text in part.indicators:
        series, back = Term.parse(text)
        if series in sample.series:
            other, weights = sample.entry(series), np.ones(1)
            if other.panel_frequency != entry.panel_frequency:
                averaged = (other.frequency, other.aggregation) == ("M", "average")
                weights = np.full(span, 1 / span) if averaged else measurement.weights(entry)
            terms[text] = sample.row(series), np.append(np.zeros(span * back), weights)
    known = ~np.isnan(sample.matrix[sample.row(part.series)])
    while terms:
        seen = ~np.isnan(_design(sample.matrix, list(terms.values())))[known]
        if seen.all(axis=1).sum() >= LEAST_PERIODS + len(terms):
            break
        del terms[shortest := list(terms)[seen.sum(axis=0).argmin()]]
        warn(f"The indicator {shortest} has too few values for the part {name!r}, and sits out.")
    return list(terms.values())


def _back(months: int) -> Floats:
    return np.append(np.zeros(months), 1.0)


def _design(values: Floats, terms: Sequence[Regressor]) -> Floats:
    """(months, regressors)."""
    months, design = np.arange(values.shape[1])[:, None], np.empty((values.shape[1], len(terms)))
    for k, (row, weights) in enumerate(terms):
        backs = np.flatnonzero(weights)
        design[:, k] = take(values[row], months - backs) @ weights[backs]
    return design


def _regression(values: Floats, design: Floats) -> tuple[float, Floats, Floats]:
    """The constant, the slopes, and errors by month. With too few months, the mean alone."""
    whole = np.flatnonzero(~np.isnan(values + design.sum(axis=1)))
    if not design.shape[1] or len(whole) < LEAST_PERIODS or not np.ptp(values[whole]):
        whole = np.flatnonzero(~np.isnan(values))
        weights = 0.5 ** ((whole[-1] - whole) / 12 / HALF_LIFE_YEARS)
        mean = float(np.average(winsorised(values[None, whole])[0], weights=weights))
        return mean, np.empty(0), values - mean
    found = ridge(values[whole], design[whole], (whole[-1] - whole) / 12)
    errors = values - found.intercept - design @ found.slopes
    # Errors out of sample exceed those within it, by Akaike's final prediction error.
    size = min(design.shape[1] + 1, len(whole) / 2)
    return (
        found.intercept,
        found.slopes,
        errors * np.sqrt((len(whole) + size) / (len(whole) - size)),
    )


def _covariance(errors: Floats, variances: Floats) -> Floats:
    """Each pair from the months that both have, with recent months counting more."""
    seen = ~np.isnan(errors)
    weights = seen * 0.5 ** (np.arange(errors.shape[1])[::-1] / 24 / HALF_LIFE_YEARS)
    weighted = np.nan_to_num(winsorised(errors)) * weights
    squares = weighted**2 @ seen.T
    common = seen * 1.0 @ seen.T
    correlations = weighted @ weighted.T / np.sqrt(squares * squares.T + 1e-300)
    correlations *= common / (common + PRIOR_PERIODS)
    np.fill_diagonal(correlations, 1)
    sizes, axes = np.linalg.eigh(correlations)
    floor = LEAST_VARIANCE * np.where(variances > 0, variances, 1)
    stds = np.sqrt(np.maximum(np.diag(squares) / (weights**2).sum(axis=1), floor))
    return (axes * np.maximum(sizes, 0.01)) @ axes.T * np.outer(stds, stds)
