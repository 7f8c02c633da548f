"""Macrobond's web API, through the vendor's library. A key is a series name, such as usgdp."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from raggededge.errors import RaggedEdgeError
from raggededge.sources import changes
from raggededge.sources.providers.failures import Refused, TimedOut, Transient
from raggededge.sources.providers.provider import Download, Provider, Request, address
from raggededge.sources.providers.route import check_authorities, untrusted
from raggededge.sources.providers.secrets import MACROBOND_ID, MACROBOND_SECRET, credential
from raggededge.sources.providers.web import Reply

AUTHORITIES = "REQUESTS_CA_BUNDLE"  # where its library looks for certificates


class Macrobond(Provider):
    NAME = "Macrobond"
    PACE = (100, 10)

    def __init__(self, today: np.datetime64, requests: Sequence[Request]) -> None:
        check_authorities(AUTHORITIES)
        self.session = _session()  # One for the run: frequent sign-ins are refused.
        super().__init__(today, requests)
        # The library sets no time-out of its own.
        client = self.session.requests_session
        client.request = partial(client.request, timeout=self.web.timeout)

    def close(self) -> None:
        super().close()
        self.session.close()

    def download(self, request: Request) -> Download:
        key, with_vintages = request.key, request.wants_vintages
        path = "v1/series/fetchallvintageseries" if with_vintages else "v1/series/fetchseries"
        reply = self.web.with_retries(partial(self._send, path, key))
        content = self.body(reply, key)
        try:
            vintages = [self._vintage(item, request) for item in json.loads(content)]
        except RaggedEdgeError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError):
            raise RaggedEdgeError(f"Macrobond sent no series, but {reply}.") from None
        if not any(len(rows) for _, rows in vintages):
            raise self.unavailable(key)
        return Download(
            changes.of_vintages(vintages) if with_vintages else vintages[0][1], [content]
        )

    def _vintage(
        self, item: dict[str, Any], request: Request
    ) -> tuple[np.datetime64, pd.DataFrame]:
        """A series' failure sits inside a reply that succeeded."""
        key = request.key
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
        return day, self.rows(content, request) if records else changes.empty()

    def _send(self, path: str, key: str) -> Reply:
        from macrobond_data_api.web import auth_exceptions as auth
        from requests import RequestException, Timeout

        try:
            with self.session.get(path, params={"n": key}, stream=True) as response:
                chunks = response.iter_content(1 << 16)
                return self.web.receive(response.status_code, response.headers, chunks)
        except auth.AuthInvalidCredentialsException:
            raise Refused(
                f"Macrobond rejects the sign-in. Correct {MACROBOND_ID} and {MACROBOND_SECRET}."
            ) from None
        except auth.AuthTooManyRequestsException as error:
            raise Transient("too many sign-ins", error.retry_after) from None
        except (auth.AuthBaseException, RequestException) as error:
            said = f"{error} {error.__context__}"  # not for messages: it may name a proxy's user
            if "CERTIFICATE_VERIFY_FAILED" in said:
                raise untrusted(self.NAME, said, AUTHORITIES) from None
            if "SOCKS support" in said:
                raise Refused(
                    "Macrobond's library needs PySocks for a SOCKS proxy. Install it."
                ) from None
            kind = TimedOut if isinstance(error, Timeout) else Transient
            raise kind(type(error).__name__) from None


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
