"""A new base year changes a series' units, not what it says."""

import numpy as np

from raggededge.core.compiled import Floats
from raggededge.data.panel import Panel

# Growth rates are blind to the base, and nothing tells a rebased level from a revised one.
SCALED, SHIFTED = ("diff", "diff2", "diff_yoy"), ("log",)


def in_units_of(original: Panel, values: Floats, first: int) -> Floats:
    """`values`, with any series whose whole history was rescaled put back in the original units."""
    rows = [i for i, entry in enumerate(original.entries) if entry.transform in SCALED + SHIFTED]
    if not rows:
        return values
    known = original.aligned(original.series, first, first + values.shape[1] - 1)
    for i in rows:
        both = ~np.isnan(known[i] + values[i])
        old, new = known[i, both], values[i, both]
        if len(old) < 24 or np.array_equal(old, new):
            continue
        scaled = original.entries[i].transform in SCALED
        scale, shift = (new @ old / (old @ old), 0.0) if scaled else (1.0, np.mean(new - old))
        # Rounding and ordinary revisions leave a rest, but a small one beside the change of units.
        if np.linalg.norm(new - scale * old - shift) < 0.1 * np.linalg.norm(new - old):
            values[i] = (values[i] - shift) / scale
    return values
