"""Which series of the data files each row of the catalog means."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from raggededge.data.catalog import Entry
from raggededge.data.periods import MONTHS_IN
from raggededge.errors import RaggedEdgeError, listing, warn
from raggededge.sources.pieces import File, Piece
from raggededge.sources.readers.rows import COARSER


def match(catalog: Mapping[str, Entry], pieces: Sequence[Piece]) -> dict[str, list[Piece]]:
    """By `series` or `key`: exactly, or else in another letter case, or else by another name."""
    named = _by(pieces, lambda piece: [piece.name])
    folded = _by(pieces, lambda piece: [] if piece.name in catalog else [piece.name.casefold()])
    aliased = _by(pieces, _other_names)
    qualified = _by(pieces, lambda piece: [piece.qualified])
    in_file = _by(pieces, lambda piece: [str(file) for file in piece.files])

    def find(entry: Entry) -> list[Piece]:
        def under(index: Mapping[str, list[Piece]], name: str) -> list[Piece]:
            return [piece for piece in index.get(name, []) if piece.serves(entry.series)]

        files = [file for file in in_file if names_file(entry, File(file))] if entry.key else []
        if found := [piece for file in files for piece in _in_file(entry, under(in_file, file))]:
            return [*found, *under(named, entry.series)]
        if found := under(qualified, entry.key):
            return found
        if entry.key != entry.series and under(named, entry.series) and under(named, entry.key):
            warn(
                f"The data files hold both {entry.series!r} and its key {entry.key!r}, and "
                f"{entry.series!r} was taken. In series.csv, clear the key or rename the series."
            )
        for name in names_of(entry):
            if exact := under(named, name):
                # The letter case may change from one vintage file to the next.
                taken = {file for piece in exact for file in piece.files}
                others = under(folded, name.casefold())
                return exact + [p for p in others if p.stamped and taken.isdisjoint(p.files)]
        for name in names_of(entry):
            if close := under(folded, name.casefold()):
                files = [str(file) for piece in close for file in piece.files]
                return close if len(set(files)) == len(files) else _only(entry, close)
        for name in filter(None, (entry.key, *names_of(entry))):
            if close := under(aliased, name.casefold()):
                return _only(entry, close)
        if not (codes := _codes(entry)):
            return []
        coded = (piece for piece in pieces if codes <= set(piece.name.split(".")))
        return _only(entry, [piece for piece in coded if piece.serves(entry.series)])

    def at_frequency(entry: Entry, piece: Piece) -> Piece:
        """Where a file stacks a series' years, quarters and months, the row's frequency chooses."""
        suffix = COARSER.get(MONTHS_IN.get(entry.frequency, 0))
        coarser = named.get(piece.name + suffix, []) if suffix else []
        return next((other for other in coarser if other.files[0] in piece.files), piece)

    return {
        series: list(dict.fromkeys(at_frequency(entry, piece) for piece in find(entry)))
        for series, entry in catalog.items()
    }


def wanted_by(catalog: Mapping[str, Entry]) -> Callable[[Piece], bool]:
    """Whether `match` might choose a piece, whatever the other files hold."""
    names = {name.casefold() for entry in catalog.values() for name in names_of(entry)}
    queries = list(filter(None, map(_codes, catalog.values())))
    keyed = [entry for entry in catalog.values() if entry.key]

    def is_wanted(piece: Piece) -> bool:
        return (
            not names.isdisjoint([piece.name.casefold(), *_other_names(piece)])
            or any(codes <= set(piece.name.split(".")) for codes in queries)
            or is_named(piece.files[0])
        )

    @cache
    def is_named(file: File) -> bool:
        return any(names_file(entry, file) for entry in keyed)

    return is_wanted


def names_of(entry: Entry) -> list[str]:
    """A key may come with its dataset, as in EXR/M.USD.EUR.SP00.A."""
    key = entry.key
    names = entry.series, key, key.replace("/", "."), re.split("[/:]", key)[-1]
    return list(dict.fromkeys(filter(None, names)))


def names_file(entry: Entry, file: File) -> bool:
    """Whether the row's key is this file, with or without its folder and its extension."""
    key = entry.key.replace("\\", "/").removeprefix("./").casefold()
    forms = [file.name, str(file)]
    if entry.source == "file":
        forms += [file.stem, str(file.with_suffix(""))]
    return key in (form.casefold() for form in forms)


def finest(pieces: Sequence[Piece]) -> list[Piece]:
    """Without the years and quarters that a file stacks with a series' shorter periods."""
    copies = {
        (piece.name + suffix, piece.files[0]) for piece in pieces for suffix in COARSER.values()
    }
    return [piece for piece in pieces if (piece.name, piece.files[0]) not in copies]


def _by(pieces: Sequence[Piece], keys: Callable[[Piece], Iterable[str]]) -> dict[str, list[Piece]]:
    index = defaultdict(list)
    for piece in pieces:
        for key in keys(piece):
            index[key].append(piece)
    return index


def _other_names(piece: Piece) -> set[str]:
    return {name.casefold() for name in (*piece.aliases, piece.qualified)}


def _codes(entry: Entry) -> set[str]:
    return set(re.findall(r"[?&]\w+=([^&]+)", entry.key))  # Eurostat's dataset?dim=code


def _in_file(entry: Entry, pieces: list[Piece]) -> list[Piece]:
    folded = entry.series.casefold()
    close = [piece for piece in pieces if piece.name == entry.series]
    close = close or [piece for piece in pieces if piece.name.casefold() == folded]
    return _only(entry, close or [p for p in pieces if folded in _other_names(p)] or pieces)


def _only(entry: Entry, pieces: list[Piece]) -> list[Piece]:
    pieces = finest(pieces)
    if len(names := sorted({piece.name for piece in pieces})) > 1:
        raise RaggedEdgeError(
            f"Series {entry.series!r} could be any of {listing(map(repr, names))} in the data "
            "files. Give one of these, exactly, as its key in series.csv."
        )
    return pieces
