"""How long after its period each series is published, from its vintages or the ragged edge."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from raggededge.data import periods
from raggededge.data.history import UNDATED, History
from raggededge.sources.draft.row import Row

RELEASES = 12  # the latest ones, since offices speed up
USUAL = {"D": "1d", "W": "7d", "M": "2", "Q": "2", "A": "6"}  # on the safe side
ENDED = 6  # months behind the edge, beyond its own period


def propose_lags(rows: Sequence[Row]) -> None:
    today, ragged = _edge(rows)
    for row in rows:
        frequency = row.cells["frequency"]
        usual = USUAL[frequency]
        if frequency == "M" and (row.says("survey") or row.says("market")):
            usual = "0"
        behind = today - int(row.levels.months[-1])
        lag = _from_vintages(row.history)
        saved = row.history.dated and frequency not in ("D", "W")
        if behind >= row.levels.span + ENDED:
            end = periods.label(int(row.levels.months[-1]), row.history.entry.panel_frequency)
            row.doubts.append(f"It ends in {end}, long before the others.")
            lag = lag or usual
        elif lag:
            row.reasons.append("The lag is the median of its last releases.")
        elif frequency in ("D", "W"):
            lag = usual
            row.reasons.append("The lag is the usual one for its frequency.")
        elif (ragged and behind >= 0) or saved:
            lag = _at_edge(row, usual, today)
            told = "follows from its release date" if saved else "is read off the ragged edge"
            row.reasons.append(f"The lag {told}.")
        else:
            lag = usual
            row.doubts.append("The lag is a guess, since the series' ends do not tell it.")
        row.cells["lag"] = lag


def _at_edge(row: Row, usual: str, today: int) -> str:
    """Its last period is out and the next is not, which bounds the lag on both sides."""
    if row.history.dated:  # Its one vintage says when it was saved.
        today = int(periods.month_of(row.history.vintages.max()))
    behind = today - int(row.levels.months[-1])
    return str(max(int(np.clip(int(usual), behind - row.levels.span + 1, behind)), 0))


def _edge(rows: Sequence[Row]) -> tuple[int, bool]:
    """The month at whose end the files seem to have been saved, and whether their edge tells."""
    monthly = [row for row in rows if row.levels.span == 1]
    this_month = int(periods.month_of(np.datetime64(date.today())))
    ends = np.array([min(row.levels.months[-1], this_month) for row in monthly or rows])
    newest = int(ends[ends <= np.quantile(ends, 0.75, method="higher") + 2].max())
    recent = ends[(ends <= newest) & (ends > newest - ENDED)]
    if not monthly or np.mean(recent == newest) > 0.9:
        return newest, False
    # Surveys and markets are known within their month, and official figures a month later at best.
    prompt = any(
        row.levels.months[-1] == newest
        and (row.says("survey") or row.says("market") or row.cells["frequency"] != "M")
        for row in monthly
    )
    return newest + (0 if prompt or np.mean(recent == newest) < 1 / 3 else 1), True


def _from_vintages(history: History) -> str:
    """Of the periods that came out after its first vintage, in days unless at months' ends."""
    real = history.vintages != UNDATED
    if not real.any():
        return ""
    ends, starts = np.unique(history.ends[real], return_index=True)
    first = history.vintages[real][starts]
    # Each vintage dates only the newest period that it adds.
    timely = np.append(first[:-1] < np.minimum.accumulate(first[::-1])[::-1][1:], True)
    timely &= first > first.min()
    if not timely.any():
        return ""
    ends, first = ends[timely][-RELEASES:], first[timely][-RELEASES:]
    months = periods.month_of(first)
    if (periods.month_end(months) == first).all() and history.entry.frequency in periods.MONTHS_IN:
        return str(int(np.ceil(np.median(months - periods.month_of(ends)).clip(-999, 999))))
    return f"{int(np.ceil(np.median((first - ends).astype(int)).clip(-9999, 9999)))}d"
