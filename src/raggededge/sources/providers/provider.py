"""What all connectors share."""

import os
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError, listing
from raggededge.sources import changes
from raggededge.sources.providers.web import Refused, Reply, Web
from raggededge.sources.readers import read_bytes
from raggededge.sources.readers.options import Options


class Download(NamedTuple):
    """`rows` are period, vintage and value: undated for today's figures, or else a log."""

    rows: pd.DataFrame
    raw: list[bytes]


class Unavailable(RaggedEdgeError):
    """The provider works, and has no such series. The message is the same from run to run."""


class Provider(ABC):
    NAME: ClassVar[str]
    PACE: ClassVar[tuple[int, float]] = (120, 60)  # requests, in so many seconds

    def __init__(self, today: np.datetime64) -> None:
        self.today = today.astype("datetime64[D]")
        self.web = Web(self.NAME, *self.PACE)

    @abstractmethod
    def download(self, entry: Entry, key: str, since: np.datetime64 | None) -> Download:
        """Vintages before `since` are archived already, and may be left out."""

    def close(self) -> None:
        self.web.close()

    def unavailable(self, key: str, why: str = "") -> Unavailable:
        return Unavailable(
            f"{self.NAME} has no values for {key}{why and f' ({why})'}. "
            "Check the key, or look for its successor."
        )

    def body(self, reply: Reply, key: str) -> bytes:
        """The content of a reply that is not an error."""
        if reply.status in (404, 410) or (reply.status in (200, 204) and not reply.content.strip()):
            raise self.unavailable(key)
        if reply.status != 200 or reply.is_page:
            # A web page in place of data comes from a firewall or a proxy.
            kind = Refused if reply.is_page or reply.status in (401, 407) else RaggedEdgeError
            raise kind(f"{self.NAME} answered with {reply}. Check the key, and your access.")
        return reply.content

    def rows(self, content: bytes, entry: Entry, key: str) -> pd.DataFrame:
        """The one series of a reply."""
        options = Options(series="series", frequency=entry.frequency, decimal="point")
        try:
            rows = read_bytes(content, f"The reply of {self.NAME}", options)
        except RaggedEdgeError as error:
            if "no values" in str(error):
                raise self.unavailable(key) from None
            raise
        if len(names := rows["series"].unique()) > 1:
            raise RaggedEdgeError(f"The key {key} matches {listing(names, 4)}. Narrow it to one.")
        if (twice := rows.duplicated(["period", "vintage"])).any():
            period = rows["period"][twice].iloc[0]
            raise RaggedEdgeError(f"{self.NAME} gives {key} different values for {period}.")
        return rows[changes.COLUMNS]


def address(variable: str, default: str) -> str:
    """A base URL, which the environment can point at a mirror."""
    return (os.environ.get(f"RAGGEDEDGE_{variable}_URL", "").strip() or default).rstrip("/")
