"""Any panel in the series and units of the one that a model was fitted to."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.panel import Levels, Panel, checked_panel
from raggededge.errors import RaggedEdgeError, listing, warn

# Growth rates are blind to the base, and nothing tells a rebased level from a revised one.
SCALED, SHIFTED = ("diff", "diff2", "diff_yoy"), ("log",)
OTHER_UNITS = 3.0  # times the spread; an annual rate has four times a quarterly one's


def conformed(panel: Panel, sample: Panel) -> Panel:
    """`panel` with the series of `sample`, in its order and units."""
    if panel is sample:
        return panel
    _check_series(checked_panel(panel), sample)
    values = panel.aligned(sample.series, panel.first_month, panel.last_month)
    # Empty months before the sample are of no use, and would repeat the fit's search for outliers.
    earlier = values[:, : max(sample.first_month - panel.first_month, 0)]
    skipped = min(int(np.isnan(earlier).all(axis=0).cumprod().sum()), values.shape[1] - 1)
    matrix, first = values[:, skipped:], panel.first_month + skipped
    panel = replace(panel, entries=sample.entries, matrix=matrix, first_month=first)
    known = sample.aligned(sample.series, panel.first_month, panel.last_month)
    if not len(revised := np.flatnonzero((np.abs(matrix - known) > 0).any(axis=1))):
        return panel
    panel = in_base_of(panel, sample, (sample.series[row] for row in revised))
    if others := _in_other_units(panel, known):
        warn(
            f"The series {listing(others)} has other units in this panel than in the fitted one, "
            "so the result is wrong. Give it in the same units, or fit again."
        )
    return panel


def in_base_of(panel: Panel, sample: Panel, series: Iterable[str]) -> Panel:
    """A new base year changes a series' units, not what it says. This undoes it, in levels too."""
    for name in series:
        transform = sample.entry(name).transform
        if panel is sample or transform not in SCALED + SHIFTED or name not in panel.series:
            continue
        row, known = panel.row(name), sample.aligned([name], panel.first_month, panel.last_month)[0]
        both = ~np.isnan(known + panel.matrix[row])
        old, new = known[both], panel.matrix[row, both]
        if len(old) < 24 or np.array_equal(old, new):
            continue
        scaled = transform in SCALED
        scale, shift = (new @ old / (old @ old), 0.0) if scaled else (1.0, np.mean(new - old))
        # Rounding and ordinary revisions leave a rest, but a small one beside the change of units.
        # It is small beside the series' own moves too, which a corrected typing error's is not.
        sizes = np.linalg.norm(new - old), np.linalg.norm(new - new.mean())
        if np.linalg.norm(new - scale * old - shift) < 0.1 * min(sizes):
            matrix, levels = panel.matrix.copy(), dict(panel.levels)
            matrix[row] = (matrix[row] - shift) / scale
            if name in levels:
                months, values = levels[name]
                levels[name] = Levels(months, values / scale / np.exp(shift))
            rescaled = {**panel.rescaled, name: scale * panel.rescaled.get(name, 1.0)}
            panel = replace(panel, matrix=matrix, levels=levels, rescaled=rescaled)
    return panel


def _in_other_units(panel: Panel, known: Floats) -> list[str]:
    """Series whose whole history has another spread or centre, which no revision brings about."""
    both = ~np.isnan(known + panel.matrix)
    counts, changed = both.sum(axis=1), (both & (known != panel.matrix)).sum(axis=1)
    names = []
    for row in np.flatnonzero((counts >= 12) & (changed > 0.75 * counts)):
        pair = np.array([known[row, both[row]], panel.matrix[row, both[row]]])
        low, centres, high = np.quantile(pair, [0.1, 0.5, 0.9], axis=1)
        narrow, wide = sorted(high - low)
        if wide > OTHER_UNITS * narrow > 0 or np.ptp(centres) > OTHER_UNITS * wide > 0:
            names.append(panel.series[row])
    return names


def _check_series(panel: Panel, sample: Panel) -> None:
    entries = {entry.series: entry for entry in panel.entries}
    lacking = []
    for entry, values in zip(sample.entries, sample.matrix, strict=True):
        if (other := entries.get(entry.series)) is None:
            # An earlier panel rightly lacks a series that had not begun.
            begins = sample.first_month + int(np.argmax(~np.isnan(values)))
            if entry.published(periods.month_end(begins)) <= panel.as_of:
                lacking.append(entry.series)
            continue
        # A panel made from frames does not know its transforms.
        differs = bool(other.transform != entry.transform and panel.timing and sample.timing)
        if "level" not in (entry.measure, other.measure):
            differs = other.measure != entry.measure
        if differs or other.panel_frequency != entry.panel_frequency:
            raise RaggedEdgeError(
                f"The series {entry.series!r} was fitted as {entry.frequency}, {entry.measure}, "
                f"and this panel has it as {other.frequency}, {other.measure}. Fit again."
            )
    spellings = {name.casefold(): name for name in entries if name not in sample.series}
    if renamed := [name for name in lacking if name.casefold() in spellings]:
        raise RaggedEdgeError(
            f"The panel lacks the fitted series {listing(renamed)}, but has "
            f"{listing(spellings[name.casefold()] for name in renamed)}. Spell them as in the fit."
        )
    if lacking:
        warn(
            f"The panel lacks the fitted series {listing(lacking)}, so their values count as "
            "unknown. Add them under these names, or fit again."
        )
