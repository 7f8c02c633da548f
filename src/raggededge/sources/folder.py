"""Dataset folders: series.csv and the data files beside it."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from raggededge.data.catalog import Entry, parse_catalog
from raggededge.data.dataset import Dataset
from raggededge.data.faults import DataError
from raggededge.data.validation import validate
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.files import shipped
from raggededge.sources import file_options
from raggededge.sources.matching import names_file, wanted_by
from raggededge.sources.merging import merge
from raggededge.sources.pieces import File, Piece, pieces_of
from raggededge.sources.readers import content_of, read_table
from raggededge.sources.readers.fiscal import warn_of_straddling
from raggededge.sources.readers.options import Options
from raggededge.sources.readers.packed import is_data_file
from raggededge.sources.readers.rows import NoData, Rows, Unclear, as_frame, joined, tidy
from raggededge.sources.specification import is_specification
from raggededge.sources.vintage_files import Stamp, VintageFiles, stamp_of

CATALOG = "series.csv"
MOST_WARNINGS = 3
OPTION_COLUMNS = file_options.OPTION_COLUMNS


def load(folder: str | Path) -> Dataset:
    """Read a dataset folder: series.csv and its data files. Warnings are kept in `findings`."""
    folder = Path(folder).expanduser()
    catalog = read_catalog(folder / CATALOG)
    observations = read_data_files(folder, catalog)
    if _is_validated(folder):
        return Dataset(catalog, observations)
    try:
        data = validate(catalog, observations)[0]
    except DataError as error:
        # A series that cannot be transformed stops only the panels that hold it.
        data = Dataset(catalog, observations)
        data.findings += error.findings
    for finding in data.findings[:MOST_WARNINGS]:
        warn(str(finding))
    if rest := data.findings[MOST_WARNINGS:]:
        names = listing(dict.fromkeys(finding.series for finding in rest), 6)
        warn(f"There is more to check in {names}: see the dataset's `findings`.")
    return data


def sample() -> Dataset:
    """The bundled US data: FRED-MD's public-domain series and real GDP."""
    folder = shipped("data/sample")
    catalog = read_catalog(folder / CATALOG)
    return Dataset(catalog, read_data_files(folder, catalog))


def _is_validated(folder: Path) -> bool:
    """Whether a stage of the pipeline wrote this folder."""
    derived = ("data", "derived") in pairwise(folder.absolute().parts)
    return derived and (folder / "observations.parquet").is_file()


def read_catalog(path: Path) -> dict[str, Entry]:
    if not path.is_file():
        raise RaggedEdgeError(f"{path} does not exist. A dataset folder needs this catalog.")
    return parse_catalog(read_table(content_of(path), path.name).to_dict("records"))


def read_data_files(folder: Path, catalog: Mapping[str, Entry] | None = None) -> pd.DataFrame:
    """The observations of the catalog's series, under its names.

    Without one, all that the files hold, under the names of the folder's catalog where it has any.
    """
    return as_frame(folder_rows(folder, catalog))


def folder_rows(folder: Path, catalog: Mapping[str, Entry] | None) -> Rows:
    """As `read_data_files`, with the other names of each series."""
    everything = not catalog
    if catalog is None:
        catalog = read_catalog(folder / CATALOG) if (folder / CATALOG).is_file() else {}
    is_wanted, options = wanted_by(catalog), file_options.catalog_options(catalog)
    stamps = {file: _stamp(file, catalog) for file in data_files(folder)}
    families = Counter(stamp.family for stamp in stamps.values() if stamp)
    pieces, vintages, any_read, straddling = [], VintageFiles(), False, {}
    by_calendar = wanted_by({name: e for name, e in catalog.items() if "fiscal" not in e.extra})

    def day_of(file: File) -> str:
        return str(stamp.day) if (stamp := stamps[file]) else ""

    # File by file, so that the memory holds only the wanted series and their changes.
    for _, files in groupby(sorted(stamps, key=day_of), day_of):
        of_the_day = []
        for file in files:
            stamp, name = stamps[file], ""  # of a series that the file leaves unnamed
            alone = stamp is None or families[stamp.family] == 1
            if stamp and not (stamp.rest and alone):
                name = stamp.rest or file.parent.name
            readings = _read(folder, file, stamp, catalog, replace(options, series=name))
            for rows, reserved in readings:
                any_read = True
                found = [p for p in pieces_of(rows, file, reserved) if everything or is_wanted(p)]
                for piece in found:
                    if piece.name in rows.straddling and (not catalog or by_calendar(piece)):
                        straddling[piece.name] = rows.straddling[piece.name]
                if stamp and stamp.is_vintage_of(rows, alone):
                    of_the_day.append((stamp, [piece for piece in found if piece.undated]))
                    found = [_stamped(piece, stamp) for piece in found if not piece.undated]
                pieces += found
        vintages.add(of_the_day)
    if not any_read:
        raise RaggedEdgeError(f"{folder} holds no data files. Put them beside {CATALOG}.")
    warn_of_straddling(straddling)
    parts = merge([*pieces, *vintages.pieces()], catalog, everything)
    return tidy(joined(parts or [Rows.empty()]))


def data_files(folder: Path) -> Iterator[File]:
    """A subfolder with a catalog of its own is another dataset, and is left out."""
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        inside, real = File(Path(parent).relative_to(folder).as_posix()), os.path.realpath(parent)
        if real in seen or (inside.parts and CATALOG in names):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        files = (inside / name for name in sorted(names) if name.lower() != CATALOG)
        yield from filter(is_data_file, files)


def _read(
    folder: Path, file: File, stamp: Stamp | None, catalog: Mapping[str, Entry], options: Options
) -> list[tuple[Rows, list[str] | None]]:
    """A file of notes is skipped. So is any faulty one while there is no catalog to ask for it."""
    content = content_of(folder / file)
    try:
        return list(file_options.readings(content, file, catalog, options))
    except RaggedEdgeError as error:
        needed = (stamp and not stamp.rest) or any(names_file(e, file) for e in catalog.values())
        if needed or (catalog and not isinstance(error, NoData | Unclear)):
            raise
        if not is_specification(content, file.name):
            warn(f"Skipped {error}")
        return []


def _stamp(file: File, catalog: Mapping[str, Entry]) -> Stamp | None:
    """A file that the catalog names is no vintage, unless a date is all its name."""
    stamp = stamp_of(file)
    if stamp and stamp.rest:
        named = file.stem in catalog or any(
            names_file(entry, file) or entry.key.startswith(f"{file.with_suffix('')}: ")
            for entry in catalog.values()
            if entry.key
        )
        return None if named else stamp
    return stamp


def _stamped(piece: Piece, stamp: Stamp) -> Piece:
    """The vintages that a file states hold over the date in its name."""
    stated = piece.rows.vintages
    vintages = np.where(np.isnat(stated), stamp.day, stated)
    return replace(piece, rows=replace(piece.rows, vintages=vintages), stamped=True)
