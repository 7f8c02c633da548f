"""Read one file of a dataset folder with the options that the catalog gives for it."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError
from raggededge.sources.matching import names_file, names_of, wanted_by
from raggededge.sources.pieces import File, pieces_of
from raggededge.sources.readers.kinds import about, read_rows
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.rows import Rows, as_frame

_PLACE = ("sheet", "cells", "header_rows", "period_column", "period_row", "period_offset")
OPTION_COLUMNS = ("date_order", "decimal", "encoding", "period_format", *_PLACE)

Stated = dict[Options, list[Entry]]  # each set of options, with the rows that state it


def catalog_options(catalog: Mapping[str, Entry]) -> Options:
    """Frequencies, by every name that a series may have in a file. The `series` column wins."""
    by_key = {name: entry.frequency for entry in catalog.values() for name in names_of(entry)}
    exact = by_key | {series: entry.frequency for series, entry in catalog.items()}
    return Options(frequencies={name.casefold(): code for name, code in exact.items()} | exact)


def readings(
    content: bytes, file: File, catalog: Mapping[str, Entry], options: Options
) -> Iterator[tuple[Rows, list[str] | None]]:
    """The file's observations, once for each sheet, range or fiscal year that the catalog states.

    Each comes with the catalog's series that it was read for, or None if it serves all.
    Options count if their row names this file, or if its series is found with them.
    """
    naming = [entry for entry in catalog.values() if entry.key and names_file(entry, file)]
    if naming:
        frequency = naming[0].frequency if len(naming) == 1 else ""
        options = replace(options, series=naming[0].series, frequency=frequency)
    places: dict[tuple[str, ...], Stated] = defaultdict(dict)
    for candidate, entries in _stated(naming or catalog.values(), options).items():
        if naming or _holds(content, file, candidate, entries):
            place = tuple(getattr(candidate, name) for name in (*_PLACE, "fiscal"))
            places[place][candidate] = entries
    not_fiscal = [place for place in places if not place[-1]]
    # Fiscal quarters hold only for the rows that declare them.
    others = [name for name, entry in catalog.items() if "fiscal" not in entry.extra]
    if not places:
        yield read_rows(content, str(file), options), None
    elif not not_fiscal:
        with suppress(RaggedEdgeError):
            yield read_rows(content, str(file), options), others
    for place, stated in places.items():
        rows = _agreed(content, file, stated)
        if not_fiscal == [place]:  # the one place holds for rows that state none, too
            yield rows, others if len(places) > 1 else None
        else:
            yield rows, [entry.series for entries in stated.values() for entry in entries]


def _stated(entries: Iterable[Entry], defaults: Options) -> Stated:
    stated: Stated = defaultdict(list)
    for entry in entries:
        given = [name for name in (*OPTION_COLUMNS, "fiscal") if name in entry.extra]
        cells: dict[str, Any] = {name: entry.extra[name] for name in given}
        if cells:
            with about(f"series.csv, series {entry.series!r}"):
                stated[replace(defaults, **cells)].append(entry)
    return stated


def _agreed(content: bytes, file: File, stated: Stated) -> Rows:
    """Rows of the catalog may state different options for one table, if they read it alike."""
    found = [(read_rows(content, str(file), options), stated[options][0]) for options in stated]
    for (rows, entry), (other_rows, other) in pairwise(found):
        if not as_frame(rows).equals(as_frame(other_rows)):
            raise RaggedEdgeError(
                f"In series.csv, the series {entry.series!r} and {other.series!r} give "
                f"different options for {file}. Make them agree."
            )
    return found[0][0]


def _holds(content: bytes, file: File, options: Options, entries: list[Entry]) -> bool:
    with suppress(RaggedEdgeError), warnings.catch_warnings(action="ignore"):
        pieces = pieces_of(read_rows(content, str(file), options), file, None)
        return any(map(wanted_by({entry.series: entry for entry in entries}), pieces))
    return False
