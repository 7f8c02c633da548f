"""Other people's forecasts, set beside a backtest's on the same days and in the same units."""

from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from raggededge.arrays import Floats
from raggededge.data import periods
from raggededge.errors import RaggedEdgeError, listing, unknown, warn
from raggededge.sources.readers import content_of, read_table
from raggededge.sources.readers.cells import is_total, text_of, word_of
from raggededge.sources.readers.dates import parse_periods
from raggededge.sources.readers.numbers import parse_numbers, refuse_unreadable

REQUIRED = ("source", "date", "period", "forecast")
OLDEST_DAYS = 92  # A source that has been silent for longer has no standing forecast.
SHARED = ("origin", "period", "horizon", "actual", "first_release", "released", "historical_mean")

# Growth rates, in percent: over a period, at an annual rate or over a year, and whether in logs.
GROWTH = {
    "qoq": ("period", False), "pct": ("period", False), "dlog": ("period", True),
    "annualised": ("annual", False), "pct_annual": ("annual", False),
    "dlog_annual": ("annual", True),
    "yoy": ("year", False), "pct_yoy": ("year", False), "dlog_yoy": ("year", True),
}  # fmt: skip

Outside: TypeAlias = str | Path | pd.DataFrame


def read_outside(given: Outside) -> pd.DataFrame:
    """source, date, period, forecast and units (empty where not declared), from file or frame."""
    if isinstance(given, pd.DataFrame):
        name, table = "The outside forecasts", given
    else:
        name, table = Path(given).name, read_table(content_of(Path(given)), Path(given).name)
    try:
        return _tidy(table.rename(columns=word_of).rename(columns={"unit": "units"}))
    except RaggedEdgeError as error:
        raise RaggedEdgeError(f"{name}: {error}") from None


def outside_rows(forecasts: pd.DataFrame, given: Outside, units: str | None = None) -> pd.DataFrame:
    """Rows like a backtest's: each source's latest forecast at each origin, and its `age_days`.

    `units` holds for the forecasts that declare none; by default they are the backtest's.
    """
    outside, ours = read_outside(given), forecasts.drop_duplicates(list(SHARED[:3]))
    if taken := set(outside["source"]) & set(forecasts["model"]):
        raise RaggedEdgeError(f"The source {listing(taken)} has the name of a model. Rename it.")
    frequency = "Q" if "Q" in ours["period"].iloc[0] else "M"
    outside["period"] = _labels(outside["period"], frequency)
    _refuse_conflicts(outside)
    outside["units"] = outside["units"].replace("", _unit(units or ""))
    wanted = str(ours["units"].iloc[0]) if "units" in ours else ""
    for unit, rows in outside[outside["units"] != ""].groupby("units"):
        values = rows["forecast"].to_numpy()
        outside.loc[rows.index, "forecast"] = _converted(values, str(unit), wanted, frequency)
    slots = ours[[column for column in SHARED if column in ours]]
    slots = slots.merge(outside[["source"]].drop_duplicates(), how="cross")
    slots = slots.assign(day=pd.to_datetime(slots["origin"]).astype(outside["date"].dtype))
    found = pd.merge_asof(
        slots.astype({"period": object, "source": object}).sort_values("day", kind="stable"),
        outside.astype({"period": object, "source": object}).sort_values("date", kind="stable"),
        left_on="day",
        right_on="date",
        by=["source", "period"],
        tolerance=pd.Timedelta(days=OLDEST_DAYS),
    ).dropna(subset="forecast")
    _announce(found, outside, forecasts, wanted)
    found = found.assign(age_days=(found["day"] - found["date"]).dt.days, units=wanted, failure="")
    found = found.rename(columns={"source": "model", "forecast": "mean"})
    return found.drop(columns=["day", "date"]).sort_values("model", kind="stable")


def _tidy(table: pd.DataFrame) -> pd.DataFrame:
    if missing := [column for column in REQUIRED if column not in table]:
        raise RaggedEdgeError(
            f"The column {listing(missing)} is missing: it needs {listing(REQUIRED)}."
        )
    texts = table.reindex(columns=[*REQUIRED, "units"]).astype(object).map(text_of)
    texts = texts[(texts["date"] != "") | ~texts["source"].map(is_total).astype(bool)]
    texts["source"] = texts["source"].groupby(texts["source"].str.casefold()).transform("first")

    def place(row: int, _: int = 0) -> str:
        return f"the row {', '.join(texts.iloc[row, :4])!r}"

    cells = texts[["forecast"]].to_numpy(object)
    values, unreadable = parse_numbers(cells, "", "", place)
    refuse_unreadable(cells, unreadable, place)
    given = ~np.isnan(values[:, 0])
    texts = texts[given]
    if texts.empty:
        raise RaggedEdgeError("There are no forecasts. Add a row for each.")
    days, spans = parse_periods(texts["date"].to_numpy(object), "")
    faults = {
        "names no source. Fill it in": (texts["source"] == "").to_numpy(),
        "has no day as its date. Write it as 2020-01-31": np.isnat(days) | (spans > 0),
        "has no period. Write it as 2020Q1 or 2020-01": np.isnat(
            parse_periods(texts["period"].to_numpy(object), "").days
        ),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise RaggedEdgeError(f"T{place(int(rows.argmax()))[1:]} {fault}.")
    tidy = texts.assign(date=days, forecast=values[given, 0], units=texts["units"].map(_unit))
    return tidy.reset_index(drop=True)


def _labels(written: pd.Series, frequency: str) -> list[str]:
    """A day stands for the period that holds it. A period of another length matches none."""
    days, spans = parse_periods(written.to_numpy(object), "")
    lengths = {span: name for name, span in periods.MONTHS_IN.items()}
    pairs = zip(periods.month_of(days), spans, strict=True)
    return [periods.label(month, lengths.get(span, frequency)) for month, span in pairs]


def _refuse_conflicts(outside: pd.DataFrame) -> None:
    rows = outside.drop_duplicates()
    if len(twice := rows[rows.duplicated(["source", "date", "period"])]):
        source, day, period = twice.iloc[0, :3]
        raise RaggedEdgeError(
            f"{source} has two forecasts of {period} on {day:%Y-%m-%d}. Keep one."
        )


def _unit(text: str) -> str:
    return text.strip().lower().replace("annualized", "annualised")


def _converted(values: Floats, given: str, wanted: str, frequency: str) -> Floats:
    if given == wanted:
        return values
    if given not in GROWTH:
        raise unknown("unit of the outside forecasts", given, filter(None, [*GROWTH, wanted]))
    if wanted not in GROWTH or (GROWTH[given][0] == "year") != (GROWTH[wanted][0] == "year"):
        raise RaggedEdgeError(
            f"Outside forecasts in {given} cannot be turned into the backtest's "
            f"{wanted or 'unknown units'}. Run the backtest in their units."
        )
    if not GROWTH[given][1] and values.min() <= -100:
        raise RaggedEdgeError(f"An outside forecast is {values.min():g}%, which cannot be.")
    year = 12 // periods.MONTHS_IN[frequency]
    logs = values / 100 if GROWTH[given][1] else np.log1p(values / 100)
    logs = logs * float(year) ** ((GROWTH[wanted][0] == "annual") - (GROWTH[given][0] == "annual"))
    return 100 * (logs if GROWTH[wanted][1] else np.expm1(logs))


def _announce(found: pd.DataFrame, outside: pd.DataFrame, ours: pd.DataFrame, units: str) -> None:
    span = f"{ours['period'].min()} to {ours['period'].max()}"
    if idle := sorted(set(outside["source"]) - set(found["source"])):
        warn(
            f"The source {listing(idle)} has no forecast of {span} from the {OLDEST_DAYS} days "
            "up to any origin, so it is not scored."
        )
    for source, rows in found[found["units"] == ""].groupby("source"):
        theirs, actual = rows["forecast"].abs().median(), rows["actual"].abs().median()
        if not 0.4 * actual <= theirs <= 2.5 * actual:
            warn(
                f"The forecasts of {source} are typically {theirs:.3g}, and the outcomes "
                f"{actual:.3g} ({units or 'as transformed'}). If their unit is another, declare it "
                "in a column `units`: qoq, annualised or yoy."
            )
