import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from cli.logs import JsonLines
from services.actor import SYSTEM
from services.broker import Broker
from tests.support.builders import OPENS, add_auction


def samples(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {(s.name, *sorted(s.labels.values())): s.value for f in families for s in f.samples}


def test_a_server_without_redis_stays_ready_and_says_so(api, market, tmp_path):
    assert api.get("/readyz").json()["redis"] == "ok"
    market.broker = Broker(f"unix://{tmp_path}/absent.sock", 1)
    answer = api.get("/readyz")
    assert (answer.status_code, answer.json()["status"]) == (200, "degraded")
    assert samples(api)["ftr_redis_up",] == 0


def test_a_server_is_not_ready_once_a_later_release_migrates_its_database(api, market):
    with market.write(SYSTEM) as tx:
        tx.session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    assert api.get("/readyz").status_code == 503
    assert api.get("/healthz").status_code == 200


def test_metrics_count_requests_auctions_and_a_late_timetable(api, market, clock):
    add_auction(market)
    clock.now = OPENS.replace(minute=2)
    api.ask("{ __typename }")
    found = samples(api)
    assert found["ftr_http_requests_total", "200", "graphql"] == 1
    assert found["ftr_auctions", "SCHEDULED"] == 1
    assert found["ftr_timetable_lag_seconds",] >= 120


def test_a_logged_error_has_its_place_but_not_its_words():
    with pytest.raises(ValueError, match="MW") as caught:
        float("12.5 MW at $18.40")
    record = logging.makeLogRecord({"msg": "Unexpected", "exc_info": caught._excinfo})
    line = JsonLines().format(record)
    assert "$18.40" not in line
    assert json.loads(line)["error"] == "builtins.ValueError"
    assert "test_health.py" in json.loads(line)["stack"][0]
