"""Try each key of a catalog once, and keep nothing."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from raggededge.data.catalog import Entry
from raggededge.data.faults import DataError
from raggededge.data.validation import validate
from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers import PROVIDERS, SOURCES, Outcome, download_each, unknown_source
from raggededge.sources.providers.failures import Outage, Unavailable
from raggededge.sources.providers.provider import Request

USABLE = ("ok", "stale", "doubtful")


class Answer(NamedTuple):
    """What came of one key. The `result` is one of USABLE, "not found", "down" or "failed"."""

    series: str
    source: str
    result: str
    values: int = 0
    first: str = ""
    last: str = ""
    message: str = ""


def check_keys(catalog: Mapping[str, Entry], today: date | None = None) -> list[Answer]:
    """An answer for each series that names a provider, or a source that does not exist."""
    day = np.datetime64(today or date.today(), "s")
    requests = [Request(e, changes.empty()) for e in catalog.values() if e.source in PROVIDERS]
    outcomes: dict[str, Outcome] = {
        name: unknown_source(entry.source)
        for name, entry in catalog.items()
        if entry.source not in ("", *SOURCES)
    }
    for request, outcome in download_each(requests, day, retry=False):
        outcomes[request.entry.series] = outcome
    return [_answer(catalog[name], outcomes[name], day) for name in catalog if name in outcomes]


def _answer(entry: Entry, outcome: Outcome, today: np.datetime64) -> Answer:
    answer = Answer(entry.series, entry.source, "failed")
    if isinstance(outcome, Unavailable):
        return answer._replace(result="not found", message=str(outcome))
    if isinstance(outcome, RaggedEdgeError):
        result = "down" if isinstance(outcome, Outage) else "failed"
        return answer._replace(result=result, message=str(outcome))
    if (values := changes.latest(changes.compact(outcome.rows))).empty:
        return answer._replace(result="not found", message="Its latest vintage holds no values.")
    answer = answer._replace(values=len(values), first=values.index[0], last=values.index[-1])
    # Dated today, so that a series that has ended shows as stale.
    rows = changes.table(values.index, today, values).assign(series=entry.series)
    try:
        _, findings = validate({entry.series: replace(entry, sets=())}, rows)
    except DataError as error:
        return answer._replace(message=error.findings[0].message)
    if not findings:
        return answer._replace(result="ok")
    stale = [finding for finding in findings if finding.kind == "stale"]
    finding = (stale or findings)[0]
    message = f"{finding.period}: {finding.message}".removeprefix(": ")
    return answer._replace(result="stale" if stale else "doubtful", message=message)
