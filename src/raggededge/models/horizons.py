"""Which periods of a series are asked about, as the months in which they close."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.panel import Panel
from raggededge.errors import RaggedEdgeError
from raggededge.models.predictive import Predictive

MOST_MONTHS_AHEAD = 240

Periods: TypeAlias = str | pd.Period | Sequence[str | pd.Period] | None


def asked_months(panel: Panel, target: str, labels: Periods) -> list[int]:
    """The named periods, or by default the open ones."""
    if labels is None:
        return open_months(panel, target)
    return closing_months(panel, target, _listed(labels))


def single(label: str | pd.Period | None) -> str | pd.Period | None:
    """For a question that is about one period."""
    if label is not None and len(_listed(label)) > 1:
        raise RaggedEdgeError("This explains one period at a time. Name one, such as 2020Q1.")
    return label


def asked_periods(panel: Panel, target: str, labels: Periods) -> tuple[list[int], str]:
    """Closing months and frequency of periods that may be longer than the target's own."""
    frequency = panel.entry(target).panel_frequency
    if labels is None:
        return open_months(panel, target), frequency
    named = _listed(labels)
    ends = [periods.last_month(label) for label in named]
    shortest = periods.MONTHS_IN[frequency]
    lengths = {
        max(end + 1 - periods.first_month(label), shortest)
        for label, end in zip(named, ends, strict=True)
    }
    if len(lengths) > 1:
        raise RaggedEdgeError("Ask for months, quarters and years in separate calls.")
    frequency = next((f for f, span in periods.MONTHS_IN.items() if span in lengths), frequency)
    return [periods.closing_month(end, frequency) for end in ends], frequency


def open_through(panel: Panel, target: str, last: object | None) -> list[int]:
    """As `open_months`, through the end of the period `last` if one is named."""
    frequency, usual = panel.entry(target).panel_frequency, open_months(panel, target)
    if last is None:
        return usual
    end = periods.closing_month(periods.last_month(last), frequency)
    if end < usual[0]:
        raise RaggedEdgeError(f"{target!r} is published through {last}. Name a later period.")
    covering([panel], [end])
    return list(range(usual[0], end + 1, periods.MONTHS_IN[frequency]))


def open_months(panel: Panel, target: str) -> list[int]:
    """Closing months of the target's unpublished periods, through the quarter after `as_of`'s."""
    row = panel.row(target)
    frequency = panel.entries[row].panel_frequency
    span = periods.MONTHS_IN[frequency]
    seen = np.flatnonzero(~np.isnan(panel.matrix[row]))
    latest = panel.first_month + (int(seen[-1]) if len(seen) else -1)
    first = periods.closing_month(latest + 1, frequency)
    now = periods.closing_month(int(periods.month_of(panel.as_of.to_datetime64())), "Q")
    return list(range(first, max(periods.closing_month(now + 3, frequency), first) + 1, span))


def closing_months(panel: Panel, target: str, labels: Iterable[object]) -> list[int]:
    """The last month of each named period, which must be of the target's frequency."""
    frequency = panel.entry(target).panel_frequency
    months = []
    for label in labels:
        month = periods.closing_month(periods.last_month(label), frequency)
        if month - periods.first_month(label) >= periods.MONTHS_IN[frequency]:
            example = periods.label(month, frequency)
            raise RaggedEdgeError(
                f"{label} is not one period of {target!r}. Write {example}, "
                "or ask for the units yoy or level."
            )
        months.append(month)
    return months


def covering(panels: Sequence[Panel], months: Sequence[int]) -> tuple[int, int]:
    """The first and last month that cover the panels and the months asked for."""
    first, last = min(p.first_month for p in panels), max(p.last_month for p in panels)
    if not months or min(months) < first or max(months) > last + MOST_MONTHS_AHEAD:
        raise RaggedEdgeError(
            f"Ask for periods from {periods.label(first, 'M')} to at most "
            f"{MOST_MONTHS_AHEAD // 12} years after the data's end in {periods.label(last, 'M')}."
        )
    return first, max(last, *months)


def with_published(
    forecast: Callable[[list[int]], Predictive], panel: Panel, target: str, months: list[int]
) -> Predictive:
    """Certainty about the periods that the panel has, and the `forecast` of the others."""
    first, last = covering([panel], months)
    published = panel.aligned([target], first, last)[0, np.array(months) - first]
    hidden = np.array(months)[np.isnan(published)].tolist()
    if not hidden:
        return Predictive.equal(published, np.zeros(len(months)))
    return forecast(hidden).among(published)


def _listed(labels: Any) -> list[pd.Period]:
    """A fiscal period must not be taken for the calendar one in which it ends."""
    named = [periods.parse(label) for label in ([labels] if np.ndim(labels) == 0 else labels)]
    if not named:
        raise RaggedEdgeError("The list of periods is empty. Name one, or leave it out.")
    for period in named:
        first, last = periods.first_month(period), periods.last_month(period)
        if (length := last + 1 - first) in (3, 12) and first % length:
            raise RaggedEdgeError(
                f"The period {period} ({period.freqstr}) straddles the calendar's. "
                "Ask for calendar years, quarters or months."
            )
    return named
