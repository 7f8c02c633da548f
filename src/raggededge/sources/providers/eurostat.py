"""Eurostat. A key is a dataset with filters, une_rt_m?geo=EA21&sex=T, or with an SDMX key."""

import re
from urllib.parse import parse_qsl

from raggededge.errors import RaggedEdgeError
from raggededge.sources.providers.failures import Transient
from raggededge.sources.providers.provider import Download, Provider, Request, address
from raggededge.sources.providers.web import Reply, quoted

_DEFERRED = re.compile(rb'"warning"\s*:\s*[\[{][^}]*\b413\b|<(\w+:)?queued>|code="413"')
# The fault for a dimension or a code that the dataset lacks, in JSON or XML, and its explanation.
_UNKNOWN_CODE = re.compile(rb'"id"\s*:\s*"?150\b|<faultcode>\s*150\b')
_EXPLANATION = re.compile(rb'(?:"label"\s*:\s*"|<faultstring>)([^"<]+)')


class Eurostat(Provider):
    NAME = "Eurostat"

    def download(self, request: Request) -> Download:
        key = request.key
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
        reply = self.web.with_retries(lambda: self._final(self.web.once(url, query), key))
        if reply.status == 413:
            raise RaggedEdgeError(f"The key {key} asks for too much. Filter every dimension.")
        content = self.body(reply, key)
        return Download(self.rows(content, request), [content])

    def _final(self, reply: Reply, key: str) -> Reply:
        """The status alone tells neither a fault in the key nor a request that was put off."""
        start = reply.content[:5000]
        if (reply.status != 200 or b"<faultcode>" in start) and _UNKNOWN_CODE.search(start):
            said = _EXPLANATION.search(start)
            why = quoted(said[1]).rstrip(".") if said else "the dataset lacks a dimension or code"
            raise self.unavailable(key, why)
        if reply.status == 200 and _DEFERRED.search(start):
            raise Transient("it deferred the request as too large or too frequent")
        return reply
