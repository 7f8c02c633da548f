"""Which transform makes each series stationary, by its values and the words in its name."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from raggededge.data.patterns import Pattern
from raggededge.sources.draft.row import Row

FEWEST = 24  # values, below which persistence is hard to judge
LARGEST_RATE = 40  # rates in percent seldom exceed it, and amounts and indexes seldom stay below
# Monthly autocorrelations: of a series that reverts within months, and of one that takes years.
QUICK, SLOW = 0.75, 0.9
MOST_TRANSFORMED = 0.8  # the share of series that shows a publisher to have transformed them all


class Choice(NamedTuple):
    transform: str
    why: str
    doubtful: bool = False
    given_as: str = ""


def propose_transforms(rows: Sequence[Row]) -> None:
    """A transform that the files state is kept, unless it would take the log of a negative."""
    reverting = [_reverts(row.levels) and _straddles_zero(row.levels) for row in rows]
    prepared = len(rows) >= 10 and bool(np.mean(reverting) >= MOST_TRANSFORMED)
    for row in rows:
        stated = row.cells.get("transform", "")
        if "log" in stated and row.levels.values.min() <= 0:
            row.doubts.append(f"Its file says {stated}, but it is not always positive.")
        elif stated:
            if stated == "level" and row.levels.year_on_year:
                row.cells["given_as"] = "pct_yoy"
                row.doubts.append("It moves like growth on a year earlier.")
            continue
        choice = _growth_rate(row) or _transform(row, prepared)
        row.cells |= {"transform": choice.transform, "given_as": choice.given_as}
        (row.doubts if choice.doubtful else row.reasons).append(choice.why)
        if not np.ptp(row.levels.values):
            row.doubts.append("It never moves, so the models cannot use it.")
        elif len(row.levels.values) < FEWEST:
            unit = "months" if row.cells["frequency"] in ("D", "W") else "values"
            row.doubts.append(f"It has only {len(row.levels.values)} {unit} to judge by.")


def _growth_rate(row: Row) -> Choice | None:
    """For a series that its publisher gives as growth."""
    levels = row.levels
    low, middle, high = np.quantile(levels.values, [0.25, 0.5, 0.75])
    if abs(middle) > LARGEST_RATE:
        named = row.says("yearly") or row.says("growth")
        if not named or levels.trending or not 90 <= middle <= 120:
            return None
        why = "It seems to be an index of an earlier period = 100. Subtract 100 with a formula."
        return Choice("level", why, doubtful=True)
    if row.says("yearly"):
        return Choice("level", "Its name says growth on a year earlier.", given_as="pct_yoy")
    if levels.year_on_year and not row.says("survey"):
        return Choice(
            "level", "It moves like growth on a year earlier.", doubtful=True, given_as="pct_yoy"
        )
    quarterly = levels.span == 3 and _reverts(levels) and -1 < middle < 12 and high - low < 10
    quarterly &= levels.values.min() < 0 or levels.persistence < 0.5
    if not row.says("growth") and (not quarterly or row.says("survey") or row.says("rate")):
        return None
    if high - low < 0.05 and abs(middle) < 0.05:
        why = "It seems to be a growth rate as a fraction. For percent, multiply it in a formula."
        return Choice("level", why, doubtful=levels.span == 3)
    if row.says("annualised"):
        return Choice("level", "Its name says growth at an annual rate.", given_as="pct_annual")
    large = middle > 0.5 * levels.span + 0.1
    if large and levels.span == 1:  # Offices seldom put a month's growth at an annual rate.
        if levels.persistence > SLOW and high < 15:
            why = "It is a growth rate, and large and smooth enough to be on a year earlier."
            return Choice("level", why, doubtful=True, given_as="pct_yoy")
        return Choice(
            "level",
            "It is a growth rate, and large for one month's.",
            doubtful=True,
            given_as="pct",
        )
    if large and levels.span == 3:
        why = "It is a growth rate, and large enough to be at an annual rate."
        return Choice("level", why, doubtful=True, given_as="pct_annual")
    if row.says("growth"):
        why = "Its name says that it is a growth rate, taken to be on the period before."
        return Choice("level", why, doubtful=levels.span == 3, given_as="pct")
    return Choice(
        "level",
        "It moves like percent growth on the quarter before.",
        doubtful=True,
        given_as="pct",
    )


def _transform(row: Row, prepared: bool) -> Choice:
    levels = row.levels
    positive = levels.values.min() > 0
    small = np.median(levels.values[-120 // levels.span :]) < LARGEST_RATE
    if prepared and not levels.trending and (small or not levels.wandering):
        return Choice("level", "It has no trend, and the series beside it are transformed already.")
    if _reverts(levels) and (_straddles_zero(levels) or (small and len(levels.values) >= FEWEST)):
        return Choice("level", "It returns quickly to its mean, as if transformed already.")
    if row.says("spread") and not levels.trending:
        return Choice("level", "Its name says that it is a spread, and it has no trend.")
    if row.says("survey"):
        return Choice("diff", "Its name says that it is a survey, and it is persistent.")
    if not positive:
        doubtful = levels.persistence < SLOW**levels.span and not levels.trending
        unsure = " If it is a growth rate, take level." if doubtful else ""
        return Choice("diff", f"It is persistent, and not always positive.{unsure}", doubtful)
    # Overnight rates and the like are called indexes too.
    price = row.says("exchange", besides="index" if small and row.says("rate") else "")
    if row.says("rate") and not price and levels.values.max() <= 100:
        return Choice("diff", "Its name says that it is a rate or a ratio, and it is persistent.")
    if small and not price and not (levels.trending and levels.drift > 4):
        return Choice("diff", "It is persistent, and of the size of a rate in percent.")
    if levels.memoryless and abs(np.median(levels.values) - 100) < 3:
        why = "It stays near 100, like an index of the period before. Subtract 100 with a formula."
        return Choice("level", why, doubtful=True)
    return Choice("dlog", "It is positive and persistent, like an amount or an index.")


def _reverts(levels: Pattern) -> bool:
    if levels.seasonal and not _straddles_zero(levels):
        return False  # Seasons hide the persistence of an amount.
    return levels.persistence < QUICK and not levels.trending


def _straddles_zero(levels: Pattern) -> bool:
    return bool(levels.values.min() < 0 < levels.values.max())
