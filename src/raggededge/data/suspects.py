"""Values that look like typing errors, and new values that are extreme.

A value's size is its move from the period before, as a multiple of the move that the series
stays within nine times in ten. A series of growth rates is measured from its median instead.
"""

import warnings
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Flags, Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Levels, Panel
from raggededge.errors import RaggedEdgeWarning

FEWEST_VALUES = 12
RECENT_MONTHS = 3
SLIP_FACTOR = 3.0  # by which a misplaced decimal point changes a level, at the least

# Limits on a size.
UNUSUAL = 4.0  # for a slip, and for a series' part in a crisis
EXTREME = 10.0  # for a new value
EXTREME_RATE = 7.0  # for a new growth rate or balance, whose digits tell nothing
TARGET_RATE = 3.0  # for a new growth rate of the target, and twice that for an older one
ABSURD = 120.0  # for an older growth rate


class SuspectWarning(RaggedEdgeWarning):
    """A value that may be a typing error."""


class Suspect(NamedTuple):
    series: str
    period: str
    value: float  # before its transform
    shared: bool  # other series are extreme at that time too, as in a real collapse
    message: str


class _Moves(NamedTuple):
    months: Ints
    values: Floats
    previous: Floats
    sizes: Floats  # with their signs
    slips: Flags
    steady: bool  # a level that changes by a small part of itself
    from_median: bool


def suspects(panel: Panel, target: str, series: Iterable[str] | None = None) -> list[Suspect]:
    """Among `series`, by default all. An old crisis, which many series share, is not suspect."""
    found, crises = [], None
    for name in panel.series if series is None else series:
        if name not in panel.series or (moves := _moves(panel, name)) is None:
            continue
        recent = moves.months >= _recent_from(panel, moves)
        for k in np.flatnonzero(_doubtful(moves, recent, name == target)).tolist():
            crises = _crisis_months(panel) if crises is None else crises
            # No crisis divides or multiplies output by three.
            shared = moves.months[k] in crises and not (name == target and moves.slips[k])
            if recent[k] or not shared:
                found.append(_suspect(panel.entry(name), moves, k, shared))
    return found


def warn_of(found: Iterable[Suspect], advice: str = "Check the data before you go on.") -> None:
    if lines := [suspect.message for suspect in found]:
        warnings.warn("\n".join([*lines, advice]), SuspectWarning, stacklevel=3)


def unremarked() -> AbstractContextManager[object]:
    """Silences the warning of suspect values, for a caller that names them itself."""
    return warnings.catch_warnings(action="ignore", category=SuspectWarning)


def _moves(panel: Panel, name: str) -> _Moves | None:
    row = panel.matrix[panel.row(name)]
    seen = np.flatnonzero(~np.isnan(row))
    months, values = panel.levels.get(name) or Levels(panel.first_month + seen, row[seen])
    first = max(int(months.searchsorted(panel.first_month)) - 1, 0)
    months, values = months[first:], values[first:]
    if len(values) < FEWEST_VALUES:
        return None
    transform = panel.entry(name).transform if name in panel.levels else "level"
    in_logs = values.min() > 0 and ("log" in transform or "pct" in transform)
    steps = np.diff(np.log(values) if in_logs else values)
    steps, distances = steps - np.median(steps), values[1:] - np.median(values)
    from_median = transform == "level" and _usual(distances) < 1.5 * _usual(steps)
    moves = distances if from_median else steps
    if not (usual := _usual(moves)):
        return None
    # A move across a gap has had longer to grow.
    gaps = np.diff(months) / np.diff(months).min()
    sizes = moves / usual / (1 if from_median else gaps)
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = np.nan_to_num(np.abs(np.log(np.abs(values[1:] / values[:-1]))), posinf=99)
    steady = bool(_usual(factors) < np.log(SLIP_FACTOR) / 2)
    slips = steady & (factors > np.log(SLIP_FACTOR)) & (np.abs(sizes) > UNUSUAL)
    return _Moves(months[1:], values[1:], values[:-1], sizes, slips, steady, from_median)


def _usual(moves: Floats) -> float:
    """Of the moves that are not zero, since a policy rate stands still for years."""
    sizes = np.sort(np.abs(moves[moves != 0]))
    return float(sizes[int(0.9 * (len(sizes) - 1))]) if len(sizes) >= FEWEST_VALUES / 2 else 0.0


def _recent_from(panel: Panel, moves: _Moves) -> int:
    """A series' last value is recent for longer, since some come out late."""
    edge = panel.last_month - RECENT_MONTHS + 1
    return min(edge, int(moves.months[-1])) if moves.months[-1] > edge - 6 else edge


def _doubtful(moves: _Moves, recent: Flags, is_target: bool) -> Flags:
    sizes = np.abs(moves.sizes)
    after = moves.sizes[1:] + (0 if moves.from_median else moves.sizes[:-1])
    undone = np.append(np.abs(after) < sizes[:-1] / 4, False)  # by the next move
    if moves.steady:
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = moves.values / moves.previous
        lost_digit = undone & (factors > 0) & (factors < 0.52)  # as from 19,999 to 9,999
        tenfold = (factors > 8) | ((factors > 0) & (factors < 1 / 8))
        old = (lost_digit | tenfold) & (sizes > EXTREME_RATE)
        doubtful = np.where(recent, moves.slips | (sizes > EXTREME), old)
    else:
        new, older = (TARGET_RATE, 2 * TARGET_RATE) if is_target else (EXTREME_RATE, ABSURD)
        doubtful = sizes > np.where(recent, new, older)
    for k in np.flatnonzero(doubtful & undone):
        doubtful[k + 1] &= not doubtful[k]  # The way back is no second error.
    return doubtful


def _crisis_months(panel: Panel) -> set[int]:
    """Within two months of these, several series, and a tenth of all, make unusual moves."""
    shaken = np.zeros((len(panel.series), panel.matrix.shape[1] + 4), dtype=bool)
    for row, name in zip(shaken, panel.series, strict=True):
        if moves := _moves(panel, name):
            columns = moves.months[(np.abs(moves.sizes) > UNUSUAL) & ~moves.slips]
            columns = columns[columns >= panel.first_month] - panel.first_month
            row[(columns[:, None] + np.arange(5)).clip(max=len(row) - 1)] = True
    enough = max(len(shaken) / 10, 2 if len(shaken) < 10 else 3)
    return set((panel.first_month - 2 + np.flatnonzero(shaken.sum(axis=0) >= enough)).tolist())


def _suspect(entry: Entry, moves: _Moves, k: int, shared: bool) -> Suspect:
    period = periods.label(int(moves.months[k]), entry.panel_frequency)
    name = entry.label if entry.label == entry.series else f"{entry.label} ({entry.series})"
    message = (
        f"Suspect value: {name} is {moves.values[k]:.8g} in {period}, after "
        f"{moves.previous[k]:.8g}. That move is {abs(moves.sizes[k]):.0f} times the size that nine "
        "in ten of its moves stay below." + (" Other series are extreme too." if shared else "")
    )
    return Suspect(entry.series, period, float(moves.values[k]), bool(shared), message)
