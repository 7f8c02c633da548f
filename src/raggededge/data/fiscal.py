"""Where on the calendar a series' periods end, fiscal quarters and years included."""

import re

import numpy as np

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.month_names import month_named
from raggededge.data.options import fault
from raggededge.data.periods import Days
from raggededge.errors import RaggedEdgeError


def period_ends(entry: Entry, written: Days) -> Days:
    """The last days of the periods that a file's labels stand for."""
    span = periods.MONTHS_IN.get(entry.frequency)
    if not span:
        return written
    closing = periods.month_of(written) // span * span + span - 1
    return periods.month_end(closing + np.int64(shift_of(entry) if span > 1 else 0))


def fiscal_shift(text: str) -> int:
    """The months by which the fiscal year called 2020 lies later than the calendar's 2020."""
    if not text:
        return 0
    words = re.fullmatch(r"(starts?|ends?|q-)\s*(?:in\s+)?(\w+)", text.strip().lower())
    if not words or not (month := month_named(words[2])):
        raise RaggedEdgeError(
            f"Cannot read fiscal {text!r}. Write 'starts April' if the year 2020 starts in April "
            "2020, or 'ends March' if it ends in March 2020."
        )
    return month - 1 if words[1].startswith("start") else month - 12


def shift_of(entry: Entry) -> int:
    """The `fiscal_shift` that a row of the catalog states."""
    try:
        return fiscal_shift(entry.extra.get("fiscal", ""))
    except RaggedEdgeError as error:
        raise fault(entry, error) from None


def straddles(entry: Entry) -> bool:
    """Whether each of its periods lies in two of the calendar's."""
    return bool(shift_of(entry) % periods.MONTHS_IN[entry.panel_frequency])
