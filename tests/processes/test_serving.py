import json
import signal
import subprocess
import sys

import pytest

from tests.support.api import codes
from tests.support.cluster import Cluster
from tests.support.command import ROOT, ftr
from tests.support.processes import Server, running, wait_for
from tests.support.sign_in import PASSWORD, holding, user_tokens


def serve(tmp_path):
    return Server(tmp_path / "serve.log", "serve", "--data", tmp_path / "market")


def test_an_idle_worker_ends_on_sigterm_with_no_listener_to_wait_for(tmp_path):
    with Cluster(tmp_path, "sqlite") as cluster:
        worker, redis = cluster.worker(), cluster.market.broker.redis
        wait_for(lambda: redis.info("clients")["blocked_clients"], what="the worker to be idle")
        assert redis.pubsub_channels() == []
        worker.process.terminate()
        assert worker.process.wait(30) == 0


def test_help_imports_no_solver_and_no_server():
    code = "import sys, cli.main; cli.main.build(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    heavy = {"pyomo", "highspy", "swiglpk", "scipy", "numpy", "strawberry", "sqlalchemy"}
    assert heavy.isdisjoint(loaded)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_stops_the_server_its_worker_and_valkey(tmp_path, number):
    with serve(tmp_path) as server:
        wait_for(lambda: server.api.get("/readyz").json()["status"] == "ok")
        family = server.family()
        assert len(family) == 3
        server.process.send_signal(number)
        assert server.process.wait(60) == (-number if number == signal.SIGKILL else 0)
        wait_for(lambda: not any(map(running, family)))
        assert "Traceback" not in server.output


def test_a_new_market_is_empty_and_says_how_to_make_its_first_administrator(tmp_path):
    data = tmp_path / "market"
    data.mkdir(mode=0o755)
    with serve(tmp_path) as server:
        wait_for(lambda: f"ftr user add EMAIL --scope admin --data {data}" in server.output)
        assert server.api.ask("{ participants { totalCount } }") == {"totalCount": 0}
        added = ftr(
            "user", "add", "a@market.example", "--scope", "admin", "--data", data, input=PASSWORD
        )
        assert added.returncode == 0, added.stderr
        tokens = user_tokens(server.api, "a@market.example")
        made = holding(server.api, tokens).do(
            "addApiClient", {"name": "Operator", "scope": "OPERATOR"}, "client { id } clientSecret"
        )
        operator = server.sign_in(
            {"client_id": made["client"]["id"], "client_secret": made["clientSecret"]}
        )
        assert codes(operator.attempt("advanceClock", {"to": "2099-01-01T00:00:00Z"})) == [
            "NOT_A_SANDBOX"
        ]

        assert {file.stat().st_mode & 0o777 for file in data.glob("market.db*")} == {0o600}
        second = ftr("serve", "--data", data, "--port", "0")
        assert (second.returncode, "Another ftr is serving" in second.stderr) == (2, True)
        log = server.output
    assert '"route": "graphql"' in log
    assert all(json.loads(line) for line in log.splitlines() if line.startswith("{"))
    for secret in (PASSWORD, made["clientSecret"], tokens["access_token"], tokens["refresh_token"]):
        assert secret not in log
    assert "is whole" in ftr("audit", "verify", "--data", data).stdout
    assert "holds a real market" in ftr("demo", "--data", data, "--port", "0").stderr


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"FTR_PORT": "http"}, "FTR_PORT"),
        ({"FTR_HOST": "é.."}, "Cannot listen"),
        ({"FTR_REDIS_URL": "unix:///nowhere?pasword=hush"}, "FTR_REDIS_URL"),
        ({"FTR_CORS_ORIGINS": "desk.example"}, "FTR_CORS_ORIGINS"),
        ({"FTR_PUBLIC_URL": "https://ftr.example:web"}, "FTR_PUBLIC_URL"),
        ({"FTR_DATABASE_URL": "mysql://a/b"}, "FTR_DATABASE_URL must be"),
        ({"FTR_DATABASE_URL": "postgresql://u:hush@/none?host=/nowhere"}, "Cannot open"),
        ({"FTR_DATABASE_URL": "postgresql://u@/none?host=/nowhere&password=hush"}, "Cannot open"),
    ],
)
def test_a_bad_setting_gets_one_message(tmp_path, setting, words):
    result = ftr("serve", "--data", tmp_path, env={"FTR_PORT": 0} | setting)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert words in result.stderr
    assert "hush" not in result.stderr


def test_an_argument_that_is_not_text_gets_one_message(tmp_path):
    result = ftr("client", "add", "Caf\udce9", "--scope", "admin", "--data", tmp_path)
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
