"""Data that does not fit its row of the catalog, or is not what a frame should hold."""

from collections.abc import Iterator

import numpy as np

from raggededge.data import filling, periods
from raggededge.data.catalog import Entry
from raggededge.data.faults import Finding
from raggededge.data.patterns import Pattern
from raggededge.data.words import says

# By kind: what is wrong, the fix in series.csv, and the fix for a frame.
MESSAGES = {
    "year-to-date": (
        "It looks like a cumulative, year-to-date sum: it rises until it starts again in {month}.",
        "Set cumulative to {cumulative} in series.csv.",
        "Take each period's part of the sum, and then its growth.",
    ),
    "merged": (
        "One month has no figure in any recent year, and seems to be merged into the next.",
        "Set merged to {merged!r} in series.csv.",
        "Spread the figure over both months before you transform it.",
    ),
    "repeated": (
        "It moves only every {months} months, like {kind} values that were filled in.",
        "Keep one value a period, and set its frequency to {frequency} in series.csv.",
        "Keep one value a period, in the period's last month.",
    ),
    "interpolated": (
        "It bends only every {months} months, like {kind} values joined by straight lines.",
        "Keep the published values only, and set its frequency to {frequency} in series.csv.",
        "Keep the published values only, each in its period's last month.",
    ),
    "placeholder": (
        "It has {value:g} where a value seems to be missing.",
        "Leave those cells empty.",
        "Use NaN: the models need no filling.",
    ),
    "carried": (
        "Its last value repeats the one before, as if it had been carried forward.",
        "",
        "Leave unpublished periods as NaN: the models need no filling.",
    ),
    "frozen": (
        "Its last values are all the same, as if it had ended and been carried forward.",
        "Leave unpublished periods empty.",
        "Leave unpublished periods as NaN: the models need no filling.",
    ),
    "fraction": (
        "It looks like a fraction, but {measure} is in percent.",
        "Multiply its values by 100.",
        "Multiply it by 100.",
    ),
    "ratio": (
        "It looks like an index with an earlier period as 100, which is a growth rate already.",
        "Subtract 100 from its values. In series.csv, set its transform to level, and given_as to "
        "pct or pct_yoy.",
        "Subtract 100 from it.",
    ),
    "seasonal": (
        "It has a seasonal pattern, which the models would take for news.",
        "Use the seasonally adjusted series, or set adjust to x13 in series.csv.",
        "Adjust it, or load it from a folder whose series.csv sets adjust to x13.",
    ),
    "trend": (
        "It has a trend{after}, and the models need a stationary series.",
        "Set its transform to {transform} in series.csv.",
        "Pass its growth or its changes.",
    ),
    "level": (
        "It looks like an amount or an index, and the models need a stationary series.",
        "Set its transform to dlog or diff in series.csv.",
        "Pass its growth or its changes.",
    ),
    "sign": (
        "It changes sign, so its percent changes mean nothing.",
        "Set its transform to diff, or to level if it is a growth rate already, in series.csv.",
        "",
    ),
    "transformed": (
        "It has no memory of its last value, like a growth rate, so its changes are mostly noise.",
        "If it is a growth rate already, set its transform to level in series.csv.",
        "",
    ),
    "rate": (
        "It moves like growth on a year earlier, so its own growth means nothing.",
        "If it is that, set its transform to level and given_as to pct_yoy in series.csv.",
        "",
    ),
    "rolling": (
        "It moves like a rolling sum over a year, whose growth needs other weights.",
        "Use each period's own figure, or set aggregation to yoy in series.csv.",
        "",
    ),
    "year-on-year": (
        "It moves like growth on a year earlier, which needs other weights.",
        "Set given_as to pct_yoy in series.csv, or to pct if it is growth on the period before.",
        "",
    ),
}


def misfit(entry: Entry, levels: Pattern, modelled: Pattern, framed: bool = False) -> list[Finding]:
    """The first thing that is wrong, since the rest may follow from it.

    `levels` is the series before its transform, and `modelled` is after.
    """
    for kind, details in _misfits(entry, levels, modelled):
        cause, in_catalog, in_frame = MESSAGES[kind]
        if kind in entry.accepted:
            continue
        if fix := in_frame if framed else in_catalog:
            return [Finding(entry.series, "", kind, f"{cause} {fix}".format(**details))]
    return []


def _misfits(
    entry: Entry, levels: Pattern, modelled: Pattern
) -> Iterator[tuple[str, dict[str, object]]]:
    yearly = entry.measure.endswith("_yoy")
    if (start := levels.sum_start) is not None:
        month = periods.MONTH_NAMES[start]
        yield "year-to-date", {"month": month, "cumulative": month if start else "yes"}
    if merged := levels.merged:
        yield "merged", {"merged": merged}
    for kind, test in (("repeated", filling.repeated), ("interpolated", filling.interpolated)):
        if span := test(levels):
            word, frequency = ("quarterly", "Q") if span == 3 else ("annual", "A")
            yield kind, {"months": span, "kind": word, "frequency": frequency}
    if (value := filling.placeholder(levels)) is not None:
        yield "placeholder", {"value": value}
    if filling.frozen(levels):
        yield "frozen", {}
    if filling.carried_forward(levels):
        yield "carried", {}
    if entry.transform == "level" and entry.measure.startswith(("pct", "dlog")):
        if len(levels.values) >= 12 and 0 < np.quantile(np.abs(levels.values), 0.9) < 0.1:
            yield "fraction", {"measure": entry.measure}
        elif levels.values.min() > 60 and 95 < np.median(levels.values) < 120:
            yield "ratio", {}
    growth = entry.transform.startswith(("pct", "dlog"))
    if (growth or entry.measure == "level") and levels.relative and not _is_survey(entry):
        yield "ratio", {}
    if entry.transform.startswith("pct") and _share_of_rarer_sign(levels) > 0.03:
        yield "sign", {}
    if not len(modelled.values):
        return
    untransformed = entry.transform in ("level", "log")
    if modelled.trending and (untransformed or entry.transform.startswith("diff")):
        transform = "dlog" if levels.values.min() > 0 else "diff" if untransformed else "diff2"
        after = "" if entry.transform == "level" else f" left after {entry.transform}"
        yield "trend", {"after": after, "transform": transform}
    elif untransformed and levels.wandering and not _meant_as_level(entry):
        yield "level", {}
    if not yearly and modelled.seasonal:
        yield "seasonal", {}
    if not untransformed and levels.memoryless:
        yield "transformed", {}
    if growth and levels.span == 3 and levels.year_on_year:
        yield "rate", {}
    if growth and not yearly and not entry.aggregation and modelled.year_on_year:
        yield "rolling", {}
    if entry.measure == "level" and not entry.aggregation and levels.year_on_year:
        yield "year-on-year", {}


def _meant_as_level(entry: Entry) -> bool:
    """Surveys are modelled in levels, and so are some monthly amounts in logs."""
    if entry.measure != "level" and (entry.measure, entry.frequency) != ("log", "Q"):
        return True
    return _is_survey(entry)


def _is_survey(entry: Entry) -> bool:
    return says("survey", f"{entry.series} {entry.name} {entry.group}")


def _share_of_rarer_sign(levels: Pattern) -> float:
    return float(min(np.mean(levels.values < 0), np.mean(levels.values > 0)))
