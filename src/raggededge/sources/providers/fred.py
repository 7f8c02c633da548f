"""FRED and ALFRED. A key is a series id, for ALFRED perhaps with days: GDPC1@2020-08-27@..."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from raggededge.data.periods import last_day
from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers.failures import Down, Refused
from raggededge.sources.providers.provider import Download, Provider, Request, address
from raggededge.sources.providers.secrets import FRED_KEY, credential

PAGES = {"observations": 100_000, "vintage_dates": 10_000}
MOST_VINTAGES = 2000  # in one request


class _NoVintages(RaggedEdgeError):
    """ALFRED does not keep the series, though FRED may."""


class Fred(Provider):
    NAME = "FRED"

    def download(self, request: Request) -> Download:
        code, *days = (part.strip() for part in request.key.split("@"))
        if not re.fullmatch(r"\w+", code):
            raise RaggedEdgeError(
                f"{request.key!r} is no FRED key. Give one series id, such as INDPRO."
            )
        raw: list[bytes] = []
        if days:
            ordered = sorted({last_day(day, "vintage date") for day in days})
            vintages = ((day, self._graph(request, code, raw, day)) for day in ordered)
            return Download(changes.of_vintages(vintages), raw)
        if with_vintages := request.entry.source == "alfred" or request.wants_vintages:
            with suppress(_NoVintages):
                return Download(self._vintages(request, code, raw), raw)
        if not credential(FRED_KEY):
            return Download(self._graph(request, code, raw, None), raw)
        # The API dates these rows with the day of the request.
        rows = self._observations(request, code, raw, []).dropna(subset="value")
        rows = changes.table(rows["period"], changes.UNKNOWN, rows["value"])
        return Download(rows, raw, lacks_vintages=with_vintages)

    def _graph(
        self, request: Request, code: str, raw: list[bytes], day: np.datetime64 | None
    ) -> pd.DataFrame:
        """Needs no key. One series a request, since FRED drops or zips some of several."""
        query = [("id", code)]
        url = f"{address('FRED', 'https://fred.stlouisfed.org')}/graph/fredgraph.csv"
        if day is not None:
            query.append(("vintage_date", str(day)))
            url = f"{address('ALFRED', 'https://alfred.stlouisfed.org')}/graph/alfredgraph.csv"
        try:
            raw.append(self.body(self.web.get(url, query), code))
        except Down as error:
            if day is not None:
                raise
            raise type(error)(f"{error} Set {FRED_KEY} to use its API, which is free.") from None
        rows = self.rows(raw[-1], request)
        if day is not None and not (rows["vintage"] <= day).all():
            raise RaggedEdgeError(f"ALFRED has no vintage of {code} by {day}. Name a later day.")
        return rows

    def _vintages(self, request: Request, code: str, raw: list[bytes]) -> pd.DataFrame:
        if not credential(FRED_KEY):
            raise RaggedEdgeError(
                f"All of ALFRED's vintages need a key: set {FRED_KEY}. "
                f"Or name the days in the series' key, as in {code}@2020-08-27@2020-09-30."
            )
        days = self._pages("vintagedates", "vintage_dates", code, query=[], raw=[])["vintage_dates"]
        if not days:
            raise _NoVintages(f"ALFRED has no vintages of {code}.")
        since = request.since
        days = [day for day in days if since is None or day >= str(since)] or days[-1:]
        parts = []
        # Windows share a day, so that a value withdrawn on it shows as ending in the earlier one.
        for start in range(0, max(len(days) - 1, 1), MOST_VINTAGES - 1):
            last = start + MOST_VINTAGES - 1
            end = days[last] if last < len(days) - 1 else "9999-12-31"
            window = [("realtime_start", days[start]), ("realtime_end", end)]
            parts.append(self._observations(request, code, raw, window))
        return changes.compact(pd.concat(parts))

    def _observations(
        self, request: Request, code: str, raw: list[bytes], window: list[tuple[str, str]]
    ) -> pd.DataFrame:
        whole = self._pages("observations", "observations", code, window, raw)
        if not whole["observations"]:
            raise self.unavailable(code)
        return self.rows(json.dumps(whole).encode(), request)

    def _pages(
        self, path: str, field: str, code: str, query: list[tuple[str, str]], raw: list[bytes]
    ) -> dict[str, Any]:
        """The last page, with the `field` of all of them."""
        url = f"{address('FRED_API', 'https://api.stlouisfed.org')}/fred/series/{path}"
        query = [*query, ("series_id", code), ("file_type", "json"), ("limit", str(PAGES[field]))]
        items: list[object] = []
        counts = set()
        while True:
            more = [("offset", str(len(items))), ("api_key", credential(FRED_KEY))]
            reply = self.web.get(url, query + more)
            if reply.status == 400 and b"may exist in FRED" in reply.content:
                raise _NoVintages(f"ALFRED has no vintages of {code}.")
            if reply.status == 400 and b"does not exist" in reply.content:
                raise self.unavailable(code)
            if reply.status in (400, 401, 403) and b"api_key" in reply.content:
                raise Refused(f"FRED rejects the key in {FRED_KEY}. Correct or unset it.")
            raw.append(self.body(reply, code))
            try:
                page = json.loads(raw[-1])
                items += page[field]
                counts.add(int(page["count"]))
                whole = len(counts) == 1 and int(page["offset"]) + len(page[field]) == len(items)
            except (ValueError, LookupError, TypeError):
                raise RaggedEdgeError(f"FRED sent no {field}, but {reply}.") from None
            if whole and len(items) >= max(counts):
                return page | {field: items}
            if not (whole and page[field]):
                raise RaggedEdgeError(f"FRED's pages of {code} do not add up to the whole.")
