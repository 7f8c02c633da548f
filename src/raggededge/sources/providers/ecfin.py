"""The European Commission's surveys. A key is a workbook's code: EA.ESI, INDU.EA.TOT.1.BS.M."""

import numpy as np
import pandas as pd

from raggededge.data import periods
from raggededge.data.catalog import Entry
from raggededge.data.options import option
from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers.provider import Download, Provider, address
from raggededge.sources.providers.web import Refused
from raggededge.sources.readers import read_bytes
from raggededge.sources.readers.packed import ZIP

BASE = "https://ec.europa.eu/economy_finance/db_indicators/surveys/documents/series"
WORKBOOKS = {"INDU": "industry_total", "SERV": "services_total", "RETA": "retail_total"}
FIRST_ONLINE = periods.first_month("2023-06")
MONTHS_BACK = 4  # in which the latest release is looked for

Release = tuple[bytes, pd.DataFrame]


class Ecfin(Provider):
    NAME = "The European Commission"

    def __init__(self, today: np.datetime64) -> None:
        super().__init__(today)
        # One workbook serves many series.
        self._releases: dict[tuple[str, int], Release | None] = {}

    def download(self, entry: Entry, key: str, since: np.datetime64 | None) -> Download:
        key, now = key.upper(), int(periods.month_of(self.today))
        sector, *rest = key.split(".")
        workbook = (
            "main_indicators" if len(rest) < 2 else WORKBOOKS.get(sector, "all_surveys_total")
        )
        recent = range(now, now - MONTHS_BACK, -1)
        newest = next((month for month in recent if self._release(workbook, month)), None)
        if newest is None:
            raise Refused(
                f"{self.NAME} has no release of {workbook} in the last {MONTHS_BACK} months. "
                "Check whether the files have moved, or save them in the dataset folder."
            )
        first, past = newest, option(entry, "vintages")
        if past:
            first = FIRST_ONLINE if since is None else min(self._survey_month(since), newest)
        found = {
            month: (release[0], own)
            for month in range(first, newest + 1)
            if (release := self._release(workbook, month))
            and len(own := release[1].loc[release[1]["series"] == key, changes.COLUMNS])
        }
        if newest not in found:
            raise self.unavailable(key)
        vintages = ((self._day_of(month), rows) for month, (_, rows) in found.items())
        rows = changes.of_vintages(vintages) if past else found[newest][1]
        return Download(rows, [raw for raw, _ in found.values()])

    def _day_of(self, month: int) -> np.datetime64:
        """By when a survey month's release was out. December's comes in January."""
        return min(periods.end_of(month) + (10 if month % 12 == 11 else 0), self.today)

    def _survey_month(self, day: np.datetime64) -> int:
        """The month of the release that was archived under this day."""
        return int(periods.month_of(day - 11))

    def _release(self, workbook: str, month: int) -> Release | None:
        if (workbook, month) not in self._releases:
            stamp, name = periods.label(month, "M")[2:].replace("-", ""), f"{workbook}_sa_nace2.zip"
            reply = self.web.get(f"{address('ECFIN', BASE)}/nace2_ecfin_{stamp}/{name}")
            # A month that is not out yet redirects to a web page.
            if reply.status in (301, 302, 303, 307, 308, 404) or (
                reply.status == 200 and reply.is_page
            ):
                self._releases[workbook, month] = None
            elif reply.status == 200 and reply.content.startswith(ZIP):
                self._releases[workbook, month] = reply.content, read_bytes(reply.content, name)
            else:
                raise RaggedEdgeError(f"{self.NAME} sent no zip file for {name}, but {reply}.")
        return self._releases[workbook, month]
