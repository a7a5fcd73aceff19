from contextlib import ExitStack, closing

import pytest
from sqlalchemy.exc import DBAPIError

from store import database
from store.database import Busy, Database
from store.settings import get_setting, put_setting

on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


@pytest.fixture
def connect(database_url):
    """Each stands for another process."""
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(Database(database_url)))


def test_a_writer_that_another_process_keeps_waiting_is_told_busy(connect, monkeypatch):
    monkeypatch.setattr(database, "WRITE_WAIT_SECONDS", 1)
    waiting = connect()
    with connect().write(), pytest.raises(Busy), waiting.write():
        pass
    with waiting.write() as session:
        put_setting(session, "later", True)


@on_postgresql
def test_a_frozen_writer_loses_the_lock_and_saves_nothing(connect, monkeypatch):
    def freeze():
        with connect().write() as frozen:
            put_setting(frozen, "frozen", True)
            with connect().write() as session:
                put_setting(session, "next", True)

    monkeypatch.setattr(database, "FROZEN_WRITER_SECONDS", 3)
    with pytest.raises(DBAPIError):
        freeze()
    with connect().read() as session:
        assert [get_setting(session, name) for name in ("frozen", "next")] == [None, True]


@on_postgresql
def test_a_reader_that_finds_no_free_connection_is_told_busy(connect, monkeypatch):
    monkeypatch.setattr(database, "POOL_SIZE", 1)
    monkeypatch.setattr(database, "POOL_WAIT_SECONDS", 0.1)
    full = connect()
    with full.read(), full.read(), pytest.raises(Busy), full.read():
        pass


@on_postgresql
def test_both_ends_of_a_connection_are_told_to_notice_a_vanished_machine(connect):
    with connect().read() as session:
        connection = session.connection()
        ours = connection.connection.driver_connection.info.get_parameters()
        # On a Unix socket their values read as 0.
        asked = "SELECT name FROM pg_settings WHERE source = 'session'"
        theirs = connection.exec_driver_sql(asked).scalars().all()
    assert {"keepalives_idle", "tcp_user_timeout"} <= set(ours)
    assert {"tcp_keepalives_idle", "tcp_user_timeout"} <= set(theirs)
