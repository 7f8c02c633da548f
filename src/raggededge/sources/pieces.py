"""The series that the data files hold, before the catalog says which it means."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from raggededge.data import periods
from raggededge.data.faults import Finding
from raggededge.sources.readers.rows import (
    Rows,
    as_frame,
    conflicts,
    joined,
    positions_by_series,
    tidy,
)

File = PurePosixPath  # relative to the dataset folder


@dataclass(frozen=True, eq=False)
class Piece:
    """One series of one file, or of a run of vintage files."""

    name: str
    files: Sequence[File]
    rows: Rows
    aliases: Sequence[str]
    stamped: bool = False  # whether the names of its files give its vintages
    reserved: Sequence[str] | None = None  # the catalog's series that it was read for, if not all
    conflict: Finding | None = None

    @property
    def qualified(self) -> str:
        """The name that tells it from its namesakes in other files."""
        return f"{self.files[0].with_suffix('')}: {self.name}"

    @property
    def step(self) -> int:
        """The fewest months between its periods, if it has enough of them to tell; else 0."""
        gaps = np.diff(np.unique(periods.month_of(self.rows.days)))
        return int(gaps.min()) if len(gaps) >= 8 else 0

    @property
    def undated(self) -> bool:
        """Whether none of its values has a vintage."""
        return bool(np.isnat(self.rows.vintages).all())

    def serves(self, series: str) -> bool:
        """Whether it was read with options that hold for this row of the catalog."""
        return self.reserved is None or series in self.reserved

    def rows_as(self, name: str) -> Rows:
        return replace(self.rows, names=[name], aliases={name: self.aliases})


def pieces_of(rows: Rows, file: File, reserved: Sequence[str] | None) -> Iterator[Piece]:
    for series, positions in positions_by_series(rows).items():
        name, part = rows.names[series], rows.take(positions)
        part = replace(part, names=[name], series=0 * part.series, aliases={})
        yield Piece(name, [file], part, rows.aliases.get(name, ()), reserved=reserved)


def conflict_between(pieces: Sequence[Piece], series: str) -> Finding | None:
    """The first period and vintage to which two of them give different values."""
    clashes = conflicts(tidy(joined([piece.rows_as(series) for piece in pieces])))
    for k in range(min(len(clashes.values), 50)):
        given: dict[float, File] = {}
        for piece in pieces:
            rows = piece.rows
            same = rows.vintages.view(np.int64) == clashes.vintages.view(np.int64)[k]
            same &= (rows.days == clashes.days[k]) & (rows.spans == clashes.spans[k])
            for value in rows.values[same & ~np.isnan(rows.values)][:1].tolist():
                given.setdefault(value, piece.files[-1])
        if len(given) > 1:
            (one, here), (other, there) = list(given.items())[:2]
            message = (
                f"It has different values, {one:.12g} in {here} and {other:.12g} in {there}. "
                "Keep one file, name each after the date of its vintage, or give "
                f"{pieces[0].qualified!r} as the key in series.csv."
            )
            return Finding(
                series, as_frame(clashes.take(np.array([k])))["period"][0], "conflict", message
            )
    return None
