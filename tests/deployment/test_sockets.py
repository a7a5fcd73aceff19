import json
import socket
from contextlib import closing, suppress

from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from services.config import Config
from services.startup import open_market
from tests.support.api import Api
from tests.support.processes import Server

INIT = {"type": "connection_init"}
FOLLOW = 'subscription { noticePublished(after: "0") { cursor } }'


def operation(number, query):
    return {"id": str(number), "type": "subscribe", "payload": {"query": query}}


LAST_WORDS = [
    [],
    [INIT],
    [INIT, {"type": "ping"}],
    [INIT, INIT],
    [{"type": "connection_init", "payload": {"Authorization": "Bearer expired"}}],
    [INIT, *(operation(n, FOLLOW) for n in range(5))],
    [INIT, *(operation(n, "{ market { now } }") for n in range(5))],
    [INIT, operation(1, FOLLOW), operation(2, "{"), operation(3, "{")],
]


def test_no_way_of_leaving_a_websocket_logs_an_error(tmp_path):
    with Server(tmp_path / "log", "serve", "--data", tmp_path, "--workers", 0) as server:
        with closing(open_market(Config(data=tmp_path, database_url=None))) as market:
            operator = Api(market, server.client).as_("operator")
        for _ in range(10):
            operator.do("publishNotice", {"title": "Notice", "body": "Made up."})
        address = f"{server.url.replace('http', 'ws')}/graphql"
        for messages in LAST_WORDS * 3:
            for abruptly in (False, True):
                with connect(address, subprotocols=["graphql-transport-ws"], proxy=None) as client:
                    for message in messages:
                        with suppress(ConnectionClosed):
                            client.send(json.dumps(message))
                    if abruptly:
                        with suppress(OSError):
                            client.socket.shutdown(socket.SHUT_RDWR)
        with operator.subscribe(FOLLOW) as receive:
            assert "cursor" in receive()
            server.stop()
    assert [line for line in server.output.splitlines() if '"level": "error"' in line] == []
