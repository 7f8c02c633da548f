"""What all connectors share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.data.options import option
from raggededge.errors import RaggedEdgeError, listing
from raggededge.sources import changes
from raggededge.sources.providers.failures import Down, Refused, Unavailable
from raggededge.sources.providers.pace import Pace
from raggededge.sources.providers.web import Reply, Web
from raggededge.sources.readers import read_bytes
from raggededge.sources.readers.options import Options


class Request(NamedTuple):
    """A series, and the log of what is archived of it."""

    entry: Entry
    known: pd.DataFrame

    @property
    def key(self) -> str:
        return self.entry.key or self.entry.series

    @property
    def wants_vintages(self) -> bool:
        return option(self.entry, "vintages")

    @property
    def since(self) -> np.datetime64 | None:
        """The day of the last archived vintage. Earlier ones need not be asked for."""
        day = self.known["vintage"].max()
        return None if pd.isna(day) else np.datetime64(day, "D")


class Download(NamedTuple):
    """`rows` are period, vintage and value: undated for today's figures, or else a log."""

    rows: pd.DataFrame
    raw: list[bytes]
    lacks_vintages: bool = False  # though they were asked for


class Provider(ABC):
    NAME: ClassVar[str]
    PACE: ClassVar[tuple[int, float]] = (120, 60)  # requests, in so many seconds

    def __init__(self, today: np.datetime64, requests: Sequence[Request]) -> None:
        """`requests` are all that this run has for the source."""
        self.today, self.requests = today.astype("datetime64[D]"), requests
        self.web = Web(self.NAME, self.pace())

    @classmethod
    def serving(cls, key: str) -> type["Provider"]:
        """The connector for this key, where one source stands for several providers."""
        return cls

    def pace(self) -> Pace:
        return Pace(*self.PACE)

    @abstractmethod
    def download(self, request: Request) -> Download: ...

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
        if reply.is_page or reply.redirect:
            raise Down(
                f"{self.NAME} answered with {reply}. "
                "It is down or has moved, or a firewall stands in the way."
            )
        if reply.status != 200:
            kind = Refused if reply.status == 401 else RaggedEdgeError
            raise kind(f"{self.NAME} answered with {reply}. Check the key, and your access.")
        return reply.content

    def rows(self, content: bytes, request: Request) -> pd.DataFrame:
        """The one series of a reply."""
        key = request.key
        options = Options(series="series", frequency=request.entry.frequency, decimal="point")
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
