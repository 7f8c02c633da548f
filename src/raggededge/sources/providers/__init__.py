"""Connectors, chosen by the catalog's `source` and `key`."""

from collections.abc import Generator, Sequence

import numpy as np

from raggededge.errors import RaggedEdgeError, unknown
from raggededge.parallel.progress import progress_bar
from raggededge.sources.providers.ecb import Ecb
from raggededge.sources.providers.ecfin import Ecfin
from raggededge.sources.providers.eurostat import Eurostat
from raggededge.sources.providers.failures import Down, Refused, Throttled
from raggededge.sources.providers.fred import Fred
from raggededge.sources.providers.macrobond import Macrobond
from raggededge.sources.providers.ons import Ons
from raggededge.sources.providers.provider import Download, Provider, Request
from raggededge.sources.providers.sdmx import SERVICES, Sdmx
from raggededge.sources.providers.secrets import redact

PROVIDERS: dict[str, type[Provider]] = {
    "ecb": Ecb,
    "eurostat": Eurostat,
    "ecfin": Ecfin,
    "fred": Fred,
    "alfred": Fred,
    "sdmx": Sdmx,
    "ons": Ons,
    "macrobond": Macrobond,
}
SOURCES = (*PROVIDERS, "file", "manual", "withdrawn")

Outcome = Download | RaggedEdgeError


def download_each(
    requests: Sequence[Request], today: np.datetime64, *, retry: bool = True
) -> Generator[tuple[Request, Outcome], None, None]:
    """Each request with what came of it, as it comes. `retry` repeats failed attempts."""
    breakers: dict[type[Provider], _CircuitBreaker] = {}
    try:
        with progress_bar("Download", 0, len(requests)) as step:
            for request in requests:
                try:
                    source = PROVIDERS[request.entry.source]
                    if (kind := source.serving(request.key)) not in breakers:
                        of_source = [r for r in requests if PROVIDERS[r.entry.source] is source]
                        breakers[kind] = _CircuitBreaker(kind(today, of_source), retry)
                    outcome: Outcome = breakers[kind].download(request)
                except RaggedEdgeError as error:
                    # A new error, which holds no reference to one that may show a credential.
                    outcome = type(error)(redact(str(error).encode()).decode())
                yield request, outcome
                step()
    finally:
        for breaker in breakers.values():
            breaker.provider.close()


def unknown_source(source: str) -> RaggedEdgeError:
    if source.upper() in SERVICES:
        return RaggedEdgeError(
            f"Unknown source {source!r}. Set it to sdmx, and start the key with {source.upper()}/."
        )
    return unknown("source", source, SOURCES)


class _CircuitBreaker:
    """A provider for one run, which is no longer asked once it is down or refuses us.

    One series that fails may do so alone, so the next still gets a single attempt.
    """

    def __init__(self, provider: Provider, retry: bool) -> None:
        self.provider, self._retry = provider, retry
        self._failed_at: int | None = None  # the number of the last request that failed
        self._tripped_by: RaggedEdgeError | None = None

    def download(self, request: Request) -> Download:
        if self._tripped_by:
            raise self._tripped_by
        web = self.provider.web
        # A series from a workbook that is at hand shows nothing about the provider.
        just_failed = self._failed_at == web.pace.made
        web.retry = self._retry and not just_failed
        try:
            download = self.provider.download(request)
        except (Down, Refused) as error:
            self._failed_at = web.pace.made
            if just_failed or isinstance(error, Refused | Throttled):
                self._tripped_by = error
            raise
        return download._replace(raw=[redact(reply) for reply in download.raw])
