"""Targeted preselection: the series that have said most about the target, in one vintage."""

from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models import measurement
from raggededge.models.scaling import centred, row_variances, winsorised, zero_filled
from raggededge.settings import Count, checked

Rule = Literal["correlation", "lars"]
RULES = get_args(Rule)
LEAST_PERIODS = 8
STALE_MONTHS = 12
CLIP = 2.5  # standard deviations
RIDGE = 0.25  # lets LARS rank more series than there are periods, and steadies its order


def select(panel: Panel, target: str, how: str, count: int) -> list[str]:
    """The target and the best `count` other series, in the panel's order.

    "correlation" judges each series alone; "lars" prefers those that add to the ones chosen.
    Series that are constant, discontinued, or have too little in common with the target's sample
    are never chosen, so there may be fewer.
    """
    checked("selection rule", how, Rule)
    checked("The number of series to select", count, Count)
    row = panel.row(target)
    if (seen := int((~np.isnan(panel.matrix[row])).sum())) < LEAST_PERIODS:
        raise RaggedEdgeError(
            f"The sample is too short: selecting series needs {LEAST_PERIODS} values of {target}, "
            f"and there are {seen}. Start the sample earlier."
        )
    spans = tuple(periods.MONTHS_IN[entry.panel_frequency] for entry in panel.entries)
    cells = np.asarray(panel.matrix, dtype=float).tobytes()
    scores = _scores(cells, spans, panel.first_month, panel.entries[row], row)
    if not scores[row].any():
        raise RaggedEdgeError(f"The target {target} is constant, so no series can explain it.")
    others = np.flatnonzero(scores.any(axis=1) & (np.arange(len(scores)) != row))
    if how == "lars" and count < len(others):
        best = lars_order(scores[others], scores[row], count, RIDGE)
    else:
        best = list(np.argsort(-np.abs(scores[others] @ scores[row]), kind="stable")[:count])
    return [panel.series[i] for i in sorted([row, *others[best]])]


def best_monthly(panel: Panel, target: str, how: str, count: int) -> Panel:
    """The target first, and then the monthly series that `select` chooses."""
    monthly = [entry.series for entry in panel.entries if entry.panel_frequency == "M"]
    panel = panel.select(dict.fromkeys([target, *monthly]))
    return panel.select(select(panel, target, how, count))


def lars_order(rows: Floats, target: Floats, count: int, ridge: float) -> list[int]:
    """The first rows, each of length one, to enter a least angle regression with a ridge."""
    # Each row stands twice, once with each sign, so that only positive correlations matter.
    rows = np.vstack([rows, -rows])
    correlations, half = rows @ target, len(rows) // 2
    entering = int(correlations.argmax())
    order, gaps = [entering % half], correlations[entering] - correlations
    # The chosen rows' correlations all fall at rate one, and each other's gap at `closing`.
    closing, waiting = np.ones(len(rows)), np.ones(len(rows), dtype=bool)
    root = np.empty((count, len(rows)))  # the chosen rows' part of the Gram matrix's Cholesky root
    for size in range(count - 1):
        waiting[order[-1] :: half] = False
        column = rows @ rows[entering] - root[:size, entering] @ root[:size]
        pivot = column[entering] + ridge
        root[size] = column / pivot**0.5
        closing -= closing[entering] / pivot * column
        able = np.flatnonzero(waiting & (closing > 0))
        steps = np.maximum(gaps[able], 0) / closing[able]
        first = steps.argmin()
        entering = int(able[first])
        order.append(entering % half)
        gaps -= steps[first] * closing
    return order


@lru_cache(maxsize=1)  # A pool's members choose from the same panel, one after the other.
def _scores(cells: bytes, spans: tuple[int, ...], first: int, target: Entry, row: int) -> Floats:
    """Every series in the target's periods, centred and of length one; zeros if it is unusable."""
    matrix, months = np.frombuffer(cells).reshape(len(spans), -1), np.array(spans)
    seen = np.flatnonzero(~np.isnan(matrix[row]))
    values = _as_target(matrix, months, first, target, seen)
    latest = matrix.shape[1] - 1 - np.isnan(matrix[:, ::-1]).argmin(axis=1)
    usable = (~np.isnan(values)).sum(axis=1) >= LEAST_PERIODS
    usable &= latest + months + STALE_MONTHS > seen[-1]
    scores = np.zeros(values.shape)
    scores[usable] = _unit_rows(np.clip(_standardised(winsorised(values[usable])), -CLIP, CLIP))
    return scores


def _as_target(matrix: Floats, spans: Ints, first: int, target: Entry, columns: Ints) -> Floats:
    """In the periods that close in `columns`: faster series aggregated, slower ones repeated."""
    values, weights = np.empty((len(spans), len(columns))), measurement.weights(target)
    for span in set(spans.tolist()):
        rows = spans == span
        padded = np.hstack([matrix[rows], np.full((rows.sum(), 12), np.nan)])
        if span >= periods.MONTHS_IN[target.panel_frequency]:
            values[rows] = padded[:, columns + span - 1 - (first + columns) % span]
            continue
        held = padded.T[np.maximum(columns - np.arange(len(weights))[:, None], -1)]
        held = held.reshape(len(weights), -1)
        present = weights @ ~np.isnan(held)
        # A period with a hole still counts if most of its weight is there.
        present[present * span <= weights.sum() / 2] = np.nan
        values[rows] = (weights @ zero_filled(held) / present).reshape(len(columns), -1).T
    return values


def _standardised(values: Floats) -> Floats:
    spread = np.sqrt(row_variances(values))
    varies = spread > 1e-10 * np.fmax.reduce(np.abs(values), axis=1)
    return centred(values) / np.where(varies, spread, np.inf)[:, None]


def _unit_rows(values: Floats) -> Floats:
    """Missing periods become zeros, which discounts a short series by the root of its share."""
    filled = zero_filled(_standardised(values))
    return filled / np.maximum(np.linalg.norm(filled, axis=1, keepdims=True), 1.0)
