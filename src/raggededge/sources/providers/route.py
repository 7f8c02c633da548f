"""The way to a provider: the proxy and the certificates that this machine's settings name."""

import os
import socket
import ssl
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from threading import Timer
from typing import Any
from urllib.request import getproxies, proxy_bypass

import httpx

from raggededge.sources.providers.failures import Down, Refused, TimedOut, Transient

# FRED stalls on a name that does not begin with a known library's.
USER_AGENT = f"python-httpx/{httpx.__version__} raggededge/{version('raggededge')}"


class Route:
    """A client for one host. Messages name the proxy's variable, as its value may be a secret."""

    def __init__(self, url: httpx.URL, timeout: float) -> None:
        self.proxy_setting, proxy = _proxy_for(url)
        authorities = _authorities()
        try:
            self.client = httpx.Client(
                timeout=timeout,
                headers={"User-Agent": USER_AGENT},
                verify=authorities,
                proxy=proxy,
                trust_env=False,
                event_hooks={"request": [_limit_socks_greeting]},
            )
        except (httpx.InvalidURL, ValueError):
            raise self._unusable_proxy() from None

    def failure(self, error: Exception, provider: str) -> Exception:
        """What an error in sending means."""
        said = f"{type(error).__name__}: {error}"
        if "CERTIFICATE_VERIFY_FAILED" in said:
            return untrusted(provider, said, "SSL_CERT_FILE")
        if not isinstance(error, httpx.HTTPError):
            return self._unusable_proxy()
        if isinstance(error, httpx.ProxyError) and any(
            sign in said.lower() for sign in ("407", "password", "no acceptable")
        ):
            return self.rejected()
        way = self.proxy_setting and f", through the proxy in {self.proxy_setting}"
        return (TimedOut if isinstance(error, httpx.TimeoutException) else Transient)(said + way)

    def rejected(self) -> Refused:
        return Refused(
            f"The proxy wants a user and password that it accepts. Give them in "
            f"{self.proxy_setting or 'HTTPS_PROXY'}, as http://user:password@host:port."
        )

    def _unusable_proxy(self) -> Refused:
        return Refused(
            f"The proxy in {self.proxy_setting} does not answer as its address says it should. "
            "Write it as http://host:port or socks5://host:port."
        )


def untrusted(provider: str, said: str, variable: str) -> Refused | Down:
    """A certificate that failed its check. `variable` names the trusted authorities."""
    if "has expired" in said:
        return Down(f"The certificate of {provider} has expired.")
    file = os.environ.get(variable)
    trusted = f"in {variable} ({file})" if file else "that is trusted"
    return Refused(
        f"No authority {trusted} vouches for the certificate of {provider}. If your network "
        f"inspects traffic, set {variable} to a PEM file that includes its authority."
    )


def check_authorities(variable: str) -> ssl.SSLContext | None:
    """The authorities in the file that this variable names, if it is set."""
    if not (file := os.environ.get(variable, "").strip()):
        return None
    try:
        place = {"capath" if Path(file).is_dir() else "cafile": file}
        return ssl.create_default_context(**place)  # type: ignore[arg-type]
    except OSError as error:
        why = "holds no PEM certificate" if isinstance(error, ssl.SSLError) else "cannot be read"
        raise Refused(f"{variable} names {file}, which {why}. Correct or unset it.") from None


def _authorities() -> ssl.SSLContext:
    if named := check_authorities("SSL_CERT_FILE"):
        return named
    # A firm's own authority is usually in the system's store, which httpx leaves out.
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context


def _proxy_for(url: httpx.URL) -> tuple[str, str | None]:
    """Where the proxy for this address is set, and its URL."""
    proxies = getproxies()
    kind = next((kind for kind in (url.scheme, "all") if proxies.get(kind)), None)
    if kind is None or proxy_bypass(url.netloc.decode()):
        return "", None
    variables = (name for name in (f"{kind}_proxy", f"{kind.upper()}_PROXY") if name in os.environ)
    scheme, _, place = proxies[kind].strip().rpartition("://")
    # Desktops write a SOCKS proxy without its version.
    scheme = {"": "http", "socks": "socks5"}.get(scheme.lower(), scheme)
    return next(variables, "the system's settings"), f"{scheme}://{place}"


def _limit_socks_greeting(request: httpx.Request) -> None:
    """httpcore would wait without end for a proxy that does not answer in SOCKS."""
    timers: list[Timer] = []

    def trace(event: str, about: dict[str, Any]) -> None:
        if event.endswith("setup_socks5_connection.started"):
            connection = about["stream"].get_extra_info("socket")
            timers.append(Timer(request.extensions["timeout"]["connect"], _hang_up, [connection]))
            timers[-1].start()
        elif timers:
            timers.pop().cancel()

    request.extensions["trace"] = trace


def _hang_up(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
