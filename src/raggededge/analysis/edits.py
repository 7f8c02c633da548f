"""What a user changed in the data between two runs, apart from new and revised values."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.panel import Levels, Panel
from raggededge.data.prepare import transformed
from raggededge.errors import RaggedEdgeError

FEWEST_SHARED = 8  # values by which two versions of a series are compared
RENAMED, RESCALED = "series renamed", "units changed"


class Edit(NamedTuple):
    kind: str
    phrase: str  # the subject of a sentence, such as "the removal of Turnover"
    series: tuple[str, ...] = ()  # its names before and after; none if it concerns all


class _Version(NamedTuple):
    """One series on the earlier panel's months."""

    values: Floats
    levels: Levels | None


def translate(old: Panel, new: Panel) -> tuple[Panel, list[Edit]]:
    """`new` as it would be without the edits: in the series, transforms and units of `old`.

    A series that is gone, or whose new values cannot be put in the old terms, stands as it was.
    """
    span = old.first_month, max(old.last_month, new.last_month)
    before = old.aligned(old.series, *span)
    added = [name for name in new.series if name not in old.series]
    edits, versions = [], {}
    for entry, values in zip(old.entries, before, strict=True):
        name = entry.series
        versions[name] = earlier = _Version(values, old.levels.get(name))
        twins = [name] if name in new.series else _alike(entry, earlier, new, added, span)
        if not twins:
            edits.append(Edit("series removed", f"the removal of {entry.label}", (name,)))
            continue
        if (twin := twins[0]) != name:
            added.remove(twin)
            edits.append(Edit(RENAMED, f"the renaming of {name} to {twin}", (name, twin)))
        versions[name], found = _in_old_terms(entry, earlier, new, twin, span)
        edits += found
    edits += [Edit("series added", f"the addition of {new.entry(s).label}", (s,)) for s in added]

    matrix = np.array([version.values for version in versions.values()])
    cut = max(new.first_month - old.first_month, 0)
    if _starts_elsewhere(old, new):
        first, then = (periods.label(panel.first_month, "M") for panel in (old, new))
        edits.append(
            Edit("start changed", f"the move of the sample's start from {first} to {then}")
        )
    matrix[:, :cut] = before[:, :cut]
    matrix = np.where(_close(matrix, before), before, matrix)
    levels = {name: it.levels for name, it in versions.items() if it.levels is not None}
    return replace(old, matrix=matrix, as_of=new.as_of, levels=levels), edits


def change_of_units(old: Floats, new: Floats) -> tuple[float, float] | None:
    """The factor and shift that turn `old` into `new`, if those explain nearly all the change."""
    both = ~np.isnan(old + new)
    old, new = old[both], new[both]
    if len(old) < FEWEST_SHARED or _close(old, new).mean() > 0.5 or not old.std():
        return None
    factor, shift = np.polyfit(old, new, 1)
    rest = np.linalg.norm(new - factor * old - shift)
    spread = min(np.linalg.norm(new - old), np.linalg.norm(new - new.mean()))
    return (float(factor), float(shift)) if rest < 0.1 * spread else None


def _in_old_terms(
    entry: Entry, earlier: _Version, new: Panel, twin: str, span: tuple[int, int]
) -> tuple[_Version, list[Edit]]:
    other, edits = new.entry(twin), []

    def note(kind: str, what: str) -> None:
        edits.append(Edit(kind, what.format(entry.label), (entry.series, twin)))

    if other.transform != entry.transform:
        change = f"from {entry.transform} to {other.transform}"
        note("transform changed", "the change in the transform of {} " + change)
    values, levels = _under(entry, new, twin, span), new.levels.get(twin)
    same = values is not None and _mostly_same(earlier.values, values)
    if _role(other) != _role(entry) or (_origin(other) != _origin(entry) and not same):
        note("series redefined", "the new definition of {} in series.csv")
    if values is None or (_origin(other) != _origin(entry) and not same):
        return earlier, edits
    # Growth rates hide a change of units, which the levels show.
    of_values, of_levels = None, _of_levels(earlier.levels, levels)
    if not entry.transform.startswith(("dlog", "pct")):
        of_values = change_of_units(earlier.values, values)
    elif not _nearly_same(earlier.values, values):
        of_levels = None
    if of_values:
        values = (values - of_values[1]) / of_values[0]
    if levels and of_levels:
        levels = Levels(levels.months, (levels.values - of_levels[1]) / of_levels[0])
    if of_values or of_levels:
        note(RESCALED, "the change in the units of {}")
    return _Version(values, levels), edits


def _under(entry: Entry, panel: Panel, name: str, span: tuple[int, int]) -> Floats | None:
    """The panel's series with the transform of `entry`, if it can be had."""
    other = panel.entry(name)
    if other.panel_frequency != entry.panel_frequency:
        return None
    if other.transform == entry.transform:
        return panel.aligned([name], *span)[0]
    with suppress(KeyError, RaggedEdgeError):
        months, changes = transformed(entry, panel.levels[name], span[0])
        values, inside = np.full(span[1] - span[0] + 1, np.nan), months <= span[1]
        values[months[inside] - span[0]] = changes[inside]
        return values
    return None


def _alike(
    entry: Entry, earlier: _Version, new: Panel, names: list[str], span: tuple[int, int]
) -> list[str]:
    """A series keeps its values under a new name, though perhaps in other units."""

    def matches(name: str) -> bool:
        if (values := _under(entry, new, name, span)) is None:
            return False
        if units := change_of_units(earlier.values, values):
            values = (values - units[1]) / units[0]
        return _mostly_same(earlier.values, values) or _nearly_same(earlier.values, values, 0.03)

    return list(filter(matches, names))


def _of_levels(old: Levels | None, new: Levels | None) -> tuple[float, float] | None:
    if old is None or new is None:
        return None
    _, rows, others = np.intersect1d(old.months, new.months, return_indices=True)
    before, after = old.values[rows], new.values[others]
    units = change_of_units(before, after)
    # A comprehensive revision lifts all levels a little.
    return units if units and not _nearly_same(before, after, 0.05, spread=False) else None


def _starts_elsewhere(old: Panel, new: Panel) -> bool:
    """Not because the longest series came or went."""
    shared = [name for name in old.series if name in new.series]
    if old.first_month == new.first_month or not shared:
        return False
    return len({panel.select(shared).trimmed().first_month for panel in (old, new)}) > 1


def _role(entry: Entry) -> tuple[object, ...]:
    return entry.frequency, entry.aggregation, set(entry.sets), set(entry.blocks)


def _origin(entry: Entry) -> tuple[object, ...]:
    return entry.source, entry.key, entry.formula, entry.extra.get("adjust")


def _close(one: Floats, other: Floats) -> np.ndarray:
    return np.isclose(one, other, rtol=1e-9, atol=1e-11)


def _mostly_same(old: Floats, new: Floats) -> bool:
    compared = ~np.isnan(old + new) & ((old != 0) | (new != 0))
    return compared.sum() >= FEWEST_SHARED and _close(old, new)[compared].mean() > 0.5


def _nearly_same(old: Floats, new: Floats, share: float = 0.2, spread: bool = True) -> bool:
    """Whether they typically differ by under a share of their spread, or else of their size."""
    both = ~np.isnan(old + new)
    if both.sum() < FEWEST_SHARED:
        return False
    scale = np.median(np.abs(old[both] - (np.median(old[both]) if spread else 0)))
    return bool(np.median(np.abs(new - old)[both]) < share * scale)
