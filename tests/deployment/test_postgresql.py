"""PostgreSQL as other people set it up."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psycopg
import pytest
from starlette.testclient import TestClient

from api.app import create_app
from domain.errors import Refusal
from services import backups
from services.actor import SYSTEM
from services.config import Config
from services.startup import open_market
from store import events, migrate
from store.database import Database
from store.settings import get_setting, put_setting
from tests.support.api import Api
from tests.support.command import ftr
from tests.support.processes import Process, wait_for
from tests.support.proxies import pgbouncer
from tests.support.servers import Postgres

MACRONS = "Ōtāhuhu → Benmore"


def administer(postgres, statement):
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
        connection.execute(statement)


@pytest.fixture
def name(postgres):
    """For a database that the test makes."""
    name = f"test_{uuid.uuid4().hex}"
    yield name
    postgres.drop(name)


@pytest.fixture
def opened(valkey):
    """Each market that it opens stands for another process."""
    with ExitStack() as stack:
        yield lambda url: stack.enter_context(
            closing(open_market(Config(database_url=url, redis_url=valkey.url)))
        )


def count_to_100_together(markets):
    def count(market):
        for _ in range(100 // len(markets)):
            with market.write(SYSTEM) as tx:
                put_setting(tx.session, "count", (get_setting(tx.session, "count") or 0) + 1)
                tx.record("test.counted", "count")
            with market.read(SYSTEM) as tx:
                assert get_setting(tx.session, "count")

    with ThreadPoolExecutor(len(markets)) as threads:
        list(threads.map(count, markets))
    with markets[0].read(SYSTEM) as tx:
        assert events.first_break(events.read_all(tx.session)) is None
        return get_setting(tx.session, "count")


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_no_write_fails_whatever_the_default_isolation(
    postgres, postgresql_template, name, opened, level
):
    url = postgres.create(name, postgresql_template)
    administer(postgres, f"ALTER DATABASE {name} SET default_transaction_isolation = '{level}'")
    assert count_to_100_together([opened(url) for _ in range(4)]) == 100


def test_a_market_is_made_and_no_write_fails_through_pgbouncer(postgres, name, opened):
    """The pool needs a connection for each process's writer, and one more for reading."""
    postgres.create(name)
    with pgbouncer(postgres, name) as url:
        assert count_to_100_together([opened(url) for _ in range(4)]) == 100


def test_an_sql_ascii_database_keeps_all_text(postgres, name, opened, tmp_path):
    administer(postgres, f"CREATE DATABASE {name} ENCODING 'SQL_ASCII' TEMPLATE template0")
    market = opened(postgres.url(name))
    with TestClient(create_app(market), "http://localhost") as client:
        operator = Api(market, client).as_("operator")
        operator.do("publishNotice", {"title": MACRONS, "body": "Made up."})
        assert operator.ask("{ notices { nodes { title } } }") == {"nodes": [{"title": MACRONS}]}
    with market.write(SYSTEM) as tx:
        put_setting(tx.session, "place", {"name": MACRONS})
    backups.back_up(market, tmp_path / "market.db.gz")
    with backups.opened_backup(tmp_path / "market.db.gz") as backup, backup.read() as session:
        assert get_setting(session, "place") == {"name": MACRONS}


def test_a_narrow_encoding_is_refused_for_a_new_market_and_warned_of_for_an_old_one(
    postgres, name, opened, caplog
):
    administer(postgres, f"CREATE DATABASE {name} ENCODING 'LATIN1' TEMPLATE template0")
    with pytest.raises(Refusal, match=r"encoding LATIN1.*createdb --encoding UTF8"):
        opened(postgres.url(name))
    with closing(Database(postgres.url(name))) as database:
        migrate.upgrade(database)
    opened(postgres.url(name))
    assert "encoding LATIN1" in caplog.text


def test_a_server_and_a_worker_wait_for_their_database(tmp_path, valkey):
    with closing(Postgres()) as postgres:
        url = postgres.create("market").replace("ftr@", "ftr:hush@")
        env = {"FTR_DATABASE_URL": url, "FTR_REDIS_URL": valkey.url}
        postgres.stop()
        try:
            server = Process(tmp_path / "server", "serve", "--port", 0, "--workers", 0, env=env)
            worker = Process(tmp_path / "worker", "worker", env=env)
            with server, worker:
                for process in (server, worker):
                    wait_for(lambda p=process: "Waiting for the database" in p.output)
                assert ftr("audit", "verify", env=env).returncode == 2
                worker.process.terminate()
                assert worker.process.wait(30) == 0
                postgres.start()
                wait_for(lambda: "The market is at" in server.output)
        finally:
            if not (postgres.folder / "data/postmaster.pid").exists():
                postgres.start()
    assert "hush" not in server.output + worker.output


@pytest.mark.parametrize("mistake", [("/postgres?", "/absent?"), ("ftr@", "nobody@")])
def test_a_wrong_name_is_reported_and_not_waited_for(postgres, valkey, mistake):
    config = Config(database_url=postgres.url("postgres").replace(*mistake), redis_url=valkey.url)
    with pytest.raises(Refusal, match="does not exist"):
        open_market(config, wait=True)
