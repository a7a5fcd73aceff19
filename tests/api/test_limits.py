import json

import pytest
from graphql import get_introspection_query
from starlette.websockets import WebSocketDisconnect

from api.limits.bodies import MAX_ANONYMOUS_BYTES
from services import hubs
from services.auctions import directory
from tests.support.api import codes
from tests.support.builders import add_auction

STATUSES = "subscription { auctionStatus { status } }"
JSON = {"Content-Type": "application/json"}
FRAGMENT_BOMB = "{ ...f0 } fragment f40 on Query { hubs { code } }" + "".join(
    f" fragment f{n} on Query {{ ...f{n + 1} ...f{n + 1} }}" for n in range(40)
)
PAGES = """query($n: Int = 1000) { auctions(first: $n) { nodes { periods {
    prices { type source sink price } a: prices { type source sink price }
    b: prices { type source sink price } } } } }"""


def refused_for(answer):
    assert codes(answer) == ["LIMIT_EXCEEDED"]
    return answer["errors"][0]["message"]


@pytest.mark.parametrize(
    ("query", "words"),
    [
        pytest.param(
            "{" + "".join(f"a{n}: __typename " for n in range(51)) + "}", "51 aliases", id="aliases"
        ),
        pytest.param("{" + "__typename " * 601 + "}", "selects 601 fields", id="fields"),
        pytest.param("{ __typename }" + " " * 1_000_000, "Send data in variables", id="length"),
        pytest.param(
            "{ register(first: " + "9" * 5000 + ") { totalCount } }", "digits", id="number"
        ),
        pytest.param(FRAGMENT_BOMB, "cost", id="fragments"),
        pytest.param(PAGES, "cost", id="pages"),
    ],
)
def test_a_document_beyond_a_limit_is_refused_and_told_which(api, query, words):
    assert words in refused_for(api.send(query))
    with api.subscribe(query) as receive:
        assert words in refused_for(receive())


def test_absurd_nesting_is_refused_by_name(api):
    assert "nested too deeply" in api.send("{a" * 5000 + "}" * 5000)["errors"][0]["message"]


def test_depth_is_counted_through_fragments(api, monkeypatch):
    monkeypatch.setattr("api.limits.documents.MAX_DEPTH", 3)
    query = "{ auctions { nodes { ...f } } } fragment f on Auction { periods { period } }"
    assert "depth 4" in refused_for(api.send(query))


def test_cost_follows_the_page_size_in_the_variables(api):
    assert api.ask(PAGES, n=10) == {"nodes": []}
    assert "cost" in refused_for(api.send(PAGES, n=1000))


def test_a_tools_introspection_query_is_within_the_limits(api):
    assert api.ask(get_introspection_query())["queryType"]["name"] == "Query"


@pytest.mark.parametrize("settings", [{"max_request_bytes": 9_000_000}])
def test_a_body_is_limited_by_who_sends_it_however_it_is_framed(api):
    def post(caller, size, streamed=False):
        body = json.dumps({"query": "{ __typename }", "pad": "x" * size}).encode()
        content = iter([body]) if streamed else body
        return api.client.post("/graphql", content=content, headers=JSON | caller.headers)

    operator = api.as_("operator")
    assert post(operator, MAX_ANONYMOUS_BYTES).json() == {"data": {"__typename": "Query"}}
    for streamed in (False, True):
        for caller, size in ((api, MAX_ANONYMOUS_BYTES), (operator, 9_000_000)):
            answer = post(caller, size, streamed)
            assert (answer.status_code, codes(answer.json())) == (413, ["REQUEST_TOO_LARGE"])
    upload = api.client.post("/graphql", files={"0": b"x" * (MAX_ANONYMOUS_BYTES + 1)})
    assert upload.status_code == 413


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"\xff\xfe{",
        b"5",
        b"null",
        b'[{"query": "{a}"}]',
        b"[" * 100_000,
        b'{"a":' + b"9" * 9000 + b"}",
    ]
    + [b'{"query": "{a}", "%s": 5}' % name for name in (b"variables", b"operationName")],
    ids=lambda body: repr(body[:24]),
)
def test_an_unreadable_body_is_a_400(api, body):
    answer = api.client.post("/graphql", content=body, headers=JSON)
    assert (answer.status_code, codes(answer.json())) == (400, ["INVALID_REQUEST"])


@pytest.mark.parametrize(
    "files_map", ["[]", '{"0": 5}', '{"0": ["variables.a.b.7"]}', '{"9": ["a"]}']
)
def test_a_malformed_upload_is_a_400(api, files_map):
    form = {"operations": '{"query": "{ __typename }", "variables": {}}', "map": files_map}
    assert api.client.post("/graphql", data=form, files={"0": b"x"}).status_code == 400


def test_a_mutation_cannot_be_sent_by_get(api):
    asked = 'mutation { removeUser(input: {id: "x"}) { errors { code } } }'
    assert api.as_("admin").get("/graphql", query=asked).status_code == 405


def test_a_malformed_websocket_message_closes_the_socket(api):
    with api.client.websocket_connect("/graphql", ["graphql-transport-ws"]) as socket:
        socket.send_json({"type": "connection_init"})
        socket.receive_json()
        socket.send_json({"type": "subscribe", "id": "1", "payload": 5})
        with pytest.raises(WebSocketDisconnect) as closed:
            socket.receive_json()
    assert closed.value.code == 4400


def test_the_legacy_websocket_protocol_is_off(api):
    with api.client.websocket_connect("/graphql", ["graphql-ws"]) as socket:
        assert socket.receive()["code"] == 4406


@pytest.mark.parametrize("settings", [{"requests_per_minute": 3}])
def test_one_callers_flood_is_refused_and_leaves_others_alone(api):
    flooding = api.as_("operator")
    answers = [flooding.get("/graphql", query="{ __typename }") for _ in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert answers[3].headers["retry-after"] == "60"
    with flooding.subscribe(STATUSES) as receive:
        assert codes(receive()) == ["RATE_LIMITED"]
    assert api.as_("authority").ask("{ __typename }") == "Query"
    assert {api.get("/healthz").status_code for _ in range(5)} == {200}


@pytest.mark.parametrize("settings", [{"subscriptions_per_caller": 2}])
def test_a_caller_holds_only_so_many_subscriptions(api, market):
    add_auction(market)
    with api.client.websocket_connect("/graphql", ["graphql-transport-ws"]) as socket:
        socket.send_json({"type": "connection_init"})
        socket.receive_json()

        def subscribe(name):
            socket.send_json({"id": name, "type": "subscribe", "payload": {"query": STATUSES}})
            return socket.receive_json()

        assert [subscribe(name)["type"] for name in "ab"] == ["next", "next"]
        assert subscribe("c")["payload"][0]["extensions"]["code"] == "RATE_LIMITED"
        socket.send_json({"id": "a", "type": "complete"})
        socket.send_json({"type": "ping"})
        socket.receive_json()
        assert subscribe("d")["type"] == "next"


def test_a_bug_is_masked_in_queries_and_subscriptions(api, monkeypatch):
    def broken(*_):
        raise RuntimeError("12.5 MW at $18.40")

    monkeypatch.setattr(directory, "get_auction", broken)
    monkeypatch.setattr(hubs, "select", broken)
    with api.subscribe('subscription { auctionStatus(auction: "A") { status } }') as receive:
        answers = [receive(), api.send("{ hubs { code } }")]
    for answer in answers:
        assert codes(answer) == ["INTERNAL_ERROR"]
        assert "18.40" not in json.dumps(answer)


def test_a_nul_character_gets_a_typed_error(api):
    asked = "query($n: String!) { auction(name: $n) { name } }"
    assert codes(api.send(asked, n="A\0")) == ["INVALID_TEXT"]


@pytest.mark.parametrize(
    ("settings", "allowed"),
    [({}, False), ({"cors_origins": "https://desk.example, https://b.example"}, True)],
)
def test_another_sites_pages_may_call_only_if_the_setting_names_it(api, allowed):
    origin = {"Origin": "https://desk.example"}
    asked = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    preflight = api.client.options("/graphql", headers=origin | asked)
    assert ("access-control-allow-origin" in preflight.headers) == allowed
    try:
        with api.client.websocket_connect("/graphql", ["graphql-transport-ws"], headers=origin):
            connected = True
    except WebSocketDisconnect:
        connected = False
    assert connected == allowed


def test_a_subscription_sent_as_a_plain_request_is_told_how_to_subscribe(api):
    answer = api.send(STATUSES)
    assert codes(answer) == ["INVALID_REQUEST"]
    assert "text/event-stream" in answer["errors"][0]["message"]


def test_an_empty_subscription_is_the_callers_fault(api):
    with api.subscribe("") as receive:
        assert codes(receive()) == ["INVALID_REQUEST"]
