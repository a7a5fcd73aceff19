import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from domain.errors import Refusal
from services.actor import SYSTEM
from services.config import Config
from services.hubs import hubs
from services.startup import open_market
from store.tables import all_tables
from tests.support.markets import DATABASES


@pytest.fixture(params=DATABASES)
def empty(request, tmp_path):
    if request.param == "sqlite":
        return Config(data=tmp_path)
    url = request.getfixturevalue("postgres").create(f"empty_{uuid.uuid4().hex}")
    return Config(data=tmp_path, database_url=url)


def test_the_migrations_build_what_the_models_describe(empty):
    market = open_market(empty)
    with market.read(SYSTEM) as tx:
        context = MigrationContext.configure(tx.session.connection(), opts={"compare_type": True})
        assert compare_metadata(context, all_tables()) == []
    market.close()


def test_servers_that_start_together_make_one_market(empty):
    with ThreadPoolExecutor(3) as threads:
        markets = list(threads.map(open_market, [empty] * 3))
    for market in markets:
        with market.read(SYSTEM) as tx:
            assert len(hubs(tx)) == 8
        market.close()


def test_a_database_from_a_later_release_is_refused(empty):
    market = open_market(empty)
    with market.write(SYSTEM) as tx:
        tx.session.connection().exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    market.close()
    with pytest.raises(Refusal, match="revision 9999, which is newer than this release"):
        open_market(empty)
