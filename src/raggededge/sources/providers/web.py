"""Requests that are paced, timed out, bounded in size, and retried while that may help."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from math import ceil
from time import monotonic, sleep, time
from typing import NamedTuple

import httpx
import tenacity
from socksio import SOCKSError

from raggededge.sources.providers.failures import Down, Refused, Throttled, TimedOut, Transient
from raggededge.sources.providers.pace import Pace
from raggededge.sources.providers.route import Route
from raggededge.sources.providers.secrets import redact
from raggededge.sources.readers import limits

TRANSIENT_STATUSES = {408, 429, 500, *range(502, 600)}
LONGEST_WAIT = 120  # seconds; a provider that asks for more is treated as down
SLOWEST = 10  # time-outs that one reply may take in all, however steadily it trickles
MOST_TIMEOUTS = 3  # of one request's attempts, since each costs a whole time-out

Pairs = Iterable[tuple[str, str]]


class Reply(NamedTuple):
    status: int
    headers: Mapping[str, str]
    content: bytes

    @property
    def is_page(self) -> bool:
        return bool(re.search(rb"(?i)<(!doctype html|html)\b", self.content[:2000]))

    @property
    def redirect(self) -> str:
        """Where it points, without a query, which may hold a token."""
        return self.headers.get("location", "").partition("?")[0] if 300 < self.status < 400 else ""

    def __str__(self) -> str:
        if self.redirect:
            return f"status {self.status} and a redirect to {quoted(self.redirect.encode())}"
        if self.is_page:
            return f"status {self.status} and a web page"
        said = quoted(self.content)
        return f"status {self.status}{said and ': '}{said}"


def quoted(content: bytes) -> str:
    """A provider's words, fit for one line of a message."""
    words = redact(content[:2000]).decode(errors="replace").split()
    return "".join(filter(str.isprintable, " ".join(words)))[:200]


class Web:
    """One provider's requests. Redirects are not followed."""

    def __init__(self, name: str, pace: Pace) -> None:
        self.name, self.pace = name, pace
        self.timeout = _setting("RAGGEDEDGE_TIMEOUT", 60)
        self.retries = int(_setting("RAGGEDEDGE_RETRIES", 4))
        self.retry = True  # whether to retry at all
        self._routes: dict[tuple[str, bytes], Route] = {}

    def close(self) -> None:
        for route in self._routes.values():
            route.client.close()

    def get(self, url: str, query: Pairs = (), headers: Pairs = ()) -> Reply:
        return self.with_retries(lambda: self.once(url, query, headers))

    def once(self, url: str, query: Pairs = (), headers: Pairs = ()) -> Reply:
        route = self._route(url)
        try:
            with route.client.stream("GET", url, params=[*query], headers=[*headers]) as response:
                reply = self.receive(response.status_code, response.headers, response.iter_bytes())
        except (httpx.HTTPError, SOCKSError) as error:
            raise route.failure(error, self.name) from None
        if reply.status == 407:
            raise route.rejected()
        return reply

    def receive(self, status: int, headers: Mapping[str, str], chunks: Iterable[bytes]) -> Reply:
        deadline, content = monotonic() + SLOWEST * self.timeout, bytearray()
        stated = headers.get("content-length", "")
        limits.check("bytes", int(stated) if stated.isdecimal() else 0)
        for chunk in chunks:
            content += chunk
            limits.check("bytes", len(content))
            if monotonic() > deadline:
                raise TimedOut("the reply came too slowly")
        # With no stated length, only an unfinished last line shows that a table was cut off.
        unframed = not stated and "transfer-encoding" not in headers
        if unframed and "csv" in headers.get("content-type", "") and content[-1:] not in b"\n":
            raise Transient("the reply was cut short")
        return Reply(status, headers, bytes(content))

    def with_retries(self, send: Callable[[], Reply]) -> Reply:
        """Send until the reply is a final one, waiting 1, 2, 4... seconds or as long as asked."""
        failures: list[Transient] = []

        def attempt() -> Reply:
            self._await_turn()
            reply = send()
            if reply.status in TRANSIENT_STATUSES:
                raise Transient(str(reply), _retry_after(reply.headers.get("retry-after", "")))
            if "sorry." in reply.redirect:  # sorry.ec.europa.eu
                raise Transient("it redirects to its outage page")
            return reply

        def worth_retrying(error: BaseException) -> bool:
            if not isinstance(error, Transient):
                return False
            failures.append(error)
            timeouts = sum(isinstance(failure, TimedOut) for failure in failures)
            return self.retry and error.wait <= LONGEST_WAIT and timeouts < MOST_TIMEOUTS

        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(worth_retrying),
            stop=tenacity.stop_after_attempt(self.retries + 1),
            wait=lambda _: max(failures[-1].wait, min(2 ** (len(failures) - 1), LONGEST_WAIT)),
            sleep=sleep,
            reraise=True,
        )
        try:
            return retrying(attempt)
        except Transient as error:
            message = f"{self.name} is not answering ({error})."
            if error.wait:
                raise Throttled(f"{message} It asks for a wait of {error.wait:.0f} s.") from None
            raise Down(message) from None

    def _await_turn(self) -> None:
        pace, delay = self.pace, self.pace.delay()
        if delay > LONGEST_WAIT:
            limit = f"{self.name} allows {pace.calls} requests in {pace.seconds / 60:.0f} minutes"
            # Only a catalog too long for one allowance is worth the wait: no rerun would finish it.
            if pace.made < pace.calls:
                raise Throttled(f"{limit}, and earlier runs have used them. Run again later.")
            print(f"{limit}. Waiting {ceil(delay / 60)} minutes for more.", file=sys.stderr)
        if delay:
            sleep(delay)
        pace.count()

    def _route(self, address: str) -> Route:
        with suppress(httpx.InvalidURL):
            url = httpx.URL(address)
            if url.scheme in ("http", "https") and url.host:
                if (url.scheme, url.netloc) not in self._routes:
                    self._routes[url.scheme, url.netloc] = Route(url, self.timeout)
                return self._routes[url.scheme, url.netloc]
        raise Refused(f"The address of {self.name} is no URL. Correct its variable.")


def _retry_after(header: str) -> float:
    """Seconds, from a number of them or a date."""
    if header.strip().isdecimal():
        return float(header)
    with suppress(ValueError, TypeError):
        return max(parsedate_to_datetime(header).timestamp() - time(), 0)
    return 0


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    if text and not re.fullmatch(r"\d{1,6}(\.\d+)?", text):
        raise Refused(f"{name} is {text!r}. Set it to a number, such as {default}.")
    return float(text or default)
