"""The keys of the series in an SDMX-CSV table."""

import re
from collections.abc import Sequence
from itertools import takewhile

from raggededge.sources.readers import cells
from raggededge.sources.readers.cells import Column, find, text_of
from raggededge.sources.readers.labels import Keys, keys_of

_PREAMBLE = ("dataflow", "structure", "structure_id", "structure_name", "action", "last_update")
_ATTRIBUTES = ("decimals", "unit_mult", "title", "obs_status", "time_format")


def sdmx_keys(
    headings: Sequence[str], words: list[str], columns: Sequence[Column], period_at: int
) -> Keys | None:
    """`period_at` is the column of periods. None if no dimension stands before it."""
    named = find(words, cells.SERIES_WORDS)
    if named is not None and words[named].startswith(("key", "ser")):
        return Keys(*keys_of([columns[named]]), {}, chosen=[named])
    # SDMX puts the dimensions before the period; its labelled form follows each with its label.
    positions = [k for k in range(period_at) if words[k] and words[k] not in _PREAMBLE]
    capitals = [headings[k].isupper() for k in positions]
    labelled = "structure_name" in words or (all(capitals[::2]) and not any(capitals[1::2]))
    positions = positions[:: 1 + labelled]
    positions = [k for k in positions if words[k] not in (*cells.VINTAGE_WORDS, "obs_value")]
    if not positions:
        return None
    series, names = keys_of([columns[k] for k in positions], coded=True)
    aliases = {}
    dimensions = list(takewhile(lambda k: words[k] not in _ATTRIBUTES, positions))
    if dimensions and dimensions != positions:  # some services put attributes there too
        fewer, keys = keys_of([columns[k] for k in dimensions], coded=True)
        if len(keys) == len(names):
            aliases = {key: [name] for key, name in zip(keys, names, strict=True)}
            series, names = fewer, keys
    flow = find(words, ("dataflow", "structure_id"))
    structure = "" if flow is None else text_of(next(iter(columns[flow]), ""))
    if ecb := re.match(r"ECB[\w.]*:(\w+)", structure):
        names = [f"{ecb[1]}.{name}" for name in names]
    return Keys(series, names, aliases)
