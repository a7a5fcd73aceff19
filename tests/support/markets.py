"""Fixtures for a market on each database, with a clock that tests set."""

import os
import shutil
import uuid
from datetime import date

import pytest
from alembic import command
from starlette.testclient import TestClient

from domain.periods import nz_time
from services.config import Config
from services.jobs.running import run_queued_jobs
from services.market import Market
from services.startup import furnish
from services.timetable import run_due
from store.migrate import alembic_config
from store.tables import all_tables
from tests.support.api import Api
from tests.support.servers import Postgres, Valkey

DATABASES = os.environ.get("FTR_TEST_DATABASES", "sqlite,postgresql").split(",")
START = nz_time(date(2027, 1, 4), 9)


class Clock:
    def __init__(self):
        self.now = START

    def __call__(self):
        return self.now


def catch_up(market):
    """Do what the timetable and a worker would, until nothing is left."""
    run_due(market)
    while run_queued_jobs(market):
        run_due(market)


@pytest.fixture(scope="session")
def valkey():
    server = Valkey()
    yield server
    server.close()


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    yield server
    server.close()


def _make_template(url, valkey):
    market = Market(Config(database_url=url, redis_url=valkey.url), Clock())
    with market.database.write() as session:
        all_tables().create_all(session.connection())
        command.stamp(alembic_config(session.connection()), "head")
    furnish(market)
    market.close()


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory, valkey):
    path = tmp_path_factory.mktemp("template") / "market.db"
    _make_template(f"sqlite:///{path}", valkey)
    return path


@pytest.fixture(scope="session")
def postgresql_template(postgres, valkey):
    _make_template(postgres.create("furnished"), valkey)
    return "furnished"


@pytest.fixture(params=DATABASES)
def database_url(request, tmp_path):
    """A new market's database."""
    template = request.getfixturevalue(f"{request.param}_template")
    if request.param == "sqlite":
        yield f"sqlite:///{shutil.copy(template, tmp_path / 'market.db')}"
    else:
        postgres, name = request.getfixturevalue("postgres"), f"test_{uuid.uuid4().hex}"
        yield postgres.create(name, template)
        postgres.drop(name)


@pytest.fixture
def clock():
    """Set `clock.now` to move the market's time."""
    return Clock()


@pytest.fixture
def settings():
    """Parametrize this to change the market's `Config`."""
    return {}


@pytest.fixture
def market(database_url, valkey, clock, tmp_path, settings):
    config = Config(data=tmp_path, database_url=database_url, redis_url=valkey.url, **settings)
    market = Market(config, clock)
    market.broker.redis.flushall()
    yield market
    market.close()


@pytest.fixture
def api(market):
    from api.app import create_app

    with TestClient(create_app(market), "http://localhost") as client:
        yield Api(market, client)
