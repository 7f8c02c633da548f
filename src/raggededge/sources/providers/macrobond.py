"""Macrobond's web API, through the vendor's library. A key is a series name, such as usgdp."""

import json
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from raggededge.data.catalog import Entry
from raggededge.data.options import option
from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers.provider import Download, Provider, address
from raggededge.sources.providers.secrets import MACROBOND_ID, MACROBOND_SECRET, credential
from raggededge.sources.providers.web import Passing, Refused, Reply


class Macrobond(Provider):
    NAME = "Macrobond"
    PACE = (100, 10)

    def __init__(self, today: np.datetime64) -> None:
        self.session = _session()  # One for the run: frequent sign-ins are refused.
        super().__init__(today)
        # The library sets no time-out of its own.
        requests = self.session.requests_session
        requests.request = partial(requests.request, timeout=self.web.timeout)

    def close(self) -> None:
        super().close()
        self.session.close()

    def download(self, entry: Entry, key: str, since: np.datetime64 | None) -> Download:
        past = option(entry, "vintages")
        path = "v1/series/fetchallvintageseries" if past else "v1/series/fetchseries"
        reply = self.web.persist(partial(self._send, path, key))
        content = self.body(reply, key)
        try:
            vintages = [self._vintage(item, entry, key) for item in json.loads(content)]
        except RaggedEdgeError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            raise RaggedEdgeError(f"Macrobond sent no series, but {reply}.") from None
        if not any(len(rows) for _, rows in vintages):
            raise self.unavailable(key)
        return Download(changes.of_vintages(vintages) if past else vintages[0][1], [content])

    def _vintage(
        self, item: dict[str, Any], entry: Entry, key: str
    ) -> tuple[np.datetime64, pd.DataFrame]:
        """A series' failure sits inside a reply that succeeded."""
        if item.get("errorCode") == 404:
            raise self.unavailable(key)
        if item.get("errorCode") == 403:
            raise self.unavailable(key, "your licence does not cover it")
        if item.get("errorText"):
            raise RaggedEdgeError(f"Macrobond failed on {key}: {item['errorText']!r:.200}.")
        day = np.datetime64((item.get("vintageTimeStamp") or "NaT")[:10], "D")
        records = [
            {"series": key, "period": date[:10], "value": value}
            for date, value in zip(item["dates"], item["values"], strict=True)
            if value is not None
        ]
        content = json.dumps(records).encode()
        return day, self.rows(content, entry, key) if records else changes.empty()

    def _send(self, path: str, key: str) -> Reply:
        from macrobond_data_api.web import auth_exceptions as auth
        from requests import RequestException

        try:
            with self.session.get(path, params={"n": key}, stream=True) as response:
                chunks = response.iter_content(1 << 16)
                return self.web.receive(response.status_code, response.headers, chunks)
        except auth.AuthInvalidCredentialsException:
            raise Refused(
                f"Macrobond rejects the sign-in. Correct {MACROBOND_ID} and {MACROBOND_SECRET}."
            ) from None
        except auth.AuthTooManyRequestsException as error:
            raise Passing("too many sign-ins", error.retry_after) from None
        except (auth.AuthBaseException, RequestException) as error:
            raise Passing(type(error).__name__) from None


def _session() -> Any:
    try:
        from macrobond_data_api.web.scope import Scope
        from macrobond_data_api.web.session import Session
    except ImportError:
        raise Refused("Macrobond's library is missing. Install raggededge[macrobond].") from None
    if not (credential(MACROBOND_ID) and credential(MACROBOND_SECRET)):
        raise Refused(f"Macrobond needs credentials. Set {MACROBOND_ID} and {MACROBOND_SECRET}.")
    try:
        return Session(
            credential(MACROBOND_ID),
            credential(MACROBOND_SECRET),
            Scope.READ_MB,
            api_url=address("MACROBOND", "https://api.macrobondfinancial.com"),
            authorization_url=address(
                "MACROBOND_AUTH", "https://apiauth.macrobondfinancial.com/mbauth"
            ),
            use_access_token_cache=False,
        )
    except ValueError:
        raise Refused("Macrobond's addresses must start with https. Correct them.") from None
