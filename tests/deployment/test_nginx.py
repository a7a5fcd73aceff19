"""The shipped configuration, run by a real nginx with TLS in front of a real server."""

import json
import ssl
from contextlib import closing, contextmanager
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from services.config import Config
from services.startup import open_market
from tests.support.api import Api, codes, file_input
from tests.support.command import ROOT
from tests.support.processes import Process, wait_for
from tests.support.proxies import free_ports, nginx
from tests.support.sign_in import PASSWORD, new_user

NOTICES = "subscription { noticePublished { notice { title } } }"


def shipped_site(server, http, https):
    """Only its addresses and paths are changed."""
    site = (ROOT / "deploy/nginx.conf").read_text()
    for shipped, ours in {
        "127.0.0.1:8000": f"127.0.0.1:{server}",
        "listen 80": f"listen 127.0.0.1:{http}",
        "listen 443": f"listen 127.0.0.1:{https}",
        "/etc/ssl/certs/": "",
        "/etc/ssl/private/": "",
        "/var/log/nginx/": "",
    }.items():
        assert shipped in site
        site = site.replace(shipped, ours)
    return site


@pytest.fixture(scope="module")
def site(tmp_path_factory, valkey):
    data, (port, http, https) = tmp_path_factory.mktemp("nginx"), free_ports(3)
    url = f"https://127.0.0.1:{https}"
    env = {"FTR_PUBLIC_URL": url, "FTR_REDIS_URL": valkey.url, "FTR_MAX_REQUEST_BYTES": 12_000_000}
    serve = ("serve", "--data", data, "--port", port, "--workers", 0)
    with (
        nginx(shipped_site(port, http, https)) as folder,
        closing(open_market(Config(data=data, redis_url=valkey.url))) as market,
        Process(data / "log", *serve, env=env) as server,
    ):
        wait_for(lambda: "is at" in server.output, what="the server")
        tls = ssl.create_default_context(cafile=folder / "ftr.pem")
        with httpx.Client(base_url=url, verify=tls, timeout=60, trust_env=False) as client:
            api = Api(market, client)
            yield SimpleNamespace(url=url, api=api, port=port, http=http, folder=folder)


@contextmanager
def greeted(address, origin):
    options = {"origin": origin, "proxy": None}
    with connect(f"{address}/graphql", subprotocols=["graphql-transport-ws"], **options) as socket:
        socket.send(json.dumps({"type": "connection_init"}))
        yield json.loads(socket.recv(60))["type"]


def test_a_person_signs_in_and_sees_a_notice_arrive(site, open_window):
    new_user(site.api.as_("admin"), "desk@market.example", "OPERATOR")
    window = open_window(site, "/notices", ignore_https_errors=True)
    window.button("Sign in").first.click()
    window.get_by_label("Email").fill("desk@market.example")
    window.get_by_label("Password").fill(PASSWORD)
    with window.expect_websocket() as opened:
        window.button("Sign in").click()
    expect(window.button("Sign out")).to_be_visible()
    window.loaded()
    site.api.as_("operator").do("publishNotice", {"title": "By nginx", "body": "Made up."})
    expect(window.get_by_role("heading", name="By nginx")).to_be_visible()
    assert opened.value.url.startswith("wss://")

    logged = (site.folder / "ftr.log").read_text()
    assert "POST 200" in logged
    assert "ticket" not in logged
    assert "code=" not in logged


def test_an_event_stream_is_not_held_back(site):
    operator = site.api.as_("operator")
    operator.do("publishNotice", {"title": "Streamed", "body": "Made up."})
    asked = {"query": NOTICES.replace("noticePublished", 'noticePublished(after: "0")')}
    headers = {"Accept": "text/event-stream"}
    with site.api.client.stream("POST", "/graphql", json=asked, headers=headers) as stream:
        assert any("Streamed" in line for line in stream.iter_lines())


def test_the_server_and_not_nginx_decides_how_large_an_upload_may_be(site):
    def upload(caller, size):
        wanted = {"file": file_input(b"x" * size)}
        body = {"query": "{ __typename }", "variables": wanted}
        return site.api.client.post("/graphql", json=body, headers=caller.headers)

    operator = site.api.as_("operator")
    assert upload(operator, 8_000_000).json() == {"data": {"__typename": "Query"}}
    for refused in (upload(operator, 10_000_000), upload(site.api, 8_000_000)):
        assert (refused.status_code, codes(refused.json())) == (413, ["REQUEST_TOO_LARGE"])


def test_plain_http_is_sent_to_https(site):
    answer = httpx.get(f"http://127.0.0.1:{site.http}/register", trust_env=False)
    assert (answer.status_code, answer.headers["location"]) == (308, "https://127.0.0.1/register")


def test_live_updates_work_behind_a_proxy_that_replaces_the_host_header(site):
    (port,) = free_ports(1)
    least = f"""server {{ listen 127.0.0.1:{port}; location / {{
        proxy_pass http://127.0.0.1:{site.port}; proxy_http_version 1.1;
        proxy_set_header Upgrade $http_upgrade; proxy_set_header Connection upgrade; }} }}"""
    with nginx(least):
        with greeted(f"ws://127.0.0.1:{port}", site.url) as answer:
            assert answer == "connection_ack"
        with (
            pytest.raises(InvalidStatus, match="403"),
            greeted(f"ws://127.0.0.1:{port}", "https://other.example"),
        ):
            pass
