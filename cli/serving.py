"""Runs the server, with its timetable, workers and Valkey, until Ctrl-C or SIGTERM."""

import gc
import socket
import sys
from collections.abc import Callable

import uvicorn

from api.app import create_app
from api.arriving import TimedProtocol
from api.limits.bodies import MAX_ANONYMOUS_BYTES
from cli.supervisor import supervising
from domain.error_codes import ErrorCode
from domain.errors import refusal
from services.config import Config
from services.market import Market
from workers.timetable import keeping_timetable


def bind(config: Config) -> socket.socket:
    """Take the port first, so that a clash is reported before any slow work."""
    listener = socket.socket(socket.AF_INET6 if ":" in config.host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((config.host, config.port))
    except (OSError, TypeError) as error:  # The second is for a name that cannot be a host's.
        listener.close()
        cause = getattr(error, "strerror", error)
        place = f"{config.host} port {config.port}"
        message = f"Cannot listen on {place}: {cause}. Give another --host or --port."
        raise refusal(ErrorCode.PORT_UNAVAILABLE, message) from None
    return listener


def _collect_less_often() -> None:
    """A full collection walks the schema and every library, and a burst of bids sets off many."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


def serve(market: Market, listener: socket.socket, on_ready: Callable[[str], None]) -> None:
    host, port = listener.getsockname()[:2]
    url = market.config.public_url or f"http://{f'[{host}]' if ':' in host else host}:{port}"

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            _collect_less_often()
            on_ready(url.rstrip("/"))
            sys.stdout.flush()

    # While one thread reads a huge file, each of the others waits this long after every query.
    sys.setswitchinterval(0.001)
    if not market.is_sandbox:  # There, a move of the clock closes a window at once.
        market.arrivals.allow_backdating()
    with supervising(market.config):
        settings = uvicorn.Config(
            create_app(market),
            http=TimedProtocol,
            log_config=None,
            access_log=False,
            server_header=False,
            forwarded_allow_ips=market.config.trusted_proxies,
            ws_max_size=MAX_ANONYMOUS_BYTES,
            # Event streams never end by themselves.
            timeout_graceful_shutdown=2,
        )
        with keeping_timetable(market):
            Server(settings).run([listener])
