"""Taking back false rows of the archive, by adding an entry that says so."""

from collections.abc import Collection, Mapping

import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError, listing, unknown
from raggededge.sources import changes
from raggededge.sources.archive import STEP


def labelled(rows: pd.DataFrame, catalog: Mapping[str, Entry]) -> pd.DataFrame:
    """With each row's source and series. A key that has left the catalog stands for its series."""
    names = {(entry.source, entry.key or entry.series): name for name, entry in catalog.items()}
    sources, series = {}, {}
    for feed in rows["feed"].unique():
        source, _, key = feed.split(" ", 2)
        key = key.rpartition("/")[2] if source == "file" else key.removesuffix(" vintages")
        sources[feed], series[feed] = source, names.get((source, key), key)
    return rows.assign(source=rows["feed"].map(sources), series=rows["feed"].map(series))


def selected(
    rows: pd.DataFrame,
    entry: str | None = None,
    vintage: str | None = None,
    source: str | None = None,
    series: Collection[str] = (),
) -> pd.DataFrame:
    """The labelled rows that meet every condition. An entry goes by its number or its name."""
    for name in series:
        if name not in set(rows["series"]):
            raise unknown("series", name, rows["series"].unique())
    if source and source not in set(rows["source"]):
        raise unknown("source", source, rows["source"].unique())
    if series:
        rows = rows[rows["series"].isin(list(series))]
    if source:
        rows = rows[rows["source"] == source]
    if vintage:
        rows = rows[rows["vintage"] == pd.Timestamp(vintage)]
    if entry:
        number, _, digest = entry.removesuffix(".parquet").partition("-")
        rows = rows[rows["entry"].str.startswith(f"{number.zfill(6)}-{digest}")]
        if len(names := rows["entry"].unique()) > 1:
            raise RaggedEdgeError(f"Two entries have that number. Name one: {', '.join(names)}.")
    return rows


def entry_for(standing: pd.DataFrame, wrong_rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that annul `wrong_rows`, which are whole steps of `standing`.

    A later download was stored as its difference from the false values. Where it happened to agree
    with one, it has no row, so that value moves to its day. Later vintages thus stay as they were.
    """
    parts = []
    for feed, wrong in wrong_rows.groupby("feed"):
        rows = standing[standing["feed"] == feed]
        confirmed = _confirmed(rows, wrong.index)
        kept = pd.concat([rows.drop(wrong.index), confirmed]).sort_values("entry", kind="stable")
        # A reader that ignores the mark takes these values, and comes to the same log.
        taken_back = wrong.assign(value=_in_force(kept, wrong))
        parts += [confirmed.assign(annulled=False), taken_back.assign(annulled=True)]
    return pd.concat(parts)[["feed", *changes.COLUMNS, "entry", "annulled"]]


def _confirmed(rows: pd.DataFrame, wrong_rows: pd.Index) -> pd.DataFrame:
    """The false rows of one feed that the next true step left standing, as rows of that step."""
    pending, moved = rows[:0], [rows[:0]]
    in_order = rows.sort_values(["vintage", "entry"], na_position="first")
    for _, step in in_order.groupby(STEP, dropna=False, sort=False):
        pending = pending[~pending["period"].isin(step["period"])]
        if step.index[0] in wrong_rows:
            pending = pd.concat([pending, step])
        elif len(pending):
            moved.append(pending.assign(**step[STEP].iloc[0]))
            pending = rows[:0]
    return pd.concat(moved).astype({"vintage": "datetime64[s]"})


def _in_force(log: pd.DataFrame, at: pd.DataFrame) -> pd.Series:
    """The log's value for each row's period, on that row's day."""
    log = changes.compact(log)
    values = []
    for day, rows in at.groupby("vintage", dropna=False):
        known = log[log["vintage"].isna() | (log["vintage"] <= day)]
        values.append(rows["period"].map(changes.latest(known)))
    return pd.concat(values).astype(float)


def summary(rows: pd.DataFrame, *also: str) -> pd.DataFrame:
    """One line for each entry and source of labelled rows."""
    lines = rows.groupby(["entry", "source", *also], as_index=False).agg(
        vintage=("vintage", _span),
        rows=("value", "size"),
        series=("series", lambda names: listing(names.unique(), 4)),
    )
    return lines[["entry", "vintage", "source", "rows", "series", *also]]


def _span(days: pd.Series) -> str:
    first, last = (
        f"{day:%Y-%m-%d}" if pd.notna(day) else "undated" for day in days.agg(["min", "max"])
    )
    return first if first == last else f"{first} to {last}"
