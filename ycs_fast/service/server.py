"""Running the routes under Uvicorn."""

from __future__ import annotations

import asyncio
import gc
import importlib
import socket
import sys
from collections.abc import Callable, Coroutine
from typing import Any

import uvicorn

from .app import Service, app_for
from .guard import Access

SWITCH_INTERVAL = 0.001  # seconds for which a block's thread may keep the loop waiting
GRACE = 3  # seconds for the requests under way, once the server is told to end


def bound_socket(host: str, port: int) -> socket.socket:
    """It does not listen yet."""
    listener = None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, proto=socket.IPPROTO_TCP)[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, sys.platform != "win32")
        listener.bind(address)
    except OSError as fault:
        if listener:
            listener.close()
        raise OSError(f"cannot listen on {host}, port {port}: {fault.strerror}; see --host and --port") from None
    return listener


class Server(uvicorn.Server):
    def __init__(self, service: Service, access: Access, once_started: Callable[[], Coroutine[Any, Any, None]]) -> None:
        # No request is logged, since a careless client may put the token into an address.
        quiet: dict[str, Any] = {"access_log": False, "log_level": "warning", "server_header": False}
        app = app_for(service, access)
        super().__init__(uvicorn.Config(app, ws="none", lifespan="off", timeout_graceful_shutdown=GRACE, **quiet))
        self._service, self._once_started = service, once_started
        self._beside: asyncio.Task[None] | None = None

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        importlib.import_module("numpy.ma")  # which NumPy would load in the middle of the first `add`
        sys.setswitchinterval(SWITCH_INTERVAL)
        gc.freeze()  # or a full collection would look through every block's list in the middle of an answer
        await super().startup(sockets)
        self._beside = asyncio.create_task(self._once_started())

    async def on_tick(self, counter: int) -> bool:
        if self._beside and self._beside.done():
            self._beside.result()  # its failure ends the server
        return await super().on_tick(counter)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        if self._beside:
            self._beside.cancel()
        self._service.end_long_requests()
        await super().shutdown(sockets)
