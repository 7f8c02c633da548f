"""Which series of the data files each row of the catalog means."""

import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from pathlib import PurePosixPath

from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError, listing

File = PurePosixPath  # relative to the dataset folder
Place = tuple[File, str]  # a file, and the name of a series in it


def match(
    catalog: Mapping[str, Entry], contents: Mapping[File, Sequence[str]], dated: Container[File]
) -> dict[str, list[Place]]:
    """By `series`, or else by `key`; in another letter case only if there is no exact match."""
    places: dict[str, list[Place]] = defaultdict(list)
    for file, names in contents.items():
        for name in names:
            places[name].append((file, name))
    folded = defaultdict(list)
    for name in places.keys() - catalog.keys():
        folded[name.casefold()].append(name)

    def find(entry: Entry) -> list[Place]:
        files = [file for file in contents if names_file(entry, file)] if entry.key else []
        if in_files := [place for file in files for place in _in_file(entry, file, contents[file])]:
            return list(dict.fromkeys([*in_files, *places.get(entry.series, [])]))
        if exact := next((name for name in names_of(entry) if name in places), None):
            # The letter case may change from one vintage file to the next.
            others = (place for name in folded.get(exact.casefold(), []) for place in places[name])
            later = [(f, name) for f, name in others if f in dated and exact not in contents[f]]
            return places[exact] + later
        for name in names_of(entry):
            if close := folded.get(name.casefold()):
                found = [place for name in sorted(close) for place in places[name]]
                if len({file for file, _ in found}) < len(found):
                    raise _several(entry, sorted(close))
                return found
        codes = set(re.findall(r"[?&]\w+=([^&]+)", entry.key))  # Eurostat's dataset?dim=code
        close = [name for name in places if codes <= set(name.split("."))] if codes else []
        if len(close) > 1:
            raise _several(entry, close)
        return places[close[0]] if close else []

    return {series: find(entry) for series, entry in catalog.items()}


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


def _in_file(entry: Entry, file: File, names: Sequence[str]) -> list[Place]:
    close = [name for name in names if name == entry.series]
    close = close or [name for name in names if name.casefold() == entry.series.casefold()]
    if len(close or names) > 1:
        raise _several(entry, close or names)
    return [(file, name) for name in close or names]


def _several(entry: Entry, names: Sequence[str]) -> RaggedEdgeError:
    return RaggedEdgeError(
        f"Series {entry.series!r} could be any of {listing(map(repr, names))} in the data files. "
        "Give one of these, exactly, as its key in series.csv."
    )
