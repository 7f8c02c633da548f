"""The tables, sheets or members of one file as one set of observations."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from raggededge.sources.readers.rows import Rows, by_frequency, conflicts, joined, tidy


def combine(parts: Mapping[str, Rows]) -> Rows:
    """Parts continue each other's series, unless they disagree. Then titles join the names."""
    if len(parts) == 1:
        return next(iter(parts.values()))
    tidied = [tidy(rows) for rows in parts.values()]
    held = Counter(name for rows in tidied for name in set(rows.names))
    whole = tidy(joined(tidied))
    clashing = {whole.names[k] for k in set(conflicts(whole).series.tolist())}
    rebased = any(re.search(r"\d{4} ?= ?100|\bbas[ei]\D*\d{4}", title.lower()) for title in parts)
    if not rebased and not any(held[name] > 1 for name in clashing):
        return by_frequency(whole)
    # A series that two parts repeat with the same values is still one.
    given = np.bincount(joined(tidied).series, minlength=len(whole.names))
    repeated = given > np.bincount(whole.series, minlength=len(whole.names))
    same = {name for name, again in zip(whole.names, repeated, strict=True) if again} - clashing
    renamed = []
    for title, rows in zip(parts, tidied, strict=True):
        apart = np.array([held[name] > 1 and name not in same for name in rows.names], dtype=bool)
        renamed.append(rows.renamed(apart[rows.series], prefix=f"{title}: "))
    return by_frequency(joined(renamed))
