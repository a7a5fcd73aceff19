import resource
import sqlite3
from contextlib import closing

import psutil
import pytest

from store import write_probe
from store.database import Database
from tests.support.api import codes, counting_statements
from tests.support.processes import Server, wait_for


@pytest.fixture
def never_kept(monkeypatch):
    monkeypatch.setattr(write_probe, "_KEPT_SECONDS", 0)


def readiness(api):
    answer = api.get("/readyz")
    return answer.status_code, answer.json()["database"]


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_a_read_only_postgresql_is_not_ready(api, market, never_kept):
    def set_read_only(value):
        with market.database.engine.begin() as connection:
            connection.exec_driver_sql("SET TRANSACTION READ WRITE")
            name = market.database.url.database
            connection.exec_driver_sql(
                f"ALTER DATABASE {name} SET default_transaction_read_only = {value}"
            )
        market.database.close()

    operator, notice = api.as_("operator"), {"title": "Late", "body": "Made up."}
    publish = "mutation($i: PublishNoticeInput!) { publishNotice(input: $i) { errors { code } } }"
    assert readiness(api) == (200, "ok")
    set_read_only("on")
    assert readiness(api) == (503, "unwritable")
    assert codes(operator.send(publish, i=notice)) == ["UNAVAILABLE"]
    set_read_only("off")
    assert readiness(api) == (200, "ok")


def test_a_server_whose_disk_takes_no_more_is_not_ready(tmp_path):
    with Server(tmp_path / "log", "serve", "--data", tmp_path, "--workers", 0) as server:
        assert readiness(server.api) == (200, "ok")
        process = psutil.Process(server.process.pid)
        usual = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (1, usual[1]))
        wait_for(lambda: readiness(server.api) == (503, "unwritable"))
        process.rlimit(resource.RLIMIT_FSIZE, usual)
        wait_for(lambda: readiness(server.api) == (200, "ok"))


@pytest.mark.parametrize("holder", ["this process", "another process"])
def test_a_long_write_leaves_a_server_ready_and_a_stuck_one_is_named(
    api, market, database_url, never_kept, monkeypatch, holder
):
    with closing(Database(database_url)) as other:
        with (market.database if holder == "this process" else other).write():
            assert readiness(api) == (200, "ok")
            monkeypatch.setattr(write_probe, "_STUCK_SECONDS", 0)
            assert readiness(api) == (200, "locked")
        assert readiness(api) == (200, "ok")


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_another_programs_lock_on_sqlite_does_not_hold_up_the_answer(api, market):
    with closing(sqlite3.connect(market.database.url.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert readiness(api) == (200, "ok")


def test_asking_often_does_not_take_the_write_lock_often(api, market, monkeypatch):
    monkeypatch.setattr(write_probe, "_KEPT_SECONDS", 600)
    with counting_statements(market) as statements:
        for _ in range(10):
            assert readiness(api) == (200, "ok")
    assert sum("BEGIN IMMEDIATE" in sql or "pg_advisory" in sql for sql in statements) == 1
