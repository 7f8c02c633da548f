"""From one vintage of a series to its stationary values by month."""

import numpy as np

from raggededge.arrays import Floats, Ints
from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.history import Known
from raggededge.data.monthly import to_months
from raggededge.data.options import option
from raggededge.data.panel import Levels
from raggededge.data.seasonal import adjust
from raggededge.data.transforms import TRANSFORMS, periods_needed
from raggededge.errors import RaggedEdgeError


def prepare(entry: Entry, known: Known, start: int | None) -> tuple[Ints, Floats]:
    """The months, from `start`, in which a transformed value falls, and those values."""
    return transformed(entry, levels_of(entry, known), start)


def levels_of(entry: Entry, known: Known) -> Levels:
    """By month, and seasonally adjusted if the catalog asks for that."""
    if entry.frequency == entry.panel_frequency:
        months, values = periods.month_of(known.ends), known.values
    else:
        months, values = to_months(entry, known.ends, known.values)
    if option(entry, "adjust"):
        months, values = adjust(entry, months, values)
    return Levels(months, values)


def transformed(entry: Entry, levels: Levels, start: int | None) -> tuple[Ints, Floats]:
    frequency, (months, values) = entry.panel_frequency, levels
    span = periods.MONTHS_IN[frequency]
    if start is not None:
        used = months >= start - span * periods_needed(entry.transform, 12 // span)
        months, values = months[used], values[used]
    if not len(months):
        return months, values
    if "log" in entry.transform and values.min() <= 0:
        where = int(np.argmax(values <= 0))
        raise RaggedEdgeError(
            f"Series {entry.series!r} is {values[where]:g} in "
            f"{periods.label(months[where], frequency)}, so its transform {entry.transform!r} "
            "cannot take the log. Correct the value, or use 'diff' or 'level' in series.csv."
        )
    grid = Levels(months, values).on_grid(span)
    with np.errstate(divide="ignore", invalid="ignore"):
        changes = TRANSFORMS[entry.transform](grid, 12 // span)
    months = months[0] + span * np.arange(len(grid))
    if (infinite := np.isinf(changes)).any():
        raise RaggedEdgeError(
            f"Series {entry.series!r} has no finite {entry.transform!r} value in "
            f"{periods.label(months[infinite][0], frequency)}, as happens after a zero. "
            "Correct the value, or use 'diff' in series.csv."
        )
    kept = ~np.isnan(changes) & (months >= (months[0] if start is None else start))
    return months[kept], changes[kept]
