"""Gather a catalog's observations from its folder and its providers, through the archive."""

import os
from collections.abc import Mapping
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.data.faults import Finding
from raggededge.data.options import option
from raggededge.errors import RaggedEdgeError, listing
from raggededge.sources import changes
from raggededge.sources.archive import Archive
from raggededge.sources.folder import data_files, read_data_files
from raggededge.sources.providers import PROVIDERS, SOURCES, download_each, unknown_source
from raggededge.sources.providers.failures import Outage, Refused, Unavailable
from raggededge.sources.providers.provider import Download, Request

OFFLINE = "RAGGEDEDGE_OFFLINE"
NO_VINTAGES = "Its provider keeps no vintages of it, so they begin with the first download."


class Ingested(NamedTuple):
    observations: pd.DataFrame
    notes: list[Finding]  # about series that did not come from where the catalog says


def ingest(
    catalog: Mapping[str, Entry],
    folder: Path | None,
    archive_at: Path,
    today: date | None = None,
    *,
    download: bool = True,
    strict: bool = False,
    target: str | None = None,
) -> Ingested:
    """The folder's files as they stand, and every archived vintage of the other series.

    A correction to a file thus holds for the whole backtest, while the archive keeps the old value.
    The series of a provider that is down keep their archived values, and each gets a note of the
    kind "outage". That is an error if `strict`, or if the archive has none of the `target`.
    """
    logs: dict[str, pd.DataFrame] = {}
    with Archive.opened(archive_at) as archive:
        day = np.datetime64(today or date.today(), "s")
        if folder is not None and any(data_files(folder)):
            for name, rows in read_data_files(folder, catalog).groupby("series"):
                if entry := catalog.get(str(name)):
                    logs[entry.series] = _from_file(archive, entry, folder, rows, day)
        remote = [entry for entry in catalog.values() if entry.source in PROVIDERS]
        message = "It is in the folder's files, so it was not downloaded."
        notes = [Finding(e.series, "", "local", message) for e in remote if e.series in logs]
        notes += [
            Finding(entry.series, "", "missing", str(unknown_source(entry.source)))
            for entry in catalog.values()
            if entry.source and entry.source not in SOURCES and entry.series not in logs
        ]
        remote = [entry for entry in remote if entry.series not in logs]
        if download and not is_offline():
            notes += _download(archive, remote, day, strict, target)
        else:
            message = f"The archive has none of it, and {OFFLINE} is set."
            lacking = (entry for entry in remote if archive.log(_feed(entry)).empty)
            notes += [Finding(entry.series, "", "missing", message) for entry in lacking]
        logs |= {entry.series: archive.log(_feed(entry)) for entry in remote}
    parts = [logs[name].assign(series=name) for name in catalog if name in logs]
    observations = pd.concat(parts or [changes.empty().assign(series="")], ignore_index=True)
    return Ingested(observations[["series", *changes.COLUMNS]], notes)


def is_offline() -> bool:
    return os.environ.get(OFFLINE, "").strip().lower() not in ("", "0", "false", "no", "off")


def _feed(entry: Entry) -> str:
    """By key, not name: a renamed series keeps its vintages, and a new key starts afresh."""
    suffix = " vintages" if option(entry, "vintages") else ""
    return f"{entry.source} {entry.frequency} {entry.key or entry.series}{suffix}"


def _from_file(
    archive: Archive, entry: Entry, folder: Path, rows: pd.DataFrame, today: np.datetime64
) -> pd.DataFrame:
    if rows.duplicated(["period", "vintage"]).any():
        return rows  # for validation to report
    feed = f"file {entry.frequency} {folder.as_posix()}/{entry.series}"
    known = archive.log(feed)
    if known.empty:
        # Nothing tells since when a file has held its first values.
        archive.add(feed, rows)
    elif rows["vintage"].notna().any():
        archive.add(feed, changes.additions(known, rows))
    else:
        old, new = changes.latest(known), changes.latest(rows)
        archive.add(feed, changes.between(old, new, _not_before(known, today)))
    return archive.log(feed) if option(entry, "vintages") else rows


def _download(
    archive: Archive, entries: list[Entry], today: np.datetime64, strict: bool, target: str | None
) -> list[Finding]:
    """Every series is tried, and what arrived is archived, before failures are reported."""
    notes, failures = [], dict[str, list[str]]()
    requests = [Request(entry, archive.log(_feed(entry))) for entry in entries]
    with closing(download_each(requests, today)) as outcomes:
        for (entry, known), outcome in outcomes:
            try:
                if isinstance(outcome, RaggedEdgeError):
                    raise outcome
                # Read again, since two rows of the catalog may share a feed.
                rows = _new_rows(archive.log(_feed(entry)), outcome, today)
                archive.add(_feed(entry), rows, outcome.raw)
                if outcome.lacks_vintages:
                    notes.append(Finding(entry.series, "", "no-vintages", NO_VINTAGES))
            except Unavailable as error:
                rest = "" if known.empty else " Its archived values are used."
                notes.append(Finding(entry.series, "", "withdrawn", f"{error}{rest}"))
            except RaggedEdgeError as error:
                needed = strict or (entry.series == target and known.empty)
                if _is_outage(error, known) and not needed:
                    notes.append(_outage(entry, known, error))
                else:
                    failures.setdefault(str(error), []).append(entry.series)
    if failures:
        lines = [f"Cannot download {listing(names)}. {why}" for why, names in failures.items()]
        advice = f"All else is archived. Run again, or set {OFFLINE}=1 to use the archive as it is."
        raise RaggedEdgeError("\n".join([*lines, advice]))
    return notes


def _is_outage(error: RaggedEdgeError, known: pd.DataFrame) -> bool:
    """A bad reply to a key that has worked before is the provider's fault too."""
    return isinstance(error, Outage) or not (known.empty or isinstance(error, Refused))


def _outage(entry: Entry, known: pd.DataFrame, error: RaggedEdgeError) -> Finding:
    if (values := changes.latest(known)).empty:
        return Finding(entry.series, "", "outage", f"The archive has none of it. {error}")
    message = f"Its values stand as archived on {known['vintage'].max():%Y-%m-%d}. {error}"
    return Finding(entry.series, values.index.max(), "outage", message)


def _new_rows(known: pd.DataFrame, download: Download, today: np.datetime64) -> pd.DataFrame:
    if download.rows["vintage"].notna().any():
        return changes.additions(known, download.rows)
    old, new = changes.latest(known), changes.latest(download.rows)
    if len(old) and new.index.max() < old.index.max():
        _refuse_replay(known, new)
    # Where a provider shows only the last few years, earlier values still stand, unless rebased.
    if old.get(new.index.min()) == new[new.index.min()]:
        old = old[old.index >= new.index.min()]
    return changes.between(old, new, _not_before(known, today))


def _refuse_replay(known: pd.DataFrame, new: pd.Series) -> None:
    """A cache or a restored backup serves an earlier release, which withdraws nothing."""
    for day in known["vintage"].dropna().drop_duplicates().sort_values(ascending=False):
        then = changes.latest(known[known["vintage"] <= day])
        if then[then.index >= new.index.min()].to_dict() == new.to_dict():
            raise Outage(f"The provider went back to the release archived on {day:%Y-%m-%d}.")


def _not_before(known: pd.DataFrame, today: np.datetime64) -> np.datetime64:
    """A clock that was set back must not slip a value under a later one."""
    return np.fmax.reduce(known["vintage"].to_numpy(), initial=today)
