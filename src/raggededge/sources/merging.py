"""The files of a dataset folder as one set of observations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.faults import DataError
from raggededge.errors import warn
from raggededge.sources.matching import finest, match
from raggededge.sources.pieces import Piece, conflict_between
from raggededge.sources.readers.rows import Rows, conflicts, joined, tidy


def merge(pieces: Sequence[Piece], catalog: Mapping[str, Entry], others: bool) -> list[Rows]:
    """The catalog's series under its names, and with `others` the rest under those of the files."""
    matches, parts, faults = match(catalog, pieces), [], []
    for series, found in matches.items():
        # FRED-QD holds the series of FRED-MD at a lower frequency.
        span = periods.MONTHS_IN.get(catalog[series].frequency, 1)
        if len(found) > 1:
            found = [piece for piece in found if piece.step <= span] or found
        faults += [piece.conflict._replace(series=series) for piece in found if piece.conflict]
        if len(found) > 1:
            faults += filter(None, [conflict_between(found, series)])
            _warn_of_undated_file(found, series)
        parts += [piece.rows_as(series) for piece in found]
    if faults:
        raise DataError(faults)
    claimed = {piece for found in matches.values() for piece in found}
    if others:
        parts += _unclaimed([piece for piece in finest(pieces) if piece not in claimed], catalog)
    return parts


def _unclaimed(pieces: Sequence[Piece], catalog: Mapping[str, Entry]) -> Iterator[Rows]:
    """Namesakes are one series, unless they disagree. Then their files join their names."""
    namesakes = defaultdict(list)
    for piece in pieces:
        namesakes[piece.name].append(piece)
    for name, found in namesakes.items():
        if any(piece.stamped for piece in found):
            if name in catalog:  # FRED-QD's copy of a series that was taken from FRED-MD
                continue
            step = min(max(piece.step, 1) for piece in found)
            found = [piece for piece in found if piece.step <= step]
        spans = {int(piece.rows.spans[0]) for piece in found}
        apart = len(found) > 1 and (len(spans) > 1 or conflict_between(found, name))
        for piece in found:
            yield piece.rows_as(piece.qualified if apart or name in catalog else name)


def _warn_of_undated_file(pieces: list[Piece], series: str) -> None:
    """Where a file without a date disagrees with the last vintage, either may be the newer."""
    dated = [piece.files[-1] for piece in pieces if not piece.undated]
    undated = [piece.files[-1] for piece in pieces if piece.undated]
    if not (dated and undated):
        return
    rows = tidy(joined([piece.rows_as(series) for piece in pieces]))
    last = np.append(rows.days[1:] != rows.days[:-1], True)
    rows = rows.take(last | np.isnat(rows.vintages))
    if len(conflicts(tidy(replace(rows, vintages=np.full_like(rows.vintages, "NaT")))).values):
        warn(
            f"Series {series!r} has different values in a file with vintages and in one without: "
            f"{dated[-1]} and {undated[-1]}. The vintages prevail. "
            "Name the other file after its date, or remove it."
        )
