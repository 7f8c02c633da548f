"""Series that no model can use: those that never move, and those that repeat another."""

from dataclasses import replace

import numpy as np

from raggededge.arrays import Flags, Floats
from raggededge.data.fiscal import straddles
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError, listing, unknown, warn
from raggededge.models.scaling import zero_filled


def candidates(panel: Panel, target: str, series_set: str | None = None) -> Panel:
    """The target and the usable series of a set, over their months. Those left out are named."""
    if straddles(panel.entry(target)):
        raise RaggedEdgeError(
            f"The fiscal quarters of {target} straddle the calendar's, so it cannot be the target. "
            "Choose another, or set its fiscal to 'ends December' in series.csv."
        )
    if series_set is not None:
        if series_set not in (sets := {name for entry in panel.entries for name in entry.sets}):
            raise unknown("series set", series_set, sorted(sets))
        entries = panel.entries
        panel = panel.select(
            e.series for e in entries if e.series == target or series_set in e.sets
        )
    else:
        panel = replace(panel, matrix=panel.matrix.copy())  # A fit outlives edits to the panel.
    flat = constant(panel.matrix)
    flat[panel.row(target)] = False
    # A series that has barely begun is no cause for a warning.
    if (named := flat & ((~np.isnan(panel.matrix)).sum(axis=1) > 5)).any():
        warn(
            f"The series {listing(np.array(panel.series)[named])} is constant after its transform, "
            "and is left out. Remove it, or change its transform."
        )
    if flat.any():
        panel = panel.select(name for name, out in zip(panel.series, flat, strict=True) if not out)
    return without_duplicates(panel, keep=target).trimmed()


def constant(values: Floats) -> Flags:
    """By row. An empty row counts as constant."""
    return ~_differ(*_extremes(values))


def without_duplicates(panel: Panel, keep: str = "") -> Panel:
    """Of series that are the same up to units and sign, the first stays, or else `keep`."""
    low, high = _extremes(panel.matrix)
    rows = np.flatnonzero(_differ(low, high) & ((~np.isnan(panel.matrix)).sum(axis=1) > 5))
    middles, ranges = ((low + high) / 2)[rows, None], (high - low)[rows, None]
    shapes = zero_filled((panel.matrix[rows] - middles) / ranges)
    # One number a series, blind to units and sign, spares comparing every pair.
    marks = np.abs(shapes @ np.cos(np.arange(shapes.shape[1]) ** 2))
    order, copies = np.argsort(marks), set()
    apart = np.diff(marks[order]) > 1e-6
    for alike in () if apart.all() else np.split(order, np.flatnonzero(apart) + 1):
        first, *others = sorted(alike, key=lambda k: (panel.series[rows[k]] != keep, k))
        for k in others:
            if min(np.abs(shapes[first] - sign * shapes[k]).max() for sign in (1, -1)) < 1e-7:
                copies.add(copy := panel.series[rows[k]])
                warn(
                    f"The series {copy!r} is a duplicate of {panel.series[rows[first]]!r}, "
                    "and is left out. Remove one of them."
                )
    return panel.select(name for name in panel.series if name not in copies) if copies else panel


def _extremes(values: Floats) -> tuple[Floats, Floats]:
    return np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)


def _differ(low: Floats, high: Floats) -> Flags:
    return high - low > 1e-10 * np.maximum(np.abs(low), np.abs(high))
