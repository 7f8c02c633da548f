"""Files that are named after a date, each a whole vintage. Only what changes is kept."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from raggededge.data.faults import Finding
from raggededge.data.month_names import month_named
from raggededge.data.periods import last_day, parse
from raggededge.errors import RaggedEdgeError
from raggededge.sources.pieces import File, Piece, conflict_between
from raggededge.sources.readers.rows import Rows, joined, period_codes, tidy

_YEAR = r"(?P<year>(?:19|20)\d\d)"
_DATES = [
    re.compile(rf"(?<!\d){form}(?!\d)", re.IGNORECASE)
    for form in (
        rf"{_YEAR}[-_.m](?P<month>\d\d)(?:[-_.](?P<day>\d\d)(?!\d))?",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?",
        rf"{_YEAR}[-_]?(?:m(?P<month>\d)|q(?P<quarter>[1-4]))",
        rf"(?<![a-z])(?P<name>[a-z]{{3,9}})[-_ ]?{_YEAR}",
    )
]


class Stamp(NamedTuple):
    """The date in a file's name."""

    day: np.datetime64  # a month or a quarter counts from its last day
    start: np.datetime64  # its first day
    rest: str  # of the name
    family: tuple[File, str]  # what successive files share: the folder and the rest of the name

    def is_vintage_of(self, rows: Rows, alone: bool) -> bool:
        """A date among other words may instead say which periods the file holds, or a base year.

        A file is `alone` if no other is of its family.
        """
        if not self.rest:
            return True
        runs_on = alone and rows.days.max() > self.day + 366
        return bool(rows.days.min() < self.start and not runs_on)


def stamp_of(file: File) -> Stamp | None:
    stem = File(file.name.removesuffix(".gz")).stem
    for form in _DATES:
        if len(found := list(form.finditer(stem))) > 1:
            return None  # from one date to another
        if not found:
            continue
        parts, rest = found[0].groupdict(), form.sub("", stem).strip("-_. ")
        period = _period_in(parts)
        try:
            day = last_day(period, f"date in the name of {file},")
        except RaggedEdgeError:
            if rest or len(stem) == 6 or "name" in parts:  # may be a code, and no date
                continue
            raise
        start = np.datetime64(parse(period).start_time, "D")
        return Stamp(day, start, rest, (file.parent, rest.casefold()))
    return None


def _period_in(parts: dict[str, str]) -> str:
    if quarter := parts.get("quarter"):
        return f"{parts['year']}Q{quarter}"
    month = int(parts.get("month") or month_named(parts["name"]))
    return f"{parts['year']}-{month:02}" + (f"-{day}" if (day := parts.get("day")) else "")


@dataclass
class _Run:
    """One series through the files."""

    piece: Piece  # as the last file gave it, with all that stands
    files: list[File] = field(default_factory=list)
    families: set[tuple[File, str]] = field(default_factory=set)
    changes: list[Rows] = field(default_factory=list)
    conflict: Finding | None = None


class VintageFiles:
    """Takes the files in the order of their dates."""

    def __init__(self) -> None:
        # FRED-QD's copy of a monthly series is a run apart, told by the step between its periods.
        self._runs: dict[tuple[object, ...], _Run] = {}

    def add(self, files: Iterable[tuple[Stamp, list[Piece]]]) -> None:
        """All the files of one day. What the next file of a family lacks is withdrawn."""
        given: dict[tuple[object, ...], list[tuple[Stamp, Piece]]] = defaultdict(list)
        key: tuple[object, ...]
        days = {}
        for stamp, pieces in files:
            days[stamp.family] = stamp.day
            for piece in pieces:
                key = piece.name, max(piece.step, 1), *(piece.reserved or ())
                given[key].append((stamp, piece))
        for key, run in self._runs.items():
            if key not in given and (families := run.families & days.keys()):
                _add_vintage(run, run.piece.rows.take(np.arange(0)), days[families.pop()])
        for key, found in given.items():
            stamps, pieces = map(list, zip(*found, strict=True))
            piece, rows = pieces[0], pieces[0].rows
            run = self._runs.setdefault(key, _Run(replace(piece, rows=rows.take(np.arange(0)))))
            if len(pieces) > 1:
                run.conflict = run.conflict or conflict_between(pieces, piece.name)
                rows = tidy(joined([piece.rows for piece in pieces]))
            if not all(_related(stamps[0].family, family) for family in run.families):
                last = replace(run.piece, files=run.files[-1:])
                run.conflict = run.conflict or conflict_between([last, piece], piece.name)
            if stamps[0].rest and not np.isin(rows.days, run.piece.rows.days).any():
                rows = tidy(joined([run.piece.rows, rows]))  # an instalment, not a new version
            _add_vintage(run, rows, stamps[0].day)
            run.files += [file for piece in pieces for file in piece.files]
            run.families |= {stamp.family for stamp in stamps}

    def pieces(self) -> Iterator[Piece]:
        for run in self._runs.values():
            rows = tidy(joined(run.changes))
            yield replace(
                run.piece, files=run.files, rows=rows, stamped=True, conflict=run.conflict
            )


def _related(one: tuple[File, str], other: tuple[File, str]) -> bool:
    """FRED-MD_2024m03 may be followed by 2024-04-MD, but gdp_de is no vintage of gdp_fr."""
    words, others = (set(re.findall(r"[^\W_]+", rest)) for _, rest in (one, other))
    return words <= others or others <= words


def _add_vintage(run: _Run, new: Rows, day: np.datetime64) -> None:
    """Log what `new` adds, revises and withdraws, and let it stand."""
    old, run.piece = run.piece.rows, replace(run.piece, rows=new)
    before, after = period_codes(old.days, old.spans), period_codes(new.days, new.spans)
    changed = np.ones(len(after), dtype=bool)
    if len(before):
        at = before.searchsorted(after).clip(max=len(before) - 1)
        changed = (before[at] != after) | (old.values[at] != new.values)
        changed |= np.isin(after, after[1:][np.diff(after) == 0])  # for validation to report
    ended = old.take(~np.isin(before, after))
    for rows in (new.take(changed), replace(ended, values=np.full_like(ended.values, np.nan))):
        if len(rows.values):
            run.changes.append(replace(rows, vintages=np.full_like(rows.vintages, day)))
