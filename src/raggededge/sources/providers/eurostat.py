"""Eurostat. A key is a dataset with filters, une_rt_m?geo=EA21&sex=T, or with an SDMX key."""

import re
from urllib.parse import parse_qsl

import numpy as np

from raggededge.data.catalog import Entry
from raggededge.errors import RaggedEdgeError
from raggededge.sources.providers.provider import Download, Provider, address
from raggededge.sources.providers.web import Passing, Reply

_DEFERRED = re.compile(rb'"warning"\s*:\s*[\[{][^}]*\b413\b|<(\w+:)?queued>|code="413"')


class Eurostat(Provider):
    NAME = "Eurostat"

    def download(self, entry: Entry, key: str, since: np.datetime64 | None) -> Download:
        base = address("EUROSTAT", "https://ec.europa.eu/eurostat/api/dissemination")
        if filtered := re.fullmatch(r"(\w+)\?(.+=.+)", key):
            url = f"{base}/statistics/1.0/data/{filtered[1]}"
            query = [("format", "JSON"), *parse_qsl(filtered[2])]
        elif re.fullmatch(r"\w+/\w[\w.+-]*", key):
            url, query = f"{base}/sdmx/2.1/data/{key}", [("format", "SDMX-CSV")]
        else:
            raise RaggedEdgeError(
                f"{key!r} is no Eurostat key. Write it as dataset?dimension=code&dimension=code."
            )
        reply = self.web.persist(lambda: _not_deferred(self.web.once(url, query)))
        if reply.status == 413:
            raise RaggedEdgeError(f"The key {key} asks for too much. Filter every dimension.")
        if reply.status == 400 and re.search(rb'"id"\s*:\s*"?150\b', reply.content):
            raise self.unavailable(key, "the dataset lacks one of these dimensions")
        content = self.body(reply, key)
        return Download(self.rows(content, entry, key), [content])


def _not_deferred(reply: Reply) -> Reply:
    """Eurostat puts off large or frequent requests, under a status that means success."""
    if reply.status == 200 and _DEFERRED.search(reply.content[:5000]):
        raise Passing("it deferred the request as too large or too frequent")
    return reply
