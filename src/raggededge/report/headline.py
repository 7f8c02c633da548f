"""The first screen in words: the number, its bands, its change and the main causes."""

from dataclasses import dataclass

import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.report.inputs import Inputs

CAUSES = 3
UNITS = {
    "level": "in the series' own units",
    "log": "natural logarithm",
    "diff": "change on the {0}",
    "diff2": "second difference",
    "diff_yoy": "change on the year",
    "dlog": "% growth on the {0}",
    "dlog2": "change in % growth on the {0}",
    "dlog_annual": "% growth on the {0}, annualised",
    "dlog_yoy": "% growth on the year",
}


@dataclass(frozen=True)
class Headline:
    title: str
    value: str
    units: str
    bands: list[str]
    change: str
    causes: list[str]
    vintage: str


def headline(inputs: Inputs) -> Headline:
    top, entry = inputs.outlook.iloc[0], inputs.entry
    plain = entry.transform in ("dlog", "pct") and entry.frequency != "A"
    bands = [
        f"68% band: {number(top['q16'])} to {number(top['q84'])}.",
        f"90% band: {number(top['q05'])} to {number(top['q95'])}.",
    ]
    return Headline(
        f"{entry.label}: {standing(inputs.period, inputs.panel.as_of)} for {inputs.period}",
        number(top["mean"]),
        units(entry) + (", not annualised" if plain else ""),
        bands,
        *_change(inputs),
        day(inputs.panel.as_of),
    )


def standing(period: str, as_of: pd.Timestamp) -> str:
    span = pd.Period(period)
    if span.end_time < as_of:
        return "backcast"
    return "forecast" if span.start_time > as_of else "nowcast"


def units(entry: Entry) -> str:
    like = entry.transform.replace("pct_diff", "dlog2").replace("pct", "dlog")
    span = {"M": "month", "Q": "quarter", "A": "year"}[entry.panel_frequency]
    return UNITS.get(like, like).format(span)


def number(value: float, digits: int = 2) -> str:
    return (
        "\N{EN DASH}" if pd.isna(value) else f"{value:z,.{digits}f}".replace("-", "\N{MINUS SIGN}")
    )


def day(date: str | pd.Timestamp) -> str:
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp.month_name()} {stamp.year}"


def _change(inputs: Inputs) -> tuple[str, list[str]]:
    changes = inputs.table("change", period=inputs.period, as_of=f"{inputs.panel.as_of:%Y-%m-%d}")
    if changes.empty:
        return "There is no earlier figure to compare with.", []
    change = changes.iloc[0]
    when = "the last run" if change["basis"] == "last run" else change["basis"]
    since, moved = f"since {when} ({day(change['since'])})", change["new"] - change["old"]
    sentence = f"Unchanged {since}."
    if round(moved, 2):
        way = "Up" if moved > 0 else "Down"
        sentence = f"{way} {number(abs(moved))} points from {number(change['old'])} {since}."
    impacts = inputs.table("impacts", target_period=inputs.period)
    if impacts.empty:
        return sentence, []
    causes = [rows for _, rows in impacts.groupby(["kind", "series"], dropna=False)]
    causes.sort(key=lambda rows: -abs(rows["impact"].sum()))
    return sentence, [_cause(rows) for rows in causes[:CAUSES] if round(rows["impact"].sum(), 3)]


def _cause(rows: pd.DataFrame) -> str:
    first, impact = rows.iloc[0], rows["impact"].sum()
    name, size = first["name"] or first["series"], number(abs(impact), 2 + (abs(impact) < 0.01))
    effect = f"{'added' if impact > 0 else 'took off'} {size} points"
    if "revis" in first["kind"]:
        return f"Revisions to {name or 'past data'} {effect}."
    if not name:
        return f"{first['kind'].capitalize()} {effect}."
    if len(rows) > 1 or pd.isna(first["expected"]):
        return f"New figures for {name} {effect}."
    side = "above" if first["actual"] > first["expected"] else "below"
    return f"{name} for {first['period']} came in {side} the model's expectation, which {effect}."
