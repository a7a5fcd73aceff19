"""How long a request's last byte lay in the operating system before the server read it.

Linux keeps that time for each connection, so a busy server can still stamp a request truly.
Elsewhere, and under another ASGI server, a request is stamped when it is read.
"""

import asyncio
import socket
import struct
import sys
from contextlib import suppress
from functools import partial

from starlette.types import Scope
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_KEY = "seconds_unread"
# The start of Linux's `struct tcp_info`, up to its `tcpi_last_data_recv` in milliseconds.
_LAST_DATA_RECEIVED = struct.Struct("52xI")
CLOCK_TICK_SECONDS = 0.01
"""The kernel counts in ticks of up to this. One is taken off, so that no stamp is ever early."""


class TimedProtocol(HttpToolsProtocol):
    """Uvicorn's HTTP, with what `seconds_unread` needs. A WebSocket inherits it at the upgrade."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.app_state = {**self.app_state, _KEY: partial(_since_last_data, transport)}


def seconds_unread(scope: Scope) -> float:
    measure = scope.get("state", {}).get(_KEY)
    return measure() if measure else 0.0


def _since_last_data(transport: asyncio.Transport) -> float:
    # A closed connection's descriptor may already be another's.
    if sys.platform == "linux" and not transport.is_closing():
        with suppress(OSError, struct.error):
            connection = transport.get_extra_info("socket")
            facts = connection.getsockopt(socket.SOL_TCP, socket.TCP_INFO, _LAST_DATA_RECEIVED.size)
            milliseconds: int = _LAST_DATA_RECEIVED.unpack(facts)[0]
            return max(0.0, milliseconds / 1000 - CLOCK_TICK_SECONDS)
    return 0.0
