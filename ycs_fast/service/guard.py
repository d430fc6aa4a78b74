"""Who may ask: the token, and the headers by which another site's page gives itself away."""

from __future__ import annotations

import base64
import hmac
import ipaddress
import socket
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .refusal import Refusal

# On every answer. The board loads nothing from elsewhere, and no other page may frame it.
HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"  # on which the service listens
    token: str | None = field(default=None, repr=False)
    other_hosts: Iterable[str] = ()  # names by which it may be asked for
    other_origins: Iterable[str] = ()  # sites whose pages may call it

    def check(self, headers: Headers) -> None:
        host = headers.get("host", "")
        if not self._knows(_name_in(host)):
            raise Refusal(403, f"this service does not answer to the Host {host!r}; if it should, see --allow-host")
        origin, ours = headers.get("origin"), (f"http://{host.lower()}", f"https://{host.lower()}", *self.other_origins)
        if origin is not None and origin.lower() not in ours:
            raise Refusal(403, f"the Origin {origin!r} is another site; if it is yours, see --allow-origin")
        is_embedded = origin is None and headers.get("sec-fetch-mode") != "navigate"
        if is_embedded and headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            raise Refusal(403, "the request comes from a page of another site")
        if self.token and not hmac.compare_digest(_token_in(headers.get("authorization", "")), self.token.encode()):
            cause = "this service needs its token: send 'Authorization: Bearer TOKEN', or give it as the password"
            raise Refusal(401, cause, {"WWW-Authenticate": 'Basic realm="ycs-fast: the token is the password"'})

    def _knows(self, name: str) -> bool:
        """A page can point a name of its own at this machine, but not an address."""
        if is_loopback(name) or name in map(_name_in, self.other_hosts):
            return True
        if is_loopback(self.host):
            return False
        return _address_in(name) is not None or name in (self.host.lower(), socket.gethostname().lower())


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            is_start = message["type"] == "http.response.start"
            await send({**message, "headers": [*message["headers"], *HEADERS]} if is_start else message)

        app = self.app
        if scope["type"] != "lifespan":
            try:
                self.access.check(Headers(scope=scope))
            except Refusal as refusal:
                app = refusal.response()
        await app(scope, receive, send_with_headers)


async def body_of(request: Request, megabytes: int) -> bytes:
    """One that says that it is too large is refused before any of it is read."""
    body, most = bytearray(), megabytes << 20
    refusal = Refusal(413, f"the body is larger than the limit of {megabytes} MB for this route")
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            raise refusal
    return bytes(body)


def is_loopback(host: str) -> bool:
    return host.lower() == "localhost" or bool((address := _address_in(host)) and address.is_loopback)


def _address_in(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    with suppress(ValueError):
        return ipaddress.ip_address(host)
    return None


def _name_in(host: str) -> str:
    """Without its port."""
    with suppress(ValueError):
        if (parts := urlsplit(f"//{host}")).netloc == host and "@" not in host:
            return parts.hostname or ""
    return ""


def _token_in(authorization: str) -> bytes:
    """A browser sends it as the password of any user."""
    scheme, _, given = authorization.partition(" ")
    with suppress(ValueError):
        if scheme.lower() == "basic":
            return base64.b64decode(given).partition(b":")[2]
    return given.strip().encode("latin-1") if scheme.lower() == "bearer" else b""
