"""The European Commission's surveys. A key is a workbook's code: EA.ESI, INDU.EA.TOT.1.BS.M."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers.failures import Down, Outage
from raggededge.sources.providers.provider import Download, Provider, Request, address
from raggededge.sources.readers import read_bytes
from raggededge.sources.readers.packed import ZIP

BASE = "https://ec.europa.eu/economy_finance/db_indicators/surveys/documents/series"
WORKBOOKS = {
    "INDU": "industry_total",
    "SERV": "services_total",
    "RETA": "retail_total",
    "CONS": "consumer_total",
    "BUIL": "building_total",
}
FIRST_ONLINE = periods.first_month("2023-06")
MONTHS_BACK = 4  # in which the latest release is looked for


class Release(NamedTuple):
    raw: bytes
    rows: pd.DataFrame


class Ecfin(Provider):
    NAME = "The European Commission"

    def __init__(self, today: np.datetime64, requests: Sequence[Request]) -> None:
        super().__init__(today, requests)
        # One workbook serves many series.
        self._releases: dict[tuple[str, int], Release | None] = {}
        self._newest: dict[str, int] = {}

    def download(self, request: Request) -> Download:
        key, workbook = request.key.upper(), _workbook(request.key)
        if workbook not in self._newest:
            self._newest[workbook] = self._newest_month(workbook)
        first = newest = self._newest[workbook]
        if request.wants_vintages:
            since = request.since
            first = FIRST_ONLINE if since is None else min(self._survey_month(since), newest)
        found = {
            month: Release(release.raw, rows)
            for month in range(first, newest + 1)
            if (release := self._release(workbook, month))
            and len(rows := release.rows.loc[release.rows["series"] == key, changes.COLUMNS])
        }
        if newest not in found:
            raise self.unavailable(key)
        vintages = ((self._day_of(month), release.rows) for month, release in found.items())
        rows = changes.of_vintages(vintages) if request.wants_vintages else found[newest].rows
        return Download(rows, [release.raw for release in found.values()])

    def _newest_month(self, workbook: str) -> int:
        now = int(periods.month_of(self.today))
        for month in range(now, now - MONTHS_BACK, -1):
            if release := self._release(workbook, month):
                self._refuse_older(workbook, month, release)
                return month
        raise Outage(
            f"{self.NAME} has no release of {workbook} in the last {MONTHS_BACK} months. "
            "If the files have moved, save them in the dataset folder."
        )

    def _refuse_older(self, workbook: str, month: int, release: Release) -> None:
        """An outage can look like a month that is not out yet, and so lead to last month's file.

        The whole workbook is judged, since a quarterly series ends alike in three releases.
        """
        logs = [request.known for request in self.requests if _workbook(request.key) == workbook]
        archived = _latest_month(
            period for log in logs for period in changes.latest(log).index[-1:]
        )
        if month < archived and _latest_month(release.rows["period"].unique()) < archived:
            raise Outage(
                f"{self.NAME} offers {workbook} only for {periods.label(month, 'M')}, "
                "which is older than the release in the archive."
            )

    def _day_of(self, month: int) -> np.datetime64:
        """By when a survey month's release was out. December's comes in January."""
        return min(periods.end_of(month) + (10 if month % 12 == 11 else 0), self.today)

    def _survey_month(self, day: np.datetime64) -> int:
        """The month of the release that was archived under this day."""
        return int(periods.month_of(day - 11))

    def _release(self, workbook: str, month: int) -> Release | None:
        if (workbook, month) not in self._releases:
            self._releases[workbook, month] = self._fetch(f"{workbook}_sa_nace2.zip", month)
        return self._releases[workbook, month]

    def _fetch(self, name: str, month: int) -> Release | None:
        stamp = periods.label(month, "M")[2:].replace("-", "")
        reply = self.web.get(f"{address('ECFIN', BASE)}/nace2_ecfin_{stamp}/{name}")
        # A month that is not out yet redirects to a web page, though never with the proxy's 307.
        if reply.status in (301, 302, 303, 308, 404) or (reply.status == 200 and reply.is_page):
            return None
        if reply.status == 200 and reply.content.startswith(ZIP):
            return Release(reply.content, read_bytes(reply.content, name))
        kind = Down if reply.is_page or reply.redirect else RaggedEdgeError
        raise kind(f"{self.NAME} sent no zip file for {name}, but {reply}.")


def _workbook(key: str) -> str:
    sector, *rest = key.upper().split(".")
    return "main_indicators" if len(rest) < 2 else WORKBOOKS.get(sector, "all_surveys_total")


def _latest_month(labels: Iterable[str]) -> int:
    """The latest month in which one of these periods starts."""
    return max(map(periods.first_month, labels), default=0)
